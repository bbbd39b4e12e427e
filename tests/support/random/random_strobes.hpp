#pragma once

#include "support/process.hpp"

namespace vp68k::test {

/// The reference board with a register at $E00001. It reads the counter `hits`, and the nets `other` and `out` on its
/// d6 and d7.
std::string board_with_hits(const std::string& equations);

/// For `vp68k run`: registers whose inputs mix strobes with pins, oscillators and each other, and a program that reads
/// them often.
command random_strobes(unsigned seed);

} // namespace vp68k::test
