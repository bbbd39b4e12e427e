#pragma once

// How the 68010 resumes an instruction after a fault.
//
// Each instruction begins with a restart point, and logs the words that it reads. A fault stacks the read log, and what
// the instruction has added to its registers, as the frame's internal information. RTE takes that off again, and runs
// the instruction anew: up to the failed cycle it has its reads from the log, and makes no cycle and no clock. At the
// failed cycle the registers become what the handler left.

#include "interpreter/run_control.hpp"

#include <vp68k/cpu/core.hpp>

namespace vp68k::detail::continuation {

inline void set_restart_point(core_state& state, restart_point::task doing, std::uint32_t address) {
    restart_point& saved = state.saved;
    saved.doing = doing;
    saved.address = address;
    saved.r = state.r;
    saved.other_stack_pointer = state.other_stack_pointer;
    saved.flags = state.flags;
    saved.supervisor = state.supervisor;
    saved.trace = state.trace;
    saved.interrupt_mask = state.interrupt_mask;
    saved.trace_pending = state.trace_pending;
    saved.looping = state.loop.active;
    saved.jumps = state.jumps.count;
    saved.progress = {};
}

inline void begin_instruction(core_state& state) {
    set_restart_point(state, restart_point::task::instruction, state.instruction_address);
    state.saved.opcode = state.ir;
    state.saved.prefetched = state.irc;
}

/// Whether the next cycle is one that was done before a fault.
inline bool is_skipping(const core_state& state) {
    return state.saved.progress.replaying && state.saved.progress.cycles < state.resumed.cycles_before;
}

inline std::uint16_t& next_in_read_log(core_state& state) {
    return state.saved.read_log[state.saved.progress.logged_reads++ % state.saved.read_log.size()];
}

/// Logs the word and returns it. In a replay, returns the word that was logged in its place.
inline std::uint16_t logged(core_state& state, std::uint16_t word) {
    std::uint16_t& entry = next_in_read_log(state);
    return state.saved.progress.replaying ? entry : entry = word;
}

/// For MOVEM. Returns the address, or what it was before a fault.
std::uint32_t begin_loading_registers(core_state& state, std::uint32_t address);

/// The data of a cycle that is not to be made again. Otherwise nothing, and a failed cycle gets its address, function
/// code and data from the frame.
std::optional<std::uint16_t> replay(core_state& state, run_control& control, bus_cycle& cycle, std::uint32_t& address);

/// After RTE: sets the registers back to where the instruction began, and begins the replay.
void return_to_restart_point(core_state& state, run_control& control);

} // namespace vp68k::detail::continuation
