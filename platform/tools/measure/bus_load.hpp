#pragma once

#include "distribution.hpp"
#include "timeline.hpp"

#include <vp68k/platform/attendant.hpp>

namespace vp68k::detail {

/// Has each bus count its traffic, and notes how that grows, in a fixed number of slices of time.
class bus_load : public attendant {
public:
    struct master {
        std::string name;
        /// Its clocks on the bus up to the end of each slice. They are the bus's clocks.
        std::vector<clock_count> busy_by = {};
        tick has_bus_since = never;
        std::size_t lane = 0;
        distribution waits = {};
    };
    struct bus {
        std::string name;
        const system_bus* carrier;
        std::vector<master> masters; ///< by their numbers; the shared bus has none with number 0
        bool is_backplane;
    };

    /// `lanes` may be null.
    bus_load(const board& target, timeline* lanes);

    void attend() override;
    [[nodiscard]] tick next_sample() const override { return clock_.start_of((slices_ + 1) * slice_clocks_); }
    /// That clock, like the length of a slice, is the first processor's.
    void finish(clock_count end);
    void visit_state(state_visitor& state);

    [[nodiscard]] const std::deque<bus>& buses() const { return buses_; }
    [[nodiscard]] clock_count slice_clocks() const { return slice_clocks_; }

private:
    static constexpr clock_count shortest_slice = 64;

    static void time_waits(const board& target, const board::segment& segment, bus& timed);
    void sample();
    void end_tenure(master& owner, tick at);

    clock_domain clock_;
    timeline* lanes_;
    std::deque<bus> buses_;
    clock_count slice_clocks_ = shortest_slice;
    std::size_t slices_ = 0;
};

} // namespace vp68k::detail
