#pragma once

// From the seven formats of an operand to extended precision, and back.

#include "context.hpp"
#include <vp68k/cpu/fpu_commands.hpp>

namespace vp68k::detail::fpu {

/// Its long words, in the order of their addresses. A byte or a word is in the low end of the first.
using operand = std::array<std::uint32_t, 3>;

/// As FMOVEM has them, with no rounding and no exception.
constexpr extended from_image(const operand& image) {
    return {static_cast<std::uint16_t>(image[0] >> 16U), std::uint64_t{image[1]} << 32U | image[2]};
}
constexpr operand image_of(const extended& value) {
    return {std::uint32_t{value.sign_and_exponent} << 16U, static_cast<std::uint32_t>(value.mantissa >> 32U),
            static_cast<std::uint32_t>(value.mantissa)};
}

extended convert_in(data_format format, const operand& source, context& run);
/// A k-factor above 0 is the number of significant digits. Otherwise it is less the number of decimal places.
operand convert_out(data_format format, const extended& value, int k_factor, context& run);

// In packed_decimal.cpp.
extended from_packed(const operand& source, context& run);
operand to_packed(const extended& value, int k_factor, context& run);

} // namespace vp68k::detail::fpu
