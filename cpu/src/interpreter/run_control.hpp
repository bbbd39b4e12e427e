#pragma once

#include <vp68k/cpu/core_state.hpp>

#include <utility>

namespace vp68k::detail {

/// How the parts of a core tell its loop that it must look up from the instructions.
struct run_control {
    /// The one thing that the loop checks between instructions.
    clock_count attention = 0;
    /// Nothing outside the core changes before this clock.
    clock_count horizon = 0;
    std::uint64_t sr_loads = 0;

    /// The loop then looks at IPL, tracing and its limit once the instruction under way has ended.
    void request_attention() { attention = 0; }
};

inline void load_sr(core_state& state, run_control& control, unsigned value) {
    state.flags.set_bits(value);
    state.trace = (value & sr_trace) != 0;
    state.interrupt_mask = value >> sr_mask_shift & highest_interrupt_level;
    if (state.supervisor != ((value & sr_supervisor) != 0)) {
        state.supervisor = !state.supervisor;
        std::swap(state.sp(), state.other_stack_pointer);
    }
    ++control.sr_loads;
    control.request_attention();
}

} // namespace vp68k::detail
