#pragma once

// XXH3, of 64 bits. It tells damage and mix-ups, but not forgery.

#include <cstdint>
#include <string>
#include <string_view>

namespace vp68k::detail {

std::uint64_t checksum_of(std::string_view bytes);
/// Of its size and its blocks that are not all zeros, so holes cost nothing. Throws input_error.
std::uint64_t checksum_of_file(const std::string& path);

} // namespace vp68k::detail
