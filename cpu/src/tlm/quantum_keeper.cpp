#include "quantum_keeper.hpp"

#include "interpreter/processor.hpp"

#include <vp68k/interconnect/detail/kernel.hpp>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr clock_count usual_longest_lead = 1U << 16U;

} // namespace

quantum_keeper::quantum_keeper(core& own, const clock_domain& clock, bus_control& pins, speculation& peers,
                               std::function<void(bool)> on_new_horizon)
    : core_{own}, clock_{clock}, pins_{pins}, peers_{peers}, timers_{own, clock},
      on_new_horizon_{std::move(on_new_horizon)}, longest_lead_{usual_longest_lead} {}

void quantum_keeper::start() {
    has_custom_channel_ = has_custom_channel();
}

void quantum_keeper::set_mode(timing_mode mode) {
    mode_ = mode;
    at_horizon_ = 0;
}

void quantum_keeper::assume_single_start(clock_count longest_lead) {
    has_single_start_ = true;
    longest_lead_ = longest_lead;
}

bool quantum_keeper::may_take_over_events() const {
    return mode_ == timing_mode::lt && decoupling_ == decoupling::free && !pins_.may_hold_from(core_.state().clock);
}

void quantum_keeper::find_horizon() {
    next_event_ = next_activity(kernel_);
    choose_lead();
    if (timers_.queue() != nullptr)
        timers_.queue()->review();
    if (may_take_over_events()) {
        next_event_ = timers_.take_over(kernel_, next_event_, lead_until_);
        // Between two sc_start(), the user would see speculative state.
        if (peers_.has_peers() && has_single_start_ && !wants_to_speculate_ && peers_.is_worth_trying(next_event_))
            core_.announce_steps(wants_to_speculate_ = true);
    }
    set_horizon();
}

/// The kernel shows its next event, but neither the end of an sc_start(duration) nor what a host thread will bring.
/// It accepts a host thread's update at its own time, which must therefore not lie in the processor's past.
void quantum_keeper::choose_lead() {
    const bool meets_host_threads = has_custom_channel_ && has_host_threads();
    tick lead = longest_lead_ * clock_.period();
    decoupling chosen = meets_host_threads ? decoupling::carrying : decoupling::free;
    if (!knows_end_ || (meets_host_threads && !has_single_start_)) {
        const sc_core::sc_time left = tlm::tlm_global_quantum::instance().compute_local_quantum();
        lead = meets_host_threads ? 0 : std::min<tick>(lead, left.value());
        chosen = lead == 0 ? decoupling::lockstep : decoupling::bounded;
    }
    lead_until_ = now() + (is_stopping(kernel_) ? 0 : std::min(lead, never - now()));

    const bool was_lockstep = std::exchange(decoupling_, chosen) == decoupling::lockstep;
    if (was_lockstep != (chosen == decoupling::lockstep))
        core_.announce_steps(!was_lockstep || wants_to_speculate_);
    on_new_horizon_(was_lockstep);
}

void quantum_keeper::set_horizon() {
    const clock_count first_unknown = clock_.first_clock_from(std::min(next_event_, lead_until_));
    horizon_ = std::max(first_unknown, clocks_before_request) - clocks_before_request;
    if (pins_.may_hold_from(core_.state().clock))
        horizon_ = 0;
    const bool sends_ahead = decoupling_ != decoupling::carrying && !timers_.any() && !peers_.has_active_peer();
    at_horizon_ = mode_ == timing_mode::at && sends_ahead ? horizon_ : 0;
    port_horizon_ = decoupling_ == decoupling::free && !peers_.is_active() ? horizon_ : 0;
    core_.set_horizon(horizon_);
}

void quantum_keeper::give_timers_back(clock_count clock) {
    if (!timers_.any())
        return;
    look_ahead(clock);
    next_event_ = std::min(next_event_, timers_.next());
    timers_.give_back();
    set_horizon();
}

bool quantum_keeper::fire_timer_in_stop(clock_count limit) {
    if (timers_.next() == never || core_.state().activity != core_activity::stopped ||
        clock_.clock_at(timers_.next()) >= std::min(horizon_, limit))
        return false;
    fired_in_stop_ = timers_.next();
    timers_.fire_before(fired_in_stop_ + 1);
    return true;
}

void quantum_keeper::carry_kernel_towards(clock_count clock) {
    if (decoupling_ == decoupling::carrying)
        advance_time_towards(kernel_, std::min({clock_.start_of(clock), next_event_, lead_until_}));
}

void quantum_keeper::catch_up(clock_count clock, wake_for purpose) {
    confirm(clock_.start_of(clock), purpose);
    give_timers_back(clock);
    carry_kernel_towards(clock);
    pins_.pass_time_until(clock_.start_of(clock), purpose);
    find_horizon();
}

void quantum_keeper::wait_for_kernel() {
    give_timers_back(core_.state().clock);
    carry_kernel_towards(core_.state().clock);
    pins_.sleep_until(clock_.start_of(core_.state().clock));
}

void quantum_keeper::synchronise() {
    wait_for_kernel();
    next_event_ = now();
    core_.set_horizon(horizon_ = at_horizon_ = port_horizon_ = 0);
}

void quantum_keeper::try_to_speculate() {
    if (!std::exchange(wants_to_speculate_, false))
        return;
    core_.announce_steps(decoupling_ == decoupling::lockstep);
    if (!may_take_over_events() || pins_.reset_pending() || !peers_.is_worth_trying(next_event_))
        return;
    give_timers_back(core_.state().clock);
    if (const std::optional<tick> bound = peers_.try_to_begin(lead_until_)) {
        next_event_ = *bound;
        set_horizon();
    }
}

/// The kernel goes no further than the core's last cycle, since in AT no later event would have come first.
void quantum_keeper::end_all_speculation() {
    const clock_count shortest = core_.engine().model.widths().shortest_cycle();
    const clock_count last_request = std::max(core_.state().clock, shortest) - shortest + clocks_before_request;
    confirm(clock_.start_of(last_request), wake_for::anything);
    if (!peers_.has_active_peer())
        return;
    give_timers_back(last_request);
    pins_.sleep_until(std::min(clock_.start_of(last_request), std::max<tick>(next_event_, 1) - 1));
    find_horizon();
}

} // namespace vp68k::detail
