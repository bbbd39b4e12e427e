#include "bus_control.hpp"

#include <vp68k/interconnect/bus_timing.hpp>

#include <algorithm>

namespace vp68k::detail {
namespace {

/// An input is sampled on a falling edge, is valid after the next, and acts on the rising edge after that.
constexpr clock_count input_latency = 2;
/// BG stays negated this long between two grants.
constexpr clock_count shortest_pause_in_grant = 2;

} // namespace

bus_control::bus_control(const sc_core::sc_module_name& name, const clock_domain& clock, const pins& own)
    : sc_module{name}, clock_{clock}, pins_{own} {
    SC_METHOD(sense);
    sensitive << own.halt_n << own.br_n << own.bgack_n;
    SC_THREAD(arbitrate);
}

void bus_control::sense() {
    const inputs levels{!pins_.halt_n.level(), !pins_.br_n.level(), !pins_.bgack_n.level()};
    if (levels == history_.back().levels)
        return;
    const clock_count seen = sampling_clock(clock_, current_tick()) + input_latency;
    if (history_.back().seen_at != seen)
        std::rotate(history_.begin(), history_.begin() + 1, history_.end());
    history_.back() = {seen, levels};
    changed_.notify(sc_core::SC_ZERO_TIME);
}

bus_control::inputs bus_control::seen_at(clock_count clock) const {
    const auto found =
        std::find_if(history_.rbegin(), history_.rend(), [&](const change& each) { return each.seen_at <= clock; });
    return found != history_.rend() ? found->levels : inputs{};
}

clock_count bus_control::claim_bus(clock_count wanted) {
    for (clock_count start = wanted;; start = std::max(start + 1, clock_.clock_at(current_tick()))) {
        wait_until(clock_.start_of(start + clocks_before_request));
        if (!seen_at(start).any())
            return last_start_ = start;
        if (history_.back().seen_at <= start) {
            held_since_ = current_tick();
            sc_core::wait(changed_);
            held_since_ = never;
        }
    }
}

void bus_control::arbitrate() {
    bool granted = false;
    clock_count next_grant = 0;
    inputs before;
    pins_.bg_n.drive(true);
    for (clock_count clock = 0;; ++clock) {
        if (clock > history_.back().seen_at && granted == before.request) {
            sc_core::wait(changed_);
            clock = clock_.clock_at(current_tick()) + 1;
        }
        wait_until(clock_.start_of(clock));
        sc_core::wait(sc_core::SC_ZERO_TIME); // until the processor has asserted AS, if it does so on this edge

        const inputs now = seen_at(clock);
        if (granted && (!now.request || (now.acknowledge && !before.acknowledge))) {
            granted = false;
            next_grant = clock + shortest_pause_in_grant;
        } else if (now.request && clock >= next_grant && last_start_ != clock - clocks_before_request) {
            granted = true; // never together with AS, or the other master would think the bus free
        }
        pins_.bg_n.drive(!granted);
        before = now;
    }
}

} // namespace vp68k::detail
