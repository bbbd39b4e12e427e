#pragma once

#include "trace_filter.hpp"
#include "vcd_writer.hpp"

#include <vp68k/platform/attendant.hpp>

namespace vp68k::detail {

/// The pins of each bus and device, as a VCD file. It draws the bus's from the cycles that it is shown.
class waveform : public sc_core::sc_module, public attendant {
public:
    /// Until the simulation starts. It gives a wire to each output that has none.
    waveform(const sc_core::sc_module_name& name, board& target, const trace_filter& limits, output_file& file);

    /// In the order of the board's segments.
    [[nodiscard]] bus_monitor& monitor_of(std::size_t bus) { return *buses_.at(bus); }

    void attend() override;
    [[nodiscard]] tick next_sample() const override;
    void finish(tick end);

private:
    SC_HAS_PROCESS(waveform);
    using variable = vcd_writer::variable;

    struct watched_wire {
        const wire* line;
        variable pin;
        bool level = true;
    };
    struct watched_ipl {
        const sc_core::sc_signal<interrupt_level>* line;
        variable pins;
    };

    void watch(const wire* line, const std::string& name);
    void sense();

    const trace_filter& limits_;
    vcd_writer writer_;
    std::vector<std::unique_ptr<bus_monitor>> buses_;
    std::vector<watched_wire> wires_;
    std::vector<watched_ipl> requests_;
    /// No cycle is drawn further back than this from the kernel's time.
    tick lag_ = 0;
};

} // namespace vp68k::detail
