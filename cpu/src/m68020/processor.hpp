#pragma once

#include "operands.hpp"

#include <vector>

namespace vp68k::detail::m68020 {

/// A 68020, and the loop that chooses what it does next. In a bus_cycle, `vpa` stands for AVEC.
class processor {
public:
    /// A 68EC020 has 24 address lines.
    explicit processor(core_bus& outside, unsigned address_bits = 32, fpu::model coprocessor = fpu::model::none);

    /// Returns at the first boundary between steps at or after `until`, or earlier when the processor halts, or is
    /// stopped and knows of no interrupt.
    void run(clock_count until);
    /// An instruction, or exception processing. False if there is nothing to do.
    bool advance();

    state now;

private:
    using handler = void (*)(execution_unit& cpu, const decoded_opcode& in);
    struct known_opcode {
        handler execute = nullptr; ///< null until the opcode first runs
        decoded_opcode meaning;
    };

    std::optional<step> next_step();
    void execute_instruction();
    void perform(const step& next, const std::optional<continuation>& continued);
    void recover(const bus_fault& fault);
    void take_or_halt(auto processing);

    bus_controller bus_;
    execution_unit cpu_;
    std::vector<known_opcode> opcodes_;
};

} // namespace vp68k::detail::m68020
