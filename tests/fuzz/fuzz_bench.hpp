#pragma once

#include "crashes/crash_watch.hpp"
#include "serial_link.hpp"
#include "support/own_kernel.hpp"

#include <vp68k/platform/supervisor.hpp>

namespace vp68k::test {

/// A board with its firmware, and what the tools need of it.
class fuzz_bench {
    own_kernel kernel_;

public:
    fuzz_bench(const setting& description, std::vector<image> firmware, timing_mode mode = timing_mode::lt);

    /// For a few thousand clocks, with crash reports on.
    run_result run(attendant* guest = nullptr);

    std::vector<image> images;
    board target;
    detail::processor_views views;
    detail::serial_links links;
};

/// The reference board with less memory, and with a button.
const setting& small_board();
/// A few instructions with symbols, which print, take a timer's interrupts and wait.
const image& small_program();
/// Gives the first processor a program that reads and writes the registers of each chip, as the seed has it.
void program_to_stir_chips(board& target, std::size_t seed);

} // namespace vp68k::test
