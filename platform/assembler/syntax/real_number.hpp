#pragma once

#include "expression.hpp"

namespace vp68k::assembly {

/// Returns its bytes in the 68881's format S, D, X or P. It is a decimal number such as -1.5E3, which is rounded to
/// nearest; or $ and the bytes themselves; or an expression, whose whole number is converted.
std::string read_real_number(scanner& text, char format, line_context& context);

} // namespace vp68k::assembly
