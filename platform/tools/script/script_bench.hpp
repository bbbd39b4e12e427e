#pragma once

#include "crashes/report.hpp"
#include "processor_view.hpp"
#include "serial_link.hpp"

#include <map>

namespace vp68k::detail {

/// What a script has clipped onto the board. It reports whatever a step may be waiting for.
class script_bench : public sc_core::sc_module {
public:
    /// One pin, or a port with its lowest bit first.
    using pin_group = std::vector<wire*>;

    /// `on_change` is notified for pins and output. `on_arrival` is called by a processor that is about to begin the
    /// awaited instruction.
    script_bench(const sc_core::sc_module_name& name, const processor_views& views, serial_links& links,
                 sc_core::sc_event& on_change, std::function<void()> on_arrival);

    /// Until the simulation starts. Throws input_error, for that place.
    pin_group tap(std::string_view pins, const std::string& place);
    void drive(const pin_group& pins, unsigned levels);
    static unsigned levels_of(const pin_group& pins);

    /// A serial line or a button, with what has come from it.
    struct terminal {
        serial_link& link;
        std::string output = {};
        std::size_t searched = 0;

        /// Drops the output up to the end of that text, if it has come.
        bool take_output_through(std::string_view text);
    };
    std::deque<terminal>& terminals() { return terminals_; }

    void await_instruction(const processor_view& view, bus_address address);
    [[nodiscard]] bool awaits_instruction(const processor_view& view) const {
        return probes_[view.index()].awaited.has_value();
    }
    /// Holds the line low until the processor takes that level's autovector.
    void request_interrupt(const processor_view& view, interrupt_level level, const pin_group& line);
    void fail_next_cycle(const processor_view& view, bus_address first, bus_address last);
    /// Takes off the bus what has done its work.
    void tidy();

    /// The reports of those that no step has expected yet, oldest first.
    std::deque<report> crashes;

    /// Is told what the script writes to memory.
    std::function<void(const processor_view&, bus_address, std::size_t)> on_write;

private:
    SC_HAS_PROCESS(script_bench);

    struct probe : cpu_observer, bus_monitor {
        probe(script_bench& owner, const processor_view& view) : owner{owner}, view{view} {}
        void instruction_begins() override;
        void exception_taken(unsigned vector, std::uint32_t handler) override;
        bool inject_bus_error(const monitored_cycle& beginning) override;
        void keep_failing_cycles_on_bus();

        script_bench& owner;
        const processor_view& view;
        std::optional<bus_address> awaited;
        std::array<pin_group, highest_interrupt_level + 1> requests;
        std::vector<std::pair<bus_address, bus_address>> failing;
        bool monitoring = false;
    };

    void before_end_of_elaboration() override;
    void note_change() { on_change_.notify(sc_core::SC_ZERO_TIME); }

    board& board_;
    sc_core::sc_event& on_change_;
    std::function<void()> on_arrival_;
    std::deque<probe> probes_;
    std::map<wire*, bool> pulled_low_;
    std::deque<terminal> terminals_;
};

} // namespace vp68k::detail
