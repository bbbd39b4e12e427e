#include "arithmetic.hpp"

#include "real.hpp"

namespace vp68k::detail::fpu {
namespace {

using monadic_function = int (*)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);

monadic_function function_of(opmode op) {
    using enum opmode;
    switch (op) {
    case fabs: return mpfr_abs;
    case facos: return mpfr_acos;
    case fasin: return mpfr_asin;
    case fatan: return mpfr_atan;
    case fatanh: return mpfr_atanh;
    case fcos: return mpfr_cos;
    case fcosh: return mpfr_cosh;
    case fetox: return mpfr_exp;
    case fetoxm1: return mpfr_expm1;
    case flog10: return mpfr_log10;
    case flog2: return mpfr_log2;
    case flogn: return mpfr_log;
    case flognp1: return mpfr_log1p;
    case fneg: return mpfr_neg;
    case fsin: return mpfr_sin;
    case fsinh: return mpfr_sinh;
    case fsqrt: return mpfr_sqrt;
    case ftan: return mpfr_tan;
    case ftanh: return mpfr_tanh;
    case ftentox: return mpfr_exp10;
    case ftwotox: return mpfr_exp2;
    default: return mpfr_set;
    }
}

int add(real& result, const real& left, const real& right, rounding mode) {
    const int ternary = mpfr_add(result, left, right, MPFR_RNDZ);
    // The sign of a sum that cancels depends on the mode.
    return mpfr_zero_p(result) != 0 ? mpfr_add(result, left, right, in_mpfr(mode)) : ternary;
}

void cut_to(int bits, real& number) {
    context cutting{.mode = rounding::to_zero};
    number.round_to({bits, 2 * extended_precision.least_exponent, extended_precision.greatest_exponent}, cutting);
}

bool is_transcendental(opmode op) {
    using enum opmode;
    return op == fsinh || (op >= flognp1 && op <= fcos && op != fabs && op != fneg);
}

/// Such a power is not computed, and is inexact only if the mantissa of the operand is.
bool overflows_at_sight(opmode op, const real& source) {
    return (op == opmode::ftwotox || op == opmode::ftentox) && mpfr_regular_p(source) != 0 &&
           mpfr_cmp_ui(source, op == opmode::ftwotox ? 16480 : 4961) > 0;
}

/// The chip's pi has 66 bits, so a large angle loses accuracy. The multiples of that pi become true ones.
void reduce_angle(real& angle) {
    constexpr unsigned exact_up_to = 47;
    if (mpfr_regular_p(angle) == 0 || mpfr_cmpabs_ui(angle, exact_up_to) <= 0)
        return;
    real quarter_turn;
    mpfr_const_pi(quarter_turn, MPFR_RNDZ);
    mpfr_div_2ui(quarter_turn, quarter_turn, 1, MPFR_RNDZ);
    real short_quarter_turn;
    mpfr_set(short_quarter_turn, quarter_turn, MPFR_RNDZ);
    cut_to(66, short_quarter_turn);
    long quarters = 0;
    mpfr_remquo(angle, &quarters, angle, short_quarter_turn, MPFR_RNDZ);
    mpfr_mul_si(quarter_turn, quarter_turn, quarters % 4, MPFR_RNDZ);
    mpfr_add(angle, angle, quarter_turn, MPFR_RNDZ);
}

/// FGETEXP, FGETMAN and FSCALE, which are exact.
void work_on_exponent(opmode op, real& result, const real& source, const real& destination) {
    constexpr long beyond_any_exponent = 0x1'0000;
    if (mpfr_inf_p(source) != 0)
        mpfr_set_nan(result);
    else if (op == opmode::fscale)
        mpfr_mul_2si(result, destination,
                     std::clamp(mpfr_get_si(source, MPFR_RNDZ), -beyond_any_exponent, beyond_any_exponent), MPFR_RNDZ);
    else if (mpfr_zero_p(source) != 0)
        mpfr_set(result, source, MPFR_RNDZ);
    else if (op == opmode::fgetexp)
        mpfr_set_si(result, source.exponent(), MPFR_RNDZ);
    else
        mpfr_div_2si(result, source, source.exponent(), MPFR_RNDZ);
}

/// Returns MPFR's ternary value.
int compute(opmode op, real& result, real& source, real& destination, context& run) {
    using enum opmode;
    switch (op) {
    case fsub: mpfr_neg(source, source, MPFR_RNDZ); [[fallthrough]];
    case fadd: return add(result, destination, source, run.mode);
    case fsglmul:
        cut_to(single_precision.bits, source);
        cut_to(single_precision.bits, destination);
        [[fallthrough]];
    case fmul: return mpfr_mul(result, destination, source, MPFR_RNDZ);
    case fsgldiv:
    case fdiv: return mpfr_div(result, destination, source, MPFR_RNDZ);
    case fgetexp:
    case fgetman:
    case fscale: work_on_exponent(op, result, source, destination); return 0;
    case fsin:
    case fcos:
    case ftan: reduce_angle(source); break;
    case fint:
    case fintrz:
        run.raised |= source.round_to_integer(op == fint ? run.mode : rounding::to_zero) ? exception::inex2 : 0;
        break;
    default: break;
    }
    return function_of(op)(result, source, MPFR_RNDZ);
}

extended finish(real& result, const precision& wanted, context& run) {
    if (mpfr_nan_p(result) != 0)
        run.raised |= exception::operr;
    return result.to_register(wanted, run);
}

constexpr precision with_extended_range(const precision& mantissa) {
    return {mantissa.bits, extended_precision.least_exponent, extended_precision.greatest_exponent};
}

precision precision_of(opmode op, const context& run) {
    using enum opmode;
    if (op == fsgldiv || op == fsglmul)
        return with_extended_range(single_precision);
    return op == fint || op == fintrz || op == fgetman ? extended_precision : run.of_results;
}

} // namespace

