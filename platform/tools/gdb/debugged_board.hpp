#pragma once

#include "control/debugged_cpu.hpp"
#include "program_file.hpp"
#include "restarter.hpp"
#include "session_parts.hpp"

namespace vp68k::detail {

enum class thread_action : std::uint8_t { none, run, step };
using thread_actions = std::vector<thread_action>;

struct thread_stop {
    std::size_t processor = 0;
    stop_event event = {};
};

/// What the live view does in a copy of the process.
class past_observer {
public:
    virtual ~past_observer() = default;

    virtual std::string answer_in_past(std::string_view call) = 0;
    /// Some time before `from`.
    virtual void begin_observing(std::string_view wanted, tick from) = 0;
    /// Each time that the board has settled since.
    virtual void sample() = 0;
    virtual std::string end_observing() = 0;
};

/// What GDB can see and change while the simulation stands still.
struct debugged_board {
    /// `attention` is notified when take_stop() may have one.
    debugged_board(session_parts& parts, sc_core::sc_event& attention);

    debugged_cpu& current() { return processors.at(selected); }
    /// True if that gives a processor that could not continue something to do.
    bool resume(const thread_actions& chosen);
    /// All run on, with nothing to stop them.
    void let_go();
    /// Once the board has settled. That of a processor which GDB has not resumed has to wait.
    std::optional<thread_stop> take_stop();
    /// As for Ctrl-C.
    void interrupt(gdb_signal signal);
    [[nodiscard]] bool is_resumed(std::size_t processor) const { return actions[processor] != thread_action::none; }

    session_parts& parts;
    program_file program;
    restarter restarts;
    std::deque<debugged_cpu> processors; ///< GDB's threads, numbered from 1
    stop_conditions conditions;
    /// Those with none run too, since stopping them would change the timing, but GDB does not expect to hear of them.
    thread_actions actions;
    std::size_t selected = 0;
    std::optional<std::size_t> selected_to_resume;

    // For the live view.
    past_observer* observer = nullptr;
    bool is_held = false; ///< by GDB
    std::uint64_t stops_shown = 0;
};

} // namespace vp68k::detail
