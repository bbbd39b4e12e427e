// MULU, MULS, DIVU and DIVS, of words and of long words. The manual gives only their longest times.

#include "groups.hpp"

namespace vp68k::detail::m68020 {
namespace {

/// The second word of the long forms.
struct register_pair {
    std::uint32_t bits;

    [[nodiscard]] unsigned low() const { return bits >> 12U & 7U; }
    [[nodiscard]] unsigned high() const { return bits & 7U; }
    [[nodiscard]] bool is_signed() const { return (bits & 0x800U) != 0; }
    [[nodiscard]] bool has_64_bits() const { return (bits & 0x400U) != 0; }
};

std::uint64_t widened(std::uint32_t value, unsigned bytes, bool is_signed) {
    return is_signed ? static_cast<std::uint64_t>(static_cast<std::int32_t>(sign_extended(value, bytes)))
                     : low_bytes(value, bytes);
}

bool fits(std::uint64_t value, unsigned bytes, bool is_signed) {
    return value == widened(static_cast<std::uint32_t>(value), bytes, is_signed);
}

void execute_word_multiplication(execution_unit& cpu, const decoded_opcode& in) {
    const bool is_signed = in.op == operation::muls;
    const std::uint64_t source = widened(fetch(cpu, in, in.source), 2, is_signed);
    std::uint32_t& target = cpu.r.at(in.register_of(in.destination));
    cpu.spend({25, 27});
    target = static_cast<std::uint32_t>(source * widened(target, 2, is_signed));
    set_flags_from(cpu.flags, target, 4);
}

void execute_long_multiplication(execution_unit& cpu, const decoded_opcode& in) {
    const register_pair pair{cpu.next_word()};
    const std::uint64_t source = widened(fetch(cpu, in, in.source, ea_table::fetch_immediate), 4, pair.is_signed());
    const std::uint64_t product = source * widened(cpu.r.at(pair.low()), 4, pair.is_signed());
    cpu.spend({41, 43});
    set_flags_from(cpu.flags, cpu.r.at(pair.low()) = static_cast<std::uint32_t>(product), 4);
    if (pair.has_64_bits()) {
        cpu.r.at(pair.high()) = static_cast<std::uint32_t>(product >> 32U);
        cpu.flags.set_nz(product >> 63U != 0, product == 0);
    } else {
        cpu.flags.v = !fits(product, 4, pair.is_signed());
    }
}

struct quotient_and_remainder {
    std::uint32_t quotient;
    std::uint32_t remainder;
};

/// It sets the flags. Nothing after an overflow, or the trap of a zero divisor.
std::optional<quotient_and_remainder> divide(execution_unit& cpu, std::uint64_t dividend, std::uint32_t source,
                                             unsigned bytes, bool is_signed) {
    if (source == 0) {
        cpu.flags.c = false;
        take_trap(cpu, exception_vector::zero_divide, frame_format::with_address);
        return std::nullopt;
    }
    const unsigned clocks = (bytes == 2 ? 44 : 78) + (is_signed ? 12 : 0);
    cpu.spend({clocks - 2, clocks});
    const std::uint64_t divisor = widened(source, bytes, is_signed);
    const auto is_negative = [&](std::uint64_t value) { return is_signed && value >> 63U != 0; };
    const auto magnitude_of = [&](std::uint64_t value) { return is_negative(value) ? 0 - value : value; };
    const std::uint64_t magnitude = magnitude_of(dividend) / magnitude_of(divisor);
    const std::uint64_t quotient = is_negative(dividend) != is_negative(divisor) ? 0 - magnitude : magnitude;
    if (!fits(quotient, bytes, is_signed)) {
        cpu.flags.v = true;
        cpu.flags.c = false;
        return std::nullopt;
    }
    set_flags_from(cpu.flags, static_cast<std::uint32_t>(quotient), bytes);
    return {{static_cast<std::uint32_t>(quotient), static_cast<std::uint32_t>(dividend - quotient * divisor)}};
}

void execute_word_division(execution_unit& cpu, const decoded_opcode& in) {
    const bool is_signed = in.op == operation::divs;
    const std::uint32_t source = fetch(cpu, in, in.source);
    std::uint32_t& target = cpu.r.at(in.register_of(in.destination));
    if (const auto result = divide(cpu, widened(target, 4, is_signed), source, 2, is_signed))
        target = joined(result->remainder, result->quotient, 2);
}

void execute_long_division(execution_unit& cpu, const decoded_opcode& in) {
    const register_pair pair{cpu.next_word()};
    const std::uint32_t source = fetch(cpu, in, in.source, ea_table::fetch_immediate);
    std::uint32_t& low = cpu.r.at(pair.low());
    std::uint32_t& high = cpu.r.at(pair.high());
    const std::uint64_t dividend =
        pair.has_64_bits() ? std::uint64_t{high} << 32U | low : widened(low, 4, pair.is_signed());
    if (const auto result = divide(cpu, dividend, source, 4, pair.is_signed())) {
        high = result->remainder;
        low = result->quotient;
    }
}

} // namespace

instruction_handler find_multiply_divide(operation op) {
    switch (op) {
    case operation::mulu:
    case operation::muls: return execute_word_multiplication;
    case operation::mul_long: return execute_long_multiplication;
    case operation::divu:
    case operation::divs: return execute_word_division;
    case operation::div_long: return execute_long_division;
    default: return nullptr;
    }
}

} // namespace vp68k::detail::m68020
