#pragma once

#include "bus_control.hpp"
#include "local_timers.hpp"

#include <vp68k/cpu/m68000.hpp>

namespace vp68k::detail {

/// Temporal decoupling: how far the processor runs ahead of the kernel, and how it lets the kernel catch up.
/// A cycle may run ahead if it asserts AS before the kernel's next event, and nothing holds it back.
class quantum_keeper {
public:
    enum class decoupling : std::uint8_t {
        free,     ///< ahead up to the next event, in ports too
        carrying, ///< ahead in memory alone, and it moves the kernel's time up to its own before it waits
        bounded,  ///< ahead up to the end of the quantum, in memory alone
        lockstep, ///< it waits for each bus cycle, and for the end of each instruction
    };

    /// `on_new_horizon` may show the processor's state.
    quantum_keeper(core& own, const clock_domain& clock, bus_control& pins, speculation& peers,
                   std::function<void(bool was_lockstep)> on_new_horizon);

    /// As the simulation starts.
    void start();
    [[nodiscard]] timing_mode mode() const { return mode_; }
    void set_mode(timing_mode mode);
    /// Whether the kernel is sure to run up to the processor's limit.
    void set_knows_end(bool knows) { knows_end_ = knows; }
    void assume_single_start(clock_count longest_lead);

    [[nodiscard]] tick now() const { return kernel_.time_stamp().value(); }
    [[nodiscard]] decoupling how() const { return decoupling_; }
    /// The first clock at which no cycle may start ahead of the kernel.
    [[nodiscard]] clock_count horizon() const { return horizon_; }
    // The horizon if that kind of cycle may be made ahead of the kernel just now, and otherwise 0.
    [[nodiscard]] clock_count at_horizon() const { return at_horizon_; }
    [[nodiscard]] clock_count port_horizon() const { return port_horizon_; }
    /// The kernel's next event, as it was when the horizon was found.
    [[nodiscard]] tick next_event() const { return next_event_; }
    /// How far the processor may run ahead if there is no event.
    [[nodiscard]] tick lead_until() const { return lead_until_; }
    local_timers& timers() { return timers_; }

    void find_horizon();
    /// The part of that which says how far it may run ahead.
    void choose_lead();
    /// After a call to a target that may have scheduled an event.
    void update_horizon() {
        if (next_activity(kernel_) != next_event_) [[unlikely]]
            find_horizon();
    }

    /// Fires the local timers due before `clock`, unless the kernel has something earlier.
    void look_ahead(clock_count clock) { timers_.fire_before(std::min(clock_.start_of(clock), next_event_)); }
    /// The same, and then gives the other timers back to the kernel.
    void give_timers_back(clock_count clock);
    /// In STOP: fires the next local timer, if it is due before the horizon and `limit`. False if not.
    bool fire_timer_in_stop(clock_count limit);
    /// The processor's time, or that of a timer that has fired ahead of it in STOP.
    [[nodiscard]] tick local_time() const { return std::max(clock_.start_of(core_.state().clock), fired_in_stop_); }

    /// Before each wait that makes up a lead.
    void carry_kernel_towards(clock_count clock);
    /// Waits until the kernel has come to that clock. A reset throws.
    void catch_up(clock_count clock, wake_for purpose);
    /// Waits until the kernel has come to the processor's clock. A reset only cuts that short, and is noticed by the
    /// next bus cycle, as it would have been without this wait.
    void wait_for_kernel();
    /// The same, for a caller that may go on to schedule something.
    void synchronise();

    /// The core has ended a step, which it tells of only in lockstep and when speculation is to begin.
    void try_to_speculate();
    /// Before the core's doings can be noticed: ends its own speculation, if any.
    void confirm(tick claim, wake_for purpose) {
        if (peers_.is_active()) [[unlikely]] {
            peers_.confirm(claim, purpose);
            find_horizon();
        }
    }
    /// Before an observer, or the board, looks at the processors: ends everybody's speculation.
    void settle_peers() {
        if (peers_.is_active() || peers_.has_active_peer()) [[unlikely]]
            end_all_speculation();
    }

private:
    void set_horizon();
    void end_all_speculation();
    [[nodiscard]] bool may_take_over_events() const;

    clock_count at_horizon_ = 0;
    clock_count port_horizon_ = 0;
    clock_count horizon_ = 0;
    tick next_event_ = 0;
    tick lead_until_ = 0;
    tick fired_in_stop_ = 0;
    sc_core::sc_simcontext& kernel_ = *sc_core::sc_get_curr_simcontext();
    core& core_;
    clock_domain clock_;
    bus_control& pins_;
    speculation& peers_;
    local_timers timers_;
    std::function<void(bool)> on_new_horizon_;
    timing_mode mode_ = timing_mode::at;
    decoupling decoupling_ = decoupling::bounded;
    clock_count longest_lead_;
    bool knows_end_ = false;
    bool has_single_start_ = false;
    bool has_custom_channel_ = false;
    bool wants_to_speculate_ = false;
};

} // namespace vp68k::detail
