#pragma once

#include "quantum_keeper.hpp"

namespace vp68k::detail {

/// What the rest of the simulation sees of a processor. In lockstep, that is never the middle of an instruction.
class visible_state {
public:
    visible_state(const core& own, const quantum_keeper& keeper, const clock_domain& clock)
        : core_{own}, keeper_{keeper}, clock_{clock} {}

    // See m68000.
    const core_state& state() {
        is_looked_at_ = true;
        const bool has_ended_step = is_between_steps_ && core_.state().clock <= clock_.clock_at(keeper_.now());
        if (!is_lockstep() || is_at_rest_ || has_ended_step)
            update();
        state_.clock = clocks();
        return state_;
    }
    const register_set& registers() {
        state();
        return registers_;
    }
    [[nodiscard]] clock_count clocks() const {
        using enum quantum_keeper::decoupling;
        const clock_count computed = core_.state().clock;
        if ((is_at_rest_ && computed >= limit_) || keeper_.how() == free || keeper_.how() == carrying)
            return computed;
        const clock_count of_kernel = clock_.clock_at(keeper_.now());
        return std::clamp(computed, of_kernel, std::max(of_kernel, clock_.clock_at(keeper_.lead_until())));
    }

    // What the processor tells it.
    void set_limit(clock_count limit) { limit_ = limit; }
    void set_at_rest(bool at_rest) {
        is_at_rest_ = at_rest;
        if (at_rest && is_looked_at_)
            update();
    }
    void note_new_horizon(bool was_lockstep) {
        if (is_lockstep() ? !was_lockstep : is_looked_at_)
            update();
    }
    void begin_pause_between_steps() { is_between_steps_ = true; }
    void end_pause_between_steps() {
        is_between_steps_ = false;
        update();
    }

private:
    [[nodiscard]] bool is_lockstep() const { return keeper_.how() == quantum_keeper::decoupling::lockstep; }
    void update() {
        state_ = core_.state();
        state_.clock = clocks();
        registers_ = core_.registers();
    }

    const core& core_;
    const quantum_keeper& keeper_;
    clock_domain clock_;
    clock_count limit_ = never;
    bool is_at_rest_ = false;
    bool is_between_steps_ = false;
    bool is_looked_at_ = false; ///< state() or registers() has been called, so a trace may hold their members
    register_set registers_;
    core_state state_;
};

} // namespace vp68k::detail
