#pragma once

#include "register_file.hpp"
#include "stop_conditions.hpp"

namespace vp68k::detail {

/// GDB's numbers, which are not the host's.
enum class gdb_signal : std::uint8_t {
    interrupt = 2,
    illegal = 4,
    trap = 5,
    abort = 6,
    arithmetic = 8,
    bus = 10,
    segment = 11
};

struct stop_event {
    gdb_signal signal = gdb_signal::trap;
    std::string reason = {};  ///< for the stop reply, such as `watch:100000;`
    std::string message = {}; ///< for GDB's console
    bool is_at_breakpoint = false;
    bool has_stepped = false;
};

/// One processor under a debugger. It stops by a break, so time cannot tell, and its owner takes the stop in attend().
class debugged_cpu : private cpu_observer {
public:
    /// `attention` is notified when it has a stop that it may not come to by itself.
    debugged_cpu(const processor_view& view, const stop_conditions& conditions, sc_core::sc_event& attention);
    /// Until the simulation starts, if reset_on_resume() is to be used.
    void wire_reset();
    /// Once the other tools have begun, and the board has been restored.
    void begin();

    /// Of each cycle that hits a watchpoint.
    cycle_watch::listener on_watched_cycle;

    [[nodiscard]] const processor_view& view() const { return view_; }
    [[nodiscard]] register_file registers() const;
    [[nodiscard]] register_set unedited_registers() const;
    /// In mid-instruction, it takes effect before the next.
    void set_register(std::size_t number, std::uint32_t value);
    [[nodiscard]] bool has_edited_pc() const;
    /// So that neither the prefetch queue nor a cache keeps what the debugger has overwritten.
    void note_written(bus_address address, std::size_t count);
    /// Until it runs again, it shows the registers that the reset will give.
    void reset_on_resume();
    [[nodiscard]] bool can_be_reset() const { return !restart_n_.empty(); }
    [[nodiscard]] bool is_being_reset() const { return reset_asked_; }

    /// It stops before its next instruction, unless it already has a reason to.
    void request_stop(stop_event event);
    [[nodiscard]] bool has_stop() const { return pending_.has_value(); }
    stop_event take_stop();
    /// Whether it is at a break, or it would be long before it came to an instruction.
    [[nodiscard]] bool can_show_stop() const;

    /// True if that gives a processor that could not continue something to do.
    bool resume(bool stepping);
    /// Its stop has to wait, and is to be shown as it is now.
    void defer_stop() { deferred_ = registers(); }
    /// Call it now and then, for changes that wait for an instruction that never comes.
    void attend();
    [[nodiscard]] bool has_changes() const { return !edits_.empty() || !overwritten_.empty() || reset_asked_; }
    /// For a save: throws busy_state if it has changes that cannot be made yet.
    void refuse_if_changing(const state_visitor& state) const;
    /// True if the processor could not continue before, and can now. In mid-instruction it does nothing.
    bool apply_changes_if_possible();
    /// After its conditions have changed.
    void observe_as_needed();

private:
    /// Is told of an exception after the other tools, so that a checkpoint at its break has them all up to date.
    struct exception_observer : cpu_observer {
        explicit exception_observer(debugged_cpu& owner) : owner{owner} {}
        void exception_taken(unsigned vector, std::uint32_t /*handler*/) override { owner.note_exception(vector); }
        debugged_cpu& owner;
    };

    void instruction_begins() override;
    void note_exception(unsigned vector);
    void note_watched_cycle(const watchpoint& hit, const monitored_cycle& cycle);
    void stop_here();
    [[nodiscard]] bool is_in_exception() const { return view_.cpu().is_at_break() && view_.cpu().is_in_step(); }
    bool apply_changes();

    const processor_view& view_;
    const stop_conditions& conditions_;
    sc_core::sc_event& attention_;
    exception_observer exceptions_{*this};
    cycle_watch cycles_;
    pin_group restart_n_;
    std::optional<stop_event> pending_;
    std::optional<register_file> deferred_;
    std::vector<std::pair<std::size_t, std::uint32_t>> edits_;
    std::vector<code_range> overwritten_; ///< which the processor may have fetched
    clock_count stepped_from_ = never;    ///< an instruction that begins then has not been stepped over yet
    bool awaits_reset_ = true;
    bool reset_asked_ = false;
    bool holds_restart_ = false;
    bool stepping_ = false;
};

} // namespace vp68k::detail
