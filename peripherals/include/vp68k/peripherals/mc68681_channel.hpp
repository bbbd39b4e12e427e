#pragma once

#include <vp68k/peripherals/serial_channel.hpp>

#include <array>

namespace vp68k {

/// One channel of an MC68681: its mode, status and command registers, and its FIFO.
class mc68681_channel {
public:
    /// A time for each bit, or else the periods of a pin's clock in each; neither if there is no clock.
    struct bit_clock {
        tick bit_time = 0;
        unsigned pin_periods = 0;
        bool has_whole_bits_only = false; ///< it is a 1X clock
    };
    struct clocks {
        bit_clock receive;
        bit_clock transmit;
    };

    explicit mc68681_channel(std::function<void()> wake);
    void declare_counters(counted& owner, const std::string& prefix);

    serial_channel line;
    std::array<std::uint8_t, 2> mr{};
    std::uint8_t csr = 0;
    bool extended_receive_rates = false;
    bool extended_transmit_rates = false;

    [[nodiscard]] unsigned mode_pointer() const { return mode_pointer_; }
    void step_mode_pointer() { mode_pointer_ = 1; }
    [[nodiscard]] std::uint8_t status() const;
    [[nodiscard]] std::uint8_t received() const { return fifo_.front().data; }
    void take_received();
    void send(std::uint8_t byte, tick now);
    /// With four bits of command, or three.
    void obey(std::uint8_t value, bool is_exar);
    void reset();
    void catch_up(tick moment);
    void sense(bool rxd, tick now);

    /// TxRDY, RxRDY or FFULL, and the change of break, as in ISR.
    [[nodiscard]] unsigned interrupts() const;
    /// Whether the receiver has no room for the character that has begun.
    [[nodiscard]] bool holds_rts_back() const;
    /// True once, a bit time after a transmitter that controls RTS has been disabled and has finished.
    bool has_finished_with_rts(tick now);
    /// Returns when it next changes by itself.
    tick update(const clocks& chosen, bool cts_n, bool interrupts_on_input, tick now, bool txd_is_wired);
    [[nodiscard]] frame_format format(const bit_clock& clock) const;

    void visit_state(state_visitor& visitor);

private:
    struct character {
        std::uint8_t data = 0;
        std::uint8_t errors = 0;

        void visit_state(state_visitor& visitor) { visitor("data errors", data, errors); }
    };

    void accept(const serial_frame& frame);
    void look_for_overrun();
    [[nodiscard]] bool is_multidrop() const;
    [[nodiscard]] serial_channel::routing route() const { return static_cast<serial_channel::routing>(mr[1] >> 6U); }
    [[nodiscard]] bool receives() const { return receiver_enabled_ || route() == serial_channel::routing::local_loop; }

    unsigned mode_pointer_ = 0;
    bool receiver_enabled_ = false;
    bool transmitter_enabled_ = false;
    bool finishing_ = false;
    tick rts_ends_at_ = never; ///< in the transmitter's time
    bool breaking_ = false;
    bool break_has_begun_ = false;
    std::array<character, 4> fifo_{}; ///< the last is the shift register
    unsigned held_ = 0;
    std::uint8_t block_errors_ = 0;
    bool overrun_ = false;
    std::uint64_t overruns_ = 0;
    std::uint64_t greatest_depth_ = 0;
    bool in_break_ = false;
    bool break_changed_ = false;
};

} // namespace vp68k
