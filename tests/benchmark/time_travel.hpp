#pragma once

namespace vp68k::test {

/// How long a step back under GDB takes, and a checkpoint.
void print_time_travel();

} // namespace vp68k::test
