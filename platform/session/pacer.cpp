#include "pacer.hpp"

#include <algorithm>

namespace vp68k::detail {
namespace {

using namespace std::chrono_literals;

/// After a longer delay, such as a breakpoint, the lost time is not made up.
constexpr auto longest_catch_up = 250ms;
/// A loop that only waits gets a fiftieth of a host processor, even if that is less than real time.
constexpr int rest_for_each_unit_of_spinning = 50;
constexpr auto spinning_before_rest = 100ms;
constexpr auto longest_rest = 100ms;

} // namespace

pacer::pause pacer::pause_at(double simulated_seconds, input_wait firmware, host_clock::time_point now) {
    const auto simulated =
        std::chrono::duration_cast<host_clock::duration>(std::chrono::duration<double>{simulated_seconds});
    is_waiting_ = firmware != input_wait::none;
    if (!is_waiting_)
        busy_at_ = now;
    if (!is_pacing() || now - (origin_ + simulated) > longest_catch_up)
        origin_ = now - simulated;

    pause needed{.lead = origin_ + simulated - now};
    needed.lead = needed.lead < 1ms ? 0ms : needed.lead;
    if (!always_ && firmware == input_wait::spinning && now - busy_at_ > spinning_before_rest) {
        const host_clock::duration fair =
            std::min<host_clock::duration>(rest_for_each_unit_of_spinning * (now - awake_since_), longest_rest);
        needed.rest = fair - needed.lead < 1ms ? 0ms : fair - needed.lead;
    }
    awake_since_ = now + needed.lead + needed.rest;
    return needed;
}

} // namespace vp68k::detail
