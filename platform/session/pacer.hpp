#pragma once

#include <vp68k/platform/attendant.hpp>

#include <chrono>

namespace vp68k::detail {

/// Says how long to sleep so that simulated time does not outrun the wall clock: always, or only while the firmware
/// waits for live input.
class pacer {
public:
    using host_clock = std::chrono::steady_clock;

    struct pause {
        host_clock::duration lead = {}; ///< of simulated time; input must not cut this short, or a trickle would gain
        host_clock::duration rest = {}; ///< after that, to spare the host; input ends it
    };

    explicit pacer(bool always) : always_{always} {}

    /// `firmware` says what it has been doing since the last call.
    pause pause_at(double simulated_seconds, input_wait firmware, host_clock::time_point now);
    /// While it is, ask at least once in longest_slice.
    [[nodiscard]] bool is_pacing() const { return always_ || is_waiting_; }

    static constexpr double longest_slice = 0.005; ///< in simulated seconds

private:
    bool always_;
    bool is_waiting_ = false;
    host_clock::time_point busy_at_ = {};
    host_clock::time_point origin_ = {}; ///< when simulated time would have been 0
    host_clock::time_point awake_since_ = {};
};

} // namespace vp68k::detail
