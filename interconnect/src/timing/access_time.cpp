#include <vp68k/interconnect/access_time.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace vp68k {
namespace {

/// In nanoseconds, with the data sheet's numbers.
struct speed_grade {
    double shortest_period; ///< 1
    double address_delay;   ///< 6, from the falling edge that begins S1
    double strobe_delay;    ///< 9, from the rising edge that begins S2
    double data_setup;      ///< 27, before the falling edge that ends S6
    double write_strobe;    ///< 14A, at the shortest period
};

constexpr std::array<speed_grade, 4> grades{{
    {125, 60, 60, 15, 115},
    {100, 50, 55, 10, 95},
    {80, 50, 50, 10, 80},
    {60, 40, 45, 10, 60},
}};

constexpr double nanoseconds = 1e9;
/// A decimal fraction is inexact in binary, which must not cost a clock.
constexpr double rounding_error = 1e-6;

const speed_grade& grade_for(double period) {
    return *std::find_if(grades.begin(), grades.end() - 1,
                         [&](const speed_grade& each) { return each.shortest_period <= period + rounding_error; });
}

double free_select_nanoseconds(double period) {
    return 2.5 * period - grade_for(period).strobe_delay - grade_for(period).data_setup;
}

} // namespace

tick free_select_time(const clock_domain& clock) {
    return sc_core::sc_time{std::max(free_select_nanoseconds(nanoseconds / clock.hertz()), 0.0), sc_core::SC_NS}
        .value();
}

clock_count wait_states_for(const clock_domain& clock, const access_times& times, direction dir) {
    const double period = nanoseconds / clock.hertz();
    const speed_grade& grade = grade_for(period);
    const auto waits = [&](double needed, double available) {
        const double missing = needed == 0 ? 0 : needed * nanoseconds - available;
        return static_cast<clock_count>(std::ceil(std::max(missing / period - rounding_error, 0.0)));
    };
    const double write_strobe = grade.write_strobe + 1.5 * (period - grade.shortest_period);
    return std::max({waits(times.from_address, 3 * period - grade.address_delay - grade.data_setup),
                     waits(times.from_select, free_select_nanoseconds(period)),
                     waits(dir == direction::write ? times.write_pulse : 0, write_strobe)});
}

} // namespace vp68k
