#pragma once

#include "control/output_buffer.hpp"
#include "session_parts.hpp"

namespace vp68k::detail {

/// What a script has clipped onto the board. It reports whatever a step may be waiting for.
class script_bench {
public:
    /// `on_change` is notified for output. `on_arrival` is called by a processor that is about to begin the awaited
    /// instruction.
    script_bench(session_parts& parts, sc_core::sc_event& on_change,
                 std::function<void(const processor_view&)> on_arrival);

    /// Until the simulation starts. Throws input_error, for that place.
    pin_group tap(std::string_view pins, const std::string& place);

    /// A serial line or a button, with what has come from it.
    struct terminal {
        serial_link& link;
        output_buffer output;
    };
    std::deque<terminal>& terminals() { return terminals_; }

    void await_instruction(const processor_view& view, bus_address address);
    [[nodiscard]] bool awaits_instruction(const processor_view& view) const {
        return probes_[view.index()].awaited.has_value();
    }

    session_parts& parts;
    /// The reports of those that no step has expected yet, oldest first.
    std::deque<report> crashes;

private:
    struct probe : cpu_observer {
        probe(script_bench& owner, const processor_view& view) : owner{owner}, view{view} {}
        void instruction_begins() override;

        script_bench& owner;
        const processor_view& view;
        std::optional<bus_address> awaited;
    };

    std::function<void(const processor_view&)> on_arrival_;
    std::deque<probe> probes_;
    std::deque<terminal> terminals_;
};

} // namespace vp68k::detail
