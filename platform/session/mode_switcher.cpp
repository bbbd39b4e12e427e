#include "mode_switcher.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <algorithm>

namespace vp68k::detail {

mode_switcher::mode_switcher(session_parts& parts, const std::vector<std::string>& switches) : board_{parts.target} {
    const processor_views& views = parts.views;
    for (const std::string& text : switches) {
        const std::string mode = lower_case(text.substr(0, 3));
        if (mode != "at@" && mode != "lt@")
            throw input_error{"--switch", in_quotes(text) + " is not a switch; write such as at@main or lt@20ms"};
        waiting_.emplace_back(mode == "at@" ? timing_mode::at : timing_mode::lt,
                              read_trigger(text.substr(3), views, "--switch"));
    }
    for (const processor_view& view : views)
        lookouts_.emplace_back(*this, view);
}

void mode_switcher::switch_now() {
    board_.set_mode(waiting_.front().first);
    waiting_.pop_front();
}

void mode_switcher::attend() {
    while (!waiting_.empty() && waiting_.front().second.time <= current_tick())
        switch_now();
    for (lookout& each : lookouts_)
        each.view.cpu().observe_instructions_at(
            each, (waiting_.empty() ? trigger{} : waiting_.front().second).breakpoints(each.view.index()));
}

/// A switch that lies ahead must not keep a board going that has nothing left to do.
tick mode_switcher::due() const {
    const bool is_at_work = sc_core::sc_pending_activity();
    return !waiting_.empty() && is_at_work ? waiting_.front().second.time : never;
}

void mode_switcher::lookout::instruction_begins() {
    if (owner.waiting_.empty() ||
        !owner.waiting_.front().second.is_at(view.index(), view.state().instruction_address & view.address_mask()))
        return;
    owner.switch_now();
    owner.attend();
    view.cpu().synchronise();
    owner.attention.notify(sc_core::SC_ZERO_TIME);
}

} // namespace vp68k::detail
