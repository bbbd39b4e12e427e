// MULU, MULS, DIVU and DIVS. The chip works through them a bit at a time, so their clocks depend on the data.

#include "interpreter/handlers/dispatch.hpp"
#include "isa/operands.hpp"

namespace vp68k::detail {
namespace {

VP68K_INLINE void report_overflow(auto& flags, bool negative = true) {
    flags.set_nz(negative, false);
    flags.v = true;
    flags.c = false;
}

/// The clocks of the first 15 steps of a restoring division. A step is shortest when the shift carries out, since
/// the divisor then surely fits, and longest when the subtraction has to be undone. A 68010 takes as long either way.
clock_count unsigned_division_clocks(const sequencer auto& cpu, std::uint32_t dividend, std::uint32_t divisor) {
    clock_count clocks = 0;
    std::uint32_t remainder = dividend >> 16U;
    for (unsigned bit = 15; bit != 0; --bit) {
        remainder = remainder << 1U | (dividend >> bit & 1U);
        const bool fits = remainder >= divisor;
        clocks += 4 + (remainder > 0xFFFF ? 0U : 2U) + (fits || cpu.is_68010() ? 0U : 2U);
        remainder -= fits ? divisor : 0;
    }
    return clocks;
}

void divide_unsigned(sequencer auto& cpu, auto& target, std::uint32_t divisor) {
    const std::uint32_t dividend = target;
    if (dividend >> 16U >= divisor) {
        report_overflow(cpu.flags, !cpu.is_68010() || divisor < 0x8000);
        cpu.idle(cpu.is_68010() ? 4 : 6);
    } else {
        target = dividend % divisor << 16U | test_value<word>(cpu.flags, dividend / divisor);
        cpu.idle((cpu.is_68010() ? 14 : 12) + unsigned_division_clocks(cpu, dividend, divisor));
    }
    cpu.prefetch();
}

/// The chip divides the magnitudes, and then mends the signs.
void divide_signed(sequencer auto& cpu, auto& target, std::uint32_t source) {
    const std::int64_t dividend = as_signed<longword>(target);
    const std::int64_t divisor = as_signed<word>(source);
    const std::int64_t quotient = dividend / divisor;
    const auto magnitude = static_cast<std::uint32_t>(std::abs(quotient));

    cpu.idle(dividend < 0 && !cpu.is_68010() ? 14 : 12);
    if (magnitude > 0xFFFF) {
        report_overflow(cpu.flags);
        cpu.prefetch();
        return;
    }

    cpu.idle(cpu.is_68010() ? 106 : 104 + 2 * count_ones(~magnitude & 0xFFFEU));
    if (dividend < 0 && !cpu.is_68010())
        cpu.idle(divisor < 0 ? 2 : 4);
    cpu.load_ir();
    if (dividend >= 0 && divisor < 0 && !cpu.is_68010())
        cpu.idle(2);
    if (quotient == static_cast<std::int16_t>(quotient))
        target = static_cast<std::uint32_t>(dividend % divisor) << 16U |
                 test_value<word>(cpu.flags, static_cast<std::uint32_t>(quotient));
    else
        report_overflow(cpu.flags);
    cpu.refill_irc();
}

struct multiply_divide_group {
    static constexpr bool differs_on_68010(const instruction_form& /*form*/) { return true; }

    template <instruction_form F>
        requires(is_one_of(F, operation::mulu, operation::muls))
    static void execute(sequencer auto& cpu, unsigned opcode) {
        constexpr bool is_signed = F.op == operation::muls;
        const std::uint32_t source = read_operand<F.source, word>(cpu, opcode);
        cpu.prefetch();
        auto&& target = register_of<F.destination>(cpu, opcode);
        target = test_value<longword>(cpu.flags, is_signed ? sign_extend<word>(source) * sign_extend<word>(target)
                                                           : source * truncate<word>(target));
        if (cpu.is_68010())
            return cpu.idle(is_signed && as_signed<word>(source) < 0 ? 38 : 36);
        // An addition for each one bit; with Booth's algorithm, for each change of bit.
        cpu.idle(34 + 2 * count_ones(is_signed ? truncate<word>(source ^ source << 1U) : source));
    }

    template <instruction_form F>
        requires(is_one_of(F, operation::divu, operation::divs))
    static void execute(sequencer auto& cpu, unsigned opcode) {
        const std::uint32_t divisor = read_operand<F.source, word>(cpu, opcode);
        auto&& target = register_of<F.destination>(cpu, opcode);
        constexpr clock_count longest_division = 160;
        cpu.expect_idle(longest_division);
        if (divisor == 0) {
            if constexpr (direct<decltype(cpu)>) {
                cpu.side_exit();
            } else {
                test_value<word>(cpu.flags, F.op == operation::divu ? target >> 16U : 0);
                cpu.idle(4);
                cpu.exceptions().trap(exception_vector::zero_divide);
            }
        } else if constexpr (F.op == operation::divu) {
            divide_unsigned(cpu, target, divisor);
        } else {
            divide_signed(cpu, target, divisor);
        }
    }
};

} // namespace

handler_pair find_multiply_divide(const instruction_form& form, instruction_set set) {
    return find_handler<multiply_divide_group>(form, set);
}

} // namespace vp68k::detail
