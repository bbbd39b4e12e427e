// Data movement other than MOVE: MOVEM, MOVEP, EXG, LEA, PEA, LINK and UNLK.

#include "interpreter/handlers/dispatch.hpp"
#include "isa/operands.hpp"

namespace vp68k::detail {
namespace {

/// Calls `visit` with the number of each set bit, lowest first.
template <class Visit>
VP68K_INLINE void for_each_bit(unsigned mask, Visit visit) {
    for (; mask != 0; mask &= mask - 1)
        visit(static_cast<unsigned>(std::countr_zero(mask)));
}

template <instruction_form F>
VP68K_INLINE void store_registers(bus_sequencer& cpu, unsigned opcode) {
    constexpr auto step = static_cast<std::uint32_t>(F.size);
    const unsigned mask = cpu.extension_word();
    std::uint32_t address = effective_address<F.destination>(cpu, opcode);
    for_each_bit(mask, [&](unsigned bit) {
        if constexpr (F.destination.mode == predecrement) {
            const std::uint32_t value = cpu.r[15 - bit];
            write<word>(cpu, address - 2, value, lag_0);
            if constexpr (F.size == longword)
                write<word>(cpu, address - 4, value >> 16U, lag_0);
            address -= step;
        } else {
            write<F.size>(cpu, address, cpu.r[bit], lag_0);
            address += step;
        }
    });
    if constexpr (F.destination.mode == predecrement)
        register_of<F.destination>(cpu, opcode) = address;
    cpu.prefetch();
}

template <instruction_form F>
VP68K_INLINE void load_registers(bus_sequencer& cpu, unsigned opcode) {
    const unsigned mask = cpu.extension_word();
    std::uint32_t address = effective_address<F.source>(cpu, opcode);
    if (cpu.is_68010())
        address = cpu.whole().begin_loading_registers(address);
    if constexpr (F.source.mode == postincrement)
        cpu.load_ir();
    constexpr address_space space = space_of(F.source.mode);
    const fault_site site = is_indexed(F.source.mode) && !cpu.is_68010() ? lag_4 : lag_0;
    // A 68010 that resumes finds the words that it had read in their registers.
    const auto next_word = [&]() __attribute__((always_inline)) {
        const std::uint32_t from = std::exchange(address, address + 2);
        return cpu.is_68010() ? cpu.whole().read_for_register(from, space) : read<word, space>(cpu, from, site);
    };
    for_each_bit(mask, [&](unsigned bit) {
        std::uint32_t& target = cpu.r[bit];
        if (cpu.is_68010() && bit == 15) { // A7 takes only its final value, so that a frame has somewhere to go
            const std::uint32_t from = std::exchange(address, address + static_cast<std::uint32_t>(F.size));
            const std::uint32_t value = sign_extend<F.size>(read<F.size, space>(cpu, from, site));
            if (F.source.mode != postincrement || F.source.register_number(opcode) != 7)
                target = value;
        } else if constexpr (F.size == word) {
            target = sign_extend<word>(next_word());
        } else {
            const std::uint32_t high = next_word();
            target = high << 16U | truncate<word>(target);
            merge<word>(target, next_word());
        }
    });
    next_word(); // the chip reads ahead, and learns only then that the list has ended
    if constexpr (F.source.mode == postincrement)
        register_of<F.source>(cpu, opcode) = address - 2;
    else
        cpu.load_ir();
    cpu.refill_irc();
}

template <operand_size Size>
VP68K_INLINE std::uint32_t words_in_list(unsigned mask) {
    return static_cast<std::uint32_t>(count_ones(mask)) * static_cast<unsigned>(Size) / 2;
}

template <instruction_form F>
VP68K_INLINE void store_registers(direct_sequencer& cpu, unsigned opcode) {
    constexpr bool goes_down = F.destination.mode == predecrement;
    constexpr auto step = static_cast<std::size_t>(F.size);
    const unsigned mask = cpu.extension_word();
    const std::uint32_t words = words_in_list<F.size>(mask);
    const std::uint32_t lowest = effective_address<F.destination>(cpu, opcode) - (goes_down ? 2 * words : 0);
    std::uint8_t* host = cpu.block<direction::write, address_space::data>(lowest, words) + (goes_down ? 2 * words : 0);
    for_each_bit(mask, [&](unsigned bit) {
        direct_sequencer::store<F.size>(goes_down ? host -= step : std::exchange(host, host + step),
                                        cpu.r[goes_down ? 15 - bit : bit]);
    });
    if constexpr (goes_down)
        register_of<F.destination>(cpu, opcode) = lowest;
    cpu.prefetch();
}

template <instruction_form F>
VP68K_INLINE void load_registers(direct_sequencer& cpu, unsigned opcode) {
    const unsigned mask = cpu.extension_word();
    const std::uint32_t words = words_in_list<F.size>(mask);
    const std::uint32_t address = effective_address<F.source>(cpu, opcode);
    if constexpr (F.source.mode == postincrement)
        cpu.load_ir();
    const std::uint8_t* host = cpu.block<direction::read, space_of(F.source.mode)>(address, words + 1);
    for_each_bit(mask, [&](unsigned bit) {
        cpu.r[bit] = sign_extend<F.size>(
            direct_sequencer::load<F.size>(std::exchange(host, host + static_cast<std::size_t>(F.size))));
    });
    if constexpr (F.source.mode == postincrement)
        register_of<F.source>(cpu, opcode) = address + 2 * words;
    else
        cpu.load_ir();
    cpu.refill_irc();
}

struct transfer_group {
    static constexpr bool differs_on_68010(const instruction_form& form) {
        return form.destination.mode == register_list || form.op == operation::pea;
    }

