// How the 68010 resumes an instruction after a fault.
//
// Each instruction begins with a checkpoint, and notes the words that it reads. A fault stacks the notes, and what the
// instruction has added to its registers, as the frame's internal information. RTE takes that off again, and runs the
// instruction anew: up to the failed cycle it has its reads from the notes, and makes no cycle and no clock. There the
// registers become what the handler left.

#include "interpreter/engine.hpp"
#include "long_frame.hpp"

#include <utility>

namespace vp68k::detail {

using task = restart_point::task;

void engine::set_restart_point(task doing, std::uint32_t address) {
    saved.doing = doing;
    saved.address = address;
    saved.r = r;
    saved.other_stack_pointer = other_stack_pointer;
    saved.flags = flags;
    saved.supervisor = supervisor;
    saved.trace = trace;
    saved.interrupt_mask = interrupt_mask;
    saved.trace_pending = trace_pending;
    saved.looping = loop.active;
    saved.jumps = jumps.count;
    saved.progress = {};
}

void engine::checkpoint_instruction() {
    set_restart_point(task::instruction, instruction_address);
    saved.opcode = ir;
    saved.prefetched = irc;
}

void engine::commit(std::uint32_t next_address) {
    if (model_.is_68010())
        set_restart_point(task::refill, next_address);
}

std::uint16_t engine::noted(std::uint16_t word) {
    std::uint16_t& note = next_note();
    return saved.progress.replaying ? note : note = word;
}

std::uint32_t engine::begin_loading_registers(std::uint32_t address) {
    saved.progress.loads_registers = true;
    const std::uint32_t high = noted(high_word(address));
    return high << 16U | noted(low_word(address));
}

std::uint16_t engine::read_for_register(std::uint32_t address, address_space space) {
    bus_cycle cycle{.fc = space_code(space)};
    return continuable_transfer(cycle, address, fault_site::lag_0, purpose::register_load);
}

/// The cycle that failed, as the frame describes it. Nothing if the processor is to run it again.
std::optional<std::uint16_t> engine::end_replay(bus_cycle& cycle, std::uint32_t& address) {
    using namespace special_status;
    saved.progress.replaying = false;
    set_sr(resumed.status);
    r = resumed.r;
    other_stack_pointer = resumed.other_stack_pointer;
    clock = resumed.clock;
    ipl_sample_clock = std::min(ipl_sample_clock, clock);
    clock_before_exception = std::min(clock_before_exception, clock);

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
        saved.progress.skips_locked_write = true;
        return flags.n() ? 0x80 : flags.z() ? 0 : 1;
    }
    return in_width((how & instruction_fetch) != 0 ? resumed.instruction_input : resumed.data_input);
}

std::uint16_t engine::continuable_transfer(bus_cycle& cycle, std::uint32_t address, fault_site site, purpose why) {
    restart_point::cycles_done& done = saved.progress;
    std::optional<std::uint16_t> word;
    if (is_skipping() || (done.skips_locked_write && cycle.read_modify_write))
        word = cycle.data;
    else if (done.replaying)
        word = end_replay(cycle, address);
    if (!word) {
        saved.last_cycle = {cycle.data, cycle.bytes == 1, cycle.read_modify_write, why == purpose::prefetch};
        word = transfer_once(cycle, address, site);
    }
    ++done.cycles;
    return cycle.dir == direction::read && why != purpose::register_load ? noted(*word) : *word;
}

void engine::return_to_restart_point() {
    resumed.clock = clock;
    resumed.r = r;
    resumed.other_stack_pointer = other_stack_pointer;
    resumed.status = sr();
    set_sr(resumed.status_at_restart_point);
    for (const auto& [number, amount] : resumed.changes)
        (number < 15 ? r.at(number) : (number == 16) == supervisor ? sp() : other_stack_pointer) -= amount;
    set_restart_point(saved.doing, saved.address);
}

/// Nothing comes between RTE and this, not even an interrupt.
void engine::resume() {
    instruction_address = saved.address;
    if (saved.doing == task::instruction && announcing_)
        outside().instruction_begins();
    if (!std::exchange(resumed.is_due, false)) // a debugger has moved the PC
        return;
    return_to_restart_point();
    saved.progress.replaying = !resumed.begins_again;
    attention_clock_ = 0;
    switch (saved.doing) {
    case task::instruction: return execute_on_bus();
    case task::refill: return fetch_both_words(saved.address);
    case task::interrupt: return stack_interrupt(saved.opcode & highest_interrupt_level);
    case task::trace: return refuse_instruction(exception_vector::trace);
    case task::privilege: return refuse_instruction(exception_vector::privilege_violation);
    case task::format_error: break;
    }
    take_format_error();
}

} // namespace vp68k::detail
