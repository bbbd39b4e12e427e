#pragma once

#include "report.hpp"
#include "symbols/call_stack.hpp"

#include <vp68k/platform/supervisor.hpp>

namespace vp68k::detail {

/// Watches one processor's exceptions, which costs next to nothing, and explains those that mean a crash.
class crash_watch : private cpu_observer {
public:
    crash_watch(const processor_view& view, report_sink sink);

    /// Usually only the first crash is reported, since a watchdog could reset the board into it without end.
    void report_again_after_reset() { reports_after_reset_ = true; }

    /// Why the processor can never continue.
    [[nodiscard]] report explain(run_ending ending) const;
    [[nodiscard]] std::vector<std::string> call_stack(const register_set& registers) const {
        return describe_call_stack(view_, registers, open_exceptions_);
    }
    /// Adds the instruction and the call stack, for a report that somebody else has begun.
    void add_place(report& to, const register_set& registers) const;
    /// A chip has been misused, in a bus cycle of this processor's or while it waits.
    void report_misuse(const board::fitted_device& chip, std::string_view problem) const;

    void visit_state(state_visitor& state);

private:
    struct interrupt_streak {
        std::uint32_t instruction_address = 0;
        std::uint64_t last_quiet = 0;
        unsigned count = 0;

        void visit_state(state_visitor& state) {
            state("instruction_address last_quiet count", instruction_address, last_quiet, count);
        }
    };

    void exception_taken(unsigned vector, std::uint32_t handler) override;
    void note_reset(std::uint32_t start);
    [[nodiscard]] bool is_unset(std::uint32_t handler) const;
    void report_unset_vector(unsigned vector, std::uint32_t handler) const;
    void count_interrupt(interrupt_level level, std::uint32_t handler);

    [[nodiscard]] report begin_report(const std::string& headline) const;
    [[nodiscard]] std::string describe(const access_fault& fault) const;
    [[nodiscard]] std::string likely_cause(const register_set& registers,
                                           const std::optional<access_fault>& fault) const;
    [[nodiscard]] report explain_double_fault() const;
    [[nodiscard]] report explain_hang() const;
    [[nodiscard]] report explain_standstill(run_ending ending) const;
    void add_state(report& to, const register_set& registers) const;

    const processor_view& view_;
    report_sink sink_;
    std::vector<bus_address> default_handlers_;
    std::vector<open_exception> open_exceptions_;
    std::array<interrupt_streak, highest_interrupt_level + 1> streaks_{};
    std::string reset_mistake_;
    /// What follows a crash is its consequence, and is not reported in full.
    bool has_crashed_ = false;
    bool reports_after_reset_ = false;
};

} // namespace vp68k::detail
