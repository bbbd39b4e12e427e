// CLR, NEG, NEGX, NBCD, NOT, TST, TAS, Scc, EXT and SWAP.

#include "interpreter/handlers/dispatch.hpp"
#include "isa/operands.hpp"

namespace vp68k::detail {
namespace {

/// CLR on the 68010. With no extension word it writes first, so a fault finds An and the flags as they were.
template <operand_form Operand, operand_size Size>
VP68K_STEP void clear_unread(sequencer auto& cpu, unsigned opcode) {
    if constexpr (Operand.mode <= predecrement) {
        constexpr bool goes_down = Operand.mode == predecrement;
        auto&& pointer = register_of<Operand>(cpu, opcode);
        const std::uint32_t step = step_of<Operand, Size>(opcode);
        const value_for<decltype(cpu)> address = pointer - (goes_down ? step : 0);
        cpu.idle(goes_down ? 2 : 0);
        if constexpr (Size == longword)
            cpu.write_halves(goes_down ? word_order::low_first : word_order::high_first, address, 0, lag_0, lag_0,
                             [&] { pointer = address; });
        else
            write<Size>(cpu, address, 0, lag_0);
        pointer = Operand.mode == postincrement ? address + step : address;
        test_value<Size>(cpu.flags, 0);
        cpu.prefetch();
    } else {
        const auto address = stepped_address<Operand, Size>(cpu, opcode);
        cpu.prefetch();
        write_back<Size>(cpu, address, test_value<Size>(cpu.flags, 0));
    }
}

struct single_operand_group {
    static constexpr bool differs_on_68010(const instruction_form& form) {
        return form.op == operation::scc ||
               (is_one_of(form, operation::clr, operation::tas) && is_memory(form.destination.mode));
    }

    // On the 68000, CLR too reads its operand first.
    template <instruction_form F>
        requires(is_one_of(F, operation::clr, operation::neg, operation::negx, operation::nbcd, operation::complement))
    static void execute(sequencer auto& cpu, unsigned opcode) {
        if constexpr (differs_on_68010(F))
            if (cpu.is_68010())
                return clear_unread<F.destination, F.size>(cpu, opcode);
        modify<F.destination, F.size>(cpu, opcode, F.size == longword || F.op == operation::nbcd ? 2 : 0,
                                      [&](auto value) { return transform<F.op, F.size>(cpu.flags, value); });
    }

    template <instruction_form F>
        requires(F.op == operation::scc)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        const auto set = holds(F.condition, cpu.flags);
        if (cpu.is_68010())
            return overwrite<F.destination, byte>(cpu, opcode, choose(set, 0xFF, 0));
        modify<F.destination, byte>(cpu, opcode, choose(set, 2, 0), [set](auto) { return choose(set, 0xFF, 0); });
    }

    template <instruction_form F>
        requires(F.op == operation::tst)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        test_value<F.size>(cpu.flags, read_operand<F.source, F.size>(cpu, opcode));
        cpu.prefetch();
    }

    template <instruction_form F>
        requires(F.op == operation::tas && F.destination.mode == data_register)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        modify<F.destination, byte>(cpu, opcode, 0, [&](auto value) { return test_and_set(cpu.flags, value); });
    }

    template <instruction_form F>
        requires(F.op == operation::tas && F.destination.mode != data_register)
    static void execute(bus_sequencer& cpu, unsigned opcode) {
        const std::uint32_t address = cpu.is_68010() ? address_without_fetch<F.destination, byte>(cpu, opcode)
                                                     : begin_operand_read<F.destination, byte>(cpu, opcode);
        const std::uint8_t value =
            cpu.bus().locked_cycle(direction::read, address, 0, operand_read_site(F.destination.mode, byte));
        cpu.idle(2);
        cpu.bus().locked_cycle(direction::write, address, static_cast<std::uint8_t>(test_and_set(cpu.flags, value)),
                               lag_0);
        cpu.prefetch();
    }

    template <instruction_form F>
        requires(is_one_of(F, operation::ext, operation::swap))
    static void execute(sequencer auto& cpu, unsigned opcode) {
        modify<F.destination, F.size>(cpu, opcode, 0, [&](auto value) {
            constexpr operand_size half = F.size == word ? byte : word;
            return test_value<F.size>(cpu.flags,
                                      F.op == operation::swap ? value << 16U | value >> 16U : sign_extend<half>(value));
        });
    }
};

} // namespace

opcode_handlers find_single_operand(const instruction_form& form, instruction_set set) {
    return find_handler<single_operand_group>(form, set);
}

} // namespace vp68k::detail
