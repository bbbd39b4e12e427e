#pragma once

#include "context.hpp"
#include <vp68k/cpu/fpu_commands.hpp>

namespace vp68k::detail::fpu {

// No operand of these is a NaN.

/// For all but FSINCOS, FCMP, FTST, FMOD and FREM.
extended calculate(opmode op, const extended& source, const extended& destination, context& run);

struct remainder_and_quotient {
    extended remainder;
    std::uint8_t quotient; ///< a sign, and its low seven bits
};
/// FMOD and FREM.
remainder_and_quotient divide_with_remainder(opmode op, const extended& source, const extended& destination,
                                             context& run);

/// Has the sign of `destination - source`, and is zero if they are equal.
extended compare(const extended& source, const extended& destination);

/// FMOVECR.
extended constant_at(unsigned offset, context& run);

} // namespace vp68k::detail::fpu
