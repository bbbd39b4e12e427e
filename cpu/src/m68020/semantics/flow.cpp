// Branches, jumps, calls and returns, and the instructions that trap on a condition.

#include "groups.hpp"
#include "isa/alu.hpp"

namespace vp68k::detail::m68020 {
namespace {

void execute_bcc(execution_unit& cpu, const decoded_opcode& in) {
    const std::uint32_t target = branch_target(cpu, in, in.source);
    const bool is_taken = holds(in.condition, cpu.flags);
    cpu.spend(is_taken || in.size != operand_size::byte ? timing{3, 6} : timing{1, 4});
    if (is_taken)
        cpu.jump(target);
}

void call(execution_unit& cpu, std::uint32_t target, std::uint32_t pc_in_address_error) {
    const transfer push{direction::write, cpu.now.data_space(), cpu.now.sp() -= 4, 4, cpu.pc()};
    if (target % 2 == 0) // an address error comes first
        cpu.move(push);
    cpu.note_jump(target, jump::cause::call);
    cpu.jump(target, pc_in_address_error, push);
}

void execute_bsr(execution_unit& cpu, const decoded_opcode& in) {
    cpu.expect_jump();
    cpu.spend({5, 7, 1});
    call(cpu, branch_target(cpu, in, in.source), cpu.now.instruction_address);
}

void execute_dbcc(execution_unit& cpu, const decoded_opcode& in) {
    const std::uint32_t target = branch_target(cpu, in, in.destination);
    cpu.spend({3, 6});
    if (!holds(in.condition, cpu.flags) && !count_down(cpu, in, target))
        cpu.spend({4, 4});
}

void execute_jmp_or_jsr(execution_unit& cpu, const decoded_opcode& in) {
    cpu.expect_jump();
    const std::uint32_t target = locate(cpu, in, in.source, 4, ea_table::jump).number;
    if (in.op == operation::jsr) {
        cpu.spend({3, 5, 1});
        return call(cpu, target, target);
    }
    const bool is_indexed = in.source.mode == operand_mode::indexed || in.source.mode == operand_mode::pc_indexed;
    cpu.spend({1, 4});
    cpu.note_jump(target, jump::cause::jump);
    cpu.jump(target, (is_indexed ? cpu.pc() : cpu.now.instruction_address) + 2);
}

/// RTS, RTD and RTR.
void execute_return(execution_unit& cpu, const decoded_opcode& in) {
    const bool restores_flags = in.op == operation::rtr;
    cpu.expect_jump();
    const std::uint32_t dropped = in.op == operation::rtd ? sign_extended(cpu.next_word(), 2) : 0;
    cpu.spend(restores_flags ? timing{13, 14, 2} : timing{9, 10, 1});
    if (restores_flags)
        cpu.flags.set_bits(cpu.pop(2));
    const std::uint32_t target = cpu.pop(4);
    cpu.now.sp() += dropped;
    cpu.note_jump(target, jump::cause::return_from_call);
    cpu.jump(target, cpu.now.instruction_address + (restores_flags ? 2 : 0));
}

void execute_nop(execution_unit& cpu, const decoded_opcode& /*in*/) {
    cpu.spend({2, 2});
}

void execute_trap(execution_unit& cpu, const decoded_opcode& in) {
    take_trap(cpu, exception_vector::trap_0 + in.opcode % 16, frame_format::normal);
}

/// TRAPV too.
void execute_trapcc(execution_unit& cpu, const decoded_opcode& in) {
    if (in.source.mode == operand_mode::immediate)
        fetch(cpu, in, in.source, ea_table::untimed);
    if (holds(in.op == operation::trapv ? condition_code::vs : in.condition, cpu.flags))
        take_trap(cpu, exception_vector::trapv, frame_format::with_address);
    else
        cpu.spend({1 + in.bytes(), 4 + in.bytes()});
}

void execute_chk(execution_unit& cpu, const decoded_opcode& in) {
    const auto bound = static_cast<std::int32_t>(sign_extended(fetch(cpu, in, in.source), in.bytes()));
    const auto value = static_cast<std::int32_t>(sign_extended(fetch(cpu, in, in.destination), in.bytes()));
    cpu.spend({8, 8});
    compare(cpu.flags, value, bound, in.bytes());
    cpu.flags.set_nz(value < 0, value == 0);
    if (value < 0 || value > bound)
        take_trap(cpu, exception_vector::chk, frame_format::with_address);
}

/// CHK2 too. If the lower bound is the greater, the range wraps round, so it serves for signed and unsigned numbers.
void execute_cmp2(execution_unit& cpu, const decoded_opcode& in) {
    constexpr std::uint32_t traps = 0x800;
    const std::uint32_t word = cpu.next_word();
    const unsigned number = word >> 12U;
    const location bounds = locate(cpu, in, in.source, in.bytes(), ea_table::fetch_immediate);
    const std::uint32_t lower = sign_extended(cpu.move(bounds.to_read()), in.bytes());
    cpu.spend({16, 18, 1});
    const std::uint32_t upper = sign_extended(cpu.move(bounds.to_read(in.bytes())), in.bytes());
    const std::uint32_t value = sign_extended(cpu.r.at(number), number < 8 ? in.bytes() : 4);
    // N and V, which the manual leaves undefined, are those of the chip's last comparison.
    if (value == lower || value == upper)
        compare(cpu.flags, value, value, 4);
    else if ((value < std::min(lower, upper)) == (lower <= upper))
        compare(cpu.flags, lower, value, 4);
    else
        compare(cpu.flags, value, std::max(lower, upper), 4);
    cpu.flags.c = value - lower > upper - lower;
    if (cpu.flags.c && (word & traps) != 0)
        take_trap(cpu, exception_vector::chk, frame_format::with_address);
}

} // namespace

std::uint32_t branch_target(execution_unit& cpu, const decoded_opcode& in, const operand_form& operand) {
    const std::uint32_t base = cpu.pc();
    return base + (operand.mode == operand_mode::branch_byte   ? sign_extended(in.opcode, 1)
                   : operand.mode == operand_mode::branch_word ? sign_extended(cpu.next_word(), 2)
                                                               : cpu.next_long_word());
}

bool count_down(execution_unit& cpu, const decoded_opcode& in, std::uint32_t target) {
    const location counter = locate(cpu, in, in.source, 2, ea_table::untimed);
    const std::uint32_t count = load(cpu, counter);
    store(cpu, counter, count - 1);
    // The target is fetched before the count is looked at.
    if (count != 0 || target % 2 != 0)
        cpu.jump(target, target);
    return count != 0;
}

instruction_handler find_flow(operation op) {
    switch (op) {
    case operation::bcc: return execute_bcc;
    case operation::bsr: return execute_bsr;
    case operation::dbcc: return execute_dbcc;
    case operation::jmp:
    case operation::jsr: return execute_jmp_or_jsr;
    case operation::rts:
    case operation::rtd:
    case operation::rtr: return execute_return;
    case operation::nop: return execute_nop;
    case operation::trap: return execute_trap;
    case operation::trapv:
    case operation::trapcc: return execute_trapcc;
    case operation::chk: return execute_chk;
    case operation::cmp2: return execute_cmp2;
    default: return nullptr;
    }
}

} // namespace vp68k::detail::m68020
