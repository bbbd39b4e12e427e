// All that a board remembers, for checkpoints and for its digest.

#include <vp68k/platform/board.hpp>

#include "bus_segment.hpp"
#include "checksum.hpp"

#include <set>

namespace vp68k {
namespace {

/// Each object that has state, under its name in the hierarchy.
void visit_tree(state_visitor& state, sc_core::sc_object& object) {
    if (auto* target = dynamic_cast<device*>(&object))
        target->visit_common_state(state);
    if (auto* model = dynamic_cast<stateful*>(&object))
        model->visit_state(state);
    if (auto* model = dynamic_cast<counted*>(&object))
        model->visit_counters(state);
    for (sc_core::sc_object* child : object.get_child_objects())
        state.group(std::string{"/"} + child->basename(), [&] { visit_tree(state, *child); });
}

void visit_guest(state_visitor& state, const board::guest& visited) try {
    if (dynamic_cast<stateful*>(visited.model) == nullptr)
        throw opaque_state{visited.name};
    state.group(visited.name, [&] { visit_tree(state, *visited.model); });
} catch (const opaque_state&) {
    if (!state.is_digest())
        throw opaque_state{visited.name};
}

} // namespace

void board::visit_state(state_visitor& state) {
    if (state.is_restoring())
        nets_->settle();
    std::set<const sc_core::sc_object*> visited;
    state.group("guests", [&] {
        for (const guest& each : guests_)
            if (visited.insert(each.model).second)
                visit_guest(state, each);
    });
    if (foreign_map_)
        state("cpu", cpu());
    std::vector<sc_core::sc_object*> parts = get_child_objects();
    for (const auto& segment : segments_)
        std::ranges::copy_if(segment->parts(), std::back_inserter(parts),
                             [this](const sc_core::sc_object* each) { return each->get_parent_object() != this; });
    for (sc_core::sc_object* child : parts)
        if (!visited.contains(child))
            state.group((child->get_parent_object() != this ? "attached." : "") + std::string{child->basename()},
                        [&] { visit_tree(state, *child); });
    state("exit_status exit_time", exit_status_, exit_time_);
    if (state.is_restoring() && exit_status_)
        pause_processors();
}

std::uint64_t board::board_digest() {
    saved_state fields;
    state_visitor state{state_visitor::purpose::digest, fields};
    visit_state(state);
    std::string summary;
    for (const auto& [path, value] : fields.numbers)
        summary += path + "=" + std::to_string(value) + ";";
    for (const auto& [path, bytes] : fields.texts)
        summary += path + "=" + std::to_string(detail::checksum_of(bytes)) + ";";
    return detail::checksum_of(summary);
}

} // namespace vp68k
