// Exception processing. The frames are written in the chip's order, which is not that of their addresses.

#include "engine.hpp"

namespace vp68k::detail {
namespace {

// The first word of a fault's frame. Its other bits come from the opcode.
constexpr unsigned status_read = 0x10;
constexpr unsigned status_not_instruction = 0x08;
constexpr unsigned status_opcode_bits = 0xFFE0;

} // namespace

std::uint16_t engine::begin_exception() {
    const std::uint16_t saved = sr();
    set_sr(saved | sr_supervisor);
    trace = loop.active = false;
    sr_before_exception = saved;
    ssp_before_exception = sp();
    clock_before_exception = clock;
    level_of_exception = 0;
    return saved;
}

void engine::stack_word(std::uint32_t address, std::uint32_t value, fault_site site) {
    write_data<2>(address, value, site);
}

void engine::fetch_both_words(std::uint32_t address) {
    fetch(address, fault_site::lag_2);
    ir = irc;
    ipl_sample_clock = clock;
    fetch(fetch_address, fault_site::lag_2);
}

void engine::refill_queue(std::uint32_t address) {
    commit(address);
    fetch_both_words(address);
}

void engine::start_at(std::uint32_t address) {
    commit(address);
    fetch(address, fault_site::lag_0);
    idle(2);
    outside_instruction = false;
    ir = irc;
    ipl_sample_clock = clock;
    fetch(fetch_address, fault_site::last_cycle);
}

void engine::enter_handler(exception_vector vector) {
    // From here on, a fault stacks the address of the vector as its PC.
    fetch_address = vbr + static_cast<unsigned>(vector) * 4;
    const std::uint32_t high = read_data<2>(fetch_address, fault_site::lag_0);
    const std::uint32_t handler = high << 16U | read_data<2>(fetch_address + 2, fault_site::lag_0);
    outside().exception_taken(static_cast<unsigned>(vector), handler);
    jumps.add({instruction_address, handler, jump::cause::exception});
    start_at(handler);
}

/// The low word of PC is there already.
void engine::stack_rest_of_frame(exception_vector vector, std::uint32_t return_address, std::uint16_t saved_sr,
                                 fault_site site) {
    sp() -= short_frame_size();
    stack_word(sp(), saved_sr, site);
    stack_word(sp() + 2, return_address >> 16U, site);
    if (model_.is_68010())
        stack_word(sp() + 6, static_cast<unsigned>(vector) * 4, site);
}

void engine::finish_exception(exception_vector vector, std::uint32_t return_address, std::uint16_t saved_sr) {
    fetch_address = return_address;
    stack_word(sp() - short_frame_size() + 4, return_address);
    stack_rest_of_frame(vector, return_address, saved_sr, fault_site::lag_0);
    enter_handler(vector);
}

void engine::trap(exception_vector vector) {
    const std::uint16_t saved_sr = begin_exception();
    idle(4);
    finish_exception(vector, fetch_address - 2, saved_sr);
}

void engine::refuse_instruction(exception_vector vector) {
    trace_pending = false;
    outside_instruction = true;
    const std::uint16_t saved_sr = begin_exception();
    idle(4);
    finish_exception(vector, fetch_address - 4, saved_sr);
}

void engine::leave_instruction() {
    instruction_address = next_instruction();
    fetch_address = instruction_address + 4;
    end_stop();
    activity = core_activity::running;
    mask_before_stop.reset();
    outside_instruction = true;
    ird = ir;
}

void engine::take_between_instructions(exception_vector vector) {
    leave_instruction();
    if (model_.is_68010())
        set_restart_point(vector == exception_vector::trace ? restart_point::task::trace
                                                            : restart_point::task::privilege,
                          instruction_address);
    refuse_instruction(vector);
}

void engine::acknowledge_breakpoint() {
    bus_cycle cycle{.fc = function_code::cpu_space};
    if (!is_skipping())
        run_on_bus(cycle);
    ++saved.progress.cycles;
}

exception_vector engine::acknowledge(interrupt_level level) {
    bus_cycle cycle{.address = acknowledge_address(level) & address_lines, .bytes = 1, .fc = function_code::cpu_space};
    if (!is_skipping()) {
        ipl.acknowledge(level);
        run_on_bus(cycle);
    }
    if (cycle.ending == cycle_ending::berr)
        idle(bus_error_recovery);
    if (cycle.ending != cycle_ending::dtack)
        cycle.data = static_cast<std::uint16_t>(exception_vector::spurious_interrupt +
                                                (cycle.ending == cycle_ending::vpa ? level : 0));
    ++saved.progress.cycles;
    return static_cast<exception_vector>(noted(cycle.data));
}

void engine::take_interrupt(interrupt_level level) {
    leave_instruction();
    if (model_.is_68010()) {
        set_restart_point(restart_point::task::interrupt, instruction_address);
        saved.opcode = static_cast<std::uint16_t>(level);
    }
    stack_interrupt(level);
}

void engine::stack_interrupt(interrupt_level level) {
    const std::uint16_t saved_sr = begin_exception();
    idle(6);
    interrupt_mask = level_of_exception = level;
    const std::uint32_t return_address = fetch_address - 4;
    stack_word(sp() - short_frame_size() + 4, return_address, fault_site::lag_4);
    const exception_vector vector = acknowledge(level);
    idle(model_.is_68010() ? 2 : 4);
    stack_rest_of_frame(vector, return_address, saved_sr, fault_site::lag_4);
    enter_handler(vector);
}

void engine::stack_68000_fault(const access_fault& fault) {
    const unsigned status = (fault.stacked_opcode & status_opcode_bits) |
                            (fault.dir == direction::read ? status_read : 0) |
                            (outside_instruction ? status_not_instruction : 0) | static_cast<unsigned>(fault.fc);
    const std::uint16_t saved_sr = begin_exception();
    idle(8 + (fault.why == access_fault::cause::bus_error ? bus_error_recovery : 0));
    const std::uint32_t frame = sp() - 14;
    stack_word(frame + 12, fault.stacked_pc);
    stack_word(frame + 8, saved_sr);
    stack_word(frame + 10, fault.stacked_pc >> 16U);
    stack_word(frame + 6, fault.stacked_opcode);
    stack_word(frame + 4, fault.address);
    stack_word(frame, status);
    sp() = frame;
    stack_word(frame + 2, fault.address >> 16U);
}

void engine::take_fault(const access_fault& fault) {
    if (saved.progress.faults_are_double)
        return halt(fault);
    const exception_vector vector =
        fault.why == access_fault::cause::bus_error ? exception_vector::bus_error : exception_vector::address_error;
    last_fault = fault;
    trace_pending = false;
    try {
        if (model_.is_68010())
            stack_long_frame(fault, vector);
        else
            stack_68000_fault(fault);
        enter_handler(vector);
    } catch (const access_fault& second) {
        halt(second);
    }
}

void engine::take_reset() {
    activity = core_activity::running;
    instruction_address = vbr = 0;
    begin_exception();
    interrupt_mask = highest_interrupt_level;
    idle(14); // with its six reads, the manual's 40 clocks
    try {
        sp() = read(0, operand_size::longword, address_space::program, fault_site::lag_0);
        instruction_address = read(4, operand_size::longword, address_space::program, fault_site::lag_0);
        outside().exception_taken(0, instruction_address);
        start_at(instruction_address);
    } catch (const access_fault& fault) {
        halt(fault);
    }
}

void engine::halt(const access_fault& fault) {
    double_fault = fault;
    activity = core_activity::halted;
}

} // namespace vp68k::detail
