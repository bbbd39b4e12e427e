#pragma once

// The frames of formats A and B. What the manual calls internal holds the step that is to be continued.

#include "state.hpp"

namespace vp68k::detail::m68020 {

/// By long words. The first two are as in any frame, and are left out. A short frame has eight.
using fault_frame = std::array<std::uint32_t, 23>;

// Offsets of long words.
inline constexpr std::uint32_t version_place = 0x34;
/// The manual counts one cycle fewer than the frame would take, and does not say which.
inline constexpr std::uint32_t unused_in_long_frame = 0x14;

fault_frame fault_frame_of(const state& now, const continuation& rest);
bool has_our_version(std::uint32_t at_version_place);
/// Sets the PC and the pipe, and what is to be continued.
void load_fault_frame(state& now, const fault_frame& frame, bool is_long, std::uint32_t stacked_pc);

} // namespace vp68k::detail::m68020
