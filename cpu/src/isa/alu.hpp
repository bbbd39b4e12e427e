#pragma once

// Results and condition codes, with no bus activity.

#include "interpreter/handlers/sequencer.hpp"

#include <bit>
#include <type_traits>

namespace vp68k::detail {

template <operand_size Size>
using signed_of = std::make_signed_t<unsigned_of<Size>>;

template <operand_size Size>
inline constexpr unsigned bits_of = 8 * static_cast<unsigned>(Size);

template <operand_size Size>
constexpr std::uint32_t truncate(std::uint64_t value) {
    return static_cast<unsigned_of<Size>>(value);
}

template <operand_size Size>
constexpr std::int32_t as_signed(std::uint32_t value) {
    return static_cast<signed_of<Size>>(value); // NOLINT(bugprone-signed-char-misuse): the sign is the point
}

template <operand_size Size>
constexpr std::uint32_t sign_extend(std::uint32_t value) {
    return static_cast<std::uint32_t>(as_signed<Size>(value));
}

/// Of 16 bits. Without the host's own instruction, std::popcount would be a library call.
inline clock_count count_ones(std::uint32_t bits) {
    static constexpr auto ones_in_byte = [] {
        std::array<std::uint8_t, 256> table{};
        for (unsigned value = 0; value < table.size(); ++value)
            table[value] = static_cast<std::uint8_t>(std::popcount(value));
        return table;
    }();
    return clock_count{ones_in_byte[bits & 0xFFU]} + ones_in_byte[bits >> 8U & 0xFFU];
}

/// Replaces the low part of a data register.
template <operand_size Size>
VP68K_INLINE void merge(auto&& target, std::uint32_t value) {
    target = (target & ~truncate<Size>(~0U)) | truncate<Size>(value);
}

/// N and Z from the value; V and C cleared.
template <operand_size Size>
VP68K_INLINE std::uint32_t test_value(auto& flags, std::uint32_t value) {
    flags.result = as_signed<Size>(value);
    flags.v = flags.c = false;
    return truncate<Size>(value);
}

/// ADD, SUB and CMP.
template <operation Op, operand_size Size>
VP68K_INLINE std::uint32_t add_or_subtract(auto& flags, std::uint32_t source, std::uint32_t destination) {
    const auto left = static_cast<signed_of<Size>>(destination);
    const auto right = static_cast<signed_of<Size>>(source);
    signed_of<Size> result = 0;
    flags.v = Op == operation::add ? __builtin_add_overflow(left, right, &result)
                                   : __builtin_sub_overflow(left, right, &result);
    const bool carry =
        static_cast<unsigned_of<Size>>(Op == operation::add ? result : left) < static_cast<unsigned_of<Size>>(right);
    flags.c = carry;
    if constexpr (Op != operation::cmp)
        flags.x = carry;
    flags.result = result; // NOLINT(bugprone-signed-char-misuse): the sign is the point
    return static_cast<unsigned_of<Size>>(result);
}

/// Multiple-precision arithmetic can clear Z but never sets it.
template <operand_size Size>
VP68K_INLINE std::uint32_t extended_result(auto& flags, std::int64_t value, bool carry, bool overflow) {
    const std::uint32_t result = truncate<Size>(static_cast<std::uint64_t>(value));
    flags.set_nz(as_signed<Size>(result) < 0, flags.z() && result == 0);
    flags.x = flags.c = carry;
    flags.v = overflow;
    return result;
}

/// ADDX and SUBX.
template <operation Op, operand_size Size>
VP68K_INLINE std::uint32_t with_extend(auto& flags, std::uint32_t source, std::uint32_t destination) {
    const auto combine = [x = flags.x ? 1 : 0](std::int64_t left, std::int64_t right) {
        return Op == operation::addx ? left + right + x : left - right - x;
    };
    const std::int64_t plain = combine(truncate<Size>(destination), truncate<Size>(source));
    const std::int64_t with_sign = combine(as_signed<Size>(destination), as_signed<Size>(source));
    return extended_result<Size>(flags, plain, plain >> bits_of<Size> != 0,
                                 with_sign != static_cast<signed_of<Size>>(with_sign));
}

/// ABCD and SBCD: a binary operation, then a decimal correction. V is the overflow of the correction.
template <operation Op>
VP68K_INLINE std::uint32_t decimal(auto& flags, std::uint32_t source, std::uint32_t destination) {
    const int left = static_cast<std::uint8_t>(destination);
    const int right = static_cast<std::uint8_t>(source);
    const int x = flags.x ? 1 : 0;
    if constexpr (Op == operation::abcd) {
        const int binary = left + right + x;
        const int corrected = binary + (left % 16 + right % 16 + x > 9 ? 6 : 0) + (binary > 0x99 ? 0x60 : 0);
        return extended_result<operand_size::byte>(flags, corrected, binary > 0x99, (~binary & corrected & 0x80) != 0);
    } else {
        const int binary = left - right - x;
        const int corrected = binary - (left % 16 - right % 16 - x < 0 ? 6 : 0) - (binary < 0 ? 0x60 : 0);
        return extended_result<operand_size::byte>(flags, corrected, corrected < 0, (binary & ~corrected & 0x80) != 0);
    }
}

/// `destination` Op `source`, for every operation with two operands.
template <operation Op, operand_size Size>
VP68K_INLINE std::uint32_t calculate(auto& flags, std::uint32_t source, std::uint32_t destination) {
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

VP68K_INLINE bool holds(condition_code condition, const auto& flags) {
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
