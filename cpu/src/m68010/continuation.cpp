#include "continuation.hpp"

#include "long_frame.hpp"

#include <algorithm>

namespace vp68k::detail::continuation {
namespace {

std::optional<std::uint16_t> end_replay(core_state& state, run_control& control, bus_cycle& cycle,
                                        std::uint32_t& address) {
    using namespace special_status;
    const resumption& resumed = state.resumed;
    state.saved.progress.replaying = false;
    load_sr(state, control, resumed.status);
    state.r = resumed.r;
    state.other_stack_pointer = resumed.other_stack_pointer;
    state.clock = resumed.clock;
    state.ipl_sample_clock = std::min(state.ipl_sample_clock, state.clock);
    state.clock_before_exception = std::min(state.clock_before_exception, state.clock);

    const unsigned how = resumed.special_status;
    const auto in_width = [&](unsigned word) {
        return low_word(cycle.bytes == 2 ? word : (word >> ((how & high_byte) != 0 ? 8U : 0U)) & 0xFFU);
    };
    if ((how & software_rerun) == 0) {
        address = resumed.address;
        cycle.fc = static_cast<function_code>(how & function_code_bits);
        cycle.data = in_width(resumed.data_output);
        return std::nullopt;
    }
    if (cycle.read_modify_write) { // the handler has done both halves of TAS, and has set the stacked flags
        state.saved.progress.skips_locked_write = true;
        return state.flags.n() ? 0x80 : state.flags.z() ? 0 : 1;
    }
    return in_width((how & instruction_fetch) != 0 ? resumed.instruction_input : resumed.data_input);
}

} // namespace

std::uint32_t begin_loading_registers(core_state& state, std::uint32_t address) {
    state.saved.progress.loads_registers = true;
    const std::uint32_t high = logged(state, high_word(address));
    return high << 16U | logged(state, low_word(address));
}

std::optional<std::uint16_t> replay(core_state& state, run_control& control, bus_cycle& cycle, std::uint32_t& address) {
    const restart_point::cycles_done& done = state.saved.progress;
    if (is_skipping(state) || (done.skips_locked_write && cycle.read_modify_write))
        return low_word(cycle.data);
    return done.replaying ? end_replay(state, control, cycle, address) : std::nullopt;
}

void return_to_restart_point(core_state& state, run_control& control) {
    resumption& resumed = state.resumed;
    resumed.clock = state.clock;
    resumed.r = state.r;
    resumed.other_stack_pointer = state.other_stack_pointer;
    resumed.status = state.sr();
    load_sr(state, control, resumed.status_at_restart_point);
    for (const auto& [number, amount] : resumed.changes)
        (number < 15                          ? state.r.at(number)
         : (number == 16) == state.supervisor ? state.sp()
                                              : state.other_stack_pointer) -= amount;
    set_restart_point(state, state.saved.doing, state.saved.address);
    state.saved.progress.replaying = !resumed.begins_again;
}

} // namespace vp68k::detail::continuation
