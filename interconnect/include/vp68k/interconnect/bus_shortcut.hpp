#pragma once

// Not for users: it is here so that a processor can have it inline.

#include <vp68k/interconnect/byte_registers.hpp>
#include <vp68k/interconnect/traffic.hpp>

namespace vp68k {
class system_bus;
} // namespace vp68k

namespace vp68k::detail {

class cycle_runner;

/// A cycle to chips that can be called ahead of the kernel, or an acknowledge.
struct early_cycle {
    clock_count start;
    tick quiet_until; ///< the kernel's next event
    bus_address address;
    std::uint16_t data; ///< a byte is in the low half
    std::uint8_t bytes;
    direction dir;
    function_code fc;
    bool asks_if_steady;

    // The answer, with the data of a read. See bus_extension.
    bool vpa = false;
    bool waited_for_e = false;
    clock_count clocks = 0;
    steadiness steady = {};
    cycle_counters* counters = nullptr;
};

/// In LT, the way to the chips of a system_bus for a processor that is bound straight to it.
class bus_shortcut {
public:
    /// Before any other call.
    void lead_through(system_bus& bus);
    /// Borrowed alarms before the access ring first. False if the cycle must go through the socket.
    bool run_early(early_cycle& cycle);

private:
    cycle_runner* runner_ = nullptr;
};

} // namespace vp68k::detail
