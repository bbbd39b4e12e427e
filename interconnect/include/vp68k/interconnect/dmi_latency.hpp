#pragma once

// A DMI descriptor gives a latency for each byte (TLM-2.0, 4.2.5), but wait states are the same for a byte and a word.
// So the descriptor has half the latency of a word, and the grant_request has what other sizes take beyond that.

#include <vp68k/interconnect/grants.hpp>

namespace vp68k {

/// Of the cycle of one to four bytes that a grant stands for. `request` may be null.
inline tick dmi_latency(const tlm::tlm_dmi& dmi, const grant_request* request, direction dir, unsigned bytes) {
    const tick per_byte = (dir == direction::read ? dmi.get_read_latency() : dmi.get_write_latency()).value();
    const std::int64_t extra =
        request != nullptr ? request->extra_latency.at(static_cast<std::size_t>(dir)).at(bytes - 1) : 0;
    return per_byte * bytes + static_cast<tick>(extra);
}

/// For an interconnect that passes a grant on, and adds so many wait states to each cycle.
inline void add_wait_states(const clock_domain& clock, tlm::tlm_dmi& dmi, grant_request* request, direction dir,
                            clock_count extra) {
    const tick per_byte = add_wait_states(clock, dmi_latency(dmi, request, dir, 2), extra) / 2;
    for (unsigned bytes = 1; request != nullptr && bytes <= 4; ++bytes) {
        const tick whole = add_wait_states(clock, dmi_latency(dmi, request, dir, bytes), extra);
        request->extra_latency.at(static_cast<std::size_t>(dir)).at(bytes - 1) =
            static_cast<std::int64_t>(whole - per_byte * bytes);
    }
    (dir == direction::read ? dmi.set_read_latency(to_time(per_byte)) : dmi.set_write_latency(to_time(per_byte)));
}

} // namespace vp68k
