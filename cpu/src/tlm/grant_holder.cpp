#include "grant_holder.hpp"

#include "interpreter/processor.hpp"

#include <vp68k/interconnect/dmi_latency.hpp>

#include <algorithm>

namespace vp68k::detail {

local_event_queue* grant_holder::ask_for_interrupts() {
    grant_request request{grant_request::kind::interrupts};
    tlm::tlm_dmi unused;
    ask_for_grant(socket_, transactions_.payload_for({.bytes = 1, .fc = function_code::cpu_space}), request, unused);
    return request.is_vouched_for(socket_) ? request.interrupts : nullptr;
}

void grant_holder::ask_for_memory(const bus_cycle& cycle) {
    const auto rejects_it = [&](const direct_region& each) {
        return each.dir == cycle.dir && each.first <= cycle.address && cycle.address <= each.last;
    };
    // Three bytes go by the clocks of two and of four.
    const unsigned bytes = cycle.bytes_moved();
    if (cycle.ending != cycle_ending::dtack || bytes == 3 || core_.has_grant(cycle) ||
        std::ranges::any_of(rejected_, rejects_it))
        return;
    bus_payload& payload = transactions_.payload_for(cycle);
    grant_request request;
    tlm::tlm_dmi dmi;
    if (!ask_for_grant(socket_, payload, request, dmi) ||
        !(cycle.dir == direction::read ? dmi.is_read_allowed() : dmi.is_write_allowed()) ||
        dmi.get_start_address() > cycle.address || dmi.get_end_address() < cycle.address + bytes - 1)
        return;

    const clock_count clocks =
        cycle_length(clock_, dmi_latency(dmi, &request, cycle.dir, bytes), true, shortest_cycle_);
    bus_unit& bus = core_.engine().bus;
    // A long word that the target does not fill is no port of 32 bits.
    const sc_dt::uint64 within_port = widths_.has_dynamic_sizing() && cycle.port_bytes == 4 ? 3 : 0;
    const sc_dt::uint64 first = (dmi.get_start_address() + within_port) & ~within_port;
    const sc_dt::uint64 end = (std::min<sc_dt::uint64>(dmi.get_end_address(), bus.address_lines()) + 1) & ~within_port;
    if (cycle.address < first || cycle.address >= end)
        return;
    const direct_region region{
        .first = static_cast<bus_address>(first),
        .last = static_cast<bus_address>(end - 1),
        .host = dmi.get_dmi_ptr() + (first - dmi.get_start_address()),
        .fc = cycle.fc,
        .dir = cycle.dir,
        .byte_clocks = bytes == 1 ? clocks : 0,
        .word_clocks = bytes == 2 ? clocks : 0,
        .terms = request.terms,
        .long_clocks = bytes == 4 ? clocks : 0,
        .port_bytes = cycle.port_bytes,
    };
    // A refresh may have lengthened the transaction. Only models that know the contract have timed such a grant.
    const bool is_vouched_for = request.is_vouched_for(socket_);
    if (request.terms.refresh != nullptr ? !is_vouched_for : clocks != cycle.clocks) {
        rejected_.push_back(region);
        return core_.revoke(region.first, region.last);
    }
    if (request.terms.ends_at_events || (!is_vouched_for && pins_.can_lose_bus() && clocks > shortest_cycle_))
        bus.send_last_cycles_to_bus();
    core_.grant(region);
}

bool grant_holder::is_kept_on_bus(const bus_cycle& cycle) const {
    const bus_unit& bus = core_.engine().bus;
    return (bus.announces_data_cycles() && cycle.fc != function_code::cpu_space) ||
           std::ranges::any_of(bus.memory().watched(), [&](const watched_range& each) {
               return each.covers(cycle.dir) && cycle.address <= each.last &&
                      cycle.address + (cycle.bytes_moved() - 1) >= each.first;
           });
}

void grant_holder::ask_for_port(const bus_cycle& cycle) {
    const std::uint64_t key = key_of(cycle);
    if (ports_[slot_of(key)].key == key || cycle.read_modify_write ||
        (cycle.ending != cycle_ending::dtack && cycle.ending != cycle_ending::vpa))
        return;
    grant_request request{grant_request::kind::port};
    tlm::tlm_dmi unused;
    ask_for_grant(socket_, transactions_.payload_for(cycle), request, unused);
    const port_route& route = request.route;
    const bool is_usable =
        request.is_vouched_for(socket_) && !is_kept_on_bus(cycle) &&
        route.timing.end_of_cycle(cycle.start + request.terms.delay, shortest_cycle_) == cycle.start + cycle.clocks &&
        (route.lane_count != 0 || (request.interrupts != nullptr && request.interrupts == keeper_.timers().queue()));
    ports_[slot_of(key)] = {key, is_usable, static_cast<std::uint8_t>(cycle.bytes_moved()), route, request.terms};
}

void grant_holder::drop_ports() {
    for (port& each : ports_)
        each.key = 0;
}

void grant_holder::revoke(sc_dt::uint64 first, sc_dt::uint64 last) {
    for (port& each : ports_)
        if (const std::uint64_t address = each.key >> 8U; address <= last && first <= address + 1)
            each.key = 0;
    std::erase_if(rejected_, [&](const direct_region& each) { return each.first <= last && first <= each.last; });
    if (const bus_address lines = core_.engine().bus.address_lines(); first <= lines)
        core_.revoke(static_cast<bus_address>(first), static_cast<bus_address>(std::min<sc_dt::uint64>(last, lines)));
}

const repeatable_read* grant_holder::promise_of(const port& granted, const std::array<steadiness, 2>& by_first_byte) {
    const steadiness& high = by_first_byte.at(granted.route.lanes().front().first_byte);
    const steadiness& low = by_first_byte.at(granted.route.lanes().back().first_byte);
    if (high.until == 0 || low.until == 0 || high.reads != low.reads)
        return nullptr;
    promise_ = {clock_.clock_at(std::min(high.until, low.until)), granted.terms, high.reads};
    return &promise_;
}

} // namespace vp68k::detail
