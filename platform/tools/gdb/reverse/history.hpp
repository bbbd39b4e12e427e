#pragma once

#include "replay.hpp"

namespace vp68k::detail {

/// The past of a run. The kernel cannot go back, so this process stays at the present, and a copy of it that was made
/// earlier runs up to the moment that GDB is to see.
class history {
public:
    /// Sleeps a moment, or until that descriptor has input. False if the debugger no longer wants to wait.
    using waiter = std::function<bool(int descriptor)>;

    struct client {
        stop_conditions conditions;
        waiter wait;
    };
    /// The reason of a stop at the oldest moment that is kept.
    static constexpr std::string_view start_reached = "replaylog:begin;";

    /// As the simulation starts.
    explicit history(debugged_board& target);
    ~history();
    history(const history&) = delete;
    history& operator=(const history&) = delete;

    /// Before all else in the debugger's attend(). In a copy of the process it does all the work.
    void look();
    /// Last in the debugger's attend().
    void keep();
    [[nodiscard]] tick due() const;
    [[nodiscard]] tick next_sample() const { return refusal_.empty() ? timer_.next_look() : never; }
    void note_change() { has_changed_ = true; }

    /// The board has stopped, and that is the present.
    void note_stop(const debugged_cpu& stopped);
    [[nodiscard]] bool is_in_past() const { return shown_ != nullptr; }
    [[nodiscard]] tick shown_time() const { return is_in_past() ? shown_moment_.time : current_tick(); }
    /// A client is waiting for a replay, so nothing else can be asked of it.
    [[nodiscard]] bool is_busy() const { return client_ != nullptr; }
    void return_to_present() { shown_.reset(); }

    /// To the last breakpoint, watchpoint or caught exception, or the last instruction of a processor that steps.
    thread_stop go_back(const client& asking, const thread_actions& actions);
    /// In the past. Nothing if it has come to the present, from where the board is to run on.
    std::optional<thread_stop> go_forward(const client& asking, const thread_actions& actions);
    /// In the past: a query, a monitor command or a call.
    std::optional<std::string> ask(replay_request::kind what, std::string_view text);

    struct observation {
        std::string text;
        tick to;
    };
    /// What the past_observer makes of a stretch, which may reach into the future. It is cut to what is kept, and ends
    /// where the host has changed the board. Throws std::runtime_error.
    observation observe(waiter wait, tick from, tick to, std::string_view wanted);

private:
    /// Why going back has failed, as a sentence.
    struct failure : std::runtime_error {
        using std::runtime_error::runtime_error;
    };
    struct interruption {};

    [[nodiscard]] std::string find_obstacle() const;
    [[nodiscard]] std::string names_of_guests() const;
    [[nodiscard]] bool has_guests() const { return !target_.parts.target.guests().empty(); }
    void give_up(const std::string& reason);

    [[nodiscard]] static std::unique_ptr<copied_process> start_replay(const snapshot& from);
    replay_reply run(const copied_process& process, replay_request request);
    void require_past();
    thread_stop search_back(const thread_actions& actions);
    [[nodiscard]] moment end_of_replay() const;
    std::optional<thread_stop> run_forward(const thread_actions& actions);
    /// False if no instruction begins then, or it is before all that is kept.
    bool show(const moment& wanted);
    void show_cause_of(const past_event& event);
    [[nodiscard]] thread_stop stop_for(const failure& cause) const;

    debugged_board& target_;
    const client* client_ = nullptr;
    input_log inputs_;
    snapshot_timer timer_;
    snapshot_list snapshots_;
    replay replay_;
    std::string refusal_; ///< empty while it can go back
    bool has_changed_ = true;
    bool is_snapshot_due_ = false;
    moment present_;
    std::optional<fingerprint> ram_at_present_;
    bool is_present_comparable_ = false;

    std::unique_ptr<copied_process> shown_; ///< null at the present
    moment shown_moment_;
    moment shown_since_; ///< what its snapshot covers from
};

} // namespace vp68k::detail
