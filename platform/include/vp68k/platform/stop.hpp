#pragma once

#include <vp68k/platform/attendant.hpp>

#include <functional>

namespace vp68k {

enum class stop_reason : std::uint8_t {
    time, ///< for a run to something else, that has not come in time
    step,
    place,
    pin,
    output,
    breakpoint,
    watchpoint,
    pause, ///< by session::pause()
    end,   ///< see `ending`
};

/// Names a breakpoint, a watchpoint or a hook on a pin.
enum class stop_point : std::uint32_t { none }; // NOLINT(performance-enum-size)

/// Why a session has paused, and where.
struct stop_info {
    stop_reason reason = stop_reason::time;
    clock_count clocks = 0; ///< of the first processor
    std::size_t processor = 0;
    stop_point point = stop_point::none;
    /// Of a breakpoint, or of the cycle that has hit a watchpoint.
    bus_address address = 0;
    /// The data of that cycle, or the levels of a hook's pins.
    std::uint32_t value = 0;
    direction dir = direction::read;
    run_ending ending = run_ending::host_request;
};

/// Time stands still while it runs, and the run then goes on.
using stop_hook = std::function<void(const stop_info&)>;

enum class watch_kind : std::uint8_t { writes, reads, both };

} // namespace vp68k
