#pragma once

namespace vp68k::test {

/// The speed of LT on other boards and under tools, as a share of its speed on the plain board.
void print_boards_and_tools();

} // namespace vp68k::test
