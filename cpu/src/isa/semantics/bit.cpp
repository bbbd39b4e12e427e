// BTST, BCHG, BCLR and BSET: on a long word in a register, on a byte anywhere else.

#include "interpreter/handlers/dispatch.hpp"
#include "isa/operands.hpp"

namespace vp68k::detail {
namespace {

struct bit_group {
    static constexpr bool differs_on_68010(const instruction_form& form) {
        return form.op == operation::bclr && is_memory(form.destination.mode);
    }

    template <instruction_form F>
        requires(is_one_of(F, operation::btst, operation::bchg, operation::bclr, operation::bset))
    static void execute(sequencer auto& cpu, unsigned opcode) {
        constexpr operand_size size = F.destination.mode == data_register ? longword : byte;
        const auto number = read_operand<F.source, byte>(cpu, opcode) % bits_of<size>;
        if constexpr (F.op == operation::btst) {
            test_and_change<F.op>(cpu.flags, read_operand<F.destination, size>(cpu, opcode), number);
            cpu.prefetch();
            if constexpr (!is_memory(F.destination.mode))
                cpu.idle(2);
        } else {
            const auto register_clocks = (F.op == operation::bclr ? 4U : 2U) + choose(number >= 16, 2, 0);
            modify<F.destination, size>(cpu, opcode, register_clocks, [&](auto value) {
                cpu.idle(cpu.is_68010() ? 2 : 0);
                return test_and_change<F.op>(cpu.flags, value, number);
            });
        }
    }
};

} // namespace

opcode_handlers find_bit(const instruction_form& form, instruction_set set) {
    return find_handler<bit_group>(form, set);
}

} // namespace vp68k::detail
