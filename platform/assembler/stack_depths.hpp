#pragma once

// Where the return address lies at each instruction, so that a debugger can find the callers.

#include "instructions/encoder.hpp"
#include "program.hpp"

namespace vp68k::assembly {

program::flow flow_of(const matched_instruction& matched);

/// Follows each path from the start and from each subroutine, as far as the stack pointer can be followed.
void find_stack_depths(program& made);

} // namespace vp68k::assembly
