#pragma once

#include "observation.hpp"
#include "scripted_memory.hpp"

namespace vp68k::conformance {

/// Runs cases on the bare core, where even an aborted cycle shows.
class core_bench : private core_bus {
public:
    /// The core has no pins for HALT or for another master.
    static bool can_run(const test_case& test);
    observation run(const test_case& test);

private:
    void run_cycle(bus_cycle& cycle) override;
    void catch_up(clock_count /*clock*/) override {}
    void pulse_reset(clock_count from, clock_count to) override;
    void cycle_aborted(const bus_cycle& cycle) override;

    core core_{*this};
    scripted_memory memory_;

    clock_count origin_ = 0;
    std::optional<clock_span> reset_out_;
};

} // namespace vp68k::conformance
