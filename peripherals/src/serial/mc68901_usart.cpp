#include <vp68k/peripherals/mc68901_usart.hpp>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

// RSR
constexpr unsigned buffer_full = 0x80;
constexpr unsigned overrun_error = 0x40;
constexpr unsigned parity_error = 0x20;
constexpr unsigned frame_error = 0x10;
constexpr unsigned break_detected = 0x08;
constexpr unsigned character_in_progress = 0x04;
constexpr unsigned written_bits_of_rsr = 0x03;
// TSR
constexpr unsigned buffer_empty = 0x80;
constexpr unsigned underrun_error = 0x40;
constexpr unsigned auto_turnaround = 0x20;
constexpr unsigned end_of_transmission = 0x10;
constexpr unsigned sends_break = 0x08;
constexpr unsigned idles_high = 0x04;
constexpr unsigned idles_low = 0x02; // with both, it loops back
constexpr unsigned written_bits_of_tsr = 0x2F;
constexpr unsigned is_on = 0x01; // in either

} // namespace

mc68901_usart::mc68901_usart(std::function<void(event)> request, std::function<void()> wake)
    : line{[this](const serial_frame& frame) { accept(frame); }, std::move(wake), {.marks_when_enabled = true}},
      request_{std::move(request)} {}

/// It spares the data, and most of TSR.
void mc68901_usart::reset() {
    state_ = {.tsr = static_cast<std::uint8_t>(state_.tsr & ~is_on), .received = state_.received};
    line.reset_receiver();
    line.reset_transmitter();
}

frame_format mc68901_usart::format_of(std::uint8_t ucr, tick period) {
    const unsigned stop_code = ucr >> 3U & 3U;
    return {8 - (ucr >> 5U & 3U),
            (ucr & 4U) == 0   ? parity_kind::none
            : (ucr & 2U) != 0 ? parity_kind::even
                              : parity_kind::odd,
            stop_code == 3 ? 2U : 1U, stop_code == 0 ? 0 : period * ((ucr & 0x80U) != 0 ? 16 : 1),
            stop_code == 2 ? 8 : 0};
}

bool mc68901_usart::is_empty() const {
    return (state_.rsr & buffer_full) == 0;
}

void mc68901_usart::accept(const serial_frame& frame) {
    state_.in_break = frame.is_break();
    if (!is_empty()) {
        (state_.in_break ? state_.has_hidden_break : state_.has_lost_character) = true;
        overruns += state_.in_break ? 0 : 1;
        return;
    }
    const unsigned errors = state_.in_break ? break_detected
                                            : bit_if(frame.has_parity_error(), parity_error) |
                                                  bit_if(frame.has_framing_error(), frame_error);
    state_.received = frame.data();
    state_.break_was_read = false;
    state_.rsr = static_cast<std::uint8_t>((state_.rsr & (written_bits_of_rsr | overrun_error)) | errors | buffer_full);
    request_(errors != 0 ? event::receive_error : event::receive_buffer_full);
}

void mc68901_usart::end_break_if_over() {
    if (!state_.in_break && std::exchange(state_.break_was_read, false)) {
        state_.rsr &= static_cast<std::uint8_t>(~break_detected);
        request_(event::receive_error);
    }
}

void mc68901_usart::sense(bool si, tick now) {
    line.sense(si, now);
    state_.in_break = state_.in_break && !line.receives_mark();
    end_break_if_over();
}

std::uint8_t mc68901_usart::receiver_status() const {
    return static_cast<std::uint8_t>(state_.rsr | bit_if(line.is_receiving(), character_in_progress));
}

bool mc68901_usart::has_steady_receiver() const {
    return (state_.rsr & (overrun_error | break_detected)) == 0 && !line.is_receiving();
}

void mc68901_usart::note_receiver_status_read() {
    state_.rsr &= static_cast<std::uint8_t>(~overrun_error);
    state_.break_was_read = (state_.rsr & break_detected) != 0;
    end_break_if_over();
    line.note_poll(is_empty());
}

void mc68901_usart::take_received() {
    const unsigned errors = bit_if(std::exchange(state_.has_lost_character, false), overrun_error) |
                            bit_if(std::exchange(state_.has_hidden_break, false), break_detected);
    state_.rsr = static_cast<std::uint8_t>((state_.rsr & ~buffer_full) | errors);
    line.note_emptied();
    if (errors != 0)
        request_(event::receive_error);
}

