#include "formats.hpp"

#include "real.hpp"

namespace vp68k::detail::fpu {
namespace {

extended from_integer(std::int32_t value) {
    real number;
    mpfr_set_si(number, value, MPFR_RNDZ);
    return number.to_extended();
}

/// What is too large gives the largest integer, and a NaN the top of its mantissa.
std::uint32_t to_integer(const extended& value, unsigned bits, context& run) {
    if (value.is_nan()) {
        run.raised |= value.is_signalling() ? 0 : exception::operr;
        return static_cast<std::uint32_t>(run.quieted(value).mantissa >> (64 - bits));
    }
    real number{value};
    const bool is_inexact = number.round_to_integer(run.mode);
    const std::intmax_t limit = std::intmax_t{1} << (bits - 1);
    const std::intmax_t rounded = mpfr_get_sj(number, MPFR_RNDZ);
    const std::intmax_t fitted = std::clamp(rounded, -limit, limit - 1);
    run.raised |= fitted != rounded ? exception::operr : is_inexact ? exception::inex2 : 0;
    return static_cast<std::uint32_t>(fitted);
}

/// Single or double precision.
struct ieee_format {
    precision of_values;
    unsigned sign_place;

    [[nodiscard]] unsigned fraction_bits() const { return of_values.bits - 1; }
    [[nodiscard]] std::uint64_t hidden_bit() const { return std::uint64_t{1} << fraction_bits(); }
    [[nodiscard]] unsigned special_exponent() const { return 2 * of_values.greatest_exponent + 1; }

    [[nodiscard]] extended unpack(std::uint64_t bits) const {
        const bool negative = (bits >> sign_place & 1U) != 0;
        const auto exponent = static_cast<unsigned>(bits >> fraction_bits() & special_exponent());
        const std::uint64_t fraction = bits & (hidden_bit() - 1);
        if (exponent == special_exponent())
            return extended::of(negative, extended::special_exponent, fraction << (63 - fraction_bits()));
        const unsigned rebiased =
            std::max(exponent, 1U) + extended_precision.greatest_exponent - of_values.greatest_exponent;
        const std::uint64_t mantissa = (exponent != 0 ? hidden_bit() | fraction : fraction) << (63 - fraction_bits());
        return real{extended::of(negative, rebiased, mantissa)}.to_extended();
    }

    [[nodiscard]] std::uint64_t pack(const extended& value, context& run) const {
        real number{value};
        number.round_to(of_values, run);
        real::fields parts{};
        if (value.is_nan())
            parts = {special_exponent(), run.quieted(value).mantissa >> (63 - fraction_bits())};
        else if (mpfr_inf_p(number) != 0)
            parts = {special_exponent(), 0};
        else if (mpfr_zero_p(number) == 0)
            parts = number.fields_in(of_values);
        return std::uint64_t{value.is_negative() ? 1U : 0U} << sign_place |
               std::uint64_t{parts.biased_exponent} << fraction_bits() | (parts.mantissa & (hidden_bit() - 1));
    }
};

constexpr ieee_format ieee_single{single_precision, 31};
constexpr ieee_format ieee_double{double_precision, 63};

operand to_extended_image(const extended& value, context& run) {
    if (!value.is_finite())
        return image_of(run.quieted(value));
    real number{value};
    number.round_to(extended_precision, run);
    return image_of(number.to_extended());
}

} // namespace

extended convert_in(data_format format, const operand& source, context& run) {
    switch (format) {
    case data_format::byte: return from_integer(static_cast<std::int32_t>(source[0] << 24U) >> 24U);
    case data_format::word: return from_integer(static_cast<std::int16_t>(source[0]));
    case data_format::longword: return from_integer(static_cast<std::int32_t>(source[0]));
    case data_format::single: return ieee_single.unpack(source[0]);
    case data_format::double_real: return ieee_double.unpack(std::uint64_t{source[0]} << 32U | source[1]);
    case data_format::extended: return from_image(source);
    default: return from_packed(source, run);
    }
}

operand convert_out(data_format format, const extended& value, int k_factor, context& run) {
    switch (format) {
    case data_format::byte:
    case data_format::word:
    case data_format::longword: return {to_integer(value, 8 * bytes_of(format), run)};
    case data_format::single: return {static_cast<std::uint32_t>(ieee_single.pack(value, run))};
    case data_format::double_real: {
        const std::uint64_t bits = ieee_double.pack(value, run);
        return {static_cast<std::uint32_t>(bits >> 32U), static_cast<std::uint32_t>(bits)};
    }
    case data_format::extended: return to_extended_image(value, run);
    default: return to_packed(value, k_factor, run);
    }
}

} // namespace vp68k::detail::fpu
