#pragma once

// Makes a cycle_path of a class with
//
//     template <direction Dir, unsigned Bytes>
//     static bool transfer(bus_unit& bus, function_code fc, bus_address address, std::uint32_t& data);
//     static const cycle_path& fallback(const bus_unit& bus);
//
// If transfer() returns true, it has made the cycle and counted it. Otherwise the cycle goes to the fallback.

#include "bus_unit.hpp"

namespace vp68k::detail {

template <class Way, instruction_set Set>
struct fast_path {
    static constexpr bool is_68010 = Set == instruction_set::m68010;

    template <direction Dir, unsigned Bytes>
    [[gnu::always_inline]] static bool attempt(bus_unit& bus, address_space space, std::uint32_t address,
                                               std::uint32_t& data) {
        if ((Bytes == 2 && address % 2 != 0) || (is_68010 && bus.state().saved.progress.replaying) ||
            !Way::template transfer<Dir, Bytes>(bus, bus.code_of(space), address & bus.address_lines(), data))
            [[unlikely]]
            return false;
        if constexpr (is_68010) {
            ++bus.state().saved.progress.cycles;
            if (Dir == direction::read)
                continuation::next_in_read_log(bus.state()) = static_cast<std::uint16_t>(data);
        }
        return true;
    }

    static void fetch(bus_unit& bus, std::uint32_t address, fault_site site) {
        std::uint32_t word = 0;
        if ((is_68010 && bus.state().loop.active) ||
            !attempt<direction::read, 2>(bus, address_space::program, address, word)) [[unlikely]]
            return Way::fallback(bus).fetch(bus, address, site);
        bus.state().irc = static_cast<std::uint16_t>(word);
        bus.state().fetch_address = address + 2;
    }

    template <unsigned Bytes>
    static std::uint32_t read(bus_unit& bus, std::uint32_t address, fault_site site) {
        std::uint32_t value = 0;
        if (!attempt<direction::read, Bytes>(bus, address_space::data, address, value)) [[unlikely]]
            return Way::fallback(bus).read[Bytes - 1](bus, address, site);
        return value;
    }

    template <unsigned Bytes>
    static void write(bus_unit& bus, std::uint32_t address, std::uint32_t value, fault_site site) {
        if (!attempt<direction::write, Bytes>(bus, address_space::data, address, value)) [[unlikely]]
            Way::fallback(bus).write[Bytes - 1](bus, address, value, site);
    }

    static constexpr cycle_path path{&fetch, {&read<1>, &read<2>}, {&write<1>, &write<2>}};
};

/// For a bus of 8 bits. The high byte of a word goes first.
template <class Way>
struct fast_path_in_bytes {
    using bytes = fast_path<Way, instruction_set::m68000>;

    [[gnu::always_inline]] static std::uint32_t fetch_byte(bus_unit& bus, std::uint32_t address, fault_site site) {
        std::uint32_t byte = 0;
        if (!bytes::template attempt<direction::read, 1>(bus, address_space::program, address, byte)) [[unlikely]]
            return bus.read(bus.code_of(address_space::program), address, operand_size::byte, site);
        return byte;
    }

    static void fetch(bus_unit& bus, std::uint32_t address, fault_site site) {
        if (address % 2 != 0) [[unlikely]]
            return slow_path.fetch(bus, address, site);
        const std::uint32_t high = fetch_byte(bus, address, site);
        bus.state().irc = static_cast<std::uint16_t>(high << 8U | fetch_byte(bus, address + 1, site));
        bus.state().fetch_address = address + 2;
    }

    static std::uint32_t read_word(bus_unit& bus, std::uint32_t address, fault_site site) {
        if (address % 2 != 0) [[unlikely]]
            return slow_path.read[1](bus, address, site);
        const std::uint32_t high = bytes::template read<1>(bus, address, site);
        return high << 8U | bytes::template read<1>(bus, address + 1, site);
    }

    static void write_word(bus_unit& bus, std::uint32_t address, std::uint32_t value, fault_site site) {
        if (address % 2 != 0) [[unlikely]]
            return slow_path.write[1](bus, address, value, site);
        bytes::template write<1>(bus, address, value >> 8U, site);
        bytes::template write<1>(bus, address + 1, value, site);
    }

    static constexpr cycle_path path{
        &fetch, {&bytes::template read<1>, &read_word}, {&bytes::template write<1>, &write_word}};
};

/// The same way, with each cycle in the step_log.
template <class Way>
struct logged {
    static const cycle_path& fallback(const bus_unit& bus) { return Way::fallback(bus); }

    template <direction Dir, unsigned Bytes>
    [[gnu::always_inline]] static bool transfer(bus_unit& bus, function_code fc, bus_address address,
                                                std::uint32_t& data) {
        if (!Way::template transfer<Dir, Bytes>(bus, fc, address, data)) [[unlikely]]
            return false;
        bus.log().add(data);
        return true;
    }
};

template <class Way>
const cycle_path& fast_path_of_model(const cpu_model& model) {
    if (model.data_bits == 8)
        return fast_path_in_bytes<Way>::path;
    return model.is_68010() ? fast_path<Way, instruction_set::m68010>::path
                            : fast_path<Way, instruction_set::m68000>::path;
}

template <class Way>
const cycle_path& fast_path_for(const bus_unit& bus) {
    return bus.logs_steps() ? fast_path_of_model<logged<Way>>(bus.model()) : fast_path_of_model<Way>(bus.model());
}

} // namespace vp68k::detail
