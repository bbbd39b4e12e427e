#pragma once

#include "statistics.hpp"

namespace vp68k::detail {

/// What the report's page draws besides the statistics: the board, the flame graphs and the timeline.
json report_data_of(const measurements& measured, const timeline& lanes);

} // namespace vp68k::detail
