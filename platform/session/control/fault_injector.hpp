#pragma once

#include "processor_view.hpp"

#include <vp68k/platform/attendant.hpp>

namespace vp68k::detail {

/// Gives one processor interrupts and bus errors that its board would not. Until it is used, it costs nothing.
class fault_injector : public attendant, private cpu_observer, private bus_monitor {
public:
    explicit fault_injector(const processor_view& view) : view_{view} {}

    /// Until the simulation starts, for each level that is to be requested. Throws input_error, for that place.
    pin_group request_line(interrupt_level level, const std::string& place);
    /// Holds that line low until the processor takes the level's autovector.
    void request_interrupt(interrupt_level level);
    void fail_next_cycle(bus_address first, bus_address last);

    /// Takes off the bus what has done its work.
    void attend() override;
    void visit_state(state_visitor& state);

private:
    void exception_taken(unsigned vector, std::uint32_t handler) override;
    bool inject_bus_error(const monitored_cycle& beginning) override;
    void watch_failing_cycles();

    const processor_view& view_;
    std::array<bool, highest_interrupt_level + 1> requests_{};
    std::vector<std::pair<bus_address, bus_address>> failing_;
    bool is_monitoring_ = false;
};

} // namespace vp68k::detail
