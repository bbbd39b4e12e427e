#pragma once

#include "profiler.hpp"

namespace vp68k::detail {

/// The finished profiles in callgrind's format, with each processor as an object.
void write_callgrind(const std::deque<profiler>& profiles, output_file& file);

} // namespace vp68k::detail
