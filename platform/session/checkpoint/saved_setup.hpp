#pragma once

// What a checkpoint says of how its board was put together, apart from the state of that.

#include <vp68k/platform/board.hpp>
#include <vp68k/platform/checkpoint.hpp>
#include <vp68k/platform/image.hpp>

namespace vp68k::detail {

/// The board's description, guests and tapped pins, the symbols of the firmware, and the time.
void save_setup(state_visitor& state, const board& target, std::span<const image> images);

/// Before the simulation: sets the kernel's time, and taps the pins. Returns the images, for their symbols.
/// Throws input_error if the board is not that of the checkpoint.
std::vector<image> restore_setup(const checkpoint& saved, board& target);

/// Throws input_error, for that place, unless a restored board may have another value of that key.
void check_can_change_at_restore(std::string_view path, std::string_view place);

/// By drive: where its images are now. Throws input_error.
std::map<std::string, std::string> disk_images_of(const checkpoint& saved);

} // namespace vp68k::detail
