#pragma once

// A checkpoint can come in the middle of an instruction, whose local values are on the host's stack. So the core keeps
// what each step began with, and what the outside has answered since. A restored core runs the step again on those
// answers, up to the call that had none, and there takes on its saved state.

#include <vp68k/cpu/core.hpp>

#include <functional>

namespace vp68k::detail {

enum class step_kind : std::uint8_t { instruction, reset, trace, privilege, interrupt, fault, resumption };

class step_log {
public:
    [[gnu::always_inline]] void begin_instruction(const core_state& state, bool is_68010) {
        kind = step_kind::instruction;
        count_ = 0;
        copy_registers(state, start_);
        if (is_68010)
            copy_68010_registers(state, start_);
    }
    void begin(step_kind begun, const core_state& state);
    /// A bus cycle has ended, or another call to the outside.
    void add(std::uint32_t data = 0, cycle_ending ending = cycle_ending::dtack) {
        answers_[count_++] = static_cast<std::uint16_t>(data) | static_cast<std::uint32_t>(ending) << ending_shift;
    }
    /// Only the registers and the clock are valid.
    [[nodiscard]] const core_state& start() const { return start_; }

    void visit_state(state_visitor& state);

    step_kind kind = step_kind::reset;
    interrupt_level level = 0; ///< of an interrupt
    access_fault fault;

private:
    friend class step_replay;
    static constexpr unsigned ending_shift = 16;

    [[gnu::always_inline]] static void copy_registers(const core_state& from, core_state& to) {
        to.r = from.r;
        to.other_stack_pointer = from.other_stack_pointer;
        to.fetch_address = from.fetch_address;
        to.irc = from.irc;
        to.ir = from.ir;
        to.ird = from.ird;
        to.flags = from.flags;
        to.clock = from.clock;
        to.supervisor = from.supervisor;
        to.trace = from.trace;
        to.interrupt_mask = from.interrupt_mask;
        to.activity = from.activity;
    }
    static void copy_68010_registers(const core_state& from, core_state& to) {
        to.vbr = from.vbr;
        to.sfc = from.sfc;
        to.dfc = from.dfc;
        to.loop = from.loop;
    }
    /// What else decides how a step that is no plain instruction goes.
    static void copy_circumstances(const core_state& from, core_state& to);

    std::uint8_t count_ = 0;
    /// The longest step is a MOVEM.L of all registers on a bus of 8 bits.
    std::array<std::uint32_t, 256> answers_{};
    core_state start_;
};

/// Stands in for the outside while a step is run again.
class step_replay final : public core_bus {
public:
    /// Sets `state` back to the start of the step. `on_end` is called once it is as it was.
    step_replay(step_log& log, core_state& state, core_bus& outside, std::function<void()> on_end);

    /// Does nothing the second time.
    void end();

private:
    void run_cycle(bus_cycle& cycle) override;
    void catch_up(clock_count /*clock*/) override {}
    void pulse_reset(clock_count from, clock_count to) override;
    void exception_taken(unsigned vector, std::uint32_t handler) override;
    /// If not, the call is the one that was under way, and the replay has ended.
    bool has_answer();

    step_log& log_;
    core_state& state_;
    core_bus& outside_;
    std::function<void()> on_end_;
    core_state saved_;
    std::uint8_t answered_;
};

} // namespace vp68k::detail
