#include <vp68k/interconnect/access_time.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace vp68k {
namespace {

/// In nanoseconds, with the data sheets' numbers.
struct speed_grade {
    double shortest_period; ///< 1
    double address_delay;   ///< 6
    double strobe_delay;    ///< 9
    double data_setup;      ///< 27
    double write_strobe;    ///< 14A, at the shortest period
};

/// In periods: from the edges that those delays count from to the one that takes the data, and of a write's strobe.
struct cycle_shape {
    double from_address;
    double from_strobe;
    double write_strobe;
    std::array<speed_grade, 4> grades;
};

constexpr cycle_shape of_68000{
    3, 2.5, 1.5, {{{125, 60, 60, 15, 115}, {100, 50, 55, 10, 95}, {80, 50, 50, 10, 80}, {60, 40, 45, 10, 60}}}};
constexpr cycle_shape of_68020{
    2.5, 2, 1, {{{60, 30, 30, 5, 40}, {50, 25, 25, 5, 38}, {40, 25, 18, 5, 30}, {30, 21, 15, 5, 25}}}};

constexpr double nanoseconds = 1e9;
/// A decimal fraction is inexact in binary, which must not cost a clock.
constexpr double rounding_error = 1e-6;

const cycle_shape& shape_on(const bus_widths& bus) {
    return bus.has_dynamic_sizing() ? of_68020 : of_68000;
}

const speed_grade& grade_for(const cycle_shape& shape, double period) {
    return *std::find_if(shape.grades.begin(), shape.grades.end() - 1,
                         [&](const speed_grade& each) { return each.shortest_period <= period + rounding_error; });
}

double free_select_nanoseconds(const cycle_shape& shape, double period) {
    const speed_grade& grade = grade_for(shape, period);
    return shape.from_strobe * period - grade.strobe_delay - grade.data_setup;
}

} // namespace

tick free_select_time(const clock_domain& clock, const bus_widths& bus) {
    return sc_core::sc_time{std::max(free_select_nanoseconds(shape_on(bus), nanoseconds / clock.hertz()), 0.0),
                            sc_core::SC_NS}
        .value();
}

clock_count wait_states_for(const clock_domain& clock, const access_times& times, direction dir,
                            const bus_widths& bus) {
    const cycle_shape& shape = shape_on(bus);
    const double period = nanoseconds / clock.hertz();
    const speed_grade& grade = grade_for(shape, period);
    const auto waits = [&](double needed, double available) {
        const double missing = needed == 0 ? 0 : needed * nanoseconds - available;
        return static_cast<clock_count>(std::ceil(std::max(missing / period - rounding_error, 0.0)));
    };
    const double write_strobe = grade.write_strobe + shape.write_strobe * (period - grade.shortest_period);
    return std::max({waits(times.from_address, shape.from_address * period - grade.address_delay - grade.data_setup),
                     waits(times.from_select, free_select_nanoseconds(shape, period)),
                     waits(dir == direction::write ? times.write_pulse : 0, write_strobe)});
}

} // namespace vp68k
