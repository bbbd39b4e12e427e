#pragma once

// Whole files. The functions throw input_error.

#include <string>
#include <string_view>

namespace vp68k::detail {

std::string read_file(const std::string& path, std::size_t size_limit);

/// Fails now if replace_file() would fail for want of a folder or a permission.
void check_replaceable(const std::string& path);

/// Writes all of it or nothing: an earlier file stays until the new one is complete.
void replace_file(const std::string& path, std::string_view content);

/// False, with errno set, if the descriptor would not take it all.
bool write_all(int descriptor, std::string_view content);

} // namespace vp68k::detail
