#include "loop_pass.hpp"

#include <algorithm>

namespace vp68k::detail {

void loop_pass::begin() {
    old_bytes_.clear();
    reads_.clear();
    has_waited_for_e_ = false;
    is_recording_ = is_repeatable_ = true;
}

void loop_pass::note_write(std::uint8_t* host, unsigned bytes) {
    for (std::uint8_t* each = host; each != host + bytes; ++each) {
        if (old_bytes_.size() == old_bytes_.capacity())
            return mark_unrepeatable();
        if (std::ranges::none_of(old_bytes_, [&](const auto& known) { return known.first == each; }))
            old_bytes_.emplace_back(each, *each);
    }
}

void loop_pass::note_cycle(const bus_cycle& cycle, clock_count shortest) {
    if (cycle.repeatable == nullptr || reads_.size() == reads_.capacity())
        return mark_unrepeatable();
    const bool on_e = cycle.ending == cycle_ending::vpa || cycle.waited_for_e;
    reads_.push_back({*cycle.repeatable, cycle.clocks - shortest, on_e});
    has_waited_for_e_ = has_waited_for_e_ || on_e;
}

bool loop_pass::has_left_memory_as_it_was() const {
    return std::ranges::all_of(old_bytes_, [](const auto& each) { return *each.first == each.second; });
}

clock_count loop_pass::steady_until() const {
    clock_count until = never;
    for (const device_read& each : reads_)
        until = std::min(until, each.promise.until);
    return until;
}

void loop_pass::count_repeats(std::uint64_t passes) const {
    for (const auto& [promise, lengthening, waited_for_e] : reads_) {
        promise.terms.count(passes, passes * lengthening, waited_for_e);
        if (promise.count != nullptr)
            *promise.count += passes;
    }
}

} // namespace vp68k::detail
