#pragma once

#include "json_text.hpp"
#include "measurements.hpp"

namespace vp68k::detail {

/// What `--stats` writes, from finished measurements.
json statistics_of(const measurements& measured, double host_seconds);

} // namespace vp68k::detail
