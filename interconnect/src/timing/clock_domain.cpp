#include <vp68k/interconnect/clock_domain.hpp>

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

namespace vp68k {
namespace {

tick period_of(double hertz) {
    const double ticks = 1 / hertz / sc_core::sc_get_time_resolution().to_seconds();
    if (!(ticks >= 4 && ticks < 1e18))
        throw std::invalid_argument{fmt::format("the time resolution cannot express a clock of {} Hz", hertz)};
    return static_cast<tick>(std::llround(ticks));
}

} // namespace

clock_domain::clock_domain(double hertz) : hertz_{hertz}, period_{period_of(hertz)} {}

} // namespace vp68k
