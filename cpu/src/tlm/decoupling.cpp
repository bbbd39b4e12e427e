// Temporal decoupling: how far the processor runs ahead of the kernel, and what others see of it meanwhile.

#include <vp68k/cpu/m68000.hpp>

#include "bus_control.hpp"

#include <vp68k/interconnect/detail/kernel.hpp>

#include <algorithm>

namespace vp68k {

/// A cycle may run ahead of the kernel if it asserts AS before the kernel's next event, and nothing holds it back.
void m68000::find_horizon() {
    quiet_until_ = next_activity(*simcontext());
    choose_lead();
    borrow_alarms();
    set_horizon();
}

/// The kernel shows its next event, but neither the end of an sc_start(duration) nor what a host thread will bring.
/// It accepts a host thread's update at its own time, which must therefore not lie in the processor's past.
void m68000::choose_lead() {
    const bool meets_host_threads = has_custom_channel_ && detail::has_host_threads();
    tick lead = options_.run_ahead * clock_.period();
    decoupling chosen = meets_host_threads ? decoupling::carrying : decoupling::free;
    if (!knows_end_ || (meets_host_threads && !has_single_start_)) {
        const sc_core::sc_time left = tlm::tlm_global_quantum::instance().compute_local_quantum();
        lead = meets_host_threads ? 0 : std::min<tick>(lead, left.value());
        chosen = lead == 0 ? decoupling::lockstep : decoupling::bounded;
    }
    lead_until_ = now() + (detail::is_stopping(*simcontext()) ? 0 : std::min(lead, never - now()));

    const bool is_lockstep = chosen == decoupling::lockstep;
    const bool changes_steps = is_lockstep != (decoupling_ == decoupling::lockstep);
    decoupling_ = chosen;
    if (changes_steps)
        core_.announce_steps(is_lockstep);
    if (is_lockstep ? changes_steps : is_looked_at_)
        show_state();
}

void m68000::set_horizon() {
    const clock_count first_unknown = clock_.first_clock_from(std::min(quiet_until_, lead_until_));
    horizon_ = std::max(first_unknown, clocks_before_request) - clocks_before_request;
    if (control_->may_hold_from(core_.state().clock))
        horizon_ = 0;
    const bool has_borrowed = alarms_ != nullptr && alarms_->has_borrowed();
    at_until_ = options_.mode == timing_mode::at && decoupling_ != decoupling::carrying && !has_borrowed ? horizon_ : 0;
    early_until_ = decoupling_ == decoupling::free ? horizon_ : 0;
    core_.set_horizon(std::max(horizon_, direct_margin_) - direct_margin_);
}

/// Before each wait that makes up a lead.
void m68000::carry_kernel_towards(clock_count clock) {
    if (decoupling_ == decoupling::carrying)
        detail::advance_time_towards(*simcontext(), std::min({clock_.start_of(clock), quiet_until_, lead_until_}));
}

void m68000::catch_up(clock_count clock) {
    return_alarms(clock);
    carry_kernel_towards(clock);
    control_->pass_time_until(clock_.start_of(clock));
    find_horizon();
}

/// A reset cuts the wait short, and is noticed by the next bus cycle, as it would have been without this wait.
void m68000::wait_for_kernel() {
    return_alarms(core_.state().clock);
    carry_kernel_towards(core_.state().clock);
    if (const tick moment = clock_.start_of(core_.state().clock); moment > now() && !control_->reset_pending())
        sc_core::wait(to_time(moment - now()), control_->reset_began());
}

void m68000::synchronise() {
    wait_for_kernel();
    // The observer may go on to schedule something.
    quiet_until_ = now();
    core_.set_horizon(horizon_ = at_until_ = early_until_ = 0);
}

void m68000::step_ended() {
    is_between_steps_ = true;
    wait_for_kernel();
    is_between_steps_ = false;
    show_state();
}

clock_count m68000::clocks() const {
    const clock_count computed = core_.state().clock;
    if (paused() || decoupling_ == decoupling::free || decoupling_ == decoupling::carrying)
        return computed;
    const clock_count of_kernel = clock_.clock_at(now());
    return std::clamp(computed, of_kernel, std::max(of_kernel, clock_.clock_at(lead_until_)));
}

void m68000::show_state() const {
    shown_state_ = core_.state();
    shown_state_.clock = clocks();
    shown_registers_ = core_.registers();
}

const core_state& m68000::state() const {
    is_looked_at_ = true;
    const bool has_ended_step = is_between_steps_ && core_.state().clock <= clock_.clock_at(now());
    if (decoupling_ != decoupling::lockstep || at_rest_ || has_ended_step)
        show_state();
    shown_state_.clock = clocks();
    return shown_state_;
}

const register_set& m68000::registers() const {
    std::ignore = state();
    return shown_registers_;
}

} // namespace vp68k
