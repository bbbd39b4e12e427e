#pragma once

#include <vp68k/cpu/core.hpp>

namespace vp68k {

/// Is told what a processor does, in the processor's own thread. That may be ahead of the kernel, so it reads
/// m68000::core().
class cpu_observer {
public:
    virtual ~cpu_observer() = default;

    /// For the instructions that it has asked for, and for any that another observer has.
    virtual void instruction_begins() {}
    /// The frame is stacked and the vector read. Reset is vector 0.
    virtual void exception_taken(unsigned /*vector*/, std::uint32_t /*handler*/) {}
    /// Between instructions: one that loaded SR has ended, or exception processing has.
    virtual void status_loaded() {}
    /// A cycle outside program space has been made by DMI, at `host`. A bus_monitor sees the others.
    virtual void direct_cycle_ended(const bus_cycle& /*cycle*/, const std::uint8_t* /*host*/) {}
};

/// Exceptions and SR cost next to nothing to observe. All instructions make LT several times slower.
enum class observed : std::uint8_t { nothing, exceptions, exceptions_and_instructions, exceptions_and_status };

} // namespace vp68k
