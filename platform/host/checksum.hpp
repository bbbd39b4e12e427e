#pragma once

// XXH3, of 64 bits. It tells damage and mix-ups, but not forgery.

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace vp68k::detail {

std::uint64_t checksum_of(std::string_view bytes);
/// Of its size and its blocks that are not all zeros, so holes cost nothing. Throws input_error.
std::uint64_t checksum_of_file(const std::string& path);
/// Shows those blocks, of 64 KiB, with their places. Throws input_error.
void for_each_filled_block(const std::string& path, const std::function<void(std::int64_t, std::string_view)>& visit);

} // namespace vp68k::detail
