#pragma once

#include "bus/bus_unit.hpp"
#include "isa/exception_vector.hpp"

namespace vp68k::detail {

/// Exception processing. The frames are written in the chip's order, which is not that of their addresses.
class exception_unit {
public:
    exception_unit(core_state& state, run_control& control, bus_unit& bus, instruction_set set)
        : state_{state}, control_{control}, bus_{bus}, is_68010_{set == instruction_set::m68010} {}

    // Between instructions.
    void take_reset();
    /// A trace, or a privilege violation in STOP.
    void take_between_instructions(exception_vector vector);
    void take_interrupt(interrupt_level level);
    void take_fault(const access_fault& fault);
    /// Goes on with the exception or the refill that a 68010's RTE has found in its frame.
    void resume();

    // Within an instruction.
    /// Returns SR, and enters the supervisor state with tracing off.
    std::uint16_t begin();
    /// Stacks the short frame and goes to the handler.
    void finish(exception_vector vector, std::uint32_t return_address, std::uint16_t saved_sr);
    /// An exception that is part of an instruction: it returns to the next one, and is traced.
    void trap(exception_vector vector);
    /// An exception instead of an instruction.
    void refuse_instruction(exception_vector vector);
    /// Ends an instruction whose work a fault in these two prefetches must not undo.
    void refill_queue(std::uint32_t address);

    // Within an instruction of the 68010.
    void acknowledge_breakpoint();
    void return_from_exception();
    /// The address error of a BSR whose stack pointer is odd.
    [[noreturn]] void refuse_push(std::uint32_t target);

private:
    void idle(clock_count clocks) { state_.clock += clocks; }
    void stack_word(std::uint32_t address, std::uint32_t value, fault_site site = fault_site::lag_0) {
        bus_.write_data<2>(address, value, site);
    }
    [[nodiscard]] std::uint32_t short_frame_size() const { return is_68010_ ? 8 : 6; }
    void set_restart_point(restart_point::task doing, std::uint32_t address);
    void leave_instruction();
    void stack_rest_of_frame(exception_vector vector, std::uint32_t return_address, std::uint16_t saved_sr,
                             fault_site site);
    void stack_interrupt(interrupt_level level);
    exception_vector acknowledge(interrupt_level level);
    void stack_68000_fault(const access_fault& fault);
    void stack_68010_fault(const access_fault& fault, exception_vector vector);
    void take_format_error();
    /// False if the instruction is to take its exception after all.
    bool call_host();
    void enter_handler(exception_vector vector);
    void start_at(std::uint32_t address);
    void fetch_both_words(std::uint32_t address);
    void halt(const access_fault& fault);

    core_state& state_;
    run_control& control_;
    bus_unit& bus_;
    bool is_68010_;
};

} // namespace vp68k::detail
