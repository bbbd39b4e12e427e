#pragma once

#include "bus/bus_unit.hpp"
#include "instruction_probes.hpp"

#include <functional>

namespace vp68k::detail {

/// Skips loops that only wait. Now and then it records one pass of whatever is running. If that leaves everything as it
/// was, or only counts a DBcc down, the passes up to the next event are counted instead of being run.
class idle_loop_skipper {
public:
    struct calls {
        std::function<void()> execute; ///< one instruction, with no shortcut
        /// What else bears on the next instructions, beside the core_state.
        std::function<std::array<std::uint32_t, 2>()> hidden_state = [] { return std::array<std::uint32_t, 2>{}; };
    };

    idle_loop_skipper(core_state& state, const run_control& control, bus_unit& bus, instruction_probes& probes,
                      calls processor);

    [[nodiscard]] clock_count next_look() const { return next_look_; }
    /// A look may come late for translated code, which is slow to stop and to start again.
    [[nodiscard]] clock_count limit_of_translated_run(clock_count until) const {
        return std::min(until, next_look_ + lateness_);
    }
    /// Between instructions. It may run some.
    void look();
    /// A handler may just have returned to a loop that was idle.
    void note_load_of_sr();
    [[nodiscard]] clock_count skipped_clocks() const { return skipped_clocks_; }
    void save_to(undo_journal& journal);

private:
    struct pass_start;
    enum class pass_result : std::uint8_t { is_no_loop, has_changed, was_repeated };

    pass_result record_pass(unsigned most_instructions);
    void repeat_pass(const pass_start& start, std::uint64_t passes);

    core_state& state_;
    const run_control& control_;
    bus_unit& bus_;
    instruction_probes& probes_;
    calls processor_;
    clock_count next_look_ = 0;
    clock_count look_interval_ = 0;
    clock_count lateness_ = 0;
    clock_count skipped_clocks_ = 0;
    // Of the last loop that was skipped.
    interrupt_level idle_mask_ = highest_interrupt_level;
    unsigned idle_instructions_ = 0;
};

} // namespace vp68k::detail
