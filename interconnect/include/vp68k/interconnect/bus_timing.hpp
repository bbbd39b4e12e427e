#pragma once

// Where the phases of a transaction lie in the states of a bus cycle. Latencies count from BEGIN_REQ.

#include <vp68k/interconnect/clock_domain.hpp>

#include <algorithm>

namespace vp68k {

/// AS is asserted, and BEGIN_REQ sent, as S2 begins.
inline constexpr clock_count clocks_before_request = 1;

/// The clock that a change on an input counts for. The processor samples on the falling edge, in the clock's middle.
inline clock_count sampling_clock(const clock_domain& clock, tick moment) {
    return clock.clock_at(moment + clock.period() / 2);
}

/// The latency that costs nothing: the processor first looks for DTACK at the end of S4.
inline tick free_latency(const clock_domain& clock) {
    return clock.period() * 3 / 2;
}

inline clock_count wait_states(const clock_domain& clock, tick latency) {
    if (latency <= free_latency(clock)) [[likely]]
        return 0;
    return clock.first_clock_from(latency - free_latency(clock));
}

/// The latency that costs `extra` more wait states than `latency` does.
inline tick add_wait_states(const clock_domain& clock, tick latency, clock_count extra) {
    return extra == 0 ? latency : std::max(latency, free_latency(clock)) + extra * clock.period();
}

/// The length of a bus cycle. A 68000's takes a clock more if it ends in BERR. A 68020's has the same phases at the
/// same times, and so ends a clock sooner after its response.
inline clock_count cycle_length(const clock_domain& clock, tick latency, bool succeeded,
                                clock_count shortest = shortest_bus_cycle) {
    return shortest + wait_states(clock, latency) + (succeeded || shortest == shortest_68020_cycle ? 0 : 1);
}

/// From BEGIN_REQ to END_RESP: AS is negated half a clock before the cycle ends.
inline tick strobe_length(const clock_domain& clock, clock_count cycle_clocks) {
    return (cycle_clocks - clocks_before_request) * clock.period() - clock.period() / 2;
}

} // namespace vp68k
