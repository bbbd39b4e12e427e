#pragma once

#include <vp68k/platform/attendant.hpp>
#include <vp68k/platform/board.hpp>

#include <iostream>

namespace vp68k {

struct session_options {
    /// In clocks of the first processor.
    clock_count until = never;
    std::string console_input = {};
    // Either may be null.
    std::ostream* console_output = &std::cout;
    std::ostream* crash_reports = &std::cerr;
};

/// Loads the firmware, starts the simulation, and returns once the board can do no more, with the exit status that
/// `vp68k run` would give. The files are named as for that command. It leaves the terminal and signals alone.
/// The simulation cannot be continued afterwards. Throws input_error.
int run_to_end(board& target, const std::vector<std::string>& firmware, const session_options& options = {});

/// Nothing if the host has ended the run.
std::optional<int> exit_status_of(const board& target, const run_result& result);

namespace exit_status {
inline constexpr int success = 0;
inline constexpr int test_failed = 123;
inline constexpr int limit_reached = 124;
inline constexpr int refused = 125;
inline constexpr int cannot_continue = 126;
inline constexpr int largest = 255;
} // namespace exit_status

} // namespace vp68k
