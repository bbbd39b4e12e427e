#pragma once

// What a bus has carried. Free of SystemC, since the core counts the cycles that it makes by DMI.

#include <vp68k/interconnect/types.hpp>

#include <array>
#include <optional>

namespace vp68k {

struct cycle_counters {
    std::uint64_t cycles = 0;
    /// The clocks beyond the shortest in cycles that DTACK or BERR has ended.
    clock_count wait_states = 0;
    /// The same, in those that VPA has ended.
    clock_count e_synchronisation = 0;

    [[nodiscard]] clock_count clocks(clock_count shortest = shortest_bus_cycle) const {
        return cycles * shortest + wait_states + e_synchronisation;
    }
    /// `lengthening` is what those cycles have taken beyond the shortest.
    void add(std::uint64_t count, clock_count lengthening, bool waited_for_e) {
        cycles += count;
        (waited_for_e ? e_synchronisation : wait_states) += lengthening;
    }
    cycle_counters& operator+=(const cycle_counters& more) {
        cycles += more.cycles;
        wait_states += more.wait_states;
        e_synchronisation += more.e_synchronisation;
        return *this;
    }
    void visit_state(auto& state) {
        state("cycles wait_states e_synchronisation", cycles, wait_states, e_synchronisation);
    }
};

/// The cycles of one master to one place.
struct traffic_route {
    std::uint16_t master = 0; ///< as in bus_extension
    /// Nothing if no region was selected: an unmapped or refused cycle, or an autovector.
    std::optional<std::size_t> region = {};
    /// Of a word that reaches two targets, the one on the low lane.
    std::optional<std::size_t> second_region = {};
    std::array<cycle_counters, 8> by_function_code{};

    void visit_state(auto& state) {
        state("master region second_region by_function_code", master, region, second_region, by_function_code);
    }
};

} // namespace vp68k
