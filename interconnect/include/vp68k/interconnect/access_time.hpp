#pragma once

// From the figures in a memory's data sheet to wait states, by the worst-case delays and set-up times of the TS68000's
// (sections 8.7 and 8.8) or, on a bus of 32 bits, of the MC68020's user's manual (10.3), for the slowest speed grade
// that is rated for the clock.

#include <vp68k/interconnect/clock_domain.hpp>

namespace vp68k {

/// In seconds. Each includes the board's own decoders and buffers.
struct access_times {
    double from_address = 0; ///< until the data is read, or may be written
    double from_select = 0;  ///< the same, from AS
    double write_pulse = 0;  ///< the least time that a data strobe must last in a write
};

clock_count wait_states_for(const clock_domain& clock, const access_times& times, direction dir,
                            const bus_widths& bus = {});
/// The longest time from AS to the data that costs no wait state.
tick free_select_time(const clock_domain& clock, const bus_widths& bus = {});

} // namespace vp68k
