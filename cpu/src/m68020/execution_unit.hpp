#pragma once

#include "bus_controller.hpp"
#include "isa/exception_vector.hpp"

#include <vp68k/cpu/instruction.hpp>

namespace vp68k::detail::m68020 {

/// It ends a step early, by being thrown.
struct bus_fault {
    exception_vector vector = exception_vector::bus_error;
    std::uint32_t stacked_pc = 0;
    continuation rest;
};

/// Takes the steps of an instruction, or of exception processing: words, operands and clocks.
class execution_unit {
public:
    using value = std::uint32_t;
    using flags_type = condition_flags;

    execution_unit(state& registers, bus_controller& bus, fpu::model coprocessor)
        : now{registers}, r{registers.r}, flags{registers.flags}, coprocessor{coprocessor}, bus_{bus} {}

    state& now;
    std::array<std::uint32_t, 16>& r;
    condition_flags& flags;
    const fpu::model coprocessor;

    void begin(const step& next);
    /// After begin(): it makes no cycle until it comes to the one that failed.
    void continue_from(const continuation& rest);
    [[nodiscard]] bool is_replaying() const { return continued_.has_value(); }
    /// Returns a fault of write_result().
    std::optional<bus_fault> end();
    /// Puts back the registers as the step found them.
    void undo();
    /// undo() will leave the register as it is now.
    void commit_register(unsigned number) { start_.r.at(number) = r.at(number); }

    std::uint32_t& sp() { return now.sp(); }
    [[nodiscard]] function_code data_space() const { return now.data_space(); }
    [[nodiscard]] function_code program_space() const { return now.program_space(); }
    [[nodiscard]] std::uint32_t instruction_address() const { return now.instruction_address; }
    /// For a value that the text has to know, and not only compute with.
    static std::uint32_t known(std::uint32_t number) { return number; }

    /// The address of the next word.
    [[nodiscard]] std::uint32_t pc() const { return now.next_instruction(); }
    std::uint32_t next_word();
    std::uint32_t next_long_word();
    /// In place of the word that was taken last.
    void put_back(std::uint16_t word);

    /// From here on it prefetches only words that it needs, since the pipe is about to be emptied.
    void expect_jump() { fills_pipe_ = false; }
    /// An odd target is an address error, which finds the instruction complete, but for `queued`.
    void jump(std::uint32_t target, std::uint32_t pc_in_address_error, const std::optional<transfer>& queued = {});
    void jump(std::uint32_t target) { jump(target, now.instruction_address); }
    void note_jump(std::uint32_t target, jump::cause why) { now.jumps.add({now.instruction_address, target, why}); }
    /// The chip fetches the next instruction again after that.
    void load_sr(unsigned value);
    [[nodiscard]] bool has_changed_flow() const { return has_changed_flow_; }
    /// The instruction does not count as executed.
    void forgo_trace() { is_traceable_ = false; }
    [[nodiscard]] bool is_traceable() const { return is_traceable_; }

    void spend(const timing& row) {
        if (!is_replaying())
            now.own_clocks.spend(row);
    }
    void wait_until(clock_count clock);

    /// Returns what it has read.
    std::uint32_t move(transfer operand);
    std::uint32_t read(std::uint32_t address, unsigned bytes) {
        return move({direction::read, now.data_space(), address, bytes});
    }
    void write(std::uint32_t address, unsigned bytes, std::uint32_t value) {
        move({direction::write, now.data_space(), address, bytes, value});
    }
    void push(std::uint32_t value) { write(now.sp() -= 4, 4, value); }
    std::uint32_t pop(unsigned bytes) { return read(std::exchange(now.sp(), now.sp() + bytes), bytes); }
    /// The last cycle of an instruction. If it fails, the instruction ends all the same.
    void write_result(transfer operand);
    /// For more reads than the log has room for. Nothing if this one was made before a fault.
    std::optional<std::uint32_t> read_once(transfer operand);
    /// Gives the same again after a fault, though the registers that it came from have changed.
    std::uint32_t remember(std::uint32_t value);

    struct answer {
        cycle_ending ending;
        std::uint8_t data;
    };
    /// A byte of CPU space, where BERR is an answer and no fault.
    answer read_cpu_space(std::uint32_t address);
    /// The same, for any operand. It is made again if the step is continued.
    cycle_ending try_transfer(transfer& operand);

    bus_controller& bus() { return bus_; }

private:
    struct registers_at_start {
        std::array<std::uint32_t, 16> r{};
        std::uint32_t other_stack_pointer = 0;
        std::uint32_t spare_stack_pointer = 0;
        std::uint16_t sr = 0;
        std::uint64_t jumps = 0;
    };

    [[nodiscard]] bool has_logged_input() const { return is_replaying() && log_.length < continued_->log.length; }
    std::uint32_t logged(std::uint32_t value, unsigned bytes);
    std::uint32_t next_logged(unsigned bytes);
    [[nodiscard]] bus_fault fault_here(exception_vector vector) const;
    void prefetch();
    void catch_up();
    bool skips_transfer();
    bool complete(transfer& operand);

    bus_controller& bus_;
    step step_;
    registers_at_start start_;
    input_log log_;
    std::optional<continuation> continued_; ///< until the step is back at its fault
    std::optional<transfer> failed_result_;
    bool fills_pipe_ = true;
    bool has_changed_flow_ = false;
    bool is_traceable_ = true;
};

} // namespace vp68k::detail::m68020
