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
    void finish(const run_result& result);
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
    void take_marks_from(const board::fitted_device& fitted);

    tick end_ = 0;
};

} // namespace vp68k::detail
