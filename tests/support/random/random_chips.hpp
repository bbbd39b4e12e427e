#pragma once

#include "support/process.hpp"

namespace vp68k::test {

/// For `vp68k run`: a board whose chips are wired to one another at random, and a program that reads and writes their
/// registers at random. Its exit status has a bit for each level that has interrupted.
command random_chips(unsigned seed);

} // namespace vp68k::test
