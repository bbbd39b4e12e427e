#pragma once

#include <vp68k/interconnect/e_clock.hpp>

namespace vp68k {

/// How a bus times the cycles to one place, if the target itself takes no time.
struct route_timing {
    clock_count wait = 0;
    bool on_e = false; ///< a 6800 cycle

    [[nodiscard]] constexpr clock_count end_of_cycle(clock_count start,
                                                     clock_count shortest = shortest_bus_cycle) const {
        return on_e ? end_of_vpa_cycle(start + wait) - (shortest_bus_cycle - shortest) : start + shortest + wait;
    }
    /// When the target is reached.
    [[nodiscard]] tick access_time(const clock_domain& clock, clock_count start) const {
        return on_e ? e_clock{clock}.transfer_before(end_of_cycle(start))
                    : clock.start_of(start + clocks_before_request);
    }
};

} // namespace vp68k
