#pragma once

// The results and condition codes of shifts and rotates.

#include "alu.hpp"

namespace vp68k::detail {

template <class Flags>
struct shifted {
    value_for<Flags> value; ///< only its low part counts
    truth_for<Flags> carry; ///< the last bit shifted out
};

/// `count` is 1 to 63.
template <operation Op, operand_size Size, class Flags>
VP68K_STEP shifted<Flags> shift_bits(const Flags& flags, value_for<Flags> value, value_for<Flags> count) {
    constexpr unsigned width = bits_of<Size>;
    if constexpr (Op == operation::asl || Op == operation::lsl) {
        return {shift_left(value, count), (value & shift_right(1U << (width - 1), count - 1)) != 0};
    } else if constexpr (Op == operation::lsr) {
        return {shift_right(value, count), (value & shift_left(1U, count - 1)) != 0};
    } else if constexpr (Op == operation::asr) {
        const auto extended = sign_extend<Size>(value);
        return {shift_right_signed(extended, count), (shift_right_signed(extended, count - 1) & 1U) != 0};
    } else if constexpr (Op == operation::rol || Op == operation::ror) {
        const auto left = Op == operation::rol ? count % width : width - count % width;
        const auto result = shift_left(value, left) | shift_right(value, width - left);
        return {result, Op == operation::rol ? (result & 1U) != 0 : is_negative<Size>(result)};
    } else {
        constexpr unsigned ring = width + 1;
        const auto places = count % ring;
        if (places == 0)
            return {value, flags.x};
        const auto left = Op == operation::roxl ? places : ring - places;
        return {shift_left(value, left) | shift_left(as_number(flags.x), left - 1) | shift_right(value, ring - left),
                (shift_right(value, width - left) & 1U) != 0};
    }
}

template <operation Op, operand_size Size, class Flags>
VP68K_STEP value_for<Flags> shift(Flags& flags, value_for<Flags> value, value_for<Flags> count) {
    if (count == 0) {
        test_value<Size>(flags, value);
        flags.c = (Op == operation::roxl || Op == operation::roxr) && flags.x;
        return value;
    }
    const auto [bits, carry] = shift_bits<Op, Size>(flags, value, count);
    const auto result = test_value<Size>(flags, bits);
    flags.c = carry;
    if constexpr (Op != operation::rol && Op != operation::ror)
        flags.x = carry;
    if constexpr (Op == operation::asl) // the sign changed on the way if shifting back loses anything
        flags.v = shift_right_signed(sign_extend<Size>(result), count) != sign_extend<Size>(value);
    return result;
}

} // namespace vp68k::detail
