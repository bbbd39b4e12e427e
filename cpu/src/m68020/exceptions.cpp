#include "exceptions.hpp"

#include "fault_frame.hpp"

namespace vp68k::detail::m68020 {
namespace {

constexpr std::uint32_t header_bytes = 8;

constexpr std::uint32_t bytes_of(frame_format format) {
    switch (format) {
    case frame_format::normal:
    case frame_format::throwaway: return header_bytes;
    case frame_format::with_address: return 12;
    case frame_format::coprocessor: return 20;
    case frame_format::short_fault: return 32;
    case frame_format::long_fault: return 92;
    }
    return 0;
}

/// Returns SR as it was.
std::uint16_t enter_supervisor_state(execution_unit& cpu, interrupt_level level = 0) {
    state& now = cpu.now;
    cpu.expect_jump();
    now.sr_before_exception = now.sr();
    now.ssp_before_exception = now.ssp();
    now.clock_before_exception = now.clock;
    now.level_of_exception = level;
    now.load_sr((now.sr() | sr_supervisor) & ~(sr_trace | sr_trace_flow));
    return now.sr_before_exception;
}

void push_header(execution_unit& cpu, std::uint16_t sr, std::uint32_t pc, frame_format format,
                 exception_vector vector) {
    const std::uint32_t frame = cpu.now.sp() -= header_bytes;
    cpu.write(frame + 6, 2, static_cast<std::uint32_t>(format) << 12U | 4 * static_cast<std::uint32_t>(vector));
    cpu.write(frame + 2, 4, pc);
    cpu.write(frame, 2, sr);
}

void go_to_handler(execution_unit& cpu, exception_vector vector) {
    const std::uint32_t handler = cpu.read(cpu.now.vbr + 4 * static_cast<std::uint32_t>(vector), 4);
    cpu.note_jump(handler, jump::cause::exception);
    cpu.bus().announce_exception(static_cast<unsigned>(vector), handler);
    cpu.jump(handler);
}

void take_exception(execution_unit& cpu, exception_vector vector, frame_format format, std::uint32_t pc) {
    const std::uint16_t sr = enter_supervisor_state(cpu);
    cpu.spend(format == frame_format::normal         ? timing{20, 20, 5}
              : format == frame_format::with_address ? timing{25, 25, 6}
                                                     : timing{31, 31, 8});
    if (format == frame_format::coprocessor) { // its internal registers
        cpu.push(0);
        cpu.push(0);
    }
    if (format != frame_format::normal)
        cpu.push(cpu.now.instruction_address);
    push_header(cpu, sr, pc, format, vector);
    go_to_handler(cpu, vector);
}

exception_vector acknowledge(execution_unit& cpu, interrupt_level level) {
    const auto [ending, number] = cpu.read_cpu_space(0xFFFF'FFF1U | level << 1U);
    if (ending == cycle_ending::dtack)
        return static_cast<exception_vector>(number);
    return exception_vector::spurious_interrupt + (ending == cycle_ending::vpa ? level : 0);
}

/// Once it has read both ends of the frame, a bus error halts the processor.
bool return_from_fault(execution_unit& cpu, frame_format format, std::uint16_t sr, std::uint32_t pc) {
    state& now = cpu.now;
    const bool is_long = format == frame_format::long_fault;
    const std::uint32_t last = bytes_of(format) - 4;
    fault_frame frame{};
    frame.at(last / 4) = cpu.read(now.sp() + last, 4);
    frame.at(version_place / 4) = is_long ? cpu.read(now.sp() + version_place, 4) : 0;
    if (is_long && !has_our_version(frame.at(version_place / 4))) {
        refuse_instruction(cpu, exception_vector::format_error);
        return true;
    }
    cpu.spend(is_long ? timing{91, 92, 24} : timing{42, 43, 10});
    for (std::uint32_t place = header_bytes; place < last; place += 4) {
        if (is_long && (place == version_place || place == unused_in_long_frame))
            continue;
        transfer part{.fc = cpu.now.data_space(), .address = now.sp() + place};
        if (cpu.try_transfer(part) != cycle_ending::dtack) {
            now.double_fault = {.fc = part.fc, .address = part.address};
            return false;
        }
        frame.at(place / 4) = part.data;
    }
    now.sp() += bytes_of(format);
    now.load_sr(sr);
    now.sr_loaded_at = now.instruction_address;
    cpu.note_jump(pc, jump::cause::return_from_exception);
    cpu.forgo_trace();
    load_fault_frame(now, frame, is_long, pc);
    return true;
}

} // namespace

void take_reset(execution_unit& cpu) {
    state& now = cpu.now;
    now.load_sr(sr_supervisor | highest_interrupt_level << sr_mask_shift | now.flags.bits());
    now.vbr = 0;
    now.cache.load_cacr(instruction_cache::clear);
    now.fpu = {};
    now.own_clocks = {};
    cpu.expect_jump();
    now.sp() = cpu.move({.fc = function_code::supervisor_program, .address = 0});
    const std::uint32_t start = cpu.move({.fc = function_code::supervisor_program, .address = 4});
    cpu.bus().announce_exception(0, start);
    cpu.jump(start);
}

void take_trap(execution_unit& cpu, exception_vector vector, frame_format format) {
    take_exception(cpu, vector, format, cpu.pc());
}

void refuse_instruction(execution_unit& cpu, exception_vector vector) {
    cpu.forgo_trace();
    take_exception(cpu, vector, frame_format::normal, cpu.now.instruction_address);
}

bool check_privilege(execution_unit& cpu) {
    const bool is_allowed = cpu.now.supervisor;
    if (!is_allowed)
        refuse_instruction(cpu, exception_vector::privilege_violation);
    return is_allowed;
}

void take_interrupt(execution_unit& cpu, interrupt_level level) {
    state& now = cpu.now;
    const std::uint16_t sr = enter_supervisor_state(cpu, level);
    now.interrupt_mask = level;
    if (!cpu.is_replaying())
        now.ipl.acknowledge(level);
    cpu.spend(now.master ? timing{41, 41, 10} : timing{26, 26, 6});
    const exception_vector vector = acknowledge(cpu, level);
    push_header(cpu, sr, cpu.pc(), frame_format::normal, vector);
    if (now.master) {
        now.load_sr(now.sr() & ~sr_master);
        push_header(cpu, sr | sr_supervisor, cpu.pc(), frame_format::throwaway, vector);
    }
    go_to_handler(cpu, vector);
}

void take_bus_fault(execution_unit& cpu, const bus_fault& fault) {
    const bool is_long = !fault.rest.is_at_boundary;
    const frame_format format = is_long ? frame_format::long_fault : frame_format::short_fault;
    const fault_frame frame = fault_frame_of(cpu.now, fault.rest);
    cpu.now.trace_pending = false;
    const std::uint16_t sr = enter_supervisor_state(cpu);
    cpu.spend(is_long ? timing{79, 79, 25} : timing{42, 43, 11});
    for (std::uint32_t place = bytes_of(format) - 4; place >= header_bytes; place -= 4) {
        if (is_long && place == unused_in_long_frame)
            cpu.now.sp() -= 4;
        else
            cpu.push(frame.at(place / 4));
    }
    push_header(cpu, sr, fault.stacked_pc, format, fault.vector);
    go_to_handler(cpu, fault.vector);
}

bool return_from_frame(execution_unit& cpu) {
    state& now = cpu.now;
    cpu.expect_jump();
    const auto sr = static_cast<std::uint16_t>(cpu.read(now.sp(), 2));
    const auto format = static_cast<frame_format>(cpu.read(now.sp() + 6, 2) >> 12U);
    if (bytes_of(format) == 0) {
        refuse_instruction(cpu, exception_vector::format_error);
        return true;
    }
    const std::uint32_t pc = cpu.read(now.sp() + 2, 4);
    if (format == frame_format::short_fault || format == frame_format::long_fault)
        return return_from_fault(cpu, format, sr, pc);

    cpu.spend(format == frame_format::throwaway     ? timing{15, 16, 4}
              : format == frame_format::coprocessor ? timing{31, 32, 7}
                                                    : timing{20, 21, 4});
    if (format == frame_format::coprocessor)
        for (std::uint32_t place = header_bytes; place < bytes_of(format); place += 4)
            cpu.read(now.sp() + place, 4);
    now.sp() += bytes_of(format);
    now.load_sr(sr);
    now.sr_loaded_at = now.instruction_address;
    now.has_thrown_frame_away = format == frame_format::throwaway;
    if (!now.has_thrown_frame_away) {
        cpu.note_jump(pc, jump::cause::return_from_exception);
        cpu.jump(pc);
    }
    return true;
}

} // namespace vp68k::detail::m68020
