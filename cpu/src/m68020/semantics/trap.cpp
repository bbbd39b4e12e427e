// TRAP, and the instructions that trap on a condition.
#include "groups.hpp"

namespace vp68k::detail::m68020 {
namespace {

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

instruction_handler find_trap(operation op) {
    switch (op) {
    case operation::trap: return execute_trap;
    case operation::trapv:
    case operation::trapcc: return execute_trapcc;
    case operation::chk: return execute_chk;
    case operation::cmp2: return execute_cmp2;
    default: return nullptr;
    }
}

} // namespace vp68k::detail::m68020
