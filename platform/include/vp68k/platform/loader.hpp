#pragma once

#include <vp68k/platform/board.hpp>
#include <vp68k/platform/image.hpp>

#include <map>

namespace vp68k {

/// For each memory, which of its bytes have been given. One that has got none may be missing.
using filled_bytes = std::map<const board::fitted_device*, std::vector<bool>>;

/// Whether that one of the images names the processor. A copy that none names gets those of its original.
bool is_for_processor(const board& target, const board::processor& taker, const image& file,
                      std::span<const image> images);

/// Puts the images into the board's ROM and RAM. If a processor has RAM at address 0 and its images leave the reset
/// vectors out, it points these at the first entry point and the top of that RAM.
/// A plugin or an attached target gets its bytes by transport_dbg, as the simulation starts.
/// Throws input_error for a byte outside any memory, for a target that the board lacks, or for two different bytes at
/// one address.
filled_bytes load_images(board& target, std::span<const image> images);
/// Throws as that would, and changes nothing.
void check_images(board& target, std::span<const image> images);

} // namespace vp68k
