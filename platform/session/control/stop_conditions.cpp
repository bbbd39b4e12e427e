#include "stop_conditions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k::detail {

std::string watchpoint::reason_for(const monitored_cycle& cycle) const {
    return fmt::format("{}watch:{:x};",
                       on == kind::write  ? ""
                       : on == kind::read ? "r"
                                          : "a",
                       std::max(address, cycle.address));
}

std::vector<bus_address> stop_conditions::all_breakpoints() const {
    std::vector<bus_address> all;
    for (const breakpoint_set& each : breakpoints)
        all.insert(all.end(), each.addresses.begin(), each.addresses.end());
    return all;
}

const stop_conditions::breakpoint_set* stop_conditions::breakpoint_at(bus_address address) const {
    for (const breakpoint_set& each : breakpoints)
        if (each.addresses.contains(address))
            return &each;
    return nullptr;
}

void cycle_watch::watch(const std::set<watchpoint>& points) {
    if (points == points_)
        return;
    std::vector<watched_range> ranges;
    ranges.reserve(points.size());
    for (const watchpoint& each : points)
        ranges.push_back({each.address, each.address + std::min(each.length - 1, ~each.address),
                          each.on != watchpoint::kind::write, each.on != watchpoint::kind::read});
    view_.cpu().keep_on_bus(*this, std::move(ranges));
    if (std::exchange(points_, points).empty() == points.empty())
        return;
    points.empty() ? view_.remove_monitor(*this) : view_.add_monitor(*this, monitored::transactions);
    if (system_bus* shared = view_.index() == 0 ? view_.target().shared_bus() : nullptr)
        points.empty() ? shared->remove_monitor(shared_monitor_)
                       : shared->add_monitor(shared_monitor_, monitored::transactions);
}

void cycle_watch::shared_monitor::cycle_ended(const monitored_cycle& cycle) {
    const board& target = owner.view_.target();
    const std::optional<bus_address> address = owner.view_.address_of_shared(cycle.address, cycle.fc);
    if (cycle.master <= target.processors().size() || !address)
        return;
    // The hit counts as one on the first processor's own bus.
    const clock_domain& shared = owner.view_.target().shared_bus()->clock();
    monitored_cycle own = cycle;
    own.address = *address;
    own.start = target.clock().clock_at(shared.start_of(cycle.start));
    own.clocks = target.clock().first_clock_from(shared.start_of(cycle.start + cycle.clocks)) - own.start;
    owner.cycle_ended(own);
}

void cycle_watch::cycle_ended(const monitored_cycle& on_bus) {
    monitored_cycle cycle = on_bus;
    cycle.address = view_.logical_address(on_bus);
    // An instruction, and the prefetches after it.
    if (cycle.master == 0 && is_program(cycle.fc) &&
        cycle.address - view_.state().instruction_address < view_.model().longest_instruction() + 4)
        return;
    for (const watchpoint& each : points_)
        if (each.is_hit_by(cycle))
            on_hit_(each, cycle);
}

} // namespace vp68k::detail
