#include "instructions.hpp"

#include "arithmetic.hpp"

#include <bit>

namespace vp68k::detail::fpu {
namespace {

// In FPSR.
constexpr std::uint32_t negative_code = 0x0800'0000;
constexpr std::uint32_t zero_code = 0x0400'0000;
constexpr std::uint32_t infinity_code = 0x0200'0000;
constexpr std::uint32_t nan_code = 0x0100'0000;
constexpr std::uint32_t condition_codes = 0x0F00'0000;
constexpr std::uint32_t quotient_byte = 0x00FF'0000;

constexpr std::uint32_t frame_version = 0x1F;
/// In the last long word of an idle frame.
constexpr std::uint32_t nothing_pending = 0x0800'0000;

/// Those in FPSR that FPCR makes a trap of. An overflow is inexact too.
unsigned trapped_exceptions(const fpu_state& state) {
    const unsigned implied = (state.fpsr & exception::ovfl) != 0 ? exception::inex2 : 0;
    return (state.fpsr | implied) & state.fpcr & exception::all;
}

void report(fpu_state& state, unsigned raised) {
    using namespace exception;
    const auto bit_if_any = [raised](unsigned bit, unsigned causes) { return (raised & causes) != 0 ? bit : 0; };
    state.fpsr |= raised | bit_if_any(0x80, bsun | snan | operr) | bit_if_any(0x40, ovfl) |
                  bit_if_any(bit_if_any(0x20, unfl), inex2) | bit_if_any(0x10, dz) |
                  bit_if_any(0x08, inex1 | inex2 | ovfl);
    state.has_pending_exception = trapped_exceptions(state) != 0;
}

void set_condition_codes(fpu_state& state, const extended& value) {
    state.fpsr = (state.fpsr & ~condition_codes) | (value.is_negative() ? negative_code : 0) |
                 (value.is_zero() ? zero_code : 0) | (value.is_infinite() ? infinity_code : 0) |
                 (value.is_nan() ? nan_code : 0);
}

/// The handler of one of these finds the destination as it was.
bool keeps_destination(const fpu_state& state) {
    return (trapped_exceptions(state) & (exception::snan | exception::operr | exception::dz)) != 0;
}

unsigned length_of_idle_frame(model chip) {
    return chip == model::mc68882 ? longest_frame : 7;
}

std::uint32_t format_of_idle_frame(model chip) {
    return frame_version << 24U | 4 * (length_of_idle_frame(chip) - 1) << 16U;
}

} // namespace

context begin_arithmetic(fpu_state& state, std::uint32_t instruction_address) {
    state.fpsr &= ~exception::all;
    if ((state.fpcr & exception::all & ~exception::bsun) != 0)
        state.fpiar = instruction_address;
    constexpr std::array precisions{extended_precision, single_precision, double_precision, double_precision};
    return {.mode = static_cast<rounding>(state.fpcr >> 4U & 3U), .of_results = precisions.at(state.fpcr >> 6U & 3U)};
}

void operate(fpu_state& state, const operation_row& operation, command_word command, const extended& source,
             context& run) {
    using enum opmode;
    const opmode op = operation.op;
    const extended first = run.quieted(source);
    const extended second = operation.is_dyadic() ? run.quieted(state.fp.at(command.ry())) : first;
    const auto set_quotient = [&](std::uint32_t byte) { state.fpsr = (state.fpsr & ~quotient_byte) | byte << 16U; };

    extended result = second.is_nan() ? second : first;
    extended cosine = result;
    if (result.is_nan()) {
        if (op == fmod || op == frem)
            set_quotient(0);
        if (op == fcmp) // which has no sign
            result = {};
    } else if (op == fmod || op == frem) {
        const auto [remainder, quotient] = divide_with_remainder(op, first, second, run);
        result = remainder;
        set_quotient(quotient);
    } else if (op == fsincos) {
        cosine = calculate(fcos, first, second, run);
        result = calculate(fsin, first, second, run);
    } else if (op == fcmp) {
        result = compare(first, second);
    } else if (op != ftst) {
        result = calculate(op, first, second, run);
    }

    report(state, run.raised);
    set_condition_codes(state, result);
    if (op == fcmp || op == ftst || keeps_destination(state))
        return;
    if (op == fsincos)
        state.fp.at(command.extension() & 7U) = cosine;
    state.fp.at(command.ry()) = result;
}

void load_constant(fpu_state& state, command_word command, context& run) {
    set_condition_codes(state, state.fp.at(command.ry()) = constant_at(command.extension(), run));
    report(state, run.raised);
}

operand move_out(fpu_state& state, command_word command, int k_factor, context& run) {
    const operand result = convert_out(command.format(), state.fp.at(command.ry()), k_factor, run);
    report(state, run.raised);
    return result;
}

std::uint32_t& control_register(fpu_state& state, unsigned bit) {
    return bit == lists_fpcr ? state.fpcr : bit == lists_fpsr ? state.fpsr : state.fpiar;
}

void load_control_register(fpu_state& state, unsigned bit, std::uint32_t value) {
    control_register(state, bit) = value & (bit == lists_fpcr ? 0xFFF0U : bit == lists_fpsr ? 0x0FFF'FFF8U : ~0U);
}

/// The low four bits of a predicate stand for equal, greater, less and unordered.
bool test_condition(fpu_state& state, unsigned predicate) {
    constexpr unsigned minds_nan = 0x10;
    const bool is_nan = (state.fpsr & nan_code) != 0;
    const bool is_zero = (state.fpsr & zero_code) != 0;
    if (is_nan && (predicate & minds_nan) != 0) {
        report(state, exception::bsun);
        state.has_pending_exception = (state.fpcr & exception::bsun) != 0;
    }
    const unsigned order = is_nan || is_zero ? 0 : (state.fpsr & negative_code) != 0 ? 4 : 2;
    return (predicate & ((is_zero ? 1U : 0U) | order | (is_nan ? 8U : 0U))) != 0;
}

std::optional<unsigned> pending_vector(const fpu_state& state) {
    constexpr std::array vectors{49U, 49U, 50U, 51U, 53U, 52U, 54U, 48U}; // from INEX1 up
    const unsigned trapped = trapped_exceptions(state) >> 8U;
    if (!state.has_pending_exception || trapped == 0)
        return std::nullopt;
    return vectors.at(std::bit_width(trapped) - 1);
}

void acknowledge_exception(fpu_state& state, model chip) {
    state.has_pending_exception = chip == model::mc68882;
}

state_frame frame_of(const fpu_state& state, model chip) {
    if (state.is_untouched)
        return {.content = {format_of_idle_frame(chip) & 0x00FF'0000U}};
    state_frame frame{.content = {format_of_idle_frame(chip)}, .length = length_of_idle_frame(chip)};
    frame.content.at(frame.length - 1) = state.has_pending_exception ? 0 : nothing_pending;
    return frame;
}

std::optional<unsigned> length_of_frame(std::uint32_t first, model chip) {
    if (first >> 24U == 0)
        return 1;
    return first >> 16U == format_of_idle_frame(chip) >> 16U ? std::optional{length_of_idle_frame(chip)} : std::nullopt;
}

void restore(fpu_state& state, std::uint32_t first, std::uint32_t last) {
    if (first >> 24U == 0) {
        state = {};
    } else {
        state.is_untouched = false;
        state.has_pending_exception = (last & nothing_pending) == 0;
    }
}

} // namespace vp68k::detail::fpu
