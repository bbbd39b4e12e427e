#pragma once

// A comparison in each of its formats.

#include "comparison.hpp"

namespace vp68k::detail {

std::string table_of(const comparison& compared);
std::string csv_of(const comparison& compared);
std::string json_of(const comparison& compared);
std::string page_of(const comparison& compared);

} // namespace vp68k::detail
