#pragma once

#include "speculation.hpp"

#include <vp68k/interconnect/pin.hpp>

#include <array>

#include <functional>

namespace vp68k::detail {

/// Thrown through the core, to drop whatever it was doing.
struct external_reset : std::exception {};

/// The part of the processor that listens to RESET, HALT, BR and BGACK, answers with BG, and says when a cycle may
/// start. The core goes on computing meanwhile, until it needs the bus.
class bus_control : public sc_core::sc_module, public stateful {
public:
    struct pins {
        output_pin& reset_n;
        output_pin& halt_n;
        output_pin& in_reset_n;
        input_pin& br_n;
        input_pin& bgack_n;
        output_pin& bg_n;
    };

    bus_control(const sc_core::sc_module_name& name, const clock_domain& clock, const pins& own, speculation& peers);

    /// Whether a cycle that starts from this clock on might have to wait, as far as the pins have told so far.
    [[nodiscard]] bool may_hold_from(clock_count clock) const {
        return history_.back().levels.any() || history_.back().seen_at > clock;
    }

    /// Puts off the start of the cycle for as long as the pins hold it back, and waits until `lead` clocks after that.
    void claim_bus(bus_cycle& cycle, clock_count lead, wake_for purpose);
    [[nodiscard]] bool is_halting() const { return in_reset_ || history_.back().levels.halt; }
    [[nodiscard]] bool can_be_halted() const { return pins_.halt_n.connected(); }
    [[nodiscard]] bool can_lose_bus() const { return pins_.br_n.connected(); }
    /// Valid once the kernel has reached that clock.
    [[nodiscard]] bool sees_halt(clock_count clock) const { return seen_at(clock).halt; }
    /// Since when the processor has been waiting for the pins to change, or `never`.
    [[nodiscard]] tick held_since() const { return held_since_; }

    [[nodiscard]] bool reset_pending() const { return reset_pending_; }
    [[nodiscard]] const sc_core::sc_event& reset_began() const { return reset_began_; }
    /// From the start of a reset until sit_out_reset(), this throws external_reset, and so does all that waits.
    void check_reset() const {
        if (reset_pending_) [[unlikely]]
            throw external_reset{};
    }
    void pass_time_until(tick moment, wake_for purpose = wake_for::anything);
    /// The same, but a reset only cuts it short.
    void sleep_until(tick moment);
    /// Returns the clock at which the reset sequence begins.
    clock_count sit_out_reset();
    /// The RESET instruction: holds the pin low until then, which does not reset the processor itself.
    void pulse_reset_until(tick moment);

    void visit_state(state_visitor& state) override;

    std::function<void(clock_count from, clock_count to)> on_wait_for_bus;

private:
    SC_HAS_PROCESS(bus_control);

    /// True is asserted.
    struct inputs {
        bool halt = false;
        bool request = false;
        bool acknowledge = false;
        bool reset = false; ///< begins when RESET and HALT are both asserted, and ends with RESET

        [[nodiscard]] bool any() const { return halt || request || acknowledge || reset; }
        bool operator==(const inputs&) const = default;
        void visit_state(state_visitor& state) {
            state("halt request acknowledge reset", halt, request, acknowledge, reset);
        }
    };
    struct change {
        clock_count seen_at = 0;
        inputs levels;

        void visit_state(state_visitor& state) { state("seen_at levels", seen_at, levels); }
    };

    [[nodiscard]] inputs seen_at(clock_count clock) const;
    void end_of_elaboration() override;
    void sense();
    void arbitrate();
    void follow_reset();
    void await_clock(clock_count clock) const;

    clock_domain clock_;
    pins pins_;
    speculation& peers_;
    /// Oldest first. No question reaches further back than these, at one change a clock.
    std::array<change, 6> history_{};
    sc_core::sc_event changed_;
    clock_count last_start_ = never;
    tick held_since_ = never;
    clock_count lost_clocks_ = 0; ///< by the cycle that waits for the bus

    /// What arbitrate() remembers.
    struct {
        clock_count clock = 0;
        bool granted = false;
        clock_count next_grant = 0;
        inputs before;
    } arbitration_;

    /// When follow_reset() next looks at the inputs, or `never` until they change.
    clock_count next_look_for_reset_ = never;
    bool resettable_ = false;
    bool in_reset_ = false;
    bool reset_pending_ = false; ///< outlasts a reset that the core has not yet noticed
    tick own_reset_ends_ = 0;
    sc_core::sc_event own_reset_ended_;
    sc_core::sc_event reset_began_;
    sc_core::sc_event reset_ended_;
};

} // namespace vp68k::detail
