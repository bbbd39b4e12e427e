#pragma once

#include "test_case.hpp"

#include <functional>

namespace vp68k::conformance {

/// Which bus cycles a bench can see.
enum class visibility : std::uint8_t { all_cycles, strobed_cycles, no_cycles };

/// What our processor did with a case.
struct observation {
    const core_state& state;
    register_set registers;
    clock_count clocks;
    std::function<std::uint16_t(bus_address)> memory;
    visibility seen;
    std::vector<recorded_cycle> cycles = {};
    std::optional<clock_span> reset_out = {};
    std::vector<clock_count> grants = {};
};

/// The first way in which it differs from the chip, or nothing.
std::optional<std::string> find_difference(const test_case& expected, const observation& actual);

} // namespace vp68k::conformance
