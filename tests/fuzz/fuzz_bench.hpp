#pragma once

#include "session_parts.hpp"
#include "support/own_kernel.hpp"

#include <vp68k/platform/session.hpp>

namespace vp68k::test {

/// A board with its firmware, and what the tools need of it.
class fuzz_bench {
    own_kernel kernel_;

public:
    fuzz_bench(const setting& description, std::vector<image> firmware, timing_mode mode = timing_mode::lt);
    explicit fuzz_bench(const checkpoint& saved, timing_mode mode = timing_mode::lt);

    /// For a few thousand clocks, with crash reports on.
    void run() { running.run_to_end(); }
    detail::session_parts& parts() { return running.parts(); }

    board target;
    session running;
};

/// It limits a run on that board.
session_options options_for(const board& target, tick from = 0);
/// The reference board with less memory, and with a button.
const setting& small_board();
/// A few instructions with symbols, which print, take a timer's interrupts and wait.
const image& small_program();
/// Gives the first processor a program that reads and writes the registers of each chip, as the seed has it.
void program_to_stir_chips(board& target, std::size_t seed);

} // namespace vp68k::test
