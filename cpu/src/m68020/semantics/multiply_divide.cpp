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

template <class Value>
struct quad_word {
    Value high;
    Value low;
};

std::uint32_t high_product(std::uint32_t left, std::uint32_t right) {
    return static_cast<std::uint32_t>(std::uint64_t{left} * right >> 32U);
}
term high_product(term left, term right) {
    const term middle = (left >> 16U) * low_bytes(right, 2) + (low_bytes(left, 2) * low_bytes(right, 2) >> 16U);
    const term other = low_bytes(left, 2) * (right >> 16U) + low_bytes(middle, 2);
    return (left >> 16U) * (right >> 16U) + (middle >> 16U) + (other >> 16U);
}

/// It must fit.
std::uint32_t quotient_of(execution_unit& /*cpu*/, const quad_word<std::uint32_t>& dividend, std::uint32_t divisor) {
    return static_cast<std::uint32_t>((std::uint64_t{dividend.high} << 32U | dividend.low) / divisor);
}
term quotient_of(recording_unit& cpu, const quad_word<term>& dividend, term divisor) {
    if (dividend.high != 0)
        cpu.side_exit();
    return dividend.low / divisor;
}

/// All ones for a negative number.
auto sign_of(auto value, bool is_signed) {
    return is_signed ? shift_right_signed(value, 31) : 0;
}

auto negated_if(auto value, auto sign) {
    return (value ^ sign) - sign;
}

auto widened(auto value, unsigned bytes, bool is_signed) {
    return is_signed ? sign_extended(value, bytes) : low_bytes(value, bytes);
}

template <class Cpu>
void execute_word_multiplication(Cpu& cpu, const decoded_opcode& in) {
    const bool is_signed = in.op == operation::muls;
    const auto source = widened(fetch(cpu, in, in.source), 2, is_signed);
    auto& target = cpu.r.at(in.register_of(in.destination));
    cpu.spend({25, 27});
    target = source * widened(target, 2, is_signed);
    set_flags_from(cpu.flags, target, 4);
}

template <class Cpu>
void execute_long_multiplication(Cpu& cpu, const decoded_opcode& in) {
    const register_pair pair{cpu.next_word()};
    const auto left = fetch(cpu, in, in.source, ea_table::fetch_immediate);
    const auto right = cpu.r.at(pair.low());
    const auto low = left * right;
    const auto high = high_product(left, right) - (sign_of(left, pair.is_signed()) & right) -
                      (sign_of(right, pair.is_signed()) & left);
    cpu.spend({41, 43});
    set_flags_from(cpu.flags, cpu.r.at(pair.low()) = low, 4);
    if (pair.has_64_bits()) {
        cpu.r.at(pair.high()) = high;
        cpu.flags.set_nz(is_negative<operand_size::longword>(high), (high | low) == 0);
    } else {
        cpu.flags.v = high != sign_of(low, pair.is_signed());
    }
}

/// It sets the flags, and returns the remainder above the quotient. Nothing after an overflow, or the trap of a zero
/// divisor.
template <class Cpu, class Value = value_of<Cpu>>
std::optional<quad_word<Value>> divide(Cpu& cpu, std::optional<value_of<Cpu>> high, Value low, Value source,
                                       unsigned bytes, bool is_signed) {
    if (source == 0) {
        cpu.flags.c = false;
        take_trap(cpu, exception_vector::zero_divide, frame_format::with_address);
        return std::nullopt;
    }
    const unsigned clocks = (bytes == 2 ? 44 : 78) + (is_signed ? 12 : 0);
    cpu.spend({clocks - 2, clocks});

    const Value divisor = widened(source, bytes, is_signed);
    const Value sign = sign_of(high.value_or(low), is_signed);
    const Value sign_of_quotient = sign ^ sign_of(divisor, is_signed);
    const Value by = negated_if(divisor, sign_of(divisor, is_signed));
    const quad_word<Value> dividend{high ? (*high ^ sign) + (sign & as_number(low == 0)) : 0, negated_if(low, sign)};
    const Value most = is_signed ? low_bytes(~0U, bytes) / 2 - sign_of_quotient : low_bytes(~0U, bytes);
    if (dividend.high < by) {
        if (const Value magnitude = quotient_of(cpu, dividend, by); !(magnitude > most)) {
            const Value quotient = negated_if(magnitude, sign_of_quotient);
            set_flags_from(cpu.flags, quotient, bytes);
            return {{low - quotient * divisor, quotient}};
        }
    }
    cpu.flags.v = true;
    cpu.flags.c = false;
    return std::nullopt;
}

template <class Cpu>
void execute_word_division(Cpu& cpu, const decoded_opcode& in) {
    const auto source = fetch(cpu, in, in.source);
    auto& target = cpu.r.at(in.register_of(in.destination));
    if (const auto result = divide(cpu, std::nullopt, target, source, 2, in.op == operation::divs))
        target = result->high << 16U | low_bytes(result->low, 2);
}

template <class Cpu>
void execute_long_division(Cpu& cpu, const decoded_opcode& in) {
    const register_pair pair{cpu.next_word()};
    const auto source = fetch(cpu, in, in.source, ea_table::fetch_immediate);
    auto& low = cpu.r.at(pair.low());
    auto& high = cpu.r.at(pair.high());
    if (const auto result =
            divide(cpu, pair.has_64_bits() ? std::optional{high} : std::nullopt, low, source, 4, pair.is_signed())) {
        high = result->high;
        low = result->low;
    }
}

} // namespace

template <class Cpu>
handler_for<Cpu> find_multiply_divide(operation op) {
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

template handler_for<execution_unit> find_multiply_divide<execution_unit>(operation op);
template handler_for<recording_unit> find_multiply_divide<recording_unit>(operation op);

} // namespace vp68k::detail::m68020
