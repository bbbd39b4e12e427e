// Packed decimal: two signs, an exponent of three digits, and a mantissa of 17, with its point after the first.

#include "formats.hpp"
#include "real.hpp"

#include <fmt/format.h>

namespace vp68k::detail::fpu {
namespace {

constexpr int mantissa_digits = 17;
constexpr std::uint32_t negative_mantissa = 0x8000'0000;
constexpr std::uint32_t negative_exponent = 0x4000'0000;

/// A digit above 9 counts at its value.
std::uint64_t from_bcd(std::uint64_t bcd, unsigned digits, std::uint64_t leading = 0) {
    for (; digits != 0; --digits)
        leading = 10 * leading + (bcd >> (4 * (digits - 1)) & 15U);
    return leading;
}

/// The magnitude is 0.digits * 10^exponent.
struct decimal_number {
    std::string digits;
    mpfr_exp_t exponent = 0;
};

decimal_number in_decimal(const real& number, int digits, rounding mode) {
    std::array<char, mantissa_digits + 2> text{}; // with a sign and an end
    decimal_number result;
    mpfr_get_str(text.data(), &result.exponent, 10, digits, number, in_mpfr(mode));
    result.digits = &text.at(number.is_negative() ? 1 : 0);
    return result;
}

/// One that lies below the last of those places becomes a 0 or a 1 there.
decimal_number in_places(const real& number, int places, rounding mode) {
    const long digits = in_decimal(number, 1, rounding::to_zero).exponent + places;
    if (digits > 0)
        return in_decimal(number, static_cast<int>(std::min<long>(digits, mantissa_digits)), mode);
    real scaled;
    mpfr_ui_pow_ui(scaled, 10, places, MPFR_RNDZ);
    scaled.keep_sticky_bit(mpfr_mul(scaled, scaled, number, MPFR_RNDZ));
    scaled.round_to_integer(mode);
    return {mpfr_zero_p(scaled) != 0 ? "0" : "1", 1 - places};
}

bool has_magnitude(const real& number, const decimal_number& decimal) {
    real back;
    const std::string text = fmt::format("{}e{}", decimal.digits, decimal.exponent - std::ssize(decimal.digits));
    return mpfr_strtofr(back, text.c_str(), nullptr, 10, MPFR_RNDZ) == 0 && mpfr_cmpabs(back, number) == 0;
}

} // namespace

extended from_packed(const operand& source, context& run) {
    const extended image = from_image(source);
    if (!image.is_finite())
        return image;
    const auto exponent = static_cast<int>(from_bcd(source[0] >> 16U, 3));
    const std::string text =
        fmt::format("{}{}e{}", image.is_negative() ? "-" : "", from_bcd(image.mantissa, 16, source[0] & 15U),
                    ((source[0] & negative_exponent) != 0 ? -exponent : exponent) - (mantissa_digits - 1));
    real number;
    number.keep_sticky_bit(mpfr_strtofr(number, text.c_str(), nullptr, 10, MPFR_RNDZ));
    context conversion{.mode = run.mode};
    number.round_to(extended_precision, conversion);
    run.raised |= conversion.raised != 0 ? exception::inex1 : 0;
    return number.to_extended();
}

operand to_packed(const extended& value, int k_factor, context& run) {
    if (!value.is_finite())
        return image_of(run.quieted(value));
    const std::uint32_t sign = value.is_negative() ? negative_mantissa : 0;
    if (value.is_zero())
        return {sign};
    if (k_factor > mantissa_digits)
        run.raised |= exception::operr;

    const real number{value};
    decimal_number decimal = k_factor > 0 ? in_decimal(number, std::min(k_factor, mantissa_digits), run.mode)
                                          : in_places(number, -k_factor, run.mode);
    if (!has_magnitude(number, decimal))
        run.raised |= exception::inex2;

    decimal.digits.resize(mantissa_digits, '0');
    const long exponent = decimal.exponent - 1;
    const auto bcd = [](const std::string& digits) {
        return static_cast<std::uint32_t>(std::stoul(digits, nullptr, 16));
    };
    const std::uint32_t exponent_digits = bcd(std::to_string(std::abs(exponent)));
    if (exponent_digits > 0x999) // the fourth digit has a place of its own
        run.raised |= exception::operr;
    return {sign | (exponent < 0 ? negative_exponent : 0) | (exponent_digits & 0xFFFU) << 16U |
                (exponent_digits & 0xF000U) | bcd(decimal.digits.substr(0, 1)),
            bcd(decimal.digits.substr(1, 8)), bcd(decimal.digits.substr(9))};
}

} // namespace vp68k::detail::fpu
