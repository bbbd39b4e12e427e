#pragma once

#include "json_text.hpp"
#include "pin_recorder.hpp"
#include "session_parts.hpp"

namespace vp68k::detail {

/// Records one processor's bus, its instructions and some pins, for a short stretch. It is made in a copy of the
/// process that repeats that stretch, so the run itself pays nothing.
class logic_analyser : private pin_recorder, private bus_monitor, private cpu_observer {
public:
    static constexpr clock_count longest_stretch = 4096;

    /// It has to be made well before `from`, to know the levels then.
    logic_analyser(session_parts& parts, std::size_t processor, tick from, const std::vector<board::named_wire>& pins);

    /// Each time that the board has settled.
    void sample();
    /// Times are in clocks from `from`.
    [[nodiscard]] json capture() const;

private:
    struct level {
        tick time;
        value to;
    };
    struct trace {
        std::string name;
        unsigned width;
        std::vector<level> levels;
    };
    struct step {
        clock_count start;
        bus_address address;
        std::string text;
    };

    variable add_variable(std::string_view name, value initial, unsigned width, unsigned lowest_bit) override;
    void change(tick time, variable which, value to) override { traces_[which].levels.push_back({time, to}); }
    void cycle_ended(const monitored_cycle& cycle) override { cycles_.push_back(cycle); }
    void instruction_begins() override;
    void exception_taken(unsigned vector, std::uint32_t handler) override;

    [[nodiscard]] double clocks_to(tick time) const;
    [[nodiscard]] json levels_in(const trace& pins) const;
    [[nodiscard]] json describe(const monitored_cycle& cycle) const;

    const processor_view& view_;
    tick from_;
    std::vector<trace> traces_;
    std::unique_ptr<bus_monitor> drawer_;
    variable ipl_;
    std::vector<std::pair<variable, const wire*>> wires_;
    std::vector<monitored_cycle> cycles_;
    std::vector<step> steps_;
};

} // namespace vp68k::detail
