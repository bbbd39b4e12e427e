#pragma once

#include "grid.hpp"

namespace vp68k::detail {

inline constexpr std::size_t points_file_size_limit = std::size_t{4} << 20U;

/// From a table as a spreadsheet saves it: a row of keys, and a row for each point. Throws input_error.
void add_points(sweep_grid& grid, std::string_view saved, const std::string& path);

} // namespace vp68k::detail
