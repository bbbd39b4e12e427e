#pragma once

#include <vp68k/platform/board.hpp>

namespace vp68k::detail {

using map_row = std::array<std::string, 9>;

/// The headings, and then a row for each place at which a device answers.
std::vector<map_row> map_rows(const board& shown, const system_bus& bus);
/// A table of where each device answers, for each bus.
std::string map_text(board& shown);

} // namespace vp68k::detail
