#include "bus_control.hpp"

#include <vp68k/interconnect/bus_timing.hpp>
#include <vp68k/interconnect/detail/saved_time.hpp>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

/// An input is sampled on a falling edge, is valid after the next, and acts on the rising edge after that.
constexpr clock_count input_latency = 2;
/// BG stays negated this long between two grants.
constexpr clock_count shortest_pause_in_grant = 2;

} // namespace

bus_control::bus_control(const sc_core::sc_module_name& name, const clock_domain& clock, const pins& own,
                         speculation& peers)
    : sc_module{name}, clock_{clock}, pins_{own}, peers_{peers} {
    SC_METHOD(sense);
    sensitive << own.reset_n << own.halt_n << own.br_n << own.bgack_n << own_reset_ended_;
    SC_THREAD(arbitrate);
    SC_THREAD(follow_reset);
}

void bus_control::end_of_elaboration() {
    resettable_ = pins_.reset_n.connected() && pins_.halt_n.connected();
}

void bus_control::sense() {
    inputs levels{!pins_.halt_n.level(), !pins_.br_n.level(), !pins_.bgack_n.level()};
    levels.reset =
        !pins_.reset_n.level() && current_tick() >= own_reset_ends_ && (levels.halt || history_.back().levels.reset);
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

void bus_control::claim_bus(bus_cycle& cycle, clock_count lead, wake_for purpose) {
    for (;;) {
        pass_time_until(clock_.start_of(cycle.start + lead), purpose);
        const inputs seen = seen_at(cycle.start);
        if (!seen.any())
            break;
        if (history_.back().seen_at <= cycle.start) {
            held_since_ = std::min(held_since_, current_tick());
            sc_core::wait(changed_ | reset_began_);
            held_since_ = never;
        }
        const clock_count next = std::max(cycle.start + 1, clock_.clock_at(current_tick()));
        (seen.halt ? cycle.halted : lost_clocks_) += next - cycle.start;
        cycle.start = next;
    }
    last_start_ = cycle.start;
    if (const clock_count lost = std::exchange(lost_clocks_, 0); lost != 0 && on_wait_for_bus)
        on_wait_for_bus(cycle.start - lost, cycle.start);
}

void bus_control::pass_time_until(tick moment, wake_for purpose) {
    check_reset();
    peers_.sleep_until(moment, purpose, resettable_ ? &reset_began_ : nullptr);
    check_reset();
}

void bus_control::sleep_until(tick moment) {
    if (!reset_pending_)
        peers_.sleep_until(moment, wake_for::anything, resettable_ ? &reset_began_ : nullptr);
}

/// Returns once the processor has asserted AS, if it does so on this edge.
void bus_control::await_clock(clock_count clock) const {
    wait_until(clock_.start_of(clock));
    sc_core::wait(sc_core::SC_ZERO_TIME);
}

void bus_control::pulse_reset_until(tick moment) {
    if (resettable_) {
        own_reset_ends_ = moment + 1; // when the pin has risen
        own_reset_ended_.notify(to_time(own_reset_ends_ - current_tick()));
    }
    pins_.reset_n.drive(false);
    pass_time_until(moment);
    pins_.reset_n.drive(true);
}

void bus_control::follow_reset() {
    pins_.in_reset_n.drive(!in_reset_);
    for (clock_count& clock = next_look_for_reset_; resettable_;
         clock = clock < history_.back().seen_at ? clock + 1 : never) {
        if (clock == never) {
            while (history_.back().levels.reset == in_reset_)
                sc_core::wait(changed_);
            clock = history_.back().seen_at;
        }
        await_clock(clock);
        if (seen_at(clock).reset == in_reset_)
            continue;
        in_reset_ = !in_reset_;
        reset_pending_ = reset_pending_ || in_reset_;
        pins_.in_reset_n.drive(!in_reset_);
        (in_reset_ ? reset_began_ : reset_ended_).notify();
    }
}

clock_count bus_control::sit_out_reset() {
    own_reset_ends_ = lost_clocks_ = 0;
    held_since_ = std::min(held_since_, current_tick());
    while (in_reset_)
        sc_core::wait(reset_ended_);
    held_since_ = never;
    reset_pending_ = false;
    return clock_.first_clock_from(current_tick());
}

void bus_control::arbitrate() {
    auto& [clock, granted, next_grant, before] = arbitration_;
    pins_.bg_n.drive(!granted);
    for (;; ++clock) {
        if (clock > history_.back().seen_at && granted == before.request) {
            sc_core::wait(changed_);
            clock = clock_.clock_at(current_tick()) + 1;
        }
        await_clock(clock);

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

void bus_control::visit_state(state_visitor& state) {
    state("history granted next_grant in_reset", history_, arbitration_.granted, arbitration_.next_grant, in_reset_);
    state.bookkeeping("last_start held_since arbitration_clock before next_look_for_reset reset_pending own_reset_ends",
                      last_start_, held_since_, arbitration_.clock, arbitration_.before, next_look_for_reset_,
                      reset_pending_, own_reset_ends_);
    state.bookkeeping("lost_clocks", lost_clocks_);
    const clock_count now = clock_.clock_at(current_tick());
    const bool arbitrates =
        arbitration_.clock <= history_.back().seen_at || arbitration_.granted != arbitration_.before.request;
    state.require(next_look_for_reset_ >= now && (!arbitrates || arbitration_.clock >= now) &&
                  history_.back().seen_at <= now + 2 * input_latency &&
                  is_within_reach(clock_.clock_at(own_reset_ends_), now));
    if (state.is_restoring() && own_reset_ends_ > current_tick())
        own_reset_ended_.notify(to_time(own_reset_ends_ - current_tick()));
}

} // namespace vp68k::detail
