#include "fault_injector.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr unsigned vector_of_level_0 = 24;

} // namespace

pin_group fault_injector::request_line(interrupt_level level, const std::string& place) {
    return view_.target().tap(fmt::format("{}.irq{}", view_.processor().name, level), place);
}

void fault_injector::request_interrupt(interrupt_level level) {
    view_.target().drive(request_line(level, "interrupt"), 0);
    requests_.at(level) = true;
    view_.cpu().observe(*this, observed::exceptions);
}

void fault_injector::exception_taken(unsigned vector, std::uint32_t /*handler*/) {
    const unsigned level = vector - vector_of_level_0;
    if (level >= requests_.size() || !requests_[level])
        return;
    view_.cpu().synchronise();
    requests_[level] = false;
    view_.target().drive(request_line(level, "interrupt"), 1);
}

void fault_injector::fail_next_cycle(bus_address first, bus_address last) {
    failing_.emplace_back(first, last);
    watch_failing_cycles();
}

void fault_injector::watch_failing_cycles() {
    std::vector<watched_range> ranges;
    ranges.reserve(failing_.size());
    for (const auto& [first, last] : failing_)
        ranges.push_back({first, last});
    view_.cpu().keep_on_bus(*this, std::move(ranges));
    if (std::exchange(is_monitoring_, !failing_.empty()) == !failing_.empty())
        return;
    // The ranges are of the bus's addresses, which an MMU makes differ from the processor's.
    if (is_monitoring_)
        view_.add_monitor(*this, view_.processor().mmu != nullptr ? monitored::all_cycles : monitored::transactions);
    else
        view_.remove_monitor(*this);
}

bool fault_injector::inject_bus_error(const monitored_cycle& beginning) {
    const auto found = std::find_if(failing_.begin(), failing_.end(),
                                    [&](const auto& range) { return beginning.touches(range.first, range.second); });
    if (found == failing_.end())
        return false;
    failing_.erase(found);
    return true;
}

void fault_injector::attend() {
    if (is_monitoring_ && failing_.empty())
        watch_failing_cycles();
}

void fault_injector::visit_state(state_visitor& state) {
    state("requests failing", requests_, failing_);
    for (const auto& [first, last] : failing_)
        state.require(first <= last);
    if (!state.is_restoring())
        return;
    if (!failing_.empty())
        watch_failing_cycles();
    for (interrupt_level level = 0; level < requests_.size(); ++level)
        if (requests_[level])
            request_interrupt(level);
}

} // namespace vp68k::detail