void mc68901_usart::control_receiver(std::uint8_t rsr) {
    const unsigned kept = (rsr & is_on) != 0 ? state_.rsr & ~written_bits_of_rsr : 0;
    state_.rsr = static_cast<std::uint8_t>(kept | (rsr & written_bits_of_rsr));
    if ((rsr & is_on) != 0)
        return;
    state_.has_lost_character = state_.has_hidden_break = state_.break_was_read = false;
    line.reset_receiver();
}

void mc68901_usart::underrun() {
    state_.tsr |= underrun_error;
    request_(event::transmit_error);
}

void mc68901_usart::end_transmission() {
    state_.tsr |= end_of_transmission;
    if ((state_.tsr & auto_turnaround) != 0)
        state_.rsr |= is_on;
    state_.tsr &= static_cast<std::uint8_t>(~auto_turnaround);
    request_(event::transmit_error);
}

void mc68901_usart::follow_transmitter() {
    if (std::exchange(state_.was_holding, line.is_holding()) && !state_.was_holding)
        request_(event::transmit_buffer_empty);
    if (!std::exchange(state_.was_shifting, line.is_shifting()) || state_.was_shifting)
        return;
    if ((state_.tsr & is_on) == 0)
        end_transmission();
    else if ((state_.tsr & sends_break) == 0 && !line.is_holding())
        underrun();
}

std::uint8_t mc68901_usart::transmitter_status() const {
    return static_cast<std::uint8_t>(state_.tsr | bit_if(!line.is_holding(), buffer_empty));
}

bool mc68901_usart::has_steady_transmitter() const {
    return (state_.tsr & underrun_error) == 0;
}

void mc68901_usart::note_transmitter_status_read() {
    state_.tsr &= static_cast<std::uint8_t>(~underrun_error);
}

void mc68901_usart::control_transmitter(std::uint8_t tsr) {
    const unsigned before = state_.tsr;
    const unsigned kept = before & ((tsr & is_on) != 0 ? underrun_error : end_of_transmission);
    state_.tsr = static_cast<std::uint8_t>(kept | (tsr & written_bits_of_tsr));
    if ((before & is_on) == 0 || line.is_shifting())
        return;
    if ((tsr & is_on) == 0)
        end_transmission();
    else if ((before & ~tsr & sends_break) != 0 && !line.is_holding())
        underrun();
}

void mc68901_usart::send(std::uint8_t byte, tick now) {
    line.send(byte, now);
    follow_transmitter();
}

void mc68901_usart::catch_up(tick moment) {
    line.catch_up(moment);
    follow_transmitter();
    if (state_.next_break_character <= moment) { // so that firmware can time the break
        state_.next_break_character += state_.character_time;
        request_(event::transmit_error);
    }
}

tick mc68901_usart::update(const frame_format& format, bool interrupts_on_input, tick now, bool so_is_wired) {
    const bool is_enabled = (state_.tsr & is_on) != 0;
    const bool wants_break = is_enabled && (state_.tsr & sends_break) != 0;
    const unsigned idle = state_.tsr & (idles_high | idles_low);
    state_.character_time = format.duration();
    state_.next_break_character = wants_break && !line.is_shifting() && format.bit_time != 0
                                      ? std::min(state_.next_break_character, now + state_.character_time)
                                      : never;
    const tick next = line.update({.sending = format,
                                   .receiving = format,
                                   .may_send = is_enabled && !wants_break,
                                   .may_receive = (state_.rsr & (is_on | overrun_error)) == is_on,
                                   .is_empty = is_empty(),
                                   .breaking = (is_enabled ? wants_break : idle == idles_low) && !line.is_shifting(),
                                   .interrupts_on_input = interrupts_on_input,
                                   .route = idle == (idles_high | idles_low) ? serial_channel::routing::local_loop
                                                                             : serial_channel::routing::normal},
                                  now, so_is_wired);
    return std::min(next, state_.next_break_character);
}

void mc68901_usart::visit_state(state_visitor& visitor) {
    visitor("line rsr tsr received has_lost_character has_hidden_break in_break break_was_read", line, state_.rsr,
            state_.tsr, state_.received, state_.has_lost_character, state_.has_hidden_break, state_.in_break,
            state_.break_was_read);
    visitor("was_holding was_shifting next_break_character character_time", state_.was_holding, state_.was_shifting,
            state_.next_break_character, state_.character_time);
    visitor.require(state_.next_break_character >= current_tick());
}

} // namespace vp68k::detail
