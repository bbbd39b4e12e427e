#pragma once

// Reading files and writing to descriptors. What fails throws input_error, unless it says otherwise.

#include <string>
#include <string_view>

namespace vp68k::detail {

std::string read_file(const std::string& path, std::size_t size_limit);

/// One that is there already.
class open_file {
public:
    enum purpose : bool { reading, reading_and_writing };

    open_file(const std::string& path, purpose wanted);
    /// Takes it over.
    explicit open_file(int descriptor) : descriptor_{descriptor} {}
    ~open_file();
    open_file(const open_file&) = delete;
    open_file& operator=(const open_file&) = delete;

    [[nodiscard]] int descriptor() const { return descriptor_; }

private:
    int descriptor_;
};

/// False, with errno set, if the descriptor would not take it all. It gives up after three signals with no progress.
bool write_all(int descriptor, std::string_view content);

/// An errno in words and brackets, with what to do about it.
std::string explain_error(int error);
[[noreturn]] void refuse_file(const std::string& path, std::string_view verb, int error);

} // namespace vp68k::detail
