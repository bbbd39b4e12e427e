#pragma once

// The 68010's loop mode: a DBcc and the one-word instruction before it run from the queue, with no prefetches.

#include "interpreter/run_control.hpp"

namespace vp68k::detail {

enum class loop_outcome : std::uint8_t { repeat, condition_true, expired };
/// The displacement of a DBcc that goes to the word before it.
inline constexpr std::uint16_t loop_displacement = 0xFFFC;

/// Enters loop mode, if the instruction in IR allows it.
void begin_loop(core_state& state);
/// The rest of a DBcc in loop mode. Unless the loop repeats, the queue is then to be refilled.
void step_loop(core_state& state, run_control& control, loop_outcome outcome);

} // namespace vp68k::detail
