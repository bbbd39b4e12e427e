#include <vp68k/peripherals/mc6840_timer.hpp>

namespace vp68k {
namespace {

constexpr std::uint64_t msb_of(std::uint16_t value) {
    return value >> 8U;
}
constexpr std::uint64_t lsb_of(std::uint16_t value) {
    return value & 0xFFU;
}

} // namespace

bool mc6840_timer::counting() const {
    if (has(comparison))
        return measuring && !flag;
    return has(single_shot) || !gate_high;
}

void mc6840_timer::initialise() {
    counter = latch;
    output = timed_out = measuring = false;
    clear_flag();
}

bool mc6840_timer::write_latch(std::uint16_t value) {
    latch = value;
    measuring = false;
    clear_flag();
    if (has(comparison) || has(write_does_not_initialise))
        return false;
    initialise();
    return true;
}

/// The gate has ended the period or pulse being measured. The counter keeps its value if that sets the flag.
void mc6840_timer::end_measurement() {
    if (measuring && !timed_out && !has(flag_if_longer))
        flag = true;
    measuring = false;
}

bool mc6840_timer::change_gate(bool high) {
    if (high == gate_high)
        return false;
    gate_high = high;
    if (has(comparison) && high == has(pulse_width))
        end_measurement();
    if (high || (has(comparison) && flag))
        return false;
    initialise();
    measuring = has(comparison);
    return true;
}

std::uint64_t mc6840_timer::pulses_to_time_out(std::uint16_t from) const {
    return 1 + (has(dual_8_bit) ? msb_of(from) * (lsb_of(latch) + 1) + lsb_of(from) : from);
}

void mc6840_timer::count_within_period(std::uint64_t pulses) {
    if (pulses == 0)
        return;
    if (!has(dual_8_bit) || pulses <= lsb_of(counter)) {
        counter = static_cast<std::uint16_t>(counter - pulses);
    } else {
        const std::uint64_t left = pulses_to_time_out(counter) - 1 - pulses;
        counter = static_cast<std::uint16_t>(left / (lsb_of(latch) + 1) << 8U | left % (lsb_of(latch) + 1));
    }
    if (fires_once() && timed_out)
        return;
    if (makes_pulses()) // high from the pulse after the one that empties the MSB
        output = msb_of(counter) == 0 && lsb_of(counter) < lsb_of(latch);
    else if (fires_once())
        output = true;
}

void mc6840_timer::count(std::uint64_t pulses) {
    if (!counting())
        return;
    const std::uint64_t first = pulses_to_time_out(counter);
    if (pulses < first)
        return count_within_period(pulses);

    // A comparison that sets its flag also stops the counter.
    const std::uint64_t after_first = has(comparison) && time_out_sets_flag() ? 0 : pulses - first;
    const std::uint64_t period = pulses_to_time_out(latch);
    const bool toggles = after_first / period % 2 == 0;
    output = !fires_once() && !makes_pulses() && output != toggles;
    timed_out = true;
    counter = latch;
    if (time_out_sets_flag()) {
        flag = true;
        measuring = false;
    }
    count_within_period(after_first % period);
}

std::uint64_t mc6840_timer::pulses_to_flag() const {
    return counting() && !flag && time_out_sets_flag() ? pulses_to_time_out(counter) : never;
}

std::uint64_t mc6840_timer::pulses_to_output_change() const {
    if (!counting() || (fires_once() && timed_out && !output))
        return never;
    const std::uint64_t to_time_out = pulses_to_time_out(counter);
    if (makes_pulses()) {
        const std::uint64_t to_rise = to_time_out > lsb_of(latch) ? to_time_out - lsb_of(latch) : 1;
        // A change of mode or latch can leave the output high out of turn. The next pulse mends that.
        if (output)
            return to_rise > 1 ? 1 : to_time_out;
        return to_rise;
    }
    return fires_once() && !output ? 1 : to_time_out;
}

} // namespace vp68k
