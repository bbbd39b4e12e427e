#pragma once

#include <vp68k/interconnect/state_visitor.hpp>
#include <vp68k/interconnect/types.hpp>

namespace vp68k {

/// The timer of an MC68230: a counter of 24 bits behind a prescaler of 5. Time is in clocks of the chip.
struct mc68230_timer {
    enum class use_of_tout : std::uint8_t { port, square_wave, vectored, autovectored };

    std::uint8_t tcr = 0;
    std::uint32_t preload = 0;
    std::uint32_t counter = 0;
    bool zero_detected = false;

    void control(std::uint8_t value);
    void sense_tin(bool level);
    void catch_up(clock_count clock);

    [[nodiscard]] use_of_tout use() const;
    [[nodiscard]] bool uses_tin() const;
    [[nodiscard]] bool is_interrupting() const;
    [[nodiscard]] bool tout() const { return use() == use_of_tout::square_wave ? square_wave_ : !is_interrupting(); }
    [[nodiscard]] clock_count next_zero() const;
    /// When TOUT may next change by itself.
    [[nodiscard]] clock_count next_change() const;

    /// `now` is the chip's clock.
    void visit_state(state_visitor& visitor, clock_count now);

private:
    static constexpr std::uint32_t prescale = 32;

    void follow_run_state();
    void count(std::uint64_t steps);
    [[nodiscard]] std::uint32_t after_zero() const;

    bool running_ = false;
    bool load_is_due_ = false;
    bool square_wave_ = true;
    bool tin_ = true;
    std::uint32_t prescaler_ = prescale;
    clock_count counted_to_ = 0;
};

} // namespace vp68k
