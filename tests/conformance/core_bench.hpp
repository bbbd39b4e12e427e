#pragma once

#include "observation.hpp"
#include "scripted_memory.hpp"

namespace vp68k::conformance {

/// Runs cases on the bare core.
class core_bench : private core_bus {
public:
    /// With every cycle on the bus, where even an aborted one shows.
    observation run_by_cycles(const test_case& test);

    /// On the core's inline path for direct memory. Only for a case that has_plain_memory().
    observation run_directly(const test_case& test);
    static bool has_plain_memory(const test_case& test);

private:
    void execute(const test_case& test);
    void store(bus_address address, std::uint16_t value);

    void run_cycle(bus_cycle& cycle) override;
    void catch_up(clock_count /*clock*/) override {}
    void pulse_reset(clock_count from, clock_count to) override;
    void cycle_aborted(const bus_cycle& cycle) override;

    core core_{*this};
    scripted_memory memory_;
    std::vector<std::uint8_t> host_memory_ = std::vector<std::uint8_t>(address_space_size);
    bool direct_ = false;
    clock_count origin_ = 0;
    std::optional<clock_span> reset_out_;
};

} // namespace vp68k::conformance
