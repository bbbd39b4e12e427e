#pragma once

#include "support/process.hpp"

namespace vp68k::test {

/// For `vp68k run`: a board whose timers are mostly wired to nothing but the interrupt lines, so that LT takes their
/// ticks without the kernel, and a program that works, waits and sleeps under them. Its exit status has a bit for each
/// level that has interrupted, and it prints a sum of the clocks at which they did.
command random_ticks(unsigned seed);

} // namespace vp68k::test
