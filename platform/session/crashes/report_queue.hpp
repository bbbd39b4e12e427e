#pragma once

#include "report.hpp"

#include <vp68k/platform/attendant.hpp>

#include <map>

namespace vp68k::detail {

/// Passes on the reports of several processors by their time, and then by processor. The order in which they are made
/// is that of the kernel's processes, which differs between the modes.
class report_queue : public attendant {
public:
    explicit report_queue(report_sink sink) : sink_{std::move(sink)} {}

    /// From a process. `moment` is the processor's own time, which may be ahead of the kernel's.
    void add(tick moment, const report& found);
    void release_up_to(tick moment);

    void attend() override { release_up_to(current_tick()); }
    [[nodiscard]] tick next_sample() const override { return held_.empty() ? never : held_.begin()->first.first; }

private:
    report_sink sink_;
    std::multimap<std::pair<tick, std::size_t>, report> held_;
};

} // namespace vp68k::detail
