// Asking for DMI in LT, and giving it up.

#include <vp68k/cpu/m68000.hpp>

#include "bus_control.hpp"

#include <vp68k/interconnect/dmi_latency.hpp>

#include <algorithm>

namespace vp68k {

/// A grant is used for a size and a direction only once it has given the clocks of such a transaction.
void m68000::ask_for_dmi(const bus_cycle& cycle) {
    const auto rejects_it = [&](const direct_region& each) {
        return each.dir == cycle.dir && each.first <= cycle.address && cycle.address <= each.last;
    };
    if (options_.mode != timing_mode::lt || cycle.ending != cycle_ending::dtack || core_.has_grant(cycle) ||
        std::ranges::any_of(rejected_grants_, rejects_it))
        return;
    bus_payload& payload = payload_for(cycle);
    payload.signals.counters = nullptr;
    payload.signals.extra_byte_latency = {};
    tlm::tlm_dmi dmi;
    if (!socket->get_direct_mem_ptr(payload, dmi) ||
        !(cycle.dir == direction::read ? dmi.is_read_allowed() : dmi.is_write_allowed()) ||
        dmi.get_start_address() > cycle.address || dmi.get_end_address() < cycle.address + cycle.bytes - 1)
        return;
    const direct_region region{
        .first = static_cast<bus_address>(dmi.get_start_address()),
        .last = static_cast<bus_address>(std::min<sc_dt::uint64>(dmi.get_end_address(), address_mask)),
        .host = dmi.get_dmi_ptr(),
        .fc = cycle.fc,
        .dir = cycle.dir,
        .byte_clocks = cycle.bytes == 1 ? cycle.clocks : 0,
        .word_clocks = cycle.bytes == 2 ? cycle.clocks : 0,
        .counters = payload.signals.counters,
        .uncounted_wait_states = payload.signals.uncounted_wait_states,
    };
    if (cycle_length(clock_, dmi_latency(dmi, payload, cycle.dir, cycle.bytes), true) != cycle.clocks) {
        rejected_grants_.push_back(region);
        return core_.revoke(region.first, region.last);
    }
    if (cycle.clocks > shortest_bus_cycle && (br_n.connected() || control_->resettable())) {
        // One more, so that no reset can cut off a wait state that has been counted.
        direct_margin_ = std::max(direct_margin_, cycle.clocks - shortest_bus_cycle + 1);
        find_horizon();
    }
    core_.grant(region);
}

void m68000::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) {
    std::erase_if(rejected_grants_,
                  [&](const direct_region& each) { return each.first <= last && first <= each.last; });
    if (first <= address_mask)
        core_.revoke(static_cast<bus_address>(first),
                     static_cast<bus_address>(std::min<sc_dt::uint64>(last, address_mask)));
}

} // namespace vp68k
