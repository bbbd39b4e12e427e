#pragma once

#include <cstdint>

namespace vp68k::detail {

enum class exception_vector : std::uint8_t {
    bus_error = 2,
    address_error = 3,
    illegal_instruction = 4,
    zero_divide = 5,
    chk = 6,
    trapv = 7,
    privilege_violation = 8,
    trace = 9,
    line_a = 10,
    line_f = 11,
    format_error = 14,
    spurious_interrupt = 24, ///< the seven autovectors follow
    trap_0 = 32,
};

constexpr exception_vector operator+(exception_vector first, unsigned offset) {
    return static_cast<exception_vector>(static_cast<unsigned>(first) + offset);
}

} // namespace vp68k::detail
