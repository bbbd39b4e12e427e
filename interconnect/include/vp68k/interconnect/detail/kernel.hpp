#pragma once

// Not for users: what temporal decoupling has to know of the kernel, beyond what IEEE 1666 offers.

#include <vp68k/interconnect/clock_domain.hpp>

#include <chrono>

namespace vp68k::detail {

/// Whether sc_stop() or sc_pause() has been called, so that sc_start() returns after this delta cycle.
bool is_stopping(const sc_core::sc_simcontext& kernel);

/// Whether a model has a primitive channel of a class of its own. A host thread needs one for async_request_update().
bool has_custom_channel();
/// The same, for that model alone.
bool has_custom_channel(const sc_core::sc_object& model);
/// False as long as the process has never started a thread of the host.
bool has_host_threads();

/// Moves the kernel's time to one tick before `moment`, or before an earlier timed event. A wait would do the same, but
/// would first accept the updates of host threads, at the old time. Nothing else may be pending at the current time,
/// and sc_start() must have no duration that ends before `moment`.
void advance_time_towards(sc_core::sc_simcontext& kernel, tick moment);

/// Before the simulation: it is to begin at that time. False if an event is pending, which would lie in the past.
bool begin_at(tick moment);

/// Waits for host threads as the kernel does once it has run out of events, but for a limited time.
class async_waiter : public sc_core::sc_prim_channel {
public:
    explicit async_waiter(const char* name) : sc_prim_channel{name} {}

    /// False, at once, unless a channel has called async_attach_suspending() or an update is pending.
    bool wait_for_update(std::chrono::milliseconds longest);
};

} // namespace vp68k::detail
