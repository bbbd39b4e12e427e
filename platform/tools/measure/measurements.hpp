#pragma once

#include "bus_load.hpp"
#include "interrupt_timing.hpp"
#include "marked_regions.hpp"
#include "profiler.hpp"

#include <vp68k/platform/supervisor.hpp>

namespace vp68k::detail {

enum class profile_detail : std::uint8_t { none, functions, instructions };

/// All that is measured in a run. It changes no result, and is the same in both modes.
class measurements : public attendant {
public:
    /// `lanes` may be null.
    measurements(const processor_views& views, supervisor& host, timeline* lanes, profile_detail detail);

    void begin() override;
    /// At that clock of the first processor.
    void finish(clock_count clocks);
    /// Calls `look` while all is as finish() would leave it.
    void finish_for_a_moment(clock_count end, const std::function<void()>& look);
    void visit_state(state_visitor& state);
    /// A profile has more paths of calls than it can hold.
    [[nodiscard]] bool wants_end() const override;

    /// The end of the run, in the clocks of a processor or a bus.
    [[nodiscard]] clock_count end_in(const clock_domain& clock) const;

    const processor_views& views;
    bus_load load;
    // By processor.
    std::deque<interrupt_timing> interrupts;
    std::deque<marked_regions> regions;
    std::deque<profiler> profiles; ///< empty unless asked for

private:
    void visit_unfinished(state_visitor& state);
    void take_marks_from(const board::fitted_device& fitted);

    timeline* lanes_;
    tick end_ = 0;
};

} // namespace vp68k::detail
