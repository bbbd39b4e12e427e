#pragma once

#include <string_view>

namespace vp68k::test {

/// The speed of LT on other boards and under tools, as a share of its speed on the plain board.
/// Only those with that text in their titles.
void print_boards_and_tools(std::string_view wanted);

} // namespace vp68k::test
