#include "debugged_board.hpp"

namespace vp68k::detail {

debugged_board::debugged_board(session_parts& parts, sc_core::sc_event& attention)
    : parts{parts}, program{parts.views.front().symbols().first_elf_file()}, restarts{parts},
      actions(parts.views.size(), thread_action::run) {
    for (const processor_view& view : parts.views)
        processors.emplace_back(view, conditions, attention);
}

bool debugged_board::resume(const thread_actions& chosen) {
    actions = chosen;
    bool has_revived = false;
    for (debugged_cpu& each : processors)
        has_revived = each.resume(actions.at(each.view().index()) == thread_action::step) || has_revived;
    return has_revived;
}

void debugged_board::let_go() {
    conditions = {};
    for (debugged_cpu& each : processors)
        each.take_stop();
    resume(thread_actions(processors.size(), thread_action::run));
}

std::optional<thread_stop> debugged_board::take_stop() {
    for (debugged_cpu& each : processors)
        each.attend();
    for (debugged_cpu& each : processors) {
        if (!each.has_stop() || !each.can_show_stop())
            continue;
        if (is_resumed(each.view().index()))
            return thread_stop{each.view().index(), each.take_stop()};
        each.defer_stop();
    }
    return std::nullopt;
}

void debugged_board::interrupt(gdb_signal signal) {
    const auto first_resumed =
        std::ranges::find_if(actions, [](thread_action each) { return each != thread_action::none; });
    const bool takes_selected = is_resumed(selected) || first_resumed == actions.end();
    processors.at(takes_selected ? selected : static_cast<std::size_t>(first_resumed - actions.begin()))
        .request_stop({signal});
}

} // namespace vp68k::detail
