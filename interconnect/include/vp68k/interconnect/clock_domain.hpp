#pragma once

#include <vp68k/interconnect/types.hpp>

#include <systemc>

#include <type_traits>

namespace vp68k {

/// Simulated time as a plain integer, in units of SystemC's time resolution.
using tick = std::uint64_t;

inline tick current_tick() {
    return sc_core::sc_get_curr_simcontext()->time_stamp().value();
}

/// The time of the kernel's next event, or the end of time. As sc_time_to_pending_activity(), in half the time.
inline tick next_activity(const sc_core::sc_simcontext& kernel) {
    if (kernel.pending_activity_at_current_time())
        return kernel.time_stamp().value();
    sc_core::sc_time next;
    return (kernel.next_time(next) ? next : kernel.max_time()).value();
}

/// sc_time::from_value() without its call into the shared library, which would be an eighth of an AT run.
/// That call only fixes the time resolution, and making a clock_domain does so too.
inline sc_core::sc_time to_time(tick ticks) {
    static_assert(std::is_standard_layout_v<sc_core::sc_time> && sizeof(sc_core::sc_time) == sizeof(tick));
    sc_core::sc_time time;
    *reinterpret_cast<sc_core::sc_time::value_type*>(&time) = ticks; // its only member
    return time;
}

/// Suspends the calling thread, unless the moment has already come.
inline void wait_until(tick moment) {
    if (const tick now = current_tick(); moment > now)
        sc_core::wait(to_time(moment - now));
}

/// A clock with a rising edge at time zero. Like an sc_clock's, its period is a whole number of ticks.
class clock_domain {
public:
    /// Throws std::invalid_argument if the time resolution cannot express the period.
    explicit clock_domain(double hertz);

    [[nodiscard]] double hertz() const { return hertz_; }
    [[nodiscard]] tick period() const { return period_; }
    [[nodiscard]] tick start_of(clock_count clock) const { return clock * period_; }
    /// The clock during which `moment` lies.
    [[nodiscard]] clock_count clock_at(tick moment) const { return moment / period_; }
    /// The first clock that starts at or after `moment`.
    [[nodiscard]] clock_count first_clock_from(tick moment) const { return (moment + period_ - 1) / period_; }

private:
    double hertz_;
    tick period_;
};

} // namespace vp68k
