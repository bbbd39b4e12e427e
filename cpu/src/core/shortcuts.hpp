#pragma once

// The cycles of bus handlers, by a shortcut where there is one. A shortcut is a class with
//
//     template <direction Way, unsigned Bytes>
//     static bool transfer(engine& cpu, function_code space, bus_address address, std::uint32_t& data);
//
// If that returns true, it has made the cycle and counted it. Otherwise the cycle goes the general way.

#include "engine.hpp"

namespace vp68k::detail {

template <class Shortcut, instruction_set Set>
struct by_shortcut {
    static constexpr bool is_68010 = Set == instruction_set::m68010;

    template <direction Way, unsigned Bytes>
    [[gnu::always_inline]] static bool attempt(engine& cpu, address_space space, std::uint32_t address,
                                               std::uint32_t& data) {
        if ((Bytes == 2 && address % 2 != 0) || (is_68010 && cpu.saved.progress.replaying) ||
            !Shortcut::template transfer<Way, Bytes>(cpu, cpu.space_code(space), address & cpu.address_lines, data))
            [[unlikely]]
            return false;
        if constexpr (is_68010) {
            if (space == address_space::data)
                cpu.note_stack_depth(address);
            ++cpu.saved.progress.cycles;
            if (Way == direction::read)
                cpu.next_note() = static_cast<std::uint16_t>(data);
        }
        return true;
    }

    static void fetch(engine& cpu, std::uint32_t address, fault_site site) {
        std::uint32_t word = 0;
        if ((is_68010 && cpu.loop.active) || !attempt<direction::read, 2>(cpu, address_space::program, address, word))
            [[unlikely]]
            return general_cycles.fetch(cpu, address, site);
        cpu.irc = static_cast<std::uint16_t>(word);
        cpu.fetch_address = address + 2;
    }

    template <unsigned Bytes>
    static std::uint32_t read(engine& cpu, std::uint32_t address, fault_site site) {
        std::uint32_t value = 0;
        if (!attempt<direction::read, Bytes>(cpu, address_space::data, address, value)) [[unlikely]]
            return general_cycles.read[Bytes - 1](cpu, address, site);
        return value;
    }

    template <unsigned Bytes>
    static void write(engine& cpu, std::uint32_t address, std::uint32_t value, fault_site site) {
        if (!attempt<direction::write, Bytes>(cpu, address_space::data, address, value)) [[unlikely]]
            general_cycles.write[Bytes - 1](cpu, address, value, site);
    }

    static constexpr cycle_makers makers{&fetch, {&read<1>, &read<2>}, {&write<1>, &write<2>}};
};

template <class Shortcut>
const cycle_makers& cycles_by(const cpu_model& model) {
    if (model.data_bits == 8)
        return general_cycles;
    return model.is_68010() ? by_shortcut<Shortcut, instruction_set::m68010>::makers
                            : by_shortcut<Shortcut, instruction_set::m68000>::makers;
}

} // namespace vp68k::detail