extended calculate(opmode op, const extended& source, const extended& destination, context& run) {
    real first{source};
    real second{destination};
    real result;
    mpfr_clear_divby0();
    result.keep_sticky_bit(compute(op, result, first, second, run));
    if (mpfr_divby0_p() != 0)
        run.raised |= exception::dz;
    if (overflows_at_sight(op, first))
        mpfr_mul_2si(result, first, extended_precision.greatest_exponent, MPFR_RNDZ);
    else if (is_transcendental(op) && mpfr_regular_p(first) != 0 && mpfr_number_p(result) != 0)
        run.raised |= exception::inex2; // even if it is exact
    extended rounded = finish(result, precision_of(op, run), run);
    if ((op == opmode::fsgldiv || op == opmode::fsglmul) && (run.raised & exception::ovfl) != 0 && rounded.is_finite())
        rounded.mantissa = ~std::uint64_t{0};
    // An infinity passes through with its integer bit.
    if (rounded.is_infinite() && (destination.is_infinite() || source.is_infinite()))
        rounded.mantissa = (destination.is_infinite() ? destination : source).mantissa;
    return rounded;
}

remainder_and_quotient divide_with_remainder(opmode op, const extended& source, const extended& destination,
                                             context& run) {
    const real dividend{destination};
    const real divisor{source};
    real result;
    long quotient = 0;
    (op == opmode::fmod ? mpfr_fmodquo : mpfr_remquo)(result, &quotient, dividend, divisor, MPFR_RNDZ);
    if (mpfr_nan_p(result) != 0)
        return {finish(result, run.of_results, run), 0};
    const auto byte = static_cast<std::uint8_t>((source.is_negative() != destination.is_negative() ? 0x80 : 0) |
                                                (std::abs(quotient) & 0x7FU));
    // FREM does not round what is plainly too small to divide.
    if (op == opmode::frem && mpfr_regular_p(dividend) != 0 && mpfr_regular_p(divisor) != 0 &&
        dividend.exponent() < divisor.exponent() - 1)
        return {dividend.to_extended(), byte};
    return {finish(result, run.of_results, run), byte};
}

extended compare(const extended& source, const extended& destination) {
    const int order = mpfr_cmp(real{destination}, real{source});
    if (order != 0)
        return extended::of(order < 0, extended_precision.greatest_exponent, extended::integer_bit);
    return extended::zero(destination.is_negative() && (destination.is_zero() || destination.is_infinite()));
}

extended constant_at(unsigned offset, context& run) {
    constexpr unsigned first_power_of_ten = 0x33;
    real result;
    const auto of = [&](monadic_function function, long argument) {
        mpfr_set_si(result, argument, MPFR_RNDZ);
        return function(result, result, MPFR_RNDZ);
    };
    int ternary = 0;
    switch (offset) {
    case 0x00: ternary = of(mpfr_acos, -1); break;
    case 0x0B: ternary = of(mpfr_log10, 2); break;
    case 0x0C: ternary = of(mpfr_exp, 1); break;
    case 0x0D:
    case 0x0E:
        of(mpfr_log, offset == 0x0D ? 2 : 10);
        ternary = mpfr_ui_div(result, 1, result, MPFR_RNDZ);
        break;
    case 0x30: ternary = of(mpfr_log, 2); break;
    case 0x31: ternary = of(mpfr_log, 10); break;
    case 0x32: ternary = of(mpfr_set, 1); break;
    default: ternary = offset >= first_power_of_ten ? of(mpfr_exp10, 1L << (offset - first_power_of_ten)) : 0; break;
    }
    // The ROM's log10(2) and e never round up to nearest, and its log10(e) passes for exact.
    if (offset == 0x0B || offset == 0x0C || offset == 0x0E)
        cut_to(extended_precision.bits, result);
    result.keep_sticky_bit(offset == 0x0E ? 0 : ternary);
    return finish(result, with_extended_range(run.of_results), run);
}

} // namespace vp68k::detail::fpu