    template <instruction_form F>
        requires(F.op == operation::movem)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        if constexpr (F.source.mode == register_list)
            store_registers<F>(cpu, opcode);
        else
            load_registers<F>(cpu, opcode);
    }

    template <instruction_form F>
        requires(F.op == operation::movep && F.source.mode == data_register)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        std::uint32_t address = effective_address<F.destination>(cpu, opcode);
        const std::uint32_t value = register_of<F.source>(cpu, opcode);
        for (unsigned shift = bits_of<F.size>; shift != 0; shift -= 8, address += 2)
            write<byte>(cpu, address, value >> (shift - 8), lag_4);
        cpu.prefetch();
    }

    template <instruction_form F>
        requires(F.op == operation::movep && F.source.mode != data_register)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        std::uint32_t address = effective_address<F.source>(cpu, opcode);
        std::uint32_t& target = register_of<F.destination>(cpu, opcode);
        if constexpr (F.size == longword) {
            const std::uint32_t first = read<byte>(cpu, address, lag_4);
            target = first << 24U | read<byte>(cpu, address + 2, lag_4) << 16U | truncate<word>(target);
            address += 4;
        }
        const std::uint32_t high = read<byte>(cpu, address, lag_4);
        cpu.load_ir();
        merge<word>(target, high << 8U | read<byte>(cpu, address + 2, lag_4));
        cpu.refill_irc();
    }

    template <instruction_form F>
        requires(F.op == operation::exg)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        std::swap(register_of<F.source>(cpu, opcode), register_of<F.destination>(cpu, opcode));
        cpu.prefetch();
        cpu.idle(2);
    }

    template <instruction_form F>
        requires(F.op == operation::lea)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        register_of<F.destination>(cpu, opcode) = effective_address<F.source>(cpu, opcode);
        if constexpr (is_indexed(F.source.mode))
            cpu.idle(2);
        cpu.prefetch();
    }

    template <instruction_form F>
        requires(F.op == operation::pea)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        const std::uint32_t address = effective_address<F.source>(cpu, opcode);
        const fault_site site = cpu.is_68010() ? after_opcode : lag_2;
        if constexpr (is_absolute(F.source.mode)) {
            push(cpu, address, site, site);
            cpu.prefetch();
        } else {
            cpu.load_ir();
            if constexpr (is_indexed(F.source.mode))
                cpu.idle(2);
            cpu.refill_irc();
            push(cpu, address, site, cpu.is_68010() ? site : last_cycle);
        }
    }

    template <instruction_form F>
        requires(F.op == operation::link)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        std::uint32_t& frame_pointer = register_of<F.source>(cpu, opcode);
        const std::uint32_t offset = sign_extend<word>(cpu.extension_word());
        const std::uint32_t frame = cpu.sp() - 4;
        const std::uint32_t saved = std::exchange(frame_pointer, frame);
        cpu.load_ir();
        write<longword>(cpu, frame, saved, lag_0);
        cpu.sp() = frame + offset;
        cpu.refill_irc();
    }

    template <instruction_form F>
        requires(F.op == operation::unlk)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        std::uint32_t& frame_pointer = register_of<F.source>(cpu, opcode);
        const std::uint32_t frame = frame_pointer;
        const std::uint32_t saved = cpu.read_halves(frame, lag_0, [&] { cpu.load_ir(); });
        cpu.sp() = frame + 4;
        frame_pointer = saved;
        cpu.refill_irc();
    }
};

} // namespace

handler_pair find_transfer(const instruction_form& form, instruction_set set) {
    return find_handler<transfer_group>(form, set);
}

} // namespace vp68k::detail
