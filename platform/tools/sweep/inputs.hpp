#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <tuple>

namespace vp68k::detail {

/// The files that the points of a sweep read. All points must get the same, however long the sweep takes.
/// All of this throws input_error.
class sweep_inputs {
public:
    /// Reads it at the first call, so that it may be a pipe, or be rebuilt later.
    const std::string& content_of(const std::string& path, std::size_t size_limit);

    /// For a file that each point has to open itself: a disk's image or a plugin. Call it before reading the file.
    void watch(const std::string& path);
    /// Throws if one of those has changed.
    void check_watched() const;

private:
    using stamp = std::tuple<std::uint64_t, std::int64_t, std::int64_t, std::int64_t>;
    static stamp stamp_of(const std::string& path);

    std::map<std::string, std::string> contents_;
    std::map<std::string, stamp> watched_;
};

/// Stands for all that a file holds, whatever its size: the content itself up to 128 MiB, and a checksum beyond.
std::string summary_of_file(const std::string& path);

} // namespace vp68k::detail
