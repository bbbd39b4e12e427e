// Exception processing. The frames are written in the chip's order, which is not that of their addresses.

#include "engine.hpp"

#include <utility>

namespace vp68k::detail {
namespace {

constexpr operand_size word = operand_size::word;
constexpr unsigned sr_trace = 0x8000;
constexpr unsigned sr_supervisor = 0x2000;
constexpr unsigned sr_mask_shift = 8;

// The first word of a fault's frame. Its other bits come from the opcode.
constexpr unsigned status_read = 0x10;
constexpr unsigned status_not_instruction = 0x08;
constexpr unsigned status_opcode_bits = 0xFFE0;

constexpr clock_count bus_error_recovery = 2;

} // namespace

std::uint16_t engine::sr() const {
    return static_cast<std::uint16_t>((trace ? sr_trace : 0) | (supervisor ? sr_supervisor : 0) |
                                      interrupt_mask << sr_mask_shift | flags.bits());
}

void engine::set_sr(unsigned value) {
    flags.set_bits(value);
    trace = (value & sr_trace) != 0;
    interrupt_mask = value >> sr_mask_shift & highest_interrupt_level;
    if (supervisor != ((value & sr_supervisor) != 0)) {
        supervisor = !supervisor;
        std::swap(sp(), other_stack_pointer);
        pages_ = &memory_.tables(space_code(address_space::data));
        code_ = {};
    }
    attention_clock_ = 0;
}

std::uint16_t engine::begin_exception() {
    const std::uint16_t saved = sr();
    set_sr((saved | sr_supervisor) & ~sr_trace);
    return saved;
}

void engine::enter_handler(exception_vector vector) {
    // From here on, a fault stacks the address of the vector as its PC.
    fetch_address = static_cast<unsigned>(vector) * 4;
    fetch_target(read<operand_size::longword>(fetch_address, fault_site::lag_0), fault_site::lag_0);
    idle(2);
    outside_instruction = false;
    load_ir();
    fetch_from(fetch_address, fault_site::last_cycle);
}

void engine::finish_exception(exception_vector vector, std::uint32_t return_address, std::uint16_t saved_sr) {
    fetch_address = return_address;
    write<word>(sp() - 2, return_address, fault_site::lag_0);
    sp() -= 6;
    write<word>(sp(), saved_sr, fault_site::lag_0);
    write<word>(sp() + 2, return_address >> 16U, fault_site::lag_0);
    enter_handler(vector);
}

void engine::trap(exception_vector vector) {
    const std::uint16_t saved_sr = begin_exception();
    idle(4);
    finish_exception(vector, irc_address(), saved_sr);
}

void engine::refuse_instruction(exception_vector vector) {
    trace_pending = false;
    outside_instruction = true;
    const std::uint16_t saved_sr = begin_exception();
    idle(4);
    finish_exception(vector, fetch_address - 4, saved_sr);
}

void engine::leave_instruction() {
    fetch_address = next_instruction() + 4;
    activity = core_activity::running;
    mask_before_stop.reset();
    outside_instruction = true;
    ird = ir;
}

void engine::take_between_instructions(exception_vector vector) {
    leave_instruction();
    refuse_instruction(vector);
}

exception_vector engine::acknowledge(interrupt_level level) {
    bus_cycle cycle{.address = acknowledge_address(level), .bytes = 1, .space = function_code::cpu_space};
    ipl.acknowledge(level);
    run_on_bus(cycle);
    switch (cycle.ending) {
    case cycle_ending::vpa: return exception_vector::spurious_interrupt + level;
    case cycle_ending::berr: idle(bus_error_recovery); return exception_vector::spurious_interrupt;
    case cycle_ending::dtack: break;
    }
    return static_cast<exception_vector>(cycle.data);
}

void engine::take_interrupt(interrupt_level level) {
    leave_instruction();
    const std::uint16_t saved_sr = begin_exception();
    idle(6);
    interrupt_mask = level;
    const std::uint32_t return_address = fetch_address - 4;
    write<word>(sp() - 2, return_address, fault_site::lag_4);
    const exception_vector vector = acknowledge(level);
    idle(4);
    sp() -= 6;
    write<word>(sp(), saved_sr, fault_site::lag_4);
    write<word>(sp() + 2, return_address >> 16U, fault_site::lag_4);
    enter_handler(vector);
}

void engine::take_fault(const access_fault& fault) {
    const bool bus_error = fault.why == access_fault::cause::bus_error;
    const unsigned status = (fault.stacked_opcode & status_opcode_bits) |
                            (fault.way == direction::read ? status_read : 0) |
                            (outside_instruction ? status_not_instruction : 0) | static_cast<unsigned>(fault.space);
    last_fault = fault;
    trace_pending = false;
    const std::uint16_t saved_sr = begin_exception();
    idle(8 + (bus_error ? bus_error_recovery : 0));
    try {
        const std::uint32_t frame = sp() - 14;
        write<word>(frame + 12, fault.stacked_pc, fault_site::lag_0);
        write<word>(frame + 8, saved_sr, fault_site::lag_0);
        write<word>(frame + 10, fault.stacked_pc >> 16U, fault_site::lag_0);
        write<word>(frame + 6, fault.stacked_opcode, fault_site::lag_0);
        write<word>(frame + 4, fault.address, fault_site::lag_0);
        write<word>(frame, status, fault_site::lag_0);
        sp() = frame;
        write<word>(frame + 2, fault.address >> 16U, fault_site::lag_0);
        enter_handler(bus_error ? exception_vector::bus_error : exception_vector::address_error);
    } catch (const access_fault& second) {
        halt(second);
    }
}

void engine::take_reset() {
    activity = core_activity::running;
    begin_exception();
    interrupt_mask = highest_interrupt_level;
    idle(14); // with its six reads, the manual's 40 clocks
    try {
        sp() = read<operand_size::longword, address_space::program>(0, fault_site::lag_0);
        fetch_target(read<operand_size::longword, address_space::program>(4, fault_site::lag_0), fault_site::lag_0);
        idle(2);
        prefetch();
    } catch (const access_fault& fault) {
        halt(fault);
    }
}

void engine::halt(const access_fault& fault) {
    double_fault = fault;
    activity = core_activity::halted;
}



} // namespace vp68k::detail
