#pragma once

// The cycles of bus handlers, by a shortcut where there is one. A shortcut is a class with
//
//     template <direction Way, unsigned Bytes>
//     static bool transfer(engine& cpu, function_code space, bus_address address, std::uint32_t& data);
//     static const cycle_makers& fallback(const engine& cpu);
//
// If the first returns true, it has made the cycle and counted it. Otherwise the cycle is left to the second.

#include "engine.hpp"

namespace vp68k::detail {

template <class Shortcut, instruction_set Set>
struct by_shortcut {
    static constexpr bool is_68010 = Set == instruction_set::m68010;

    template <direction Dir, unsigned Bytes>
    [[gnu::always_inline]] static bool attempt(engine& cpu, address_space space, std::uint32_t address,
                                               std::uint32_t& data) {
        if ((Bytes == 2 && address % 2 != 0) || (is_68010 && cpu.saved.progress.replaying) ||
            !Shortcut::template transfer<Dir, Bytes>(cpu, cpu.space_code(space), address & cpu.address_lines, data))
            [[unlikely]]
            return false;
        if constexpr (is_68010) {
            ++cpu.saved.progress.cycles;
            if (Dir == direction::read)
                cpu.next_note() = static_cast<std::uint16_t>(data);
        }
        return true;
    }

    static void fetch(engine& cpu, std::uint32_t address, fault_site site) {
        std::uint32_t word = 0;
        if ((is_68010 && cpu.loop.active) || !attempt<direction::read, 2>(cpu, address_space::program, address, word))
            [[unlikely]]
            return Shortcut::fallback(cpu).fetch(cpu, address, site);
        cpu.irc = static_cast<std::uint16_t>(word);
        cpu.fetch_address = address + 2;
    }

    template <unsigned Bytes>
    static std::uint32_t read(engine& cpu, std::uint32_t address, fault_site site) {
        std::uint32_t value = 0;
        if (!attempt<direction::read, Bytes>(cpu, address_space::data, address, value)) [[unlikely]]
            return Shortcut::fallback(cpu).read[Bytes - 1](cpu, address, site);
        return value;
    }

    template <unsigned Bytes>
    static void write(engine& cpu, std::uint32_t address, std::uint32_t value, fault_site site) {
        if (!attempt<direction::write, Bytes>(cpu, address_space::data, address, value)) [[unlikely]]
            Shortcut::fallback(cpu).write[Bytes - 1](cpu, address, value, site);
    }

    static constexpr cycle_makers makers{&fetch, {&read<1>, &read<2>}, {&write<1>, &write<2>}};
};

/// For a bus of 8 bits. The high byte of a word goes first.
template <class Shortcut>
struct by_shortcut_in_bytes {
    using bytes = by_shortcut<Shortcut, instruction_set::m68000>;

    [[gnu::always_inline]] static std::uint32_t fetch_byte(engine& cpu, std::uint32_t address, fault_site site) {
        std::uint32_t byte = 0;
        if (!bytes::template attempt<direction::read, 1>(cpu, address_space::program, address, byte)) [[unlikely]]
            return cpu.read(address, operand_size::byte, address_space::program, site);
        return byte;
    }

    static void fetch(engine& cpu, std::uint32_t address, fault_site site) {
        if (address % 2 != 0) [[unlikely]]
            return general_cycles.fetch(cpu, address, site);
        const std::uint32_t high = fetch_byte(cpu, address, site);
        cpu.irc = static_cast<std::uint16_t>(high << 8U | fetch_byte(cpu, address + 1, site));
        cpu.fetch_address = address + 2;
    }

    static std::uint32_t read_word(engine& cpu, std::uint32_t address, fault_site site) {
        if (address % 2 != 0) [[unlikely]]
            return general_cycles.read[1](cpu, address, site);
        const std::uint32_t high = bytes::template read<1>(cpu, address, site);
        return high << 8U | bytes::template read<1>(cpu, address + 1, site);
    }

    static void write_word(engine& cpu, std::uint32_t address, std::uint32_t value, fault_site site) {
        if (address % 2 != 0) [[unlikely]]
            return general_cycles.write[1](cpu, address, value, site);
        bytes::template write<1>(cpu, address, value >> 8U, site);
        bytes::template write<1>(cpu, address + 1, value, site);
    }

    static constexpr cycle_makers makers{
        &fetch, {&bytes::template read<1>, &read_word}, {&bytes::template write<1>, &write_word}};
};

template <class Shortcut>
const cycle_makers& cycles_by(const cpu_model& model) {
    if (model.data_bits == 8)
        return by_shortcut_in_bytes<Shortcut>::makers;
    return model.is_68010() ? by_shortcut<Shortcut, instruction_set::m68010>::makers
                            : by_shortcut<Shortcut, instruction_set::m68000>::makers;
}

} // namespace vp68k::detail
