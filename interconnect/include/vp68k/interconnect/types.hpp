#pragma once

// The vocabulary of the 68000 bus. Free of SystemC, so that the core can share it.

#include <algorithm>
#include <cstdint>
#include <limits>

namespace vp68k {

/// A number of processor clocks, or the moment that many clocks after power-on.
using clock_count = std::uint64_t;
using bus_address = std::uint32_t;
/// 0 is no request; 7 is the highest level and cannot be masked.
using interrupt_level = unsigned;

inline constexpr clock_count never = std::numeric_limits<clock_count>::max();
inline constexpr bus_address address_space_of_68000 = 0x100'0000;
inline constexpr bus_address highest_address = std::numeric_limits<bus_address>::max();
/// Of one memory, or any other target.
inline constexpr std::uint32_t largest_target = 0x4000'0000;
inline constexpr interrupt_level highest_interrupt_level = 7;

/// States S0 to S7.
inline constexpr clock_count shortest_bus_cycle = 4;
/// A 68020 has only S0 to S5.
inline constexpr clock_count shortest_68020_cycle = 3;
/// E runs at a tenth of the processor clock.
inline constexpr clock_count clocks_per_e_cycle = 10;

/// The address and data lines of a bus.
struct bus_widths {
    unsigned address_bits = 24;
    unsigned data_bits = 16;

    [[nodiscard]] constexpr std::uint64_t address_count() const { return std::uint64_t{1} << address_bits; }
    /// Also the mask of the address lines.
    [[nodiscard]] constexpr bus_address last_address() const { return static_cast<bus_address>(address_count() - 1); }
    [[nodiscard]] constexpr unsigned cycles_in_a_word() const { return data_bits == 8 ? 2 : 1; }
    /// A bus of 32 bits is a 68020's: each port says how wide it is.
    [[nodiscard]] constexpr bool has_dynamic_sizing() const { return data_bits == 32; }
    [[nodiscard]] constexpr clock_count shortest_cycle() const {
        return has_dynamic_sizing() ? shortest_68020_cycle : shortest_bus_cycle;
    }
    [[nodiscard]] constexpr bool is_supported() const {
        return (data_bits == 8 || data_bits == 16 || has_dynamic_sizing()) && address_bits >= 16 &&
               address_bits <= (has_dynamic_sizing() ? 32 : 24);
    }
};

/// A port takes or gives the first of a cycle's bytes, up to the end of its width.
constexpr unsigned bytes_moved(std::uint64_t address, unsigned bytes, unsigned port_bytes) {
    return std::min(bytes, port_bytes - (static_cast<unsigned>(address) & (port_bytes - 1)));
}

enum class function_code : std::uint8_t {
    user_data = 1,
    user_program = 2,
    supervisor_data = 5,
    supervisor_program = 6,
    cpu_space = 7,
};

constexpr bool is_program(function_code fc) {
    return fc == function_code::supervisor_program || fc == function_code::user_program;
}

enum class direction : std::uint8_t { read, write };

/// An acknowledge cycle reads the low byte lane, with the level on A1-A3 and ones on all other lines.
constexpr bus_address acknowledge_address(interrupt_level level) {
    return 0xFF'FFF1U | level << 1U;
}

constexpr interrupt_level acknowledged_level(bus_address address) {
    return address >> 1U & highest_interrupt_level;
}

/// A 68020 has other cycles in CPU space too, and tells them apart on A16-A19.
constexpr bool is_68020_acknowledge(bus_address address) {
    return (address >> 16U & 0xFU) == 0xF;
}

/// The clock at which a 6800 cycle ends, if its S0 is at `start` and E falls just before each multiple of ten.
constexpr clock_count end_of_vpa_cycle(clock_count start) {
    return (start + 2 * clocks_per_e_cycle - 1) / clocks_per_e_cycle * clocks_per_e_cycle;
}

} // namespace vp68k
