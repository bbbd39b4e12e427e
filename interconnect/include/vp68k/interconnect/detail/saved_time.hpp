#pragma once

// Not for users. A run ends only with the instruction under way, so a checkpoint must not hold one that never ends.

#include <vp68k/interconnect/types.hpp>

namespace vp68k::detail {

/// In clocks. Far more than any board's instruction, since a sound checkpoint must never be refused.
inline constexpr clock_count longest_instruction = clock_count{1} << 32U;

/// Whether an instruction that is under way `now` could wait for that clock.
constexpr bool is_within_reach(clock_count clock, clock_count now) {
    return clock <= now || clock - now <= longest_instruction;
}

} // namespace vp68k::detail
