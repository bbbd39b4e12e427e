#pragma once

#include <vp68k/cpu/core.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace vp68k::conformance {

/// A bus cycle as recorded from the chip, or as seen from ours.
struct recorded_cycle {
    clock_count start = 0;
    clock_count clocks = 0;
    direction dir = direction::read;
    function_code fc = function_code::supervisor_data;
    bus_address address = 0;
    unsigned bytes = 2;
    std::uint16_t data = 0;
    std::uint16_t data_mask = 0xFFFF;          ///< the bits to compare
    std::optional<bool> read_modify_write;     ///< if the recording says
    bool aborted = false;                      ///< by an address error: it reaches no target
    cycle_ending ending = cycle_ending::dtack; ///< how the memory is to answer,
    clock_count wait = 0;                      ///< and how many clocks late
};

struct memory_word {
    bus_address address;
    std::uint16_t value;
};

enum class stimulus_pin : std::uint8_t { ipl, halt, br, bgack };

struct pin_change {
    clock_count clock;
    stimulus_pin pin;
    unsigned value; ///< IPL's level, or 1 for asserted
};

struct clock_span {
    clock_count from;
    clock_count to;
    bool operator==(const clock_span&) const = default;
};

/// A starting state, a stimulus, and what the chip did. Clocks count from the first instruction.
struct test_case {
    std::string name;
    register_set initial;
    std::vector<memory_word> memory;
    std::uint16_t other_memory = 0; ///< every word that `memory` does not list
    unsigned e_phase = 0;
    std::vector<pin_change> stimulus; ///< in the order of its clocks

    /// The run ends at the first boundary between instructions from this clock.
    clock_count run_until = 1;
    clock_count clocks = 0;
    std::vector<recorded_cycle> cycles;
    register_set final;
    std::vector<memory_word> final_memory;
    std::optional<core_activity> final_activity;
    std::optional<clock_span> reset_out;
    std::vector<clock_count> grants; ///< when BG is asserted
    /// If so, `final.pc` is the address of the next prefetch.
    bool compare_prefetch = false;
    bool compare_ccr = true;
    bool compare_registers = true;
};

/// By a name such as `d0`, `a6` or `usp`. Throws std::runtime_error for any other.
void set_register(register_set& registers, std::string_view name, std::uint32_t value);

/// Both throw std::runtime_error, naming the file and the place, if it is malformed.
/// The first applies the `errata.json` of the file's folder, if it has one.
std::vector<test_case> read_single_step_file(const std::filesystem::path& path);
std::vector<test_case> read_bus_trace_file(const std::filesystem::path& path);

} // namespace vp68k::conformance
