#pragma once

// The frame of format 8, in which a 68010 keeps an instruction that has faulted.

#include <array>
#include <cstdint>

namespace vp68k::detail {

/// The bits of the special status word.
namespace special_status {
inline constexpr unsigned software_rerun = 0x8000;
inline constexpr unsigned instruction_fetch = 0x2000;
inline constexpr unsigned data_fetch = 0x1000;
inline constexpr unsigned read_modify_write = 0x0800;
inline constexpr unsigned high_byte = 0x0400;
inline constexpr unsigned byte_transfer = 0x0200;
inline constexpr unsigned reading = 0x0100;
inline constexpr unsigned function_code_bits = 7;
} // namespace special_status

/// D0 to D7, A0 to A6, USP and SSP.
using all_registers = std::array<std::uint32_t, 17>;

constexpr all_registers with_both_stack_pointers(const auto& state) {
    all_registers all{};
    for (std::size_t number = 0; number < 15; ++number)
        all.at(number) = state.r.at(number);
    all[15] = state.supervisor ? state.other_stack_pointer : state.r.back();
    all[16] = state.supervisor ? state.r.back() : state.other_stack_pointer;
    return all;
}

constexpr std::uint16_t high_word(std::uint32_t value) {
    return static_cast<std::uint16_t>(value >> 16U);
}
constexpr std::uint16_t low_word(std::uint32_t value) {
    return static_cast<std::uint16_t>(value);
}

} // namespace vp68k::detail
