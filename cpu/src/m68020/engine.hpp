#pragma once

#include "interpreter/processor.hpp"
#include "operands.hpp"

namespace vp68k::detail::m68020 {

/// A 68020, and the loop that chooses what it does next. In a bus_cycle, `vpa` stands for AVEC.
class engine final : public state_holder<m68020::state>, public processor {
public:
    engine(core_bus& outside, const cpu_model& model);

    void run(clock_count until) override;
    [[nodiscard]] register_set registers() const override;
    void set_registers(const register_set& registers) override;
    void discard_code(const code_range& written) override;
    void reset(clock_count clock) override;
    [[nodiscard]] step_start start_of_step() const override;

    [[nodiscard]] std::unique_ptr<instruction_recorder> make_recorder(trace& made, trace_memory& memory) override;
    [[nodiscard]] std::optional<carry_over> enter_translation() override;
    void leave_translation(std::uint32_t address, carry_over left, std::uint32_t last) override;

    /// Exception processing, or instructions up to the limit of the last run(), and at least one. False if there is
    /// nothing to do.
    bool advance();

private:
    struct known_opcode {
        void (*execute)(execution_unit& cpu, const decoded_opcode& in) = nullptr; ///< null until it first runs
        decoded_opcode meaning;
        bool can_idle = false; ///< it keeps to the registers that an idle_loop_skipper compares
    };

    void save_to(undo_journal& journal) override { journal.save(&state); }
    void visit_registers(state_visitor& visitor) override { visitor("core", state); }
    void visit_step(state_visitor& visitor) override { visitor("step", controller_.log()); }

    void finish_restored_step();
    void continue_step();
    void execute_instructions();
    void execute_in_direct_memory();
    void execute_one();
    void take(const step& next);
    void perform(const step& next);
    void attempt(const step& next);
    void execute_instruction(const step& next);
    void recover(const bus_fault& fault);
    void take_or_halt(auto processing);
    [[nodiscard]] access_fault describe(const bus_fault& fault) const;
    /// Null unless it is in direct memory.
    [[nodiscard]] const std::uint8_t* host_of_code(std::uint32_t address);

    bus_controller controller_;
    execution_unit cpu_;
    std::vector<known_opcode> opcodes_;
    bool owes_refill_ = false;
};

} // namespace vp68k::detail::m68020
