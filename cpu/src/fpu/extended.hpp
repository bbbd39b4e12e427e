#pragma once

#include <cstdint>

namespace vp68k::detail::fpu {

/// What a floating-point register holds: mantissa * 2^(exponent - 16383 - 63). Unlike Intel's, that goes for the
/// exponent 0 too.
struct extended {
    static constexpr unsigned special_exponent = 0x7FFF;
    static constexpr unsigned sign_bit = 0x8000;
    static constexpr std::uint64_t integer_bit = std::uint64_t{1} << 63U;
    static constexpr std::uint64_t quiet_bit = integer_bit >> 1U;

    // By default, the NaN that the chip makes.
    std::uint16_t sign_and_exponent = special_exponent;
    std::uint64_t mantissa = ~std::uint64_t{0};

    static constexpr extended of(bool negative, unsigned exponent, std::uint64_t mantissa) {
        return {static_cast<std::uint16_t>((negative ? sign_bit : 0) | exponent), mantissa};
    }
    static constexpr extended zero(bool negative) { return of(negative, 0, 0); }
    static constexpr extended infinity(bool negative) { return of(negative, special_exponent, 0); }

    [[nodiscard]] constexpr bool is_negative() const { return (sign_and_exponent & sign_bit) != 0; }
    [[nodiscard]] constexpr unsigned exponent() const { return sign_and_exponent & special_exponent; }
    [[nodiscard]] constexpr bool is_finite() const { return exponent() != special_exponent; }
    [[nodiscard]] constexpr bool is_zero() const { return is_finite() && mantissa == 0; }
    [[nodiscard]] constexpr bool is_infinite() const { return !is_finite() && (mantissa & ~integer_bit) == 0; }
    [[nodiscard]] constexpr bool is_nan() const { return !is_finite() && !is_infinite(); }
    [[nodiscard]] constexpr bool is_signalling() const { return is_nan() && (mantissa & quiet_bit) == 0; }

    bool operator==(const extended&) const = default;
};

} // namespace vp68k::detail::fpu
