#pragma once

// A backplane's address modifier travels in place of the function code. The four of A24 have the 68000's own codes, and
// the two of A16 have the reserved codes 0 and 4, so that FC2 is AM2 in all of them.

#include <vp68k/interconnect/types.hpp>

#include <array>

namespace vp68k {

inline constexpr function_code short_user_space{0};
inline constexpr function_code short_supervisor_space{4};
inline constexpr bus_address short_address_lines = 0xFFFF;

/// By function code, as IEEE 1014 numbers them. 0 stands for none.
inline constexpr std::array<std::uint8_t, 8> address_modifiers{0x29, 0x39, 0x3A, 0, 0x2D, 0x3D, 0x3E, 0};

/// What a window does to the function code.
enum class space_change : std::uint8_t { none, to_short, from_short };

constexpr function_code changed(function_code fc, space_change change) {
    const auto code = static_cast<unsigned>(fc);
    if (change == space_change::to_short && fc != function_code::cpu_space)
        return static_cast<function_code>(code & 4U);
    return change == space_change::from_short && code % 4 == 0 ? static_cast<function_code>(code + 1) : fc;
}

} // namespace vp68k
