#pragma once

#include <vp68k/interconnect/types.hpp>

#include <string_view>

namespace vp68k {

enum class instruction_set : std::uint8_t { m68000, m68010, m68020 };

enum class fpu_model : std::uint8_t { none, mc68881, mc68882 };

/// What tells one member of the family from another.
struct cpu_model {
    std::string_view name = "68000";
    instruction_set instructions = instruction_set::m68000;
    unsigned data_bits = 16; ///< or 8, or 32
    unsigned address_bits = 24;
    bool has_mode_pin = false; ///< so that `data_bits` is the board's choice
    bool has_bgack = true;
    /// Without E, VMA and VPA, it has AVEC.
    bool has_6800_interface = true;
    bool ties_ipl0_to_ipl2 = false;
    bool makes_host_calls = false; ///< see host_call_port.hpp
    fpu_model fpu = fpu_model::none;

    [[nodiscard]] constexpr bool is_68010() const { return instructions == instruction_set::m68010; }
    /// With it come SFC and DFC, and a format word in each frame.
    [[nodiscard]] constexpr bool has_vbr() const { return instructions >= instruction_set::m68010; }
    /// With it come T0, CACR and CAAR.
    [[nodiscard]] constexpr bool has_master_stack() const { return instructions >= instruction_set::m68020; }
    /// In bytes.
    [[nodiscard]] constexpr unsigned longest_instruction() const {
        return instructions >= instruction_set::m68020 ? 22 : 10;
    }
    [[nodiscard]] constexpr bus_widths widths() const { return {address_bits, data_bits}; }
    [[nodiscard]] constexpr bus_address address_lines() const { return widths().last_address(); }
    /// The level that the processor sees when this one is requested.
    [[nodiscard]] constexpr interrupt_level level_seen(interrupt_level level) const {
        constexpr interrupt_level tied = 0b101;
        return ties_ipl0_to_ipl2 && (level & tied) != 0 ? level | tied : level;
    }
    [[nodiscard]] constexpr cpu_model with_8_bit_bus() const {
        cpu_model narrow = *this;
        narrow.data_bits = 8;
        return narrow;
    }
    [[nodiscard]] constexpr cpu_model with(fpu_model coprocessor) const {
        cpu_model both = *this;
        both.fpu = coprocessor;
        return both;
    }
};

namespace models {

inline constexpr cpu_model mc68000{};
/// In 48 pins.
inline constexpr cpu_model mc68008{
    .name = "68008", .data_bits = 8, .address_bits = 20, .has_bgack = false, .ties_ipl0_to_ipl2 = true};
/// In 52 pins.
inline constexpr cpu_model mc68008fn{.name = "68008FN", .data_bits = 8, .address_bits = 22};
inline constexpr cpu_model mc68010{.name = "68010", .instructions = instruction_set::m68010};
inline constexpr cpu_model mc68ec000{
    .name = "68EC000", .has_mode_pin = true, .has_bgack = false, .has_6800_interface = false};
inline constexpr cpu_model mc68hc001{.name = "68HC001", .has_mode_pin = true};
inline constexpr cpu_model mc68020{.name = "68020",
                                   .instructions = instruction_set::m68020,
                                   .data_bits = 32,
                                   .address_bits = 32,
                                   .has_6800_interface = false};
inline constexpr cpu_model mc68ec020{.name = "68EC020",
                                     .instructions = instruction_set::m68020,
                                     .data_bits = 32,
                                     .has_bgack = false,
                                     .has_6800_interface = false};

} // namespace models

} // namespace vp68k
