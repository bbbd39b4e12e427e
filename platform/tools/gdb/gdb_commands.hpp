#pragma once

#include "debugged_cpu.hpp"
#include "program_file.hpp"

namespace vp68k::detail {

/// What GDB can see and change while the simulation stands still.
struct debugged_board {
    explicit debugged_board(std::string elf) : program{std::move(elf)} {}

    program_file program;
    std::deque<debugged_cpu> processors; ///< GDB's threads, numbered from 1
    stop_conditions conditions;
    std::size_t selected = 0;
    std::optional<std::size_t> selected_to_resume;
    /// Is told what the debugger writes to memory.
    std::function<void(const processor_view&, bus_address, std::size_t)> on_write;
    std::function<std::vector<std::string>(std::size_t processor, const register_set&)> call_stack;

    debugged_cpu& current() { return processors.at(selected); }
};

/// The reply to any packet that leaves the board stopped. An empty one says that the packet is not known.
std::string answer_query(debugged_board& target, std::string_view packet);

/// What a `monitor` command prints.
std::string run_monitor_command(debugged_board& target, std::string_view command);

} // namespace vp68k::detail
