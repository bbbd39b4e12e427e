#include "check_tool.hpp"

#include <vp68k/platform/session.hpp>

namespace vp68k::detail {
namespace {

void visit_flags(state_visitor& state, std::string_view name, std::vector<bool>& flags) {
    std::vector<std::uint8_t> packed((flags.size() + 7) / 8);
    for (std::size_t index = 0; index < flags.size(); ++index)
        packed[index / 8] |= static_cast<std::uint8_t>((flags[index] ? 1U : 0U) << index % 8);
    state.bookkeeping(name, std::span{packed});
    for (std::size_t index = 0; state.is_restoring() && index < flags.size(); ++index)
        flags[index] = (packed[index / 8] >> index % 8 & 1U) != 0;
}

} // namespace

check_tool::check_tool(session_parts& parts) : parts_{parts} {
    for (const processor_view& view : parts.views)
        checks_.emplace_back(view, parts.crashes[view.index()], parts.written,
                             [&parts](const report& found) { parts.publish(found); });
}

void check_tool::visit_state(state_visitor& state) {
    if (!state.has("written_ram")) {
        knows_what_was_written_ = false;
        return;
    }
    if (!knows_what_was_written_)
        return;
    for (const board::fitted_device& each : parts_.target.devices())
        if (each.is_ram())
            visit_flags(state, "written_ram./" + each.where.name, parts_.written[&each]);
}

void check_tool::finish(verdict& outcome) {
    if (!knows_what_was_written_)
        parts_.say("reads of unwritten RAM were not looked for; save the checkpoint with --check too");
    for (const checks& each : checks_)
        for (const std::string& line : each.summary())
            parts_.say(line);
    const bool has_failed = std::ranges::any_of(checks_, [](const checks& each) { return each.findings() != 0; });
    outcome.have_checks_failed = has_failed;
    if (has_failed && (outcome.status == exit_status::success || outcome.result.ending == run_ending::limit_reached))
        outcome.status = exit_status::test_failed;
}

} // namespace vp68k::detail
