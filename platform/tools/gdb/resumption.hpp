#pragma once

// The packets that let the board run: c, C, s, S and vCont. Their signals mean nothing to a processor.

#include "gdb_commands.hpp"

namespace vp68k::detail {

bool asks_to_resume(std::string_view packet);
/// Whether such a packet says where to go on.
bool names_address(std::string_view packet);

/// What each processor is to do, or nothing if the packet is malformed. An address in it becomes the PC.
std::optional<thread_actions> take_resumption(debugged_board& target, std::string_view packet);

} // namespace vp68k::detail
