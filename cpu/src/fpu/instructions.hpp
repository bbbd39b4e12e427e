#pragma once

// What the coprocessor's instructions do to its registers. The main processor moves their operands.

#include "formats.hpp"
#include "fpu_state.hpp"

#include <optional>

namespace vp68k::detail::fpu {

/// An instruction that can raise an exception starts with this, and ends with one of the next three.
context begin_arithmetic(fpu_state& state, std::uint32_t instruction_address);
void operate(fpu_state& state, const operation_row& operation, command_word command, const extended& source,
             context& run);
void load_constant(fpu_state& state, command_word command, context& run);
operand move_out(fpu_state& state, command_word command, int k_factor, context& run);

/// One of the bits of a list of them.
std::uint32_t& control_register(fpu_state& state, unsigned bit);
void load_control_register(fpu_state& state, unsigned bit, std::uint32_t value);

/// It may raise BSUN.
bool test_condition(fpu_state& state, unsigned predicate);

/// The vector that the coprocessor asks for, if any.
std::optional<unsigned> pending_vector(const fpu_state& state);
/// A 68882 asks again and again, until FSAVE.
void acknowledge_exception(fpu_state& state, model chip);

inline constexpr std::size_t longest_frame = 15;
/// In long words, with the first, which gives the format.
struct state_frame {
    std::array<std::uint32_t, longest_frame> content{};
    unsigned length = 1;
};
state_frame frame_of(const fpu_state& state, model chip);
/// Of the frame that starts so. Nothing if the chip does not accept it.
std::optional<unsigned> length_of_frame(std::uint32_t first, model chip);
void restore(fpu_state& state, std::uint32_t first, std::uint32_t last);

} // namespace vp68k::detail::fpu
