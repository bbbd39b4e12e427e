#include <vp68k/peripherals/mc6850.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

namespace vp68k {
namespace {

constexpr unsigned control_and_status = 0; // the other register is data

// The control register.
constexpr unsigned counter_divide_bits = 0x03;
constexpr unsigned master_reset = 0x03;
constexpr unsigned receive_interrupt_enable = 0x80;
constexpr std::array<unsigned, 4> divide_ratios{1, 16, 64, 1};
constexpr std::array<frame_format, 8> word_formats{{
    {7, parity_kind::even, 2},
    {7, parity_kind::odd, 2},
    {7, parity_kind::even, 1},
    {7, parity_kind::odd, 1},
    {8, parity_kind::none, 2},
    {8, parity_kind::none, 1},
    {8, parity_kind::even, 1},
    {8, parity_kind::odd, 1},
}};

enum class transmit_control : std::uint8_t { rts_low, rts_low_with_interrupt, rts_high, send_break };

constexpr transmit_control transmit_control_of(unsigned control) {
    return static_cast<transmit_control>(control >> 5U & 3U);
}

// The status register.
constexpr unsigned rdrf = 0x01;
constexpr unsigned tdre = 0x02;
constexpr unsigned dcd = 0x04;
constexpr unsigned cts = 0x08;
constexpr unsigned fe = 0x10;
constexpr unsigned ovrn = 0x20;
constexpr unsigned pe = 0x40;
constexpr unsigned irq = 0x80;

/// More than firmware reads the status just to see whether the chip is there.
constexpr std::uint64_t polls_that_mean_waiting = 1000;

constexpr unsigned bit_if(bool condition, unsigned bit) {
    return condition ? bit : 0;
}

} // namespace

mc6850::mc6850(const sc_core::sc_module_name& name, const clock_domain& serial_clock)
    : chip{name, 2}, clock_{serial_clock} {
    watch(rxd);
    watch(cts_n);
    watch(dcd_n);
}

frame_format mc6850::format() const {
    frame_format selected = word_formats.at(state_.control >> 2U & 7U);
    selected.bit_time = divide_ratios.at(state_.control & counter_divide_bits) * clock_.period();
    return selected;
}

void mc6850::run_transmitter(tick moment) {
    transmitter& tx = state_.tx;
    for (;;) {
        if (tx.shifting && tx.shifting->end() <= moment) {
            if (peer_ != nullptr)
                peer_->put(tx.shifting->data());
            tx.shifting.reset();
        }
        if (tx.shifting || !tx.data_register || tx.load_time > moment)
            return;
        tx.shifting = {format(), tx.load_time, format().levels_of(*tx.data_register)};
        tx.data_register.reset();
    }
}

void mc6850::accept(const serial_frame& frame) {
    receiver& rx = state_.rx;
    if (rx.full) {
        rx.character_lost = true;
        return;
    }
    state_.receive_data = frame.data();
    rx.full = true;
    rx.full_from_peer = rx.shifting_from_peer;
    rx.framing_error = frame.has_framing_error();
    rx.parity_error = frame.has_parity_error();
}

/// Samples each bit in its middle. A character is complete at its first stop bit.
void mc6850::run_receiver(tick moment) {
    receiver& rx = state_.rx;
    for (; rx.shifting && rx.shifting->middle_of_bit(rx.next_bit) <= moment; ++rx.next_bit) {
        if (!rx.shifting_from_peer)
            rx.shifting->levels |= bit_if(state_.rxd_level, 1U << rx.next_bit);
        const bool complete = rx.next_bit == rx.shifting->format.first_stop_bit();
        if (complete)
            accept(*rx.shifting);
        if (complete || rx.shifting->level_of_bit(0)) // the latter was a false start bit
            rx.shifting.reset();
    }
}

void mc6850::catch_up(tick moment) {
    run_transmitter(moment);
    run_receiver(moment);
}

void mc6850::sense_pins() {
    if (!std::exchange(state_.dcd_level, dcd_n.level()) && state_.dcd_level && running()) {
        state_.carrier_lost = true;
        state_.carrier_loss_was_read = false;
        state_.rx = {};
    }
    if (std::exchange(state_.rxd_level, rxd.level()) && !state_.rxd_level && can_start_receiving()) {
        state_.rx.shifting = {format(), now(), 0};
        state_.rx.next_bit = 0;
        state_.rx.shifting_from_peer = false;
    }
}

std::uint8_t mc6850::status() const {
    const receiver& rx = state_.rx;
    const bool empty = running() && !state_.tx.data_register && !cts_n.level();
    const bool interrupt = (empty && transmit_control_of(state_.control) == transmit_control::rts_low_with_interrupt) ||
                           ((rx.full || state_.carrier_lost) && (state_.control & receive_interrupt_enable) != 0);
    return static_cast<std::uint8_t>(bit_if(rx.full, rdrf) | bit_if(empty, tdre) |
                                     bit_if(state_.carrier_lost || state_.dcd_level, dcd) | bit_if(cts_n.level(), cts) |
                                     bit_if(rx.framing_error, fe) | bit_if(rx.overrun, ovrn) |
                                     bit_if(rx.parity_error, pe) | bit_if(interrupt, irq));
}

std::uint8_t mc6850::peek(unsigned index) const {
    return index == control_and_status ? status() : state_.receive_data;
}

void mc6850::after_read(unsigned index) {
    if (index == control_and_status) {
        state_.carrier_loss_was_read = state_.carrier_lost;
        empty_polls_ += state_.rx.full || state_.tx.data_register ? 0 : 1;
        if (empty_polls_ == polls_that_mean_waiting && !running())
            complain_of_reset("is polled");
        return;
    }
    receiver& rx = state_.rx;
    if (std::exchange(state_.carrier_loss_was_read, false))
        state_.carrier_lost = false;
    if (std::exchange(rx.full_from_peer, false))
        peer_->take();
    rx.full = rx.overrun = std::exchange(rx.character_lost, false) && !rx.overrun;
}

void mc6850::write_control(std::uint8_t value) {
    state_.control = value;
    const bool ever_ran = state_.reset >= reset_state::master_reset;
    if ((value & counter_divide_bits) == master_reset) {
        state_.reset = ever_ran ? reset_state::master_reset : reset_state::first_master_reset;
        state_.tx = {};
        state_.rx = {};
        state_.carrier_lost = false;
    } else if (state_.reset != reset_state::power_on && !running()) {
        state_.reset = reset_state::released;
        state_.divider_origin = clock_.first_clock_from(now());
    }
}

void mc6850::write(unsigned index, std::uint8_t value) {
    transmitter& tx = state_.tx;
    if (index == control_and_status) {
        write_control(value);
    } else if (running()) {
        // An idle transmitter starts with its next bit time.
        const tick origin = clock_.start_of(state_.divider_origin);
        const tick bit_time = format().bit_time;
        const tick next_bit = now() < origin ? origin : origin + ((now() - origin) / bit_time + 1) * bit_time;
        tx.load_time = tx.shifting ? tx.shifting->end() : next_bit;
        tx.data_register = value;
    } else {
        complain_of_reset("drops a byte");
    }
}

void mc6850::complain_of_reset(std::string_view deed) const {
    if (on_misuse)
        on_misuse(fmt::format("{}, but {}", deed,
                              state_.reset == reset_state::power_on
                                  ? "has never had a master reset; write $03 to its control register, then its settings"
                                  : "is still in its master reset; write its settings to the control register"));
}

void mc6850::listen_to_peer() {
    receiver& rx = state_.rx;
    if (peer_ == nullptr || !can_start_receiving() || rx.full)
        return;
    if (const auto byte = peer_->offered()) {
        rx.shifting = {format(), std::max(now(), rx.peer_line_free), format().levels_of(*byte)};
        rx.next_bit = rx.shifting->format.first_stop_bit();
        rx.shifting_from_peer = true;
        rx.peer_line_free = rx.shifting->end();
    }
}

tick mc6850::update_txd() {
    const transmitter& tx = state_.tx;
    const bool breaking = running() && transmit_control_of(state_.control) == transmit_control::send_break;
    if (!tx.shifting) {
        drive(txd, !breaking);
        return tx.data_register ? tx.load_time : never;
    }
    const tick bit_time = tx.shifting->format.bit_time;
    const auto bit = static_cast<unsigned>((now() - tx.shifting->start) / bit_time);
    drive(txd, !breaking && tx.shifting->level_of_bit(bit));
    return txd.connected() ? tx.shifting->start + (bit + 1) * bit_time : tx.shifting->end();
}

tick mc6850::update() {
    listen_to_peer();
    drive(irq_n, (status() & irq) == 0);
    drive(rts_n, state_.reset < reset_state::master_reset ||
                     transmit_control_of(state_.control) == transmit_control::rts_high);
    const auto& incoming = state_.rx.shifting;
    return std::min(update_txd(), incoming ? incoming->middle_of_bit(incoming->format.first_stop_bit()) : never);
}

bool mc6850::would_interrupt_on_input() const {
    return can_start_receiving() && (state_.control & receive_interrupt_enable) != 0 && (status() & irq) == 0;
}

void mc6850::flush() {
    run_transmitter(never);
}

std::string mc6850::register_name(unsigned offset, direction way) const {
    if (offset == control_and_status)
        return way == direction::write ? "CR" : "SR";
    return way == direction::write ? "TDR" : "RDR";
}

std::vector<register_view> mc6850::registers() {
    constexpr std::array transmitter_uses{"RTS low", "RTS low, transmit interrupts", "RTS high", "break"};
    catch_up(now());
    const frame_format word = format();
    const std::string settings = fmt::format(
        "{:.0f} baud, {}{}{}, {}{}", clock_.hertz() / divide_ratios.at(state_.control & counter_divide_bits),
        word.data_bits, "NEO"[static_cast<std::size_t>(word.parity)], word.stop_bits,
        transmitter_uses.at(static_cast<std::size_t>(transmit_control_of(state_.control))),
        (state_.control & receive_interrupt_enable) != 0 ? ", receive interrupts" : "");
    return {{"CR", state_.control, 1,
             running()                               ? settings
             : state_.reset == reset_state::power_on ? "never reset"
                                                     : "master reset"},
            {"SR", status(), 1, names_of_bits(status(), {"IRQ", "PE", "OVRN", "FE", "CTS", "DCD", "TDRE", "RDRF"})},
            {"RDR", state_.receive_data}};
}

} // namespace vp68k
