#pragma once

#include "idle_loop.hpp"
#include "translator/carry_over.hpp"

#include <memory>

namespace vp68k::detail {

class instruction_recorder;
class trace_memory;
class translator;
struct trace;

/// A base that comes before `processor`, which refers to the state. It also keeps the registers at small offsets.
template <class State>
struct state_holder {
    virtual ~state_holder() = default;

    State state;
};

/// What lies behind a `core`: the parts that all processors have, and what each does in its own way.
class processor {
public:
    processor(const processor&) = delete;
    processor& operator=(const processor&) = delete;
    virtual ~processor();

    // See `core`.
    virtual void run(clock_count until) = 0;
    [[nodiscard]] virtual register_set registers() const = 0;
    virtual void set_registers(const register_set& registers) = 0;
    virtual void discard_code(const code_range& /*written*/) {}
    virtual void reset(clock_count clock);
    /// Only if the bus unit logs steps.
    [[nodiscard]] virtual step_start start_of_step() const = 0;
    /// `is_in_step` says whether its core_bus has been called for a bus cycle, RESET or an exception, and has not
    /// returned. If so, the next run() after a restore makes that call again, whatever its limit.
    void visit_state(state_visitor& visitor, bool is_in_step);

    void end_run() { until_ = control.attention = 0; }
    void set_ipl(clock_count at, interrupt_level level);
    void expect_ipl(clock_count at) {
        ipl_expected_ = at;
        control.attention = std::min(control.attention, at);
    }

    void announce_status(bool wanted) { announces_status_ = wanted; }
    void announce_steps(bool wanted) {
        announces_steps_ = wanted;
        control.request_attention();
    }
    /// After more than the range of the probes has changed.
    virtual void note_new_probes() { control.request_attention(); }
    void set_translation(translation wanted);

    [[nodiscard]] bool is_speculating() const { return journal_.is_open(); }
    [[nodiscard]] bool can_speculate() const {
        return common.activity == core_activity::running && may_use_direct_memory() && !probes.is_counting() &&
               !bus.sends_last_cycles_to_bus();
    }
    /// Between steps: from here on, what the core does in direct memory can be taken back. It must leave the outside
    /// alone, and keep its grants, until commit() or roll_back().
    void begin_speculation();
    void commit() { journal_.commit(); }
    /// Outside run(), which the core_bus leaves by throwing.
    void roll_back();

    // For the translator, between instructions.
    [[nodiscard]] virtual std::unique_ptr<instruction_recorder> make_recorder(trace& made, trace_memory& memory) = 0;
    /// Nothing unless what it has prefetched is as direct memory is.
    [[nodiscard]] virtual std::optional<carry_over> enter_translation() = 0;
    /// Translated code has come to that address. `last` is the last instruction that it has run, or 0.
    virtual void leave_translation(std::uint32_t address, carry_over left, std::uint32_t last) = 0;

    core_state& common;
    run_control control;
    const cpu_model model;
    instruction_probes probes;
    bus_unit bus;
    idle_loop_skipper idle_loops;
    std::unique_ptr<translator> translated; ///< null while that is off

protected:
    /// `for_idle_loops` must not be used before the processor is whole.
    processor(core_state& own, core_bus& outside, const cpu_model& model, idle_loop_skipper::calls for_idle_loops);

    virtual void save_to(undo_journal& journal) = 0;
    virtual void visit_registers(state_visitor& visitor) = 0;
    virtual void visit_step(state_visitor& visitor) = 0;

    void await_outside(clock_count at) {
        if (common.clock >= ipl_expected_)
            bus.bound_bus().look_ahead(common.clock);
        if (at > control.horizon)
            bus.outside().catch_up(at);
    }
    void look_at_ipl(clock_count at) {
        await_outside(at);
        common.ipl.advance_to(at);
    }
    /// Instructions then follow one another with no look at anything else, for as long as they may.
    void begin_instructions(bool only_one) {
        const clock_count next_event = std::min({until_, common.ipl.next_change(), ipl_expected_});
        control.attention = only_one || announces_steps_ ? 0 : std::max(next_event, common.clock + 1);
        bus.pass().end(); // a fault or a reset may have left it unfinished
    }
    [[nodiscard]] bool may_use_direct_memory() const {
        return !bus.memory().empty() && !probes.announces_all() && !bus.announces_data_cycles();
    }
    /// Before an instruction, if there are any probes. True if the outside was told, which may have changed registers.
    bool probe_instruction();
    void finish_step() {
        if (sr_loads_seen_ != control.sr_loads) {
            idle_loops.note_load_of_sr();
            if (announces_status_)
                bus.outside().status_loaded();
            sr_loads_seen_ = control.sr_loads;
        }
        if (announces_steps_) [[unlikely]]
            bus.outside().step_ended();
    }

    clock_count until_ = never;
    bool is_restored_ = false;
    bool was_in_step_ = false; ///< at the checkpoint

private:
    clock_count ipl_expected_ = never;
    bool announces_status_ = false;
    bool announces_steps_ = false;
    std::uint64_t sr_loads_seen_ = 0;
    undo_journal journal_;
};

/// Those that all processors have.
register_set common_registers_in(const core_state& state);
/// The same, but for SR and the stack pointers. A new PC ends STOP and a double fault.
void set_common_registers(core_state& state, const register_set& registers);

} // namespace vp68k::detail
