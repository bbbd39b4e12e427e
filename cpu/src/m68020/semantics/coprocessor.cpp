// The instructions of line F, but for the general ones. The 68881's dialogue takes its clocks, but no bus cycles.

#include "coprocessor.hpp"

namespace vp68k::detail::m68020 {
namespace {

/// The first cycle of the dialogue goes out, and the instruction is then one of line F.
void miss_coprocessor(execution_unit& cpu, const decoded_opcode& in) {
    const std::uint32_t registers = 0x2'0000U | (in.opcode >> 9U & 7U) << 13U;
    transfer first{direction::write, function_code::cpu_space, registers, 2};
    cpu.expect_jump();
    if (in.op == operation::cp_save) {
        first.dir = direction::read;
        first.address += 0x04;
    } else if (in.op == operation::cp_restore) {
        first.data = cpu.move(
            locate(cpu, in, {in.source.mode == operand_mode::postincrement ? operand_mode::indirect : in.source.mode},
                   2, ea_table::fetch)
                .to_read());
        first.address += 0x06;
    } else {
        first.data = in.op == operation::cp_bcc ? in.opcode : cpu.next_word();
        first.address += in.op == operation::cp_general ? 0x0A : 0x0E;
    }
    if (!cpu.is_replaying())
        cpu.try_transfer(first);
    refuse_instruction(cpu, exception_vector::line_f);
}

/// Nothing if an exception has come in place of the instruction.
std::optional<bool> test(execution_unit& cpu, std::uint32_t predicate) {
    constexpr std::uint32_t undefined = 0x20;
    if (!await_coprocessor(cpu))
        return std::nullopt;
    if ((predicate & undefined) != 0) {
        refuse_instruction(cpu, exception_vector::line_f);
        return std::nullopt;
    }
    cpu.spend({16, 18});
    const bool is_true = fpu::test_condition(cpu.now.fpu, predicate);
    return await_coprocessor(cpu) ? std::optional{is_true} : std::nullopt;
}

void execute_conditional(execution_unit& cpu, const decoded_opcode& in) {
    const std::optional<bool> is_true = test(cpu, in.op == operation::cp_bcc ? in.opcode : cpu.next_word());
    if (!is_true)
        return;
    if (in.op == operation::cp_bcc) {
        const std::uint32_t target = branch_target(cpu, in, in.source);
        cpu.spend(*is_true ? timing{2, 2} : timing{});
        if (*is_true)
            cpu.jump(target);
    } else if (in.op == operation::cp_dbcc) {
        const std::uint32_t target = branch_target(cpu, in, in.destination);
        cpu.spend(*is_true || count_down(cpu, in, target) ? timing{2, 2} : timing{6, 6});
    } else if (in.op == operation::cp_scc) {
        store(cpu, locate(cpu, in, in.destination, 1, ea_table::calculate), *is_true ? 0xFF : 0);
    } else {
        if (in.source.mode == operand_mode::immediate)
            fetch(cpu, in, in.source, ea_table::untimed);
        if (*is_true)
            take_trap(cpu, exception_vector::trapv, frame_format::with_address);
    }
}

void execute_save(execution_unit& cpu, const decoded_opcode& in) {
    cpu.wait_until(cpu.now.fpu.busy_until);
    const fpu::state_frame frame = fpu::frame_of(cpu.now.fpu, cpu.coprocessor);
    location to = locate(cpu, in, in.destination, 4 * frame.length, ea_table::calculate);
    to.bytes = 4;
    cpu.spend(timing{9, 9} + timing{6 * frame.length, 6 * frame.length, frame.length});
    cpu.move(to.to_write(frame.content[0]));
    for (unsigned index = frame.length - 1; index != 0; --index)
        cpu.move(to.to_write(frame.content.at(index), 4 * index));
    cpu.now.fpu.has_pending_exception = false;
}

void execute_restore(execution_unit& cpu, const decoded_opcode& in) {
    location from = locate(cpu, in, in.source, 0, ea_table::calculate);
    from.bytes = 4;
    const std::uint32_t first = load(cpu, from);
    const std::optional<unsigned> length = fpu::length_of_frame(first, cpu.coprocessor);
    if (!length)
        return refuse_instruction(cpu, exception_vector::format_error);
    cpu.spend(timing{13, 13} + timing{6 * *length, 6 * *length, *length});
    std::uint32_t last = first;
    for (unsigned index = 1; index < *length; ++index)
        last = cpu.read_once(from.to_read(4 * index)).value_or(0);
    if (in.source.mode == operand_mode::postincrement)
        cpu.r.at(in.register_of(in.source)) += 4 * *length;
    fpu::restore(cpu.now.fpu, first, last);
}

void execute_line_f(execution_unit& cpu, const decoded_opcode& in) {
    const bool is_privileged = in.op == operation::cp_save || in.op == operation::cp_restore;
    if (is_privileged && !check_privilege(cpu))
        return;
    if (cpu.coprocessor == fpu::model::none || (in.opcode >> 9U & 7U) != fpu::coprocessor_id)
        return miss_coprocessor(cpu, in);
    if (is_privileged)
        return in.op == operation::cp_save ? execute_save(cpu, in) : execute_restore(cpu, in);
    cpu.now.fpu.is_untouched = false;
    in.op == operation::cp_general ? execute_general(cpu, in) : execute_conditional(cpu, in);
}

} // namespace

bool take_coprocessor_exception(execution_unit& cpu, frame_format format) {
    const std::optional<unsigned> number = fpu::pending_vector(cpu.now.fpu);
    if (!number)
        return false;
    const auto vector = static_cast<exception_vector>(*number);
    format == frame_format::normal ? refuse_instruction(cpu, vector) : take_trap(cpu, vector, format);
    // Last, so that the step finds it pending again after a bus error.
    fpu::acknowledge_exception(cpu.now.fpu, cpu.coprocessor);
    return true;
}

bool await_coprocessor(execution_unit& cpu) {
    cpu.wait_until(cpu.now.fpu.busy_until);
    return !take_coprocessor_exception(cpu, frame_format::normal);
}

instruction_handler find_coprocessor(operation op) {
    return op >= operation::cp_general && op <= operation::cp_restore ? execute_line_f : nullptr;
}

} // namespace vp68k::detail::m68020
