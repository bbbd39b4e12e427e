// Each file of this folder executes a group of operations. The figures in them are section 8's.
#pragma once

#include "isa/alu.hpp"
#include "m68020/exceptions.hpp"
#include "m68020/recording_unit.hpp"

namespace vp68k::detail::m68020 {

template <class Cpu>
using handler_for = void (*)(Cpu& cpu, const decoded_opcode& in);
using instruction_handler = handler_for<execution_unit>;

// Null if the operation is in another group. The templates are for a recording_unit too.
template <class Cpu>
handler_for<Cpu> find_move(operation op);
template <class Cpu>
handler_for<Cpu> find_arithmetic(operation op);
template <class Cpu>
handler_for<Cpu> find_multiply_divide(operation op);
template <class Cpu>
handler_for<Cpu> find_bit_field(operation op);
template <class Cpu>
handler_for<Cpu> find_flow(operation op);
instruction_handler find_trap(operation op);
instruction_handler find_system(operation op);
instruction_handler find_multiprocessing(operation op);
instruction_handler find_module(operation op);
instruction_handler find_coprocessor(operation op);

template <class Cpu>
handler_for<Cpu> find_translatable(operation op) {
    for (const auto find :
         {find_move<Cpu>, find_arithmetic<Cpu>, find_multiply_divide<Cpu>, find_bit_field<Cpu>, find_flow<Cpu>})
        if (const handler_for<Cpu> found = find(op))
            return found;
    return nullptr;
}

/// N and Z from the value; V and C cleared.
template <class Flags>
void set_flags_from(Flags& flags, value_for<Flags> value, unsigned bytes) {
    with_size(bytes, [&]<operand_size Size>() { return test_value<Size>(flags, value); });
}

template <operation Op, class Flags>
value_for<Flags> result_of(Flags& flags, value_for<Flags> source, value_for<Flags> destination, unsigned bytes) {
    return with_size(bytes, [&]<operand_size Size>() { return calculate<Op, Size>(flags, source, destination); });
}

template <class Flags>
void compare(Flags& flags, value_for<Flags> source, value_for<Flags> destination, unsigned bytes) {
    result_of<operation::cmp>(flags, source, destination, bytes);
}

/// Takes a branch's displacement.
std::uint32_t branch_target(auto& cpu, const decoded_opcode& in, const operand_form& operand) {
    const std::uint32_t base = cpu.pc();
    return base + (operand.mode == operand_mode::branch_byte   ? sign_extended(in.opcode, 1)
                   : operand.mode == operand_mode::branch_word ? sign_extended(cpu.next_word(), 2)
                                                               : cpu.next_long_word());
}

/// The rest of a DBcc whose condition is false. Returns whether it has branched.
bool count_down(auto& cpu, const decoded_opcode& in, std::uint32_t target) {
    const auto counter = locate(cpu, in, in.source, 2, ea_table::untimed);
    const auto count = load(cpu, counter);
    store(cpu, counter, count - 1);
    const auto goes_on = static_cast<bool>(count != 0);
    if (goes_on || target % 2 != 0) // the target is fetched before the count is looked at
        cpu.jump(target, target);
    return goes_on;
}

} // namespace vp68k::detail::m68020
