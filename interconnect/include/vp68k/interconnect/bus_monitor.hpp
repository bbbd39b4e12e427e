#pragma once

#include <vp68k/interconnect/types.hpp>

#include <span>

namespace vp68k {

/// One bus cycle, of any master.
struct monitored_cycle {
    enum class result : std::uint8_t { dtack, vpa, berr };

    clock_count start = 0; ///< state S0
    bus_address address = 0;
    std::uint8_t bytes = 2; ///< that it moves
    direction dir = direction::read;
    function_code fc = function_code::supervisor_data;
    bool read_modify_write = false;
    std::uint16_t master = 0; ///< as in bus_extension, as are the next two
    std::uint8_t operand_bytes = 0;
    std::uint8_t port_bytes = 4;

    // Known only at its end, but for the data of a write.
    std::uint32_t data = 0;
    clock_count clocks = 0;
    result ending = result::dtack;

    [[nodiscard]] bool touches(bus_address first, bus_address last) const {
        return fc != function_code::cpu_space && address <= last && std::uint64_t{address} + bytes > first;
    }
};

enum class monitored : std::uint8_t {
    all_cycles,    ///< the bus makes no grants meanwhile
    transactions,  ///< not what a processor does under a grant; see m68000::keep_on_bus()
    other_masters, ///< all but those of master 0
};

/// Sees the cycles of a system_bus. It may be called ahead of the kernel's time.
class bus_monitor {
public:
    virtual ~bus_monitor() = default;

    virtual void cycle_begins(const monitored_cycle& /*cycle*/) {}
    /// True makes the cycle end in BERR at once, with no target called.
    virtual bool inject_bus_error(const monitored_cycle& /*beginning*/) { return false; }
    virtual void cycle_ended(const monitored_cycle& /*cycle*/) {}

    // For one that keeps copies of memory.
    virtual void debug_written(bus_address /*address*/, function_code /*fc*/, std::span<const std::uint8_t> /*bytes*/) {
    }
    virtual void reset_began() {}
};

} // namespace vp68k
