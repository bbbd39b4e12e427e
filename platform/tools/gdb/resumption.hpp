#pragma once

// The packets that let the board run: c, C, s, S and vCont. Their signals mean nothing to a processor.

#include "gdb_commands.hpp"

namespace vp68k::detail {

enum class thread_action : std::uint8_t { none, run, step };

bool asks_to_resume(std::string_view packet);

/// What each processor is to do, or nothing if the packet is malformed. An address in it becomes the PC.
std::optional<std::vector<thread_action>> take_resumption(debugged_board& target, std::string_view packet);

} // namespace vp68k::detail
