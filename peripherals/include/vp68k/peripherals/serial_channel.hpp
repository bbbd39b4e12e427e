#pragma once

#include <vp68k/interconnect/counted.hpp>
#include <vp68k/peripherals/serial_line.hpp>

#include <functional>

namespace vp68k {

/// The shift registers of an asynchronous serial chip, between its registers and both its pins and its peer.
class serial_channel : public serial_port {
public:
    enum class routing : std::uint8_t {
        normal,
        echo,        ///< what is received is also sent back
        local_loop,  ///< the transmitter feeds the receiver, and nothing else
        remote_loop, ///< what comes in is only sent back
    };
    /// Where the chips differ.
    struct manners {
        bool changes_format_at_once = false; ///< and not with the next character
        bool marks_when_enabled = false;     ///< sends a one bit before its first character
        /// After a framing error, a line that is still low half a bit later is a start bit.
        bool restarts_after_framing_error = false;
    };
    /// A clock that is derived from that of the bits.
    struct clock_level {
        bool is_high = true;
        tick changes_at = never;
    };
    /// A format with no bit time has no clock.
    struct settings {
        frame_format sending = {};
        frame_format receiving = {};
        bool may_send = false;
        bool may_receive = false;
        bool is_empty = true; ///< the chip holds no received byte
        bool breaking = false;
        bool interrupts_on_input = false;
        routing route = routing::normal;
    };

    serial_channel(std::function<void(const serial_frame&)> on_received, std::function<void()> wake, manners own);

    /// As the chip's, with that prefix.
    void declare_counters(counted& owner, const std::string& prefix = {});

    void attach(serial_peer& peer) override { peer_ = &peer; }
    void keep_line_rate() override { keeps_line_rate_ = true; }
    [[nodiscard]] bool has_peer() const override { return peer_ != nullptr; }
    void peer_has_data() override { wake_(); }
    [[nodiscard]] bool would_interrupt_on_input() const override {
        return can_start_receiving() && settings_.interrupts_on_input;
    }
    [[nodiscard]] std::uint64_t empty_polls() const override { return empty_polls_; }
    void flush() override { run_transmitter(never); }

    // The steps of a chip.
    void catch_up(tick moment);
    /// Before sense(), for formats that count edges. Bits go out as `txc` falls, and are sampled as `rxc` rises.
    void sense_clocks(bool txc, bool rxc);
    void sense(bool rxd, tick now);
    /// Returns when it next changes by itself.
    tick update(const settings& wanted, tick now, bool txd_is_wired);
    [[nodiscard]] bool txd() const { return txd_; }
    /// With `multiple` periods in each bit. It falls as a bit begins.
    [[nodiscard]] clock_level transmit_clock(tick now, unsigned multiple) const;
    [[nodiscard]] clock_level receive_clock(tick now) const;
    /// `now`, or the edges so far.
    [[nodiscard]] tick transmitter_time(tick now) const { return settings_.sending.counts_edges ? send_edges_ : now; }

    /// Into the holding register. An idle transmitter starts with its next bit time, counted from `origin`.
    void send(std::uint8_t byte, tick now, tick origin = 0);
    [[nodiscard]] bool is_holding() const { return holding_.has_value(); }
    [[nodiscard]] bool is_shifting() const { return outgoing_.has_value(); }
    [[nodiscard]] bool is_sending() const { return holding_ || outgoing_; }
    [[nodiscard]] bool is_idle() const { return !is_sending() && !incoming_; }
    [[nodiscard]] bool is_receiving() const { return incoming_ && !incoming_from_peer_; }
    [[nodiscard]] bool has_valid_start_bit() const { return is_receiving() && next_bit_ != 0; }
    /// The level at the receiver, which in a local loop is not that of the pin.
    [[nodiscard]] bool receives_mark() const { return rxd_; }
    /// The firmware has read all that the chip had received.
    void note_emptied();
    /// The firmware has read the status.
    void note_poll(bool is_empty) { empty_polls_ += poll_count(is_empty) != nullptr ? 1 : 0; }
    /// What counts such a read, or null.
    std::uint64_t* poll_count(bool is_empty) { return is_empty && !is_holding() ? &empty_polls_ : nullptr; }
    void reset_transmitter();
    /// A byte of the peer's that the firmware has not read comes again.
    void reset_receiver();
    // The same two, but the shift register goes on.
    void drop_held_byte() { holding_.reset(); }
    void drop_received_bytes() { holds_byte_of_peer_ = false; }

    void visit_state(state_visitor& visitor);

private:
    [[nodiscard]] bool can_start_receiving() const {
        return settings_.may_receive && settings_.receiving.bit_time != 0 && !incoming_;
    }
    [[nodiscard]] bool can_send() const { return settings_.may_send && settings_.sending.bit_time != 0; }
    [[nodiscard]] bool sends_back() const {
        return settings_.route == routing::echo || settings_.route == routing::remote_loop;
    }
    [[nodiscard]] tick receiver_time(tick now) const;
    [[nodiscard]] tick next_bit_boundary(tick now, tick origin) const;
    void plan_load(tick now, tick origin);
    void take_settings(const settings& wanted, tick now);
    void change_format(tick now);
    void listen_to_peer(tick now);
    void take_from_peer();
    tick update_txd(tick now, bool txd_is_wired);
    [[nodiscard]] tick next_sample() const;
    void finish_sending();
    void run_transmitter(tick moment);
    void follow_line(tick now);
    void run_receiver(tick moment);
    void complete(const serial_frame& frame);
    void begin_receiving(const serial_frame& frame);
    void begin_sampling(tick start);

    std::function<void(const serial_frame&)> on_received_;
    std::function<void()> wake_;
    serial_peer* peer_ = nullptr;
    manners manners_;
    settings settings_;
    bool keeps_line_rate_ = false;
    std::uint64_t empty_polls_ = 0;
    std::uint64_t sent_ = 0;
    std::uint64_t received_ = 0;
    std::uint64_t held_back_ = 0;

    std::optional<std::uint8_t> holding_;
    tick load_time_ = 0; ///< when that moves to the shift register
    tick marks_until_ = 0;
    std::optional<serial_frame> outgoing_;
    std::uint8_t outgoing_byte_ = 0;
    tick send_edges_ = 0; ///< odd while the clock is high
    bool txd_ = true;

    std::optional<serial_frame> incoming_;
    unsigned next_bit_ = 0;
    tick receive_edges_ = 0;
    bool incoming_is_whole_ = false; ///< and so is not sampled from RxD
    bool incoming_from_peer_ = false;
    bool holds_byte_of_peer_ = false;
    bool peer_had_more_ = false; ///< when its last byte was taken
    tick peer_line_free_ = 0;
    bool rxd_pin_ = true;
    bool rxd_ = true;
};

} // namespace vp68k
