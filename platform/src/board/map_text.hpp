#pragma once

#include <vp68k/platform/board.hpp>

namespace vp68k::detail {

/// A table of where each device answers, for each bus.
std::string map_text(board& shown);

} // namespace vp68k::detail
