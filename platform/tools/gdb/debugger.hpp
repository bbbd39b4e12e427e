#pragma once

#include "reverse/history.hpp"

namespace vp68k::detail {

/// Keeps the past of a run, for GDB and the live view. A copy of the process can serve only one history, so they share
/// it.
class debugger : public tool {
public:
    explicit debugger(session_parts& parts);
    /// Adds one if the session has none.
    static debugger& of(session_parts& parts);

    /// Once the simulation has started.
    history& past() { return past_.value(); }

    void prepare() override;
    void visit_state(state_visitor& state) override;
    void start() override;
    void note_report(const report& found) override;
    void note_change() override;

    void attend() override;
    [[nodiscard]] tick due() const override { return past_->due(); }
    [[nodiscard]] tick next_sample() const override { return past_->next_sample(); }
    bool veto_end(const run_result& /*result*/) override { return target.parts.host.is_cut_off(); }

    debugged_board target;
    /// GDB's turn, each time that the board has settled.
    std::function<void()> serve_stops = [] {};
    bool has_gdb = false;

private:
    std::optional<history> past_;
};

} // namespace vp68k::detail
