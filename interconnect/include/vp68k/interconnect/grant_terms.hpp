#pragma once

// Free of SystemC, since the core keeps these terms in the cycles that it makes by DMI.

#include <vp68k/interconnect/dram_refresh.hpp>
#include <vp68k/interconnect/traffic.hpp>

namespace vp68k {

/// What the holder of a grant does on behalf of the interconnects that its cycles no longer pass through.
/// Each pointer may be null, and is valid until the grant is revoked.
struct grant_terms {
    /// From an MMU: the clocks that pass before the bus sees each cycle.
    clock_count delay = 0;
    /// From a bus: where to count the cycles.
    cycle_counters* counters = nullptr;
    /// From a bus: to be asked for the further wait states of each cycle.
    dram_refresh* refresh = nullptr;
    /// From an arbiter: gets the end of any cycle that may be under way at the kernel's next event.
    clock_count* bus_free_at = nullptr;
    /// From a bus with strobes: any cycle that may be under way at that event must be a transaction.
    bool ends_at_events = false;

    /// `lengthening` is what the cycles have taken beyond the shortest.
    void count(std::uint64_t cycles, clock_count lengthening, bool waited_for_e = false) const {
        if (counters != nullptr)
            counters->add(cycles, lengthening - cycles * delay, waited_for_e);
    }
    void note_end_of_cycle(clock_count end) const {
        if (bus_free_at != nullptr)
            *bus_free_at = end;
    }
};

} // namespace vp68k
