#include <vp68k/peripherals/mc68661.hpp>

#include <cmath>
#include <utility>

namespace vp68k {
namespace {

constexpr unsigned register_count = 4;

// MR2
constexpr unsigned internal_receive_clock = 0x10;
constexpr unsigned internal_transmit_clock = 0x20;
// CR
constexpr unsigned txen = 0x01;
constexpr unsigned dtr = 0x02;
constexpr unsigned rxen = 0x04;
constexpr unsigned force_break = 0x08;
constexpr unsigned reset_errors = 0x10;
constexpr unsigned rts = 0x20;
// SR
constexpr unsigned txrdy = 0x01;
constexpr unsigned rxrdy = 0x02;
constexpr unsigned txemt_or_dschg = 0x04;
constexpr unsigned parity_error = 0x08;
constexpr unsigned overrun = 0x10;
constexpr unsigned framing_error = 0x20;
constexpr unsigned dcd = 0x40;
constexpr unsigned dsr = 0x80;

constexpr std::array<std::array<double, 16>, 3> rates_of_version{
    {{50, 75, 110, 134.5, 150, 200, 300, 600, 1052, 1200, 1800, 2000, 2400, 4800, 9600, 19200},
     {45.5, 50, 75, 110, 134.5, 150, 300, 600, 1200, 1800, 2000, 2400, 4800, 9600, 19200, 38400},
     {50, 75, 110, 134.5, 150, 300, 600, 1200, 1800, 2000, 2400, 3600, 4800, 7200, 9600, 19800}}};

} // namespace

mc68661::mc68661(const sc_core::sc_module_name& name, version rates, std::optional<clock_domain> external_clock)
    : chip{name, register_count}, version_{rates}, external_clock_{external_clock},
      baud_clock_{rates == version::c ? 5'068'800.0 : 4'915'200.0},
      line_{[this](const serial_frame& frame) { accept(frame); },
            [this] { wake(); },
            {.restarts_after_framing_error = true}} {
    allow_decoupled_access();
    for (input_pin* each : {&rxd, &cts_n, &dcd_n, &dsr_n, &reset_n})
        watch(*each);
    declare_registers();
}

device_type mc68661::type() {
    const auto make = [](const device_context& board) {
        return make_model<mc68661>(board, static_cast<version>(board.number("version")),
                                   board.frequency_if_any("serial_clock"));
    };
    return {.name = "mc68661",
            .make = make,
            .keys = {key_spec::choice("version", "a", {"a", "b", "c"}), key_spec::frequency("serial_clock"), "host"},
            .interrupts = {{"irq", "rxrdy"}, {"tx_irq", "txrdy"}}};
}

void mc68661::declare_registers() {
    using enum reached_by;
    const auto is_empty = [this] { return (state_.flags & rxrdy) == 0; };
    for (const unsigned which : {0U, 1U})
        declare({.name = "MR" + std::to_string(which + 1),
                 .offset = 2,
                 .when = [this, which] { return state_.mode_pointer == which; },
                 .value = [this, which] { return state_.mr.at(which); },
                 .meaning = [this, which] { return which == 0 ? format(internal_transmit_clock).description() : ""; },
                 .on_read = [this, which] { state_.mode_pointer = 1 - which; },
                 .on_write =
                     [this, which](std::uint8_t value) {
                         state_.mr.at(which) = value;
                         state_.mode_pointer = 1 - which;
                     }});
    declare({.name = "CR",
             .offset = 3,
             .value = [this] { return state_.command; },
             .bits = {"", "", "RTS", "", "BREAK", "RXEN", "DTR", "TXEN"},
             .on_read = [this] { state_.mode_pointer = 0; },
             .on_write = [this](std::uint8_t value) { write_command(value); }});
    declare({.name = "SR",
             .offset = 1,
             .access = reads,
             .value = [this] { return status(); },
             .bits = {"DSR", "DCD", "FE", "OE", "PE", "TXEMT", "RXRDY", "TXRDY"},
             .on_read =
                 [=, this] {
                     state_.modem_changed = false;
                     line_.note_poll(is_empty());
                 },
             .steady =
                 [=, this] {
                     return state_.modem_changed ? steadiness{} : steadiness{never, line_.poll_count(is_empty())};
                 }});
    declare({"SYN", 1, writes});
    declare({.name = "RHR",
             .offset = 0,
             .access = reads,
             .value = [this] { return state_.received; },
             .on_read =
                 [this] {
                     state_.flags &= static_cast<std::uint8_t>(~rxrdy);
                     line_.note_emptied();
                 }});
    declare({.name = "THR", .offset = 0, .access = writes, .on_write = [this](std::uint8_t value) {
                 line_.send(value, now());
                 state_.has_sent = true;
             }});
    line_.declare_counters(*this);
    declare_counter("overruns", overruns_);
}

void mc68661::write(unsigned index, std::uint8_t value) {
    if (reset_n.level())
        chip::write(index, value);
}

void mc68661::write_command(std::uint8_t value) {
    state_.command = value & static_cast<std::uint8_t>(~reset_errors);
    state_.flags &= static_cast<std::uint8_t>((value & rxen) == 0 ? 0 : (value & reset_errors) != 0 ? rxrdy : 0xFF);
    state_.has_sent = state_.has_sent && (value & txen) != 0;
    if ((value & rxen) == 0)
        line_.reset_receiver();
}

serial_channel::routing mc68661::route() const {
    return static_cast<serial_channel::routing>(state_.command >> 6U);
}

frame_format mc68661::format(unsigned internal_clock_bit) const {
    constexpr std::array<tick, 4> factors{0, 1, 16, 64}; // the first is synchronous
    const unsigned mr1 = state_.mr[0];
    const double rate = rates_of_version.at(static_cast<std::size_t>(version_)).at(state_.mr[1] & 15U);
    const tick internal =
        baud_clock_.start_of(16 * static_cast<clock_count>(std::lround(baud_clock_.hertz() / 16 / rate)));
    const tick external = external_clock_ ? external_clock_->period() * factors.at(mr1 & 3U) : 0;
    const bool is_internal = (state_.mr[1] & internal_clock_bit) != 0 && (mr1 & 3U) != 0;
    const bool has_half_bits = is_internal || (mr1 & 3U) != 1;
    return {5 + (mr1 >> 2U & 3U),
            (mr1 & 0x10U) == 0   ? parity_kind::none
            : (mr1 & 0x20U) != 0 ? parity_kind::even
                                 : parity_kind::odd,
            mr1 >> 6U == 3 ? 2U : 1U, is_internal ? internal : external, mr1 >> 6U == 2 && has_half_bits ? 8 : 0};
}

void mc68661::accept(const serial_frame& frame) {
    state_.received = frame.data();
    overruns_ += (state_.flags & rxrdy) != 0 ? 1 : 0;
    state_.flags |= static_cast<std::uint8_t>(rxrdy | bit_if((state_.flags & rxrdy) != 0, overrun) |
                                              bit_if(frame.has_parity_error(), parity_error) |
                                              bit_if(frame.has_framing_error(), framing_error));
}

void mc68661::sense_pins() {
    if (!reset_n.level()) {
        state_ = {};
        line_.reset_receiver();
        line_.reset_transmitter();
    }
    const auto lines = static_cast<std::uint8_t>(bit_if(!dcd_n.level(), dcd) | bit_if(!dsr_n.level(), dsr));
    if (std::exchange(state_.modem_lines, lines) != lines && (state_.command & (txen | rxen)) != 0)
        state_.modem_changed = true;
    line_.sense(rxd.level(), now());
}

std::uint8_t mc68661::status() const {
    using enum serial_channel::routing;
    const bool transmits = (state_.command & txen) != 0 && (route() == normal || route() == local_loop);
    const unsigned modem = route() == local_loop ? bit_if((state_.command & dtr) != 0, dcd) : state_.modem_lines;
    return static_cast<std::uint8_t>(
        state_.flags | modem | bit_if(transmits && !line_.is_holding(), txrdy) |
        bit_if((transmits && state_.has_sent && !line_.is_sending()) || state_.modem_changed, txemt_or_dschg));
}

tick mc68661::update() {
    const unsigned orders = state_.command;
    const bool loops = route() == serial_channel::routing::local_loop;
    const tick next = line_.update(
        {.sending = format(internal_transmit_clock),
         .receiving = format(loops ? internal_transmit_clock : internal_receive_clock),
         .may_send = (orders & (txen | force_break)) == txen && (loops ? (orders & rts) != 0 : !cts_n.level()),
         .may_receive = (loops || (orders & rxen) != 0) && (status() & dcd) != 0,
         .is_empty = (state_.flags & rxrdy) == 0,
         .breaking = (orders & force_break) != 0 && !line_.is_shifting(),
         .interrupts_on_input = (state_.flags & rxrdy) == 0 && rxrdy_n.connected(),
         .route = route()},
        now(), txd.connected());
    state_.holds_rts = (orders & rts) != 0 || (state_.holds_rts && line_.is_sending());
    drive(txd, line_.txd());
    drive(rts_n, loops || !state_.holds_rts);
    drive(dtr_n, loops || (orders & dtr) == 0);
    drive(txrdy_n, (status() & txrdy) == 0);
    drive(rxrdy_n, (status() & rxrdy) == 0);
    drive(txemt_n, (status() & txemt_or_dschg) == 0);
    return next;
}

void mc68661::visit_state(state_visitor& visitor) {
    visitor("line mr mode_pointer command flags received modem_lines modem_changed has_sent holds_rts", line_,
            state_.mr, state_.mode_pointer, state_.command, state_.flags, state_.received, state_.modem_lines,
            state_.modem_changed, state_.has_sent, state_.holds_rts);
    visitor.require(state_.mode_pointer < state_.mr.size());
}

} // namespace vp68k
