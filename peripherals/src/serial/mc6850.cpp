#include <vp68k/peripherals/mc6850.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

namespace vp68k {
namespace {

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
    declare_registers();
}

device_type mc6850::type() {
    const auto make = [](const device_context& board) {
        const clock_domain of_both = board.frequency("clock");
        return make_model<mc6850>(board, board.frequency_if_any("transmit_clock").value_or(of_both),
                                  board.frequency_if_any("receive_clock").value_or(of_both));
    };
    return {.name = "mc6850",
            .make = make,
            .keys = {key_spec::frequency("clock", "153.6 kHz"), key_spec::frequency("transmit_clock"),
                     key_spec::frequency("receive_clock"), "host"},
            .default_ending = termination::vpa};
}

void mc6850::declare_registers() {
    using enum reached_by;
    declare({.name = "CR",
             .offset = 0,
             .access = writes,
             .value = [this] { return state_.control; },
             .meaning = [this] { return settings(); },
             .on_write = [this](std::uint8_t value) { write_control(value); }});
    declare({.name = "SR",
             .offset = 0,
             .access = reads,
             .value = [this] { return status(); },
             .bits = {"IRQ", "PE", "OVRN", "FE", "CTS", "DCD", "TDRE", "RDRF"},
             .on_read = [this] { note_poll(); },
             .steady =
                 [this] {
                     return running() ? steadiness{never, line_.poll_count(!state_.rx.full)} : steadiness{};
                 }});
    declare({.name = "RDR",
             .offset = 1,
             .access = reads,
             .value = [this] { return state_.receive_data; },
             .on_read = [this] { take_data(); }});
    declare(
        {.name = "TDR", .offset = 1, .access = writes, .on_write = [this](std::uint8_t value) { write_data(value); }});
    line_.declare_counters(*this);
    declare_counter("overruns", overruns_);
}

std::string mc6850::settings() const {
    constexpr std::array transmitter_uses{"RTS low", "RTS low, transmit interrupts", "RTS high", "break"};
    if (!running())
        return state_.reset == reset_state::power_on ? "never reset" : "master reset";
    return fmt::format("{}, {}{}", format(transmit_clock_, transmit_clock).description(),
                       transmitter_uses.at(static_cast<std::size_t>(transmit_control_of(state_.control))),
                       (state_.control & receive_interrupt_enable) != 0 ? ", receive interrupts" : "");
}

void mc6850::note_poll() {
    line_.note_poll(!state_.rx.full);
    if (empty_polls() == polls_that_mean_waiting && !running())
        complain_of_reset("is polled");
}

void mc6850::take_data() {
    receiver& rx = state_.rx;
    state_.carrier_lost = false; // the data sheet wants the status read first, and real chips do not
    line_.note_emptied();
    rx.full = rx.overrun = std::exchange(rx.character_lost, false) && !rx.overrun;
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
        ++overruns_;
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

void mc6850::write_data(std::uint8_t value) {
    if (running())
        line_.send(value, now(), state_.divider_origin);
    else
        complain_of_reset("drops a byte");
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

void mc6850::visit_state(state_visitor& visitor) {
    visitor("line reset control receive_data divider_origin dcd_level carrier_lost", line_, state_.reset,
            state_.control, state_.receive_data, state_.divider_origin, state_.dcd_level, state_.carrier_lost);
    receiver& rx = state_.rx;
    visitor("full framing_error parity_error character_lost overrun", rx.full, rx.framing_error, rx.parity_error,
            rx.character_lost, rx.overrun);
    visitor.require(state_.reset <= reset_state::released);
}

} // namespace vp68k
