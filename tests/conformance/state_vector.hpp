#pragma once

// Vectors that give a processor's state before and after one instruction, and no bus cycles.

#include "test_case.hpp"

#include <vp68k/interconnect/cpu_model.hpp>

#include <map>

namespace vp68k::conformance {

struct state_vector {
    /// Its name, and its registers and memory before and after. `final.pc` is the address of the next instruction.
    test_case states;
    std::optional<cpu_model> model; ///< nothing for a 68020, which has only a name and `text`
    std::string text;
    std::vector<unsigned> exceptions;
    // The bits not to compare.
    std::uint16_t sr_mask = 0;
    std::map<bus_address, std::uint16_t> memory_masks;
    std::optional<std::uint32_t> until; ///< the PC at which a loop has ended
    std::optional<clock_count> clocks;
    bool is_stopped = false;
    bool has_note = false; ///< its makers doubt it
};

/// JSON Lines, which may be compressed with xz. Unlike a bus trace, its first case has no cycles.
bool is_state_vector_file(const std::filesystem::path& path);
/// Throws std::runtime_error, naming the file and the place, if it is malformed.
std::vector<state_vector> read_state_vector_file(const std::filesystem::path& path);

} // namespace vp68k::conformance
