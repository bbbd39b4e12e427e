#pragma once

// A DMI descriptor gives a latency for each byte (TLM-2.0, 4.2.5), but wait states are the same for a byte and a word.
// So the descriptor has half the latency of a word, and the grant_request has what a lone byte takes beyond that.

#include <vp68k/interconnect/grants.hpp>

namespace vp68k {

/// Of the cycle of one or two bytes that a grant stands for. `request` may be null.
inline tick dmi_latency(const tlm::tlm_dmi& dmi, const grant_request* request, direction dir, unsigned bytes) {
    const tick per_byte = (dir == direction::read ? dmi.get_read_latency() : dmi.get_write_latency()).value();
    const bool has_extra = bytes == 1 && request != nullptr;
    return per_byte * bytes + (has_extra ? request->extra_byte_latency.at(static_cast<std::size_t>(dir)) : 0);
}

/// For an interconnect that passes a grant on, and adds so many wait states to each cycle.
inline void add_wait_states(const clock_domain& clock, tlm::tlm_dmi& dmi, grant_request* request, direction dir,
                            clock_count extra) {
    const tick per_byte = add_wait_states(clock, dmi_latency(dmi, request, dir, 2), extra) / 2;
    const tick of_a_byte = add_wait_states(clock, dmi_latency(dmi, request, dir, 1), extra);
    (dir == direction::read ? dmi.set_read_latency(to_time(per_byte)) : dmi.set_write_latency(to_time(per_byte)));
    if (request != nullptr)
        request->extra_byte_latency.at(static_cast<std::size_t>(dir)) = std::max(of_a_byte, per_byte) - per_byte;
}

} // namespace vp68k
