#include <vp68k/peripherals/mc68681_channel.hpp>

#include <algorithm>
#include <utility>

namespace vp68k {
namespace {

// MR1
constexpr unsigned receiver_controls_rts = 0x80;
constexpr unsigned interrupts_when_full = 0x40;
constexpr unsigned block_error_mode = 0x20;
constexpr unsigned parity_type = 0x04;
enum class parity_mode : std::uint8_t { with_parity, forced, none, multidrop };
// MR2
constexpr unsigned transmitter_controls_rts = 0x20;
constexpr unsigned cts_enables_transmitter = 0x10;
// SR
constexpr unsigned rxrdy = 0x01;
constexpr unsigned ffull = 0x02;
constexpr unsigned txrdy = 0x04;
constexpr unsigned txemt = 0x08;
constexpr unsigned overrun = 0x10;
constexpr unsigned parity_error = 0x20;
constexpr unsigned framing_error = 0x40;
constexpr unsigned received_break = 0x80;

constexpr unsigned fifo_depth = 3;

enum class command : std::uint8_t {
    reset_mode_pointer = 1,
    reset_receiver,
    reset_transmitter,
    reset_errors,
    reset_break_change,
    start_break,
    stop_break,
    // Exar's.
    extend_receive_rates,
    plain_receive_rates,
    extend_transmit_rates,
    plain_transmit_rates,
};
constexpr unsigned enable = 1;
constexpr unsigned disable = 2;

} // namespace

mc68681_channel::mc68681_channel(std::function<void()> wake)
    : line{[this](const serial_frame& frame) { accept(frame); },
           std::move(wake),
           {.restarts_after_framing_error = true}} {}

bool mc68681_channel::is_multidrop() const {
    return static_cast<parity_mode>(mr[0] >> 3U & 3U) == parity_mode::multidrop;
}

void mc68681_channel::declare_counters(counted& owner, const std::string& prefix) {
    line.declare_counters(owner, prefix);
    owner.declare_counter(prefix + "overruns", overruns_);
    owner.declare_counter(prefix + "greatest_depth", greatest_depth_);
}

void mc68681_channel::accept(const serial_frame& frame) {
    const bool is_address = frame.level_of_bit(1 + frame.format.data_bits);
    if (!receives() && !(is_multidrop() && is_address))
        return line.note_emptied();
    in_break_ = frame.is_break();
    break_changed_ = break_changed_ || in_break_;
    const unsigned errors = in_break_ ? received_break
                                      : bit_if(is_multidrop() ? is_address : frame.has_parity_error(), parity_error) |
                                            bit_if(frame.has_framing_error(), framing_error);
    overrun_ = overrun_ || held_ == fifo_.size();
    overruns_ += held_ == fifo_.size() ? 1 : 0;
    held_ = std::min(held_ + 1, fifo_depth + 1);
    greatest_depth_ = std::max<std::uint64_t>(greatest_depth_, held_);
    fifo_.at(held_ - 1) = {frame.data(), static_cast<std::uint8_t>(errors)};
    block_errors_ |= fifo_.front().errors;
}

/// A start bit takes the shift register from the character that waits there.
void mc68681_channel::look_for_overrun() {
    if (held_ > fifo_depth && line.has_valid_start_bit()) {
        overrun_ = true;
        ++overruns_;
        held_ = fifo_depth;
    }
}

void mc68681_channel::catch_up(tick moment) {
    line.catch_up(moment);
    look_for_overrun();
}

void mc68681_channel::sense(bool rxd, tick now) {
    line.sense(rxd, now);
    look_for_overrun();
    if (line.receives_mark() && std::exchange(in_break_, false))
        break_changed_ = true;
}

void mc68681_channel::take_received() {
    if (held_ > 1) {
        std::shift_left(fifo_.begin(), fifo_.end(), 1);
        block_errors_ |= fifo_.front().errors;
    }
    if (held_ != 0 && --held_ == 0)
        line.note_emptied();
}

void mc68681_channel::send(std::uint8_t byte, tick now) {
    if (transmitter_enabled_)
        line.send(byte, now);
}

std::uint8_t mc68681_channel::status() const {
    const unsigned errors = (mr[0] & block_error_mode) != 0 ? block_errors_ : bit_if(held_ != 0, fifo_.front().errors);
    const bool is_ready = transmitter_enabled_ && (mr[1] & 0x40U) == 0; // not while it echoes
    return static_cast<std::uint8_t>(
        bit_if(held_ != 0, rxrdy) | bit_if(held_ >= fifo_depth, ffull) | bit_if(is_ready && !line.is_holding(), txrdy) |
        bit_if(is_ready && !line.is_sending(), txemt) | bit_if(overrun_, overrun) | errors);
}

unsigned mc68681_channel::interrupts() const {
    const unsigned now = status();
    return bit_if((now & txrdy) != 0, 1) |
           bit_if((now & ((mr[0] & interrupts_when_full) != 0 ? ffull : rxrdy)) != 0, 2) | bit_if(break_changed_, 4);
}

bool mc68681_channel::holds_rts_back() const {
    return (mr[0] & receiver_controls_rts) != 0 && held_ + (line.is_receiving() ? 1 : 0) > fifo_depth;
}

bool mc68681_channel::has_finished_with_rts(tick now) {
    if (line.transmitter_time(now) < rts_ends_at_)
        return false;
    rts_ends_at_ = never;
    return !transmitter_enabled_ && (mr[1] & transmitter_controls_rts) != 0;
}

void mc68681_channel::obey(std::uint8_t value, bool is_exar) {
    const auto order = static_cast<command>(value >> 4U & (is_exar ? 15U : 7U));
    switch (order) {
    case command::reset_mode_pointer: mode_pointer_ = 0; break;
    case command::reset_receiver:
        receiver_enabled_ = false;
        held_ = 0;
        line.reset_receiver();
        break;
    case command::reset_transmitter:
        transmitter_enabled_ = finishing_ = breaking_ = false;
        rts_ends_at_ = never;
        line.reset_transmitter();
        break;
    case command::reset_errors:
        block_errors_ = fifo_.front().errors = 0;
        overrun_ = false;
        break;
    case command::reset_break_change: break_changed_ = false; break;
    case command::start_break:
    case command::stop_break: breaking_ = order == command::start_break && transmitter_enabled_; break;
    case command::extend_receive_rates:
    case command::plain_receive_rates: extended_receive_rates = order == command::extend_receive_rates; break;
    case command::extend_transmit_rates:
    case command::plain_transmit_rates: extended_transmit_rates = order == command::extend_transmit_rates; break;
    }
    if (const unsigned wish = value & 3U; wish == enable || wish == disable)
        receiver_enabled_ = wish == enable;
    if (const unsigned wish = value >> 2U & 3U; wish == enable || wish == disable)
        finishing_ = std::exchange(transmitter_enabled_, wish == enable) && wish == disable;
}

void mc68681_channel::reset() {
    for (const command each :
         {command::reset_mode_pointer, command::reset_receiver, command::reset_transmitter, command::reset_errors,
          command::reset_break_change, command::plain_receive_rates, command::plain_transmit_rates})
        obey(static_cast<std::uint8_t>(static_cast<unsigned>(each) << 4U), true);
}

frame_format mc68681_channel::format(const bit_clock& clock) const {
    const bool is_odd = (mr[0] & parity_type) != 0;
    const auto mode = static_cast<parity_mode>(mr[0] >> 3U & 3U);
    const unsigned data_bits = 5 + (mr[0] & 3U);
    const unsigned stop_code = mr[1] & 15U;
    const auto stop_sixteenths = static_cast<int>(
        clock.has_whole_bits_only ? (stop_code < 8 ? 16 : 32) : stop_code + (stop_code < 8 && data_bits != 5 ? 9 : 17));
    frame_format format{data_bits,
                        mode == parity_mode::none          ? parity_kind::none
                        : mode == parity_mode::with_parity ? (is_odd ? parity_kind::odd : parity_kind::even)
                                                           : (is_odd ? parity_kind::high : parity_kind::low),
                        1, clock.bit_time, stop_sixteenths - 16};
    if (clock.pin_periods != 0)
        format.take_clock_from_pin(clock.pin_periods);
    return format;
}

tick mc68681_channel::update(const clocks& chosen, bool cts_n, bool interrupts_on_input, tick now, bool txd_is_wired) {
    const frame_format sending = format(chosen.transmit);
    frame_format receiving = route() == serial_channel::routing::local_loop ? sending : format(chosen.receive);
    receiving.extra_sixteenths = 0;
    break_has_begun_ = breaking_ && (break_has_begun_ || !line.is_sending());
    const tick next = line.update({.sending = sending,
                                   .receiving = receiving,
                                   .may_send = ((mr[1] & cts_enables_transmitter) == 0 || !cts_n) && !break_has_begun_,
                                   .may_receive = receives() || is_multidrop(),
                                   .is_empty = held_ == 0,
                                   .breaking = break_has_begun_,
                                   .interrupts_on_input = interrupts_on_input,
                                   .route = route()},
                                  now, txd_is_wired);
    if (!line.is_sending() && std::exchange(finishing_, false) && (mr[1] & transmitter_controls_rts) != 0)
        rts_ends_at_ = line.transmitter_time(now) + sending.bit_time;
    return sending.counts_edges || rts_ends_at_ <= now ? next : std::min(next, rts_ends_at_);
}

void mc68681_channel::visit_state(state_visitor& visitor) {
    visitor("line mr csr extended_receive_rates extended_transmit_rates mode_pointer", line, mr, csr,
            extended_receive_rates, extended_transmit_rates, mode_pointer_);
    visitor("transmitter_enabled finishing rts_ends_at breaking break_has_begun", transmitter_enabled_, finishing_,
            rts_ends_at_, breaking_, break_has_begun_);
    visitor("receiver_enabled fifo held block_errors overrun in_break break_changed", receiver_enabled_, fifo_, held_,
            block_errors_, overrun_, in_break_, break_changed_);
    visitor.require(mode_pointer_ < mr.size() && held_ <= fifo_.size());
}

} // namespace vp68k
