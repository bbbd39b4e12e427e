// Shifts and rotates.

#include "interpreter/handlers/dispatch.hpp"
#include "isa/operands.hpp"
#include "isa/shifter.hpp"

namespace vp68k::detail {
namespace {

struct shift_group {
    template <instruction_form F>
        requires(F.op >= operation::asl && F.op <= operation::roxr)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        value_for<decltype(cpu)> count = 1;
        if constexpr (F.source.mode != none)
            count = read_operand<F.source, byte>(cpu, opcode) % 64;
        modify<F.destination, F.size>(cpu, opcode, (F.size == longword ? 4U : 2U) + 2 * count,
                                      [&](auto value) { return shift<F.op, F.size>(cpu.flags, value, count); });
    }
};

} // namespace

opcode_handlers find_shift(const instruction_form& form, instruction_set set) {
    return find_handler<shift_group>(form, set);
}

} // namespace vp68k::detail
