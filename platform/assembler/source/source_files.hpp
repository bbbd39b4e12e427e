#pragma once

#include "program.hpp"
#include "syntax/line_scanner.hpp"

#include <deque>
#include <map>

namespace vp68k::assembly {

/// The source and what it includes. Each is read once, for all passes.
class source_files {
public:
    enum class content : bool { text, bytes };
    struct file {
        std::string path;
        std::string text;
    };

    source_files(const std::string& path, std::string_view saved, const assembly_options& options);

    const file& operator[](std::uint32_t number) const { return files_[number]; }
    [[nodiscard]] std::vector<std::string> paths() const;
    /// Takes a file's name from a line of the file `from`, and gives its number. Throws source_error.
    std::uint32_t include(scanner& operands, std::uint32_t from, content kind);

private:
    [[nodiscard]] std::string locate(const std::string& name, std::uint32_t from, const char* at) const;

    const assembly_options& options_;
    std::deque<file> files_;
    std::map<std::tuple<std::string, std::uint32_t, content>, std::uint32_t> by_request_;
    std::map<std::pair<std::string, content>, std::uint32_t> by_path_;
    std::size_t bytes_read_ = 0;
};

} // namespace vp68k::assembly
