#pragma once

#include <vp68k/platform/board.hpp>

namespace vp68k::detail {

/// What a CRT controller with characters shows now, as a PNG file.
std::string picture_of(const board::fitted_device& controller);

} // namespace vp68k::detail
