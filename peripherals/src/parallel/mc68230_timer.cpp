#include <vp68k/peripherals/mc68230_timer.hpp>

#include "base/counting.hpp"

#include <algorithm>
#include <utility>

namespace vp68k {
namespace {

// TCR
constexpr unsigned enable = 0x01;
constexpr unsigned rolls_over = 0x10;
constexpr unsigned interrupt_enable = 0x20;
constexpr unsigned tcr_bits = 0xF7;

enum class clock_source : std::uint8_t { clk, clk_gated_by_tin, prescaled_tin, tin };
constexpr clock_source source_in(unsigned tcr) {
    return static_cast<clock_source>(tcr >> 1U & 3U);
}

} // namespace

mc68230_timer::use_of_tout mc68230_timer::use() const {
    return static_cast<use_of_tout>(tcr >> 6U);
}

bool mc68230_timer::uses_tin() const {
    return source_in(tcr) != clock_source::clk;
}

bool mc68230_timer::is_interrupting() const {
    return use() >= use_of_tout::vectored && (tcr & interrupt_enable) != 0 && zero_detected;
}

std::uint32_t mc68230_timer::after_zero() const {
    return (tcr & rolls_over) != 0 ? 0xFF'FFFF : preload;
}

/// Halted, it keeps only its count.
void mc68230_timer::follow_run_state() {
    running_ = (tcr & enable) != 0 && (tin_ || source_in(tcr) != clock_source::clk_gated_by_tin);
    if (running_)
        return;
    prescaler_ = prescale;
    load_is_due_ = square_wave_ = true;
    zero_detected = false;
}

void mc68230_timer::control(std::uint8_t value) {
    load_is_due_ = load_is_due_ || !running_;
    tcr = value & tcr_bits;
    follow_run_state();
}

void mc68230_timer::sense_tin(bool level) {
    if (!std::exchange(tin_, level) && level && running_ && source_in(tcr) >= clock_source::prescaled_tin)
        count(source_in(tcr) == clock_source::tin ? 1 : count_down(prescaler_, 1, prescale));
    follow_run_state();
}

/// A load takes a step of its own, so a period is the preload and one.
void mc68230_timer::count(std::uint64_t steps) {
    while (steps != 0) {
        if (load_is_due_ || counter == 0) {
            counter = std::exchange(load_is_due_, false) ? preload : after_zero();
            steps = counter == 0 && after_zero() == 0 ? 0 : steps - 1;
        } else if (steps < counter) {
            counter -= static_cast<std::uint32_t>(std::exchange(steps, 0));
        } else {
            steps -= std::exchange(counter, 0);
            const std::uint64_t period = std::uint64_t{after_zero()} + 1;
            const std::uint64_t further_zeros = period > 1 ? steps / period : 0;
            steps %= period;
            square_wave_ = square_wave_ == (further_zeros % 2 != 0);
            zero_detected = true;
        }
    }
}

void mc68230_timer::catch_up(clock_count clock) {
    const clock_count clocks = clock - std::exchange(counted_to_, clock);
    if (running_ && source_in(tcr) < clock_source::prescaled_tin)
        count(count_down(prescaler_, clocks, prescale));
}

clock_count mc68230_timer::next_change() const {
    const bool shows = use() == use_of_tout::square_wave ||
                       (use() != use_of_tout::port && (tcr & interrupt_enable) != 0 && !zero_detected);
    return shows ? next_zero() : never;
}

clock_count mc68230_timer::next_zero() const {
    const bool loads = load_is_due_ || counter == 0;
    const std::uint32_t next = load_is_due_ ? preload : after_zero();
    if (!running_ || source_in(tcr) >= clock_source::prescaled_tin || (loads && next == 0 && after_zero() == 0))
        return never;
    return counted_to_ + prescaler_ + clock_count{loads ? next : counter - 1} * prescale;
}

void mc68230_timer::visit_state(state_visitor& visitor, clock_count now) {
    visitor("tcr preload counter zero_detected running load_is_due square_wave tin prescaler counted_to", tcr, preload,
            counter, zero_detected, running_, load_is_due_, square_wave_, tin_, prescaler_, counted_to_);
    visitor.require((preload | counter) >> 24U == 0 && prescaler_ - 1 < prescale && counted_to_ <= now);
}

} // namespace vp68k
