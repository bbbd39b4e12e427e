#include "exception_unit.hpp"

#include "m68010/long_frame.hpp"

#include <vp68k/interconnect/host_call_port.hpp>

namespace vp68k::detail {
namespace {

// The first word of a fault's frame. Its other bits come from the opcode.
constexpr unsigned status_read = 0x10;
constexpr unsigned status_not_instruction = 0x08;
constexpr unsigned status_opcode_bits = 0xFFE0;

} // namespace

std::uint16_t exception_unit::begin() {
    const std::uint16_t old_sr = state_.sr();
    load_sr(state_, control_, old_sr | sr_supervisor);
    state_.trace = state_.loop.active = false;
    state_.sr_before_exception = old_sr;
    state_.ssp_before_exception = state_.sp();
    state_.clock_before_exception = state_.clock;
    state_.level_of_exception = 0;
    return old_sr;
}

void exception_unit::set_restart_point(restart_point::task doing, std::uint32_t address) {
    if (is_68010_)
        continuation::set_restart_point(state_, doing, address);
}

void exception_unit::fetch_both_words(std::uint32_t address) {
    bus_.fetch(address, fault_site::lag_2);
    state_.ir = state_.irc;
    state_.ipl_sample_clock = state_.clock;
    bus_.fetch(state_.fetch_address, fault_site::lag_2);
}

void exception_unit::refill_queue(std::uint32_t address) {
    set_restart_point(restart_point::task::refill, address);
    fetch_both_words(address);
}

void exception_unit::start_at(std::uint32_t address) {
    set_restart_point(restart_point::task::refill, address);
    bus_.fetch(address, fault_site::lag_0);
    idle(2);
    state_.outside_instruction = false;
    state_.ir = state_.irc;
    state_.ipl_sample_clock = state_.clock;
    bus_.fetch(state_.fetch_address, fault_site::last_cycle);
}

void exception_unit::enter_handler(exception_vector vector) {
    // From here on, a fault stacks the address of the vector as its PC.
    state_.fetch_address = state_.vbr + static_cast<unsigned>(vector) * 4;
    const std::uint32_t high = bus_.read_data<2>(state_.fetch_address, fault_site::lag_0);
    const std::uint32_t handler = high << 16U | bus_.read_data<2>(state_.fetch_address + 2, fault_site::lag_0);
    bus_.announce_exception(static_cast<unsigned>(vector), handler);
    state_.jumps.add({state_.instruction_address, handler, jump::cause::exception});
    start_at(handler);
}

/// The low word of PC is there already.
void exception_unit::stack_rest_of_frame(exception_vector vector, std::uint32_t return_address, std::uint16_t saved_sr,
                                         fault_site site) {
    state_.sp() -= short_frame_size();
    stack_word(state_.sp(), saved_sr, site);
    stack_word(state_.sp() + 2, return_address >> 16U, site);
    if (is_68010_)
        stack_word(state_.sp() + 6, static_cast<unsigned>(vector) * 4, site);
}

void exception_unit::finish(exception_vector vector, std::uint32_t return_address, std::uint16_t saved_sr) {
    state_.fetch_address = return_address;
    stack_word(state_.sp() - short_frame_size() + 4, return_address);
    stack_rest_of_frame(vector, return_address, saved_sr, fault_site::lag_0);
    enter_handler(vector);
}

bool exception_unit::call_host() {
    namespace port = host_call_port;
    const auto put = [&](bus_address offset, std::uint32_t value, operand_size size = operand_size::longword) {
        bus_.write(port::space, offset, value, size, fault_site::lag_0);
    };
    put(port::pc, state_.instruction_address);
    put(port::a1, state_.r[9]);
    for (unsigned number = 0; number < port::data_registers; ++number)
        put(port::d0 + 4 * number, state_.r[number]);
    put(port::call, state_.ird, operand_size::word);
    const std::uint32_t answer = bus_.read(port::space, port::call, operand_size::word, fault_site::lag_0);
    if (answer == port::refused)
        return false;
    for (unsigned number = 0; answer == port::done && number < port::result_registers; ++number)
        state_.r[number] = bus_.read(port::space, port::d0 + 4 * number, operand_size::longword, fault_site::lag_0);
    idle(answer);
    start_at(state_.instruction_address + (answer == port::done ? 2 : 0));
    return true;
}

void exception_unit::trap(exception_vector vector) {
    if (bus_.model().makes_host_calls && state_.ird == host_call_port::trap_opcode && call_host()) [[unlikely]]
        return;
    const std::uint16_t saved_sr = begin();
    idle(4);
    finish(vector, state_.fetch_address - 2, saved_sr);
}

void exception_unit::refuse_instruction(exception_vector vector) {
    if (bus_.model().makes_host_calls && vector == exception_vector::line_f &&
        state_.ird == host_call_port::halt_opcode && call_host()) [[unlikely]]
        return;
    state_.trace_pending = false;
    state_.outside_instruction = true;
    const std::uint16_t saved_sr = begin();
    idle(4);
    finish(vector, state_.fetch_address - 4, saved_sr);
}

void exception_unit::leave_instruction() {
    state_.instruction_address = state_.next_instruction();
    state_.fetch_address = state_.instruction_address + 4;
    state_.delayed = state_.delays_by(state_.clock);
    state_.activity = core_activity::running;
    state_.mask_before_stop.reset();
    state_.outside_instruction = true;
    state_.ird = state_.ir;
}

void exception_unit::take_between_instructions(exception_vector vector) {
    leave_instruction();
    set_restart_point(vector == exception_vector::trace ? restart_point::task::trace : restart_point::task::privilege,
                      state_.instruction_address);
    refuse_instruction(vector);
}

void exception_unit::acknowledge_breakpoint() {
    bus_cycle cycle{.fc = function_code::cpu_space};
    if (!continuation::is_skipping(state_))
        bus_.run_in_cpu_space(cycle);
    ++state_.saved.progress.cycles;
}

exception_vector exception_unit::acknowledge(interrupt_level level) {
    bus_cycle cycle{
        .address = acknowledge_address(level) & bus_.address_lines(), .bytes = 1, .fc = function_code::cpu_space};
    if (!continuation::is_skipping(state_)) {
        state_.ipl.acknowledge(level);
        bus_.run_in_cpu_space(cycle);
    }
    if (cycle.ending == cycle_ending::berr)
        idle(bus_error_recovery);
    if (cycle.ending != cycle_ending::dtack)
        cycle.data = static_cast<std::uint16_t>(exception_vector::spurious_interrupt +
                                                (cycle.ending == cycle_ending::vpa ? level : 0));
    ++state_.saved.progress.cycles;
    return static_cast<exception_vector>(continuation::logged(state_, static_cast<std::uint16_t>(cycle.data)));
}

void exception_unit::take_interrupt(interrupt_level level) {
    leave_instruction();
    set_restart_point(restart_point::task::interrupt, state_.instruction_address);
    state_.saved.opcode = static_cast<std::uint16_t>(level);
    stack_interrupt(level);
}

void exception_unit::stack_interrupt(interrupt_level level) {
    const std::uint16_t saved_sr = begin();
    idle(6);
    state_.interrupt_mask = state_.level_of_exception = level;
    const std::uint32_t return_address = state_.fetch_address - 4;
    stack_word(state_.sp() - short_frame_size() + 4, return_address, fault_site::lag_4);
    const exception_vector vector = acknowledge(level);
    idle(is_68010_ ? 2 : 4);
    stack_rest_of_frame(vector, return_address, saved_sr, fault_site::lag_4);
    enter_handler(vector);
}

void exception_unit::stack_68000_fault(const access_fault& fault) {
    const unsigned status = (fault.stacked_opcode & status_opcode_bits) |
                            (fault.dir == direction::read ? status_read : 0) |
                            (state_.outside_instruction ? status_not_instruction : 0) | static_cast<unsigned>(fault.fc);
    const std::uint16_t saved_sr = begin();
    idle(8 + (fault.why == access_fault::cause::bus_error ? bus_error_recovery : 0));
    const std::uint32_t frame = state_.sp() - 14;
    stack_word(frame + 12, fault.stacked_pc);
    stack_word(frame + 8, saved_sr);
    stack_word(frame + 10, fault.stacked_pc >> 16U);
    stack_word(frame + 6, fault.stacked_opcode);
    stack_word(frame + 4, fault.address);
    stack_word(frame, status);
    state_.sp() = frame;
    stack_word(frame + 2, fault.address >> 16U);
}

void exception_unit::stack_68010_fault(const access_fault& fault, exception_vector vector) {
    state_.jumps.count = state_.saved.jumps;
    const std::uint16_t saved_sr = begin();
    const long_frame frame = long_frame::of_fault(state_, fault, saved_sr, static_cast<unsigned>(vector));
    idle(long_frame::clocks_to_notice(state_.saved, fault));
    state_.saved.progress = {};
    state_.sp() -= frame.size();
    for (unsigned index = long_frame::length; index-- != 0;)
        if (!long_frame::is_reserved(index))
            stack_word(state_.sp() + 2 * index, frame.words.at(index));
}

/// The frame then has the target as its address, and the low word of the instruction's own as its data.
void exception_unit::refuse_push(std::uint32_t target) {
    const std::uint16_t data = low_word(state_.instruction_address);
    state_.saved.last_cycle = {.data = data};
    state_.saved.progress.begins_again = true;
    bus_.abort_cycle({.start = state_.clock,
                      .address = (state_.sp() - 4) & bus_.address_lines(),
                      .data = data,
                      .dir = direction::write,
                      .fc = bus_.code_of(address_space::data)},
                     target, fault_site::after_opcode);
}

/// Unlike an illegal instruction, RTE has run, so a trace follows.
void exception_unit::take_format_error() {
    const std::uint16_t saved_sr = begin();
    idle(4);
    finish(exception_vector::format_error, state_.instruction_address, saved_sr);
}

void exception_unit::return_from_exception() {
    using enum long_frame::index;
    const std::uint32_t base = state_.sp();
    long_frame frame;
    const auto refuse = [&] {
        set_restart_point(restart_point::task::format_error, state_.instruction_address);
        take_format_error();
    };
    const auto load = [&](unsigned index) {
        frame.words.at(index) = low_word(bus_.read_data<2>(base + 2 * index, fault_site::lag_2));
    };
    for (const unsigned index : {status, format_and_offset, pc_high})
        load(index);
    const bool is_long = frame.format() == long_frame::long_format;
    if (!is_long && frame.format() != long_frame::short_format) {
        state_.flags.set_nz(frame.format() >= 8, false); // the chip has tested the format in its ALU
        state_.flags.v = false;
        return refuse();
    }
    load(pc_low);
    if (is_long) {
        for (const unsigned index : {special, fault_high, fault_low, version_and_progress})
            load(index);
        if (!frame.has_our_version())
            return refuse();
        load(long_frame::length - 1);
        state_.saved.progress = {.faults_are_double = true};
        for (unsigned index = data_output; index < long_frame::length - 1; ++index)
            if (!long_frame::is_reserved(index) && index != version_and_progress)
                load(index);
    }

    state_.sp() = base + frame.size();
    state_.sr_loaded_at = state_.instruction_address;
    load_sr(state_, control_, frame.words[status]);
    state_.jumps.add({state_.instruction_address, frame.return_address(), jump::cause::return_from_exception});
    is_long ? frame.prepare_resumption(state_) : refill_queue(frame.return_address());
}

void exception_unit::resume() {
    using enum restart_point::task;
    switch (state_.saved.doing) {
    case refill: return fetch_both_words(state_.saved.address);
    case interrupt: return stack_interrupt(state_.saved.opcode & highest_interrupt_level);
    case trace: return refuse_instruction(exception_vector::trace);
    case privilege: return refuse_instruction(exception_vector::privilege_violation);
    default: return take_format_error(); // which is also right for a task that firmware has made up
    }
}

void exception_unit::take_fault(const access_fault& fault) {
    if (state_.saved.progress.faults_are_double)
        return halt(fault);
    const exception_vector vector =
        fault.why == access_fault::cause::bus_error ? exception_vector::bus_error : exception_vector::address_error;
    state_.last_fault = fault;
    state_.trace_pending = false;
    try {
        if (is_68010_)
            stack_68010_fault(fault, vector);
        else
            stack_68000_fault(fault);
        enter_handler(vector);
    } catch (const access_fault& second) {
        halt(second);
    }
}

void exception_unit::take_reset() {
    state_.activity = core_activity::running;
    state_.instruction_address = state_.vbr = 0;
    begin();
    state_.interrupt_mask = highest_interrupt_level;
    idle(14); // with its six reads, the manual's 40 clocks
    try {
        const bool is_hosted = bus_.model().makes_host_calls;
        const function_code fc = is_hosted ? host_call_port::space : function_code::supervisor_program;
        state_.sp() = bus_.read(fc, 0, operand_size::longword, fault_site::lag_0);
        state_.instruction_address = bus_.read(fc, 4, operand_size::longword, fault_site::lag_0);
        if (is_hosted) {
            state_.other_stack_pointer = bus_.read(fc, host_call_port::usp, operand_size::longword, fault_site::lag_0);
            state_.interrupt_mask = 0;
        }
        bus_.announce_exception(0, state_.instruction_address);
        start_at(state_.instruction_address);
    } catch (const access_fault& fault) {
        halt(fault);
    }
}

void exception_unit::halt(const access_fault& fault) {
    state_.double_fault = fault;
    state_.activity = core_activity::halted;
}

} // namespace vp68k::detail
