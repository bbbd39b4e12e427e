#pragma once

#include "debugger.hpp"
#include "json_text.hpp"

#include <vp68k/platform/session.hpp>

namespace vp68k::detail {

/// Moves a session forwards and backwards for the view: in the past by its history, and at the present by running it.
class navigator {
public:
    /// A step by a line ends after so many instructions, since the line may be a loop. Going back is slower.
    static constexpr unsigned longest_line = 4096;
    static constexpr unsigned longest_line_back = 128;

    enum class motion : std::uint8_t { run, run_back, step, step_over, step_back };
    enum class unit : bool { instruction, line };

    /// `locate` gives what that method does for a processor. `wait` is called while a copy of the process works.
    navigator(session& run, debugger& shared, std::function<json(std::size_t)> locate, std::function<void(int)> wait);

    /// Gives a stop of the protocol.
    json go(motion how, unit by, std::size_t processor);
    /// Before that processor's next instruction.
    void pause(std::size_t processor);
    /// For a call of the history's.
    [[nodiscard]] history::client client();

private:
    json step(motion how);
    json step_over();
    json step_by_line(motion how);
    json forward(thread_action action, std::optional<bus_address> place = {});
    json backward(thread_action action);
    [[nodiscard]] thread_actions actions_for(thread_action action) const;
    [[nodiscard]] json stop_in_past(const thread_stop& stop, std::string_view usual_reason) const;

    session& run_;
    debugger& shared_;
    std::function<json(std::size_t)> locate_;
    std::function<void(int)> wait_;
    std::size_t processor_ = 0;
    bool is_pausing_ = false;
};

} // namespace vp68k::detail
