#include "dispatch.hpp"

#include <stdexcept>

namespace vp68k::detail {
namespace {

struct undefined_opcodes {
    template <instruction_form F>
    static void execute(bus_sequencer& cpu, unsigned opcode) {
        switch (opcode >> 12U) {
        case 0xA: cpu.exceptions().refuse_instruction(exception_vector::line_a); break;
        case 0xF: cpu.exceptions().refuse_instruction(exception_vector::line_f); break;
        default: cpu.exceptions().refuse_instruction(exception_vector::illegal_instruction); break;
        }
    }
};

} // namespace

handler_pair handlers_for(std::uint16_t opcode, instruction_set set) {
    const auto decoded = decode(opcode, set);
    if (!decoded || decoded->form.op == operation::illegal)
        return instantiate<undefined_opcodes, instruction_form{}>().front();
    for (const auto find : {find_m68010, find_move, find_transfer, find_arithmetic, find_single_operand,
                            find_multiply_divide, find_shift, find_bit, find_flow, find_system})
        if (const handler_pair found = find(decoded->form, set); found.on_bus != nullptr)
            return found;
    throw std::logic_error{"the opcode table has a row that no group of instructions executes"};
}

} // namespace vp68k::detail
