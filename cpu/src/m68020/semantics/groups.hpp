#pragma once

// Each file of this folder executes a group of operations. The figures in them are section 8's.

#include "m68020/exceptions.hpp"
#include "m68020/operands.hpp"

namespace vp68k::detail::m68020 {

using instruction_handler = void (*)(execution_unit& cpu, const decoded_opcode& in);

// Null if the operation is in another group.
instruction_handler find_move(operation op);
instruction_handler find_arithmetic(operation op);
instruction_handler find_multiply_divide(operation op);
instruction_handler find_bit_field(operation op);
instruction_handler find_flow(operation op);
instruction_handler find_system(operation op);
instruction_handler find_multiprocessing(operation op);
instruction_handler find_module(operation op);
instruction_handler find_coprocessor(operation op);

/// Calls `work.operator()<Size>()`, since the ALU takes its size as a template argument.
inline std::uint32_t with_size(unsigned bytes, auto work) {
    return bytes == 1   ? work.template operator()<operand_size::byte>()
           : bytes == 2 ? work.template operator()<operand_size::word>()
                        : work.template operator()<operand_size::longword>();
}

// In arithmetic.cpp.
/// N and Z from the value; V and C cleared.
void set_flags_from(condition_flags& flags, std::uint32_t value, unsigned bytes);
void compare(condition_flags& flags, std::uint32_t source, std::uint32_t destination, unsigned bytes);

// In flow.cpp, for the coprocessor's conditions too.
/// Takes a branch's displacement.
std::uint32_t branch_target(execution_unit& cpu, const decoded_opcode& in, const operand_form& operand);
/// The rest of a DBcc whose condition is false. Returns whether it has branched.
bool count_down(execution_unit& cpu, const decoded_opcode& in, std::uint32_t target);

} // namespace vp68k::detail::m68020
