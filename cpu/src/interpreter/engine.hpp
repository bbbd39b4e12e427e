#pragma once

#include "exception_unit.hpp"
#include "handlers/threaded_interpreter.hpp"
#include "processor.hpp"

namespace vp68k::detail {

/// A 68000 or a 68010, and the loop that chooses what it does next: an exception, an instruction, a threaded run,
/// translated code. The parts are public so that a handler reaches each at a fixed offset from its one pointer.
class engine final : public state_holder<core_state>, public processor {
public:
    engine(core_bus& outside, const cpu_model& model);

    void run(clock_count until) override;
    [[nodiscard]] register_set registers() const override { return common_registers_in(state); }
    void set_registers(const register_set& registers) override;
    void reset(clock_count clock) override;
    [[nodiscard]] step_start start_of_step() const override;
    void note_new_probes() override;

    [[nodiscard]] std::unique_ptr<instruction_recorder> make_recorder(trace& made, trace_memory& memory) override;
    [[nodiscard]] std::optional<carry_over> enter_translation() override;
    void leave_translation(std::uint32_t address, carry_over left, std::uint32_t last) override;

    /// The STOP instruction.
    void stop(unsigned new_sr);

    threaded_interpreter threaded;
    exception_unit exceptions;

private:
    void save_to(undo_journal& journal) override { journal.save(&state); }
    void visit_registers(state_visitor& visitor) override;
    void visit_step(state_visitor& visitor) override;

    void take_steps();
    bool advance();
    bool repeat_stop();
    void resume();
    void begin_step(step_kind kind);
    void take_step(step_kind kind);
    void finish_restored_step();
    void execute_instructions(bool only_one);
    void execute_in_direct_memory();
    void run_directly(bool is_in_dram);
    void execute_in_dram(clock_count jumps_until);
    template <bool Is68010, bool Logs>
    void execute_all_on_bus();
    template <bool Is68010, bool Logs>
    void execute_while_in_dram(clock_count until);
    bool execute_and_note_jump();
    void execute_one();
    void call_bus_handler(bool sets_restart_point, bool logs);
    std::uint32_t& side_exit_slot() { return side_exits_[state.fetch_address / 2 % side_exits_.size()]; }

    clock_count jumped_at_ = never; ///< when a bus handler last ended with a jump that the translator is to see
    /// The prefetch addresses of some instructions that have taken a side exit. No threaded run begins with them.
    std::array<std::uint32_t, 64> side_exits_{};
    /// Null until the opcode first runs.
    std::array<bus_handler, 0x10000> bus_handlers_{};
};

} // namespace vp68k::detail
