// Branches, jumps, calls and returns.

#include "groups.hpp"

namespace vp68k::detail::m68020 {
namespace {

template <class Cpu>
void execute_bcc(Cpu& cpu, const decoded_opcode& in) {
    const std::uint32_t target = branch_target(cpu, in, in.source);
    const auto is_taken = static_cast<bool>(holds(in.condition, cpu.flags));
    cpu.spend(is_taken || in.size != operand_size::byte ? timing{3, 6} : timing{1, 4});
    if (is_taken)
        cpu.jump(target);
}

template <class Cpu>
void call(Cpu& cpu, value_of<Cpu> target, value_of<Cpu> pc_in_address_error) {
    const basic_transfer<value_of<Cpu>> push{direction::write, cpu.data_space(), cpu.sp() -= 4, 4, cpu.pc()};
    if (target % 2 == 0) // an address error comes first
        cpu.move(push);
    cpu.note_jump(target, jump::cause::call);
    cpu.jump(target, pc_in_address_error, push);
}

template <class Cpu>
void execute_bsr(Cpu& cpu, const decoded_opcode& in) {
    cpu.expect_jump();
    cpu.spend({5, 7, 1});
    call(cpu, branch_target(cpu, in, in.source), cpu.instruction_address());
}

template <class Cpu>
void execute_dbcc(Cpu& cpu, const decoded_opcode& in) {
    const std::uint32_t target = branch_target(cpu, in, in.destination);
    cpu.spend({3, 6});
    if (!static_cast<bool>(holds(in.condition, cpu.flags)) && !count_down(cpu, in, target))
        cpu.spend({4, 4});
}

template <class Cpu>
void execute_jmp_or_jsr(Cpu& cpu, const decoded_opcode& in) {
    cpu.expect_jump();
    const auto target = locate(cpu, in, in.source, 4, ea_table::jump).number;
    if (in.op == operation::jsr) {
        cpu.spend({3, 5, 1});
        return call(cpu, target, target);
    }
    const bool is_indexed = in.source.mode == operand_mode::indexed || in.source.mode == operand_mode::pc_indexed;
    cpu.spend({1, 4});
    cpu.note_jump(target, jump::cause::jump);
    cpu.jump(target, (is_indexed ? cpu.pc() : cpu.instruction_address()) + 2);
}

/// RTS and RTD.
template <class Cpu>
void execute_return(Cpu& cpu, const decoded_opcode& in) {
    cpu.expect_jump();
    const std::uint32_t dropped = in.op == operation::rtd ? sign_extended(cpu.next_word(), 2) : 0;
    cpu.spend({9, 10, 1});
    const auto target = cpu.pop(4);
    cpu.sp() += dropped;
    cpu.note_jump(target, jump::cause::return_from_call);
    cpu.jump(target);
}

template <class Cpu>
void execute_nop(Cpu& cpu, const decoded_opcode& /*in*/) {
    cpu.spend({2, 2});
}

} // namespace

template <class Cpu>
handler_for<Cpu> find_flow(operation op) {
    switch (op) {
    case operation::bcc: return execute_bcc;
    case operation::bsr: return execute_bsr;
    case operation::dbcc: return execute_dbcc;
    case operation::jmp:
    case operation::jsr: return execute_jmp_or_jsr;
    case operation::rts:
    case operation::rtd: return execute_return;
    case operation::nop: return execute_nop;
    default: return nullptr;
    }
}

template handler_for<execution_unit> find_flow<execution_unit>(operation op);
template handler_for<recording_unit> find_flow<recording_unit>(operation op);

} // namespace vp68k::detail::m68020
