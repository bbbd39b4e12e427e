// Shifts and rotates.

#include "interpreter/handlers/dispatch.hpp"
#include "isa/operands.hpp"

namespace vp68k::detail {
namespace {

struct shifted {
    std::uint64_t value;
    bool carry; ///< the last bit shifted out
};

constexpr bool bit_of(std::uint64_t value, unsigned number) {
    return (value >> number & 1U) != 0;
}

/// Rotates the low `width` bits to the left by 0 to `width` places. Bits above them are left over.
constexpr std::uint64_t rotate_left(std::uint64_t value, unsigned places, unsigned width) {
    return value << places | value >> (width - places);
}

/// `count` is 1 to 63.
template <operation Op, operand_size Size>
VP68K_INLINE shifted shift_bits(std::uint64_t value, unsigned count, bool x) {
    constexpr unsigned width = bits_of<Size>;
    if constexpr (Op == operation::asl || Op == operation::lsl) {
        return {value << count, bit_of(value << count, width)};
    } else if constexpr (Op == operation::lsr) {
        return {value >> count, bit_of(value, count - 1)};
    } else if constexpr (Op == operation::asr) {
        const std::int64_t extended = as_signed<Size>(static_cast<std::uint32_t>(value));
        return {static_cast<std::uint64_t>(extended >> count), bit_of(static_cast<std::uint64_t>(extended), count - 1)};
    } else if constexpr (Op == operation::rol || Op == operation::ror) {
        const std::uint64_t result =
            rotate_left(value, Op == operation::rol ? count % width : width - count % width, width);
        return {result, bit_of(result, Op == operation::rol ? 0 : width - 1)};
    } else {
        constexpr unsigned ring = width + 1;
        const std::uint64_t with_x = value | std::uint64_t{x ? 1U : 0U} << width;
        const std::uint64_t result =
            rotate_left(with_x, Op == operation::roxl ? count % ring : ring - count % ring, ring);
        return {result, bit_of(result, width)};
    }
}

template <operation Op, operand_size Size>
VP68K_INLINE std::uint32_t shift(auto& flags, std::uint32_t value, unsigned count) {
    if (count == 0) {
        test_value<Size>(flags, value);
        flags.c = (Op == operation::roxl || Op == operation::roxr) && flags.x;
        return value;
    }
    const auto [bits, carry] = shift_bits<Op, Size>(value, count, flags.x);
    const std::uint32_t result = test_value<Size>(flags, truncate<Size>(bits));
    flags.c = carry;
    if constexpr (Op != operation::rol && Op != operation::ror)
        flags.x = carry;
    if constexpr (Op == operation::asl) // the sign changed on the way if shifting back loses anything
        flags.v = std::int64_t{as_signed<Size>(result)} >> count != as_signed<Size>(value);
    return result;
}

struct shift_group {
    template <instruction_form F>
        requires(F.op >= operation::asl && F.op <= operation::roxr)
    static void execute(sequencer auto& cpu, unsigned opcode) {
        unsigned count = 1;
        if constexpr (F.source.mode != none)
            count = read_operand<F.source, byte>(cpu, opcode) % 64;
        modify<F.destination, F.size>(cpu, opcode, (F.size == longword ? 4 : 2) + 2 * count, [&](std::uint32_t value) {
            return shift<F.op, F.size>(cpu.flags, value, count);
        });
    }
};

} // namespace

handler_pair find_shift(const instruction_form& form, instruction_set set) {
    return find_handler<shift_group>(form, set);
}

} // namespace vp68k::detail
