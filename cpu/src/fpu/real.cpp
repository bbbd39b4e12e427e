#include "real.hpp"

#include <algorithm>

namespace vp68k::detail::fpu {

mpfr_rnd_t in_mpfr(rounding mode) {
    return std::array{MPFR_RNDN, MPFR_RNDZ, MPFR_RNDD, MPFR_RNDU}.at(static_cast<std::size_t>(mode));
}

real::real() {
    mpfr_custom_init_set(&number_, MPFR_ZERO_KIND, 0, bits, limbs_.data());
}

real::real(const extended& value) : real{} {
    if (value.is_finite())
        mpfr_set_uj_2exp(*this, value.mantissa,
                         static_cast<int>(value.exponent()) - extended_precision.greatest_exponent - 63, MPFR_RNDZ);
    else if (value.is_infinite())
        mpfr_set_inf(*this, 1);
    else
        mpfr_set_nan(*this);
    mpfr_setsign(*this, *this, value.is_negative() ? 1 : 0, MPFR_RNDZ);
}

void real::keep_sticky_bit(int ternary) {
    if (ternary != 0 && mpfr_min_prec(*this) < bits)
        is_negative() ? mpfr_nextbelow(*this) : mpfr_nextabove(*this);
}

bool real::round_to_integer(rounding mode) {
    return mpfr_rint(*this, *this, in_mpfr(mode)) != 0;
}

void real::round_to(const precision& wanted, context& run) {
    if (mpfr_regular_p(*this) == 0)
        return;
    if (exponent() < wanted.least_exponent) // before rounding, and even if that is exact
        run.raised |= exception::unfl;
    const long last_place = std::max<long>(exponent(), wanted.least_exponent) - (wanted.bits - 1);
    mpfr_div_2si(*this, *this, last_place, MPFR_RNDZ);
    if (round_to_integer(run.mode))
        run.raised |= exception::inex2;
    mpfr_mul_2si(*this, *this, last_place, MPFR_RNDZ);
    if (mpfr_zero_p(*this) != 0 || exponent() <= wanted.greatest_exponent)
        return;

    run.raised |= exception::ovfl;
    const bool negative = is_negative();
    if (run.mode == rounding::nearest || run.mode == (negative ? rounding::down : rounding::up))
        mpfr_set_inf(*this, 1);
    else
        mpfr_set_uj_2exp(*this, ~std::uint64_t{0} >> (64 - wanted.bits), wanted.greatest_exponent - (wanted.bits - 1),
                         MPFR_RNDZ);
    mpfr_setsign(*this, *this, negative ? 1 : 0, MPFR_RNDZ);
}

real::fields real::fields_in(const precision& format) const {
    const long scale = std::max<long>(exponent(), format.least_exponent);
    real mantissa;
    mpfr_mul_2si(mantissa, *this, format.bits - 1 - scale, MPFR_RNDZ);
    mpfr_abs(mantissa, mantissa, MPFR_RNDZ);
    return {exponent() < format.least_exponent ? 0 : static_cast<unsigned>(scale + format.greatest_exponent),
            mpfr_get_uj(mantissa, MPFR_RNDZ)};
}

extended real::to_extended() const {
    if (mpfr_nan_p(*this) != 0)
        return {};
    if (mpfr_regular_p(*this) == 0)
        return mpfr_zero_p(*this) != 0 ? extended::zero(is_negative()) : extended::infinity(is_negative());
    const fields parts = fields_in(extended_precision);
    return extended::of(is_negative(), parts.biased_exponent, parts.mantissa);
}

extended real::to_register(const precision& wanted, context& run) {
    const bool is_tiny = mpfr_regular_p(*this) != 0 && exponent() < wanted.least_exponent;
    round_to(wanted, run);
    if (!is_tiny)
        return to_extended();
    return extended::of(is_negative(), wanted.least_exponent + extended_precision.greatest_exponent,
                        mpfr_zero_p(*this) != 0 ? 0 : fields_in(wanted).mantissa << (64 - wanted.bits));
}

} // namespace vp68k::detail::fpu
