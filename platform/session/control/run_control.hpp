#pragma once

#include "debugged_cpu.hpp"
#include "output_buffer.hpp"
#include "session_parts.hpp"

#include <vp68k/platform/stop.hpp>

namespace vp68k::detail {

/// Where a run is to pause: at whichever of these comes first.
struct run_goal {
    tick time = never;
    /// Otherwise it goes on to the first processor's next boundary between instructions.
    bool is_exact = false;
    std::size_t processor = 0;
    bool steps = false;
    std::optional<bus_address> place = {};
    pin_group pins = {};
    unsigned levels = 0;
    const serial_link* line = nullptr;
    std::string text = {};
};

/// Runs a session to a goal, a breakpoint or a watchpoint, and calls its hooks on the way.
class run_control : public tool {
public:
    static constexpr std::size_t most_points = 4096;

    explicit run_control(session_parts& parts);

    /// Before the simulation, unless the run is only to go to its end: keeps the output, and wires the reset.
    void expect_user();
    stop_info run(run_goal goal);
    /// From a hook or a model.
    void pause();
    /// The same, before that processor's next instruction, or at the exception that it is taking.
    void interrupt(std::size_t processor);
    [[nodiscard]] bool is_running() const { return is_running_; }

    debugged_cpu& cpu(std::size_t processor) { return processors_.at(processor).cpu; }
    /// After expect_user(): what has been sent since the last call.
    std::string take_output(const serial_link& link) { return lines_.at(&link).untaken.take(); }

    // A point without a hook stops the run. These throw input_error past most_points.
    stop_point add_breakpoint(std::size_t processor, bus_address address, stop_hook action);
    stop_point add_watchpoint(std::size_t processor, const watchpoint& watched, stop_hook action);
    stop_point add_pin_hook(const pin_group& pins, stop_hook action);
    /// False if there is none.
    bool remove(stop_point point) { return points_.erase(point) != 0; }

    /// From an attendant: a run that is under way heeds the points as they are now.
    void rearm();
    /// Their points, processors and addresses.
    [[nodiscard]] std::vector<stop_info> breakpoints() const;
    /// Of all processors together, as the past knows them.
    [[nodiscard]] stop_conditions all_conditions() const;

    void start() override;
    void visit_state(state_visitor& state) override;
    void attend() override;
    [[nodiscard]] tick due() const override;
    [[nodiscard]] bool will_reset() const override;

private:
    struct controlled_cpu {
        controlled_cpu(const processor_view& view, sc_core::sc_event& attention) : cpu{view, conditions, attention} {}

        stop_conditions conditions;
        debugged_cpu cpu;
        std::vector<stop_info> watched_cycles; ///< until it stops
    };
    struct point {
        stop_hook action;
        std::size_t processor = 0;
        std::optional<bus_address> breakpoint = {};
        std::optional<watchpoint> watched = {};
        pin_group pins = {};
        std::optional<unsigned> levels = {}; ///< nothing until the board has settled

        void add_to(stop_conditions& conditions) const;
    };
    struct line_output {
        output_buffer untaken;
        output_buffer unmatched;
    };

    stop_point add(point added);
    void arm();
    stop_info stop_at(const run_result& end);
    std::optional<stop_info> call_hooks();
    void note_watched_cycle(controlled_cpu& owner, const watchpoint& hit, const monitored_cycle& cycle);
    void take_stop(controlled_cpu& stopped);
    [[nodiscard]] bool has_time_come() const;
    [[nodiscard]] tick look_after(tick moment) const;
    void reach(stop_reason reason);

    session_parts& parts_;
    std::deque<controlled_cpu> processors_;
    std::map<const serial_link*, line_output> lines_;
    std::map<stop_point, point> points_;
    std::uint32_t points_made_ = 0;
    run_goal goal_;
    std::optional<stop_reason> reached_;
    std::deque<stop_info> hits_; ///< that no hook or caller has had yet
    bool is_running_ = false;
};

} // namespace vp68k::detail
