#pragma once

#include "fpu/instructions.hpp"
#include "groups.hpp"

namespace vp68k::detail::m68020 {

/// Waits for the coprocessor to be free. If it then asks for an exception, takes that and returns false.
bool await_coprocessor(execution_unit& cpu);
/// If it asks for one. The normal format comes in place of the instruction.
bool take_coprocessor_exception(execution_unit& cpu, frame_format format);

/// In coprocessor_general.cpp: arithmetic, and moves of all kinds.
void execute_general(execution_unit& cpu, const decoded_opcode& in);

} // namespace vp68k::detail::m68020
