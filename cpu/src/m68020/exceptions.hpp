#pragma once

// Exception processing, and the return from it.

#include "execution_unit.hpp"

namespace vp68k::detail::m68020 {

enum class frame_format : std::uint8_t {
    normal = 0,
    throwaway = 1,
    with_address = 2,
    coprocessor = 9,
    short_fault = 0xA,
    long_fault = 0xB,
};

void take_reset(execution_unit& cpu);
/// It stacks the address of the next word.
void take_trap(execution_unit& cpu, exception_vector vector, frame_format format);
/// In place of the instruction, whose address it stacks.
void refuse_instruction(execution_unit& cpu, exception_vector vector);
/// In the user state, takes the exception and returns false.
bool check_privilege(execution_unit& cpu);
void take_interrupt(execution_unit& cpu, interrupt_level level);
void take_bus_fault(execution_unit& cpu, const bus_fault& fault);

/// One frame of RTE's. False after a double bus fault.
bool return_from_frame(execution_unit& cpu);

} // namespace vp68k::detail::m68020
