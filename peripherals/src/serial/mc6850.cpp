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

} // namespace

mc6850::mc6850(const sc_core::sc_module_name& name, const clock_domain& serial_clock)
    : mc6850{name, serial_clock, serial_clock} {}

mc6850::mc6850(const sc_core::sc_module_name& name, const clock_domain& to_transmit, const clock_domain& to_receive)
    : chip{name, 2}, transmit_clock_{to_transmit}, receive_clock_{to_receive},
      line_{
          [this](const serial_frame& frame) { accept(frame); }, [this] { wake(); }, {.changes_format_at_once = true}} {
    allow_decoupled_access();
    for (input_pin* each : {&rxd, &cts_n, &dcd_n, &transmit_clock, &receive_clock})
        watch(*each);
}

frame_format mc6850::format(const clock_domain& clock, const input_pin& pin) const {
    frame_format selected = word_formats.at(state_.control >> 2U & 7U);
    const unsigned ratio = divide_ratios.at(state_.control & counter_divide_bits);
    selected.bit_time = ratio * clock.period();
    if (pin.connected())
        selected.take_clock_from_pin(ratio);
    return selected;
}

void mc6850::reset_receiver() {
    state_.rx = {};
    line_.reset_receiver();
}

void mc6850::accept(const serial_frame& frame) {
    receiver& rx = state_.rx;
    if (rx.full) {
        rx.character_lost = true;
        return;
    }
    state_.receive_data = frame.data();
    rx.full = true;
    rx.framing_error = frame.has_framing_error();
    rx.parity_error = frame.has_parity_error();
}

void mc6850::sense_pins() {
    if (!std::exchange(state_.dcd_level, dcd_n.level()) && state_.dcd_level && running()) {
        state_.carrier_lost = true;
        reset_receiver();
    }
    if (transmit_clock.connected() || receive_clock.connected())
        line_.sense_clocks(transmit_clock.level(), receive_clock.level());
    line_.sense(rxd.level(), now());
}

std::uint8_t mc6850::status() const {
    const receiver& rx = state_.rx;
    const bool empty = running() && !line_.is_holding() && !cts_n.level();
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

chip::steadiness mc6850::steadiness_of(unsigned index) {
    return index == control_and_status && running() ? steadiness{never, line_.poll_count(!state_.rx.full)}
                                                    : steadiness{};
}

void mc6850::after_read(unsigned index) {
    if (index == control_and_status) {
        line_.note_poll(!state_.rx.full);
        if (empty_polls() == polls_that_mean_waiting && !running())
            complain_of_reset("is polled");
        return;
    }
    receiver& rx = state_.rx;
    state_.carrier_lost = false; // the data sheet wants the status read first, and real chips do not
    line_.note_emptied();
    rx.full = rx.overrun = std::exchange(rx.character_lost, false) && !rx.overrun;
}

void mc6850::write_control(std::uint8_t value) {
    state_.control = value;
    const bool ever_ran = state_.reset >= reset_state::master_reset;
    if ((value & counter_divide_bits) == master_reset) {
        state_.reset = ever_ran ? reset_state::master_reset : reset_state::first_master_reset;
        line_.reset_transmitter();
        reset_receiver();
        state_.carrier_lost = false;
    } else if (state_.reset != reset_state::power_on && !running()) {
        state_.reset = reset_state::released;
        state_.divider_origin = transmit_clock.connected()
                                    ? (line_.transmitter_time(now()) + 1) / 2 * 2
                                    : transmit_clock_.start_of(transmit_clock_.first_clock_from(now()));
    }
}

void mc6850::write(unsigned index, std::uint8_t value) {
    if (index == control_and_status) {
        write_control(value);
    } else if (running()) {
        line_.send(value, now(), state_.divider_origin);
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

tick mc6850::update() {
    const transmit_control transmitter = transmit_control_of(state_.control);
    const bool interrupting = (status() & irq) != 0;
    const tick next = line_.update(
        {.sending = format(transmit_clock_, transmit_clock),
         .receiving = format(receive_clock_, receive_clock),
         .may_send = true,
         .may_receive = running() && !state_.dcd_level,
         .is_empty = !state_.rx.full,
         .breaking = running() && transmitter == transmit_control::send_break,
         .interrupts_on_input = (state_.control & receive_interrupt_enable) != 0 && !interrupting && irq_n.connected()},
        now(), txd.connected());
    drive(txd, line_.txd());
    drive(irq_n, !interrupting);
    drive(rts_n, state_.reset < reset_state::master_reset || transmitter == transmit_control::rts_high);
    return next;
}

std::string mc6850::register_name(unsigned offset, direction dir) const {
    if (offset == control_and_status)
        return dir == direction::write ? "CR" : "SR";
    return dir == direction::write ? "TDR" : "RDR";
}

std::vector<register_view> mc6850::registers() {
    constexpr std::array transmitter_uses{"RTS low", "RTS low, transmit interrupts", "RTS high", "break"};
    catch_up(now());
    const std::string settings =
        fmt::format("{}, {}{}", format(transmit_clock_, transmit_clock).description(),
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
