#pragma once

#include "debugged_board.hpp"

namespace vp68k::detail {

/// The reply to any packet that leaves the board stopped. An empty one says that the packet is not known.
std::string answer_query(debugged_board& target, std::string_view packet);

/// What a `monitor` command prints.
std::string run_monitor_command(debugged_board& target, std::string_view command);
/// Its first word, in lower case.
std::string name_of_monitor_command(std::string_view command);

} // namespace vp68k::detail
