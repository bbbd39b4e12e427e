#pragma once

#include "trace_file.hpp"
#include "waveform.hpp"

#include <vp68k/platform/attendant.hpp>

namespace vp68k::detail {

/// Feeds the instruction trace, the bus trace and the waveform. Outside its limits in time, it observes nothing.
class tracer : public attendant {
public:
    /// Any of the three may be null.
    tracer(const processor_views& views, trace_filter& filter, trace_file* instructions, trace_file* cycles,
           waveform* pins);

    void begin() override { attend(); }
    void attend() override;
    void finish();

private:
    class processor_tap : public cpu_observer {
    public:
        processor_tap(tracer& owner, const processor_view& view) : owner_{owner}, view_{view} {}

        void instruction_begins() override;
        void exception_taken(unsigned vector, std::uint32_t handler) override;
        /// The step before is complete, and has left these registers.
        void end_step(const register_set& after);

    private:
        void begin_step(const register_set& before, std::optional<unsigned> vector);

        tracer& owner_;
        const processor_view& view_;
        std::optional<traced_step> step_;
        register_set before_;
    };

    class bus_tap : public bus_monitor {
    public:
        bus_tap(tracer& owner, const processor_view& view, const board::segment& segment)
            : owner_{owner}, view_{view}, bus_{segment.bus}, masters_{segment.masters} {}

        void cycle_ended(const monitored_cycle& cycle) override;

    private:
        tracer& owner_;
        const processor_view& view_;
        const system_bus* bus_; ///< null if it is foreign
        std::vector<board::segment::master> masters_;
    };

    void switch_taps(bool tracing);

    const processor_views& views_;
    trace_filter& filter_;
    trace_file* instructions_;
    trace_file* cycles_;
    std::deque<processor_tap> processor_taps_;
    std::deque<bus_tap> bus_taps_;
    std::vector<std::pair<system_bus*, bus_monitor*>> monitors_;
    bool tracing_ = false;
};

} // namespace vp68k::detail
