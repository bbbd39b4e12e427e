#pragma once

// For a screen with no character ROM.

#include <cstdint>

namespace vp68k::detail {

inline constexpr unsigned font_height = 8;

/// One line of a character, with the leftmost dot in bit 7. Blank for all but printable ASCII.
std::uint8_t font_dots(char character, unsigned line);

} // namespace vp68k::detail
