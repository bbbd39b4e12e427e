#pragma once

// Results and condition codes, with no bus activity.

#include "values.hpp"

namespace vp68k::detail {

/// Replaces the low part of a data register.
template <operand_size Size>
VP68K_STEP void merge(auto&& target, auto value) {
    target = merged<Size>(target, value);
}

/// N and Z from the value; V and C cleared.
template <operand_size Size, class Flags>
VP68K_STEP value_for<Flags> test_value(Flags& flags, value_for<Flags> value) {
    set_result<Size>(flags, value);
    flags.v = flags.c = false;
    return truncate<Size>(value);
}

/// ADD, SUB and CMP.
template <operation Op, operand_size Size, class Flags>
VP68K_STEP value_for<Flags> add_or_subtract(Flags& flags, value_for<Flags> source, value_for<Flags> destination) {
    const auto [result, overflows] = sum_or_difference<Op == operation::add, Size>(destination, source);
    flags.v = overflows;
    const auto carry = is_below<Size>(Op == operation::add ? result : destination, source);
    flags.c = carry;
    if constexpr (Op != operation::cmp)
        flags.x = carry;
    set_result<Size>(flags, result);
    return truncate<Size>(result);
}

/// Multiple-precision arithmetic can clear Z but never sets it.
template <operand_size Size, class Flags>
VP68K_STEP value_for<Flags> extended_result(Flags& flags, value_for<Flags> value, truth_for<Flags> carry,
                                            truth_for<Flags> overflow) {
    const auto result = truncate<Size>(value);
    flags.set_nz(is_negative<Size>(result), flags.z() && result == 0);
    flags.x = flags.c = carry;
    flags.v = overflow;
    return result;
}

/// ADDX and SUBX. A subtraction is the addition of the complement, with the carries inverted.
template <operation Op, operand_size Size, class Flags>
VP68K_STEP value_for<Flags> with_extend(Flags& flags, value_for<Flags> source, value_for<Flags> destination) {
    constexpr bool adds = Op == operation::addx;
    const auto x = as_number(flags.x);
    const auto result = adds ? destination + source + x : destination - source - x;
    const auto added = adds ? source : ~source;
    const auto carries = (added & destination) | ((added | destination) & ~result);
    return extended_result<Size>(flags, result, is_negative<Size>(adds ? carries : ~carries),
                                 is_negative<Size>((added ^ result) & (destination ^ result)));
}

/// ABCD and SBCD: a binary operation, then a decimal correction. V is the overflow of the correction.
template <operation Op, class Flags>
VP68K_STEP value_for<Flags> decimal(Flags& flags, value_for<Flags> source, value_for<Flags> destination) {
    constexpr operand_size size = operand_size::byte;
    const auto left = truncate<size>(destination);
    const auto right = truncate<size>(source);
    const auto x = as_number(flags.x);
    if constexpr (Op == operation::abcd) {
        const auto binary = left + right + x;
        const auto corrected = binary + choose(left % 16 + right % 16 + x > 9, 6, 0) + choose(binary > 0x99, 0x60, 0);
        return extended_result<size>(flags, corrected, binary > 0x99, is_negative<size>(~binary & corrected));
    } else {
        const auto binary = left - right - x;
        const auto corrected = binary - choose(left % 16 < right % 16 + x, 6, 0) - choose(left < right + x, 0x60, 0);
        return extended_result<size>(flags, corrected, is_negative<operand_size::longword>(corrected),
                                     is_negative<size>(binary & ~corrected));
    }
}

/// `destination` Op `source`, for every operation with two operands.
template <operation Op, operand_size Size, class Flags>
VP68K_STEP value_for<Flags> calculate(Flags& flags, value_for<Flags> source, value_for<Flags> destination) {
    if constexpr (Op == operation::logical_and)
        return test_value<Size>(flags, destination & source);
    else if constexpr (Op == operation::logical_or)
        return test_value<Size>(flags, destination | source);
    else if constexpr (Op == operation::eor)
        return test_value<Size>(flags, destination ^ source);
    else if constexpr (Op == operation::addx || Op == operation::subx)
        return with_extend<Op, Size>(flags, source, destination);
    else if constexpr (Op == operation::abcd || Op == operation::sbcd)
        return decimal<Op>(flags, source, destination);
    else
        return add_or_subtract<Op, Size>(flags, source, destination);
}

/// CLR, NEG, NEGX, NBCD and NOT.
template <operation Op, operand_size Size, class Flags>
VP68K_STEP value_for<Flags> transform(Flags& flags, value_for<Flags> value) {
    if constexpr (Op == operation::neg)
        return calculate<operation::sub, Size>(flags, value, 0);
    else if constexpr (Op == operation::negx)
        return calculate<operation::subx, Size>(flags, value, 0);
    else if constexpr (Op == operation::nbcd)
        return calculate<operation::sbcd, Size>(flags, value, 0);
    else
        return test_value<Size>(flags, Op == operation::clr ? 0 : ~value);
}

VP68K_STEP auto test_and_set(auto& flags, auto value) {
    return test_value<operand_size::byte>(flags, value) | 0x80U;
}

/// BTST, BCHG, BCLR and BSET.
template <operation Op, class Flags>
VP68K_STEP value_for<Flags> test_and_change(Flags& flags, value_for<Flags> value, value_for<Flags> number) {
    const auto bit = 1U << number;
    flags.set_nz(flags.n(), (value & bit) == 0);
    if constexpr (Op == operation::bchg)
        return value ^ bit;
    return Op == operation::bclr ? value & ~bit : value | bit;
}

template <class Flags>
VP68K_STEP truth_for<Flags> holds(condition_code condition, const Flags& flags) {
    switch (condition) {
    case condition_code::t: return true;
    case condition_code::f: return false;
    case condition_code::hi: return !flags.c && !flags.z();
    case condition_code::ls: return flags.c || flags.z();
    case condition_code::cc: return !flags.c;
    case condition_code::cs: return flags.c;
    case condition_code::ne: return !flags.z();
    case condition_code::eq: return flags.z();
    case condition_code::vc: return !flags.v;
    case condition_code::vs: return flags.v;
    case condition_code::pl: return !flags.n();
    case condition_code::mi: return flags.n();
    case condition_code::ge: return flags.n() == flags.v;
    case condition_code::lt: return flags.n() != flags.v;
    case condition_code::gt: return flags.n() == flags.v && !flags.z();
    case condition_code::le: break;
    }
    return flags.n() != flags.v || flags.z();
}

} // namespace vp68k::detail
