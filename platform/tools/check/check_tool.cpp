#include "check_tool.hpp"

#include <vp68k/platform/session.hpp>

namespace vp68k::detail {

check_tool::check_tool(session_parts& parts) : parts_{parts} {
    for (const processor_view& view : parts.views)
        checks_.emplace_back(view, parts.crashes[view.index()], parts.written,
                             [&parts](const report& found) { parts.publish(found); });
}

void check_tool::finish(verdict& outcome) {
    for (const checks& each : checks_)
        for (const std::string& line : each.summary())
            parts_.say(line);
    const bool has_failed = std::ranges::any_of(checks_, [](const checks& each) { return each.findings() != 0; });
    outcome.have_checks_failed = has_failed;
    if (has_failed && (outcome.status == exit_status::success || outcome.result.ending == run_ending::limit_reached))
        outcome.status = exit_status::test_failed;
}

} // namespace vp68k::detail
