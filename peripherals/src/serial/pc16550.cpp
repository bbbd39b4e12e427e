#include <vp68k/peripherals/pc16550.hpp>

#include <algorithm>
#include <array>
#include <utility>

namespace vp68k {
namespace {

constexpr std::size_t fifo_size = 16;
constexpr unsigned characters_to_time_out = 4;

// IER.
constexpr unsigned erbfi = 0x01;
constexpr unsigned etbei = 0x02;
constexpr unsigned elsi = 0x04;
constexpr unsigned edssi = 0x08;

// IIR.
constexpr std::uint8_t modem_interrupt = 0x00;
constexpr std::uint8_t no_interrupt = 0x01;
constexpr std::uint8_t transmit_interrupt = 0x02;
constexpr std::uint8_t receive_interrupt = 0x04;
constexpr std::uint8_t line_interrupt = 0x06;
constexpr std::uint8_t timeout_interrupt = 0x0C;
constexpr unsigned fifos_enabled = 0xC0;

// FCR.
constexpr unsigned fifo_enable = 0x01;
constexpr unsigned receive_fifo_reset = 0x02;
constexpr unsigned transmit_fifo_reset = 0x04;
constexpr unsigned dma_mode_1 = 0x08;
constexpr unsigned trigger_bits = 0xC0;

// LCR.
constexpr unsigned more_stop_bits = 0x04;
constexpr unsigned parity_enable = 0x08;
constexpr unsigned set_break = 0x40;
constexpr unsigned dlab = 0x80;

// MCR.
constexpr unsigned dtr = 0x01;
constexpr unsigned rts = 0x02;
constexpr unsigned out1 = 0x04;
constexpr unsigned out2 = 0x08;
constexpr unsigned loop = 0x10;

// LSR.
constexpr unsigned dr = 0x01;
constexpr unsigned oe = 0x02;
constexpr unsigned pe = 0x04;
constexpr unsigned fe = 0x08;
constexpr unsigned bi = 0x10;
constexpr unsigned thre = 0x20;
constexpr unsigned temt = 0x40;
constexpr unsigned fifo_error = 0x80;

// MSR.
constexpr unsigned cts = 0x10;
constexpr unsigned dsr = 0x20;
constexpr unsigned ri = 0x40;
constexpr unsigned dcd = 0x80;

} // namespace

void pc16550::channel::flush() {
    for (serial_channel::flush(); !waiting.empty(); waiting.pop_front()) {
        send(waiting.front(), current_tick());
        serial_channel::flush();
    }
}

pc16550::pc16550(const sc_core::sc_module_name& name, const clock_domain& crystal)
    : chip{name, 8}, crystal_{crystal},
      line_{[this](const serial_frame& frame) { accept(frame); }, [this] { wake(); }, {}} {
    allow_decoupled_access();
    for (input_pin* each : {&rxd, &cts_n, &dsr_n, &ri_n, &dcd_n, &reset_n})
        watch(*each);
    declare_data_registers();
    declare_control_registers();
    line_.declare_counters(*this);
    declare_counter("overruns", overruns_);
    declare_counter("greatest_depth", greatest_depth_);
}

device_type pc16550::type() {
    return {.name = "pc16550",
            .make = [](const device_context& board) { return make_model<pc16550>(board, board.frequency("clock")); },
            .keys = {key_spec::frequency("clock", "1.8432 MHz"), "host"}};
}

/// Those at the two offsets that DLAB switches.
void pc16550::declare_data_registers() {
    using enum reached_by;
    const auto is_usual = [this] { return (state_.lcr & dlab) == 0; };
    const auto has_dlab = [this] { return (state_.lcr & dlab) != 0; };
    declare({.name = "RBR",
             .offset = 0,
             .access = reads,
             .when = is_usual,
             .value = [this] { return receive_buffer_; },
             .on_read = [this] { take_data(); }});
    declare({.name = "THR", .offset = 0, .access = writes, .when = is_usual, .on_write = [this](std::uint8_t value) {
                 write_data(value);
             }});
    declare({.name = "IER",
             .offset = 1,
             .when = is_usual,
             .value = [this] { return state_.ier; },
             .bits = {"", "", "", "", "EDSSI", "ELSI", "ETBEI", "ERBFI"},
             .on_write =
                 [this](std::uint8_t value) {
                     if ((value & ~state_.ier & etbei) != 0 && state_.interrupts_as_empty_at == never)
                         state_.interrupts_as_empty = state_.is_empty;
                     state_.ier = value & 0x0FU;
                 }});
    declare({.name = "DLL",
             .offset = 0,
             .when = has_dlab,
             .value = [this] { return divisor_ & 0xFFU; },
             .on_write = [this](std::uint8_t value) { write_divisor((divisor_ & 0xFF00U) | value); }});
    declare({.name = "DLM",
             .offset = 1,
             .when = has_dlab,
             .value = [this] { return divisor_ >> 8U; },
             .on_write =
                 [this](std::uint8_t value) {
                     write_divisor(static_cast<std::uint16_t>(value << 8U | (divisor_ & 0xFFU)));
                 }});
}

void pc16550::declare_control_registers() {
    using enum reached_by;
    declare({.name = "IIR",
             .offset = 2,
             .access = reads,
             .value = [this] { return interrupt_cause() | bit_if(has_fifos(), fifos_enabled); },
             .on_read = [this] { state_.interrupts_as_empty &= interrupt_cause() != transmit_interrupt; }});
    declare({.name = "FCR",
             .offset = 2,
             .access = writes,
             .value = [this] { return state_.fcr; },
             .on_write = [this](std::uint8_t value) { write_fifo_control(value); }});
    declare({.name = "LCR",
             .offset = 3,
             .value = [this] { return state_.lcr; },
             .bits = {"DLAB", "BREAK", "", "", "", "", "", ""},
             .meaning = [this] { return divisor_ != 0 ? format().description() : "no divisor"; },
             .on_write = [this](std::uint8_t value) { state_.lcr = value; }});
    declare({.name = "MCR",
             .offset = 4,
             .value = [this] { return state_.mcr; },
             .bits = {"", "", "", "LOOP", "OUT2", "OUT1", "RTS", "DTR"},
             .on_write =
                 [this](std::uint8_t value) {
                     state_.mcr = value & 0x1FU;
                     follow_modem_lines();
                 }});
    declare({.name = "LSR",
             .offset = 5,
             .value = [this] { return line_status(); },
             .bits = {"FIFOE", "TEMT", "THRE", "BI", "FE", "PE", "OE", "DR"},
             .on_read = [this] { take_line_status(); },
             .steady =
                 [this] {
                     return state_.line_errors == 0 ? steadiness{never, line_.poll_count(state_.received.empty())}
                                                    : steadiness{};
                 }});
    declare({.name = "MSR",
             .offset = 6,
             .value = [this] { return modem_lines_ | state_.modem_changes; },
             .bits = {"DCD", "RI", "DSR", "CTS", "DDCD", "TERI", "DDSR", "DCTS"},
             .on_read = [this] { state_.modem_changes = 0; },
             .steady = [this] { return state_.modem_changes == 0 ? steadiness{never} : steadiness{}; }});
    declare(plain_register("SCR", 7, scratch_));
}

bool pc16550::has_fifos() const {
    return (state_.fcr & fifo_enable) != 0;
}

bool pc16550::is_looped() const {
    return (state_.mcr & loop) != 0;
}

frame_format pc16550::format() const {
    using enum parity_kind;
    const unsigned data_bits = 5 + (state_.lcr & 3U);
    const bool stops_longer = (state_.lcr & more_stop_bits) != 0;
    return {.data_bits = data_bits,
            .parity =
                (state_.lcr & parity_enable) != 0 ? std::array{odd, even, high, low}.at(state_.lcr >> 4U & 3U) : none,
            .stop_bits = stops_longer && data_bits != 5 ? 2U : 1U,
            .bit_time = crystal_.period() * 16 * divisor_,
            .extra_sixteenths = stops_longer && data_bits == 5 ? 8 : 0};
}

std::size_t pc16550::trigger_level() const {
    return has_fifos() ? std::array<std::size_t, 4>{1, 4, 8, 14}.at(state_.fcr >> 6U) : 1;
}

std::uint8_t pc16550::line_status() const {
    const bool holds_error = std::ranges::any_of(state_.received, [](unsigned each) { return each > 0xFF; });
    return static_cast<std::uint8_t>(
        bit_if(!state_.received.empty(), dr) | state_.line_errors | bit_if(bytes_to_send() == 0, thre) |
        bit_if(bytes_to_send() == 0 && !line_.is_shifting(), temt) | bit_if(has_fifos() && holds_error, fifo_error));
}

std::uint8_t pc16550::interrupt_cause() const {
    const auto is_enabled = [this](unsigned bit) { return (state_.ier & bit) != 0; };
    if (is_enabled(elsi) && state_.line_errors != 0)
        return line_interrupt;
    if (is_enabled(erbfi) && state_.has_timed_out)
        return timeout_interrupt;
    if (is_enabled(erbfi) && state_.received.size() >= trigger_level())
        return receive_interrupt;
    if (is_enabled(etbei) && state_.interrupts_as_empty)
        return transmit_interrupt;
    return is_enabled(edssi) && state_.modem_changes != 0 ? modem_interrupt : no_interrupt;
}

void pc16550::follow_modem_lines() {
    const auto line = [this](const input_pin& pin, unsigned looped_output, unsigned bit) {
        return bit_if(is_looped() ? (state_.mcr & looped_output) != 0 : !pin.level(), bit);
    };
    const unsigned lines =
        line(cts_n, rts, cts) | line(dsr_n, dtr, dsr) | line(ri_n, out1, ri) | line(dcd_n, out2, dcd);
    const unsigned changed = std::exchange(modem_lines_, lines) ^ lines;
    if (now() != 0 && reset_n.level()) // RI counts only as it ends
        state_.modem_changes |= static_cast<std::uint8_t>((changed & ~(lines & ri)) >> 4U);
}

void pc16550::accept(const serial_frame& frame) {
    auto& received = state_.received;
    if (received.size() == (has_fifos() ? fifo_size : 1)) {
        state_.line_errors |= oe;
        ++overruns_;
        if (has_fifos())
            return;
        received.clear();
    }
    const unsigned errors =
        bit_if(frame.has_parity_error(), pe) | bit_if(frame.has_framing_error(), fe) | bit_if(frame.is_break(), bi);
    received.push_back(static_cast<std::uint16_t>(errors << 8U | frame.data()));
    greatest_depth_ = std::max<std::uint64_t>(greatest_depth_, received.size());
    if (received.size() == 1) {
        receive_buffer_ = frame.data();
        state_.line_errors |= static_cast<std::uint8_t>(errors);
    }
    if (has_fifos() && !state_.has_timed_out)
        state_.times_out_at =
            frame.middle_of_bit(frame.format.first_stop_bit()) + characters_to_time_out * frame.format.duration();
}

void pc16550::take_data() {
    auto& received = state_.received;
    if (received.empty())
        return;
    received.pop_front();
    state_.has_timed_out = false;
    state_.times_out_at =
        received.empty() || divisor_ == 0 ? never : now() + characters_to_time_out * format().duration();
    if (received.empty())
        return line_.note_emptied();
    receive_buffer_ = static_cast<std::uint8_t>(received.front());
    state_.line_errors |= static_cast<std::uint8_t>(received.front() >> 8U);
}

void pc16550::take_line_status() {
    line_.note_poll(state_.received.empty());
    state_.line_errors = 0;
    if (!state_.received.empty())
        state_.received.front() &= 0xFFU;
}

void pc16550::write_data(std::uint8_t value) {
    if (!has_fifos())
        line_.drop_held_byte();
    if (bytes_to_send() < fifo_size)
        line_.waiting.push_back(value);
    state_.has_held_two = state_.has_held_two || bytes_to_send() > 1;
    state_.is_empty = state_.interrupts_as_empty = false;
    state_.interrupts_as_empty_at = never;
}

void pc16550::write_divisor(std::uint16_t value) {
    divisor_ = value;
    divider_origin_ = crystal_.start_of(crystal_.first_clock_from(now()));
}

void pc16550::clear_receive_fifo() {
    state_.received.clear();
    state_.times_out_at = never;
    state_.has_timed_out = false;
    line_.drop_received_bytes();
}

void pc16550::write_fifo_control(std::uint8_t value) {
    const bool enables = (value & fifo_enable) != 0;
    const unsigned resets = enables != has_fifos() ? ~0U : enables ? value : 0U;
    state_.fcr = static_cast<std::uint8_t>(enables ? value & (fifo_enable | dma_mode_1 | trigger_bits)
                                                   : state_.fcr & ~fifo_enable);
    if ((resets & receive_fifo_reset) != 0)
        clear_receive_fifo();
    if ((resets & transmit_fifo_reset) != 0) {
        line_.waiting.clear();
        line_.drop_held_byte();
        state_.interrupts_as_empty |= !state_.is_empty || resets == ~0U;
        state_.interrupts_as_empty_at = never;
        state_.is_empty = true;
        state_.has_held_two = false;
    }
}

void pc16550::catch_up(tick moment) {
    line_.catch_up(moment);
    if (!state_.is_empty && bytes_to_send() == 0) {
        const frame_format sent = format();
        const bool is_delayed = !std::exchange(state_.has_held_two, false) && has_fifos();
        state_.is_empty = true;
        state_.interrupts_as_empty_at = moment + (is_delayed ? sent.duration() - sent.bit_time : 0);
    }
    if (state_.interrupts_as_empty_at <= moment) {
        state_.interrupts_as_empty_at = never;
        state_.interrupts_as_empty = true;
    }
    if (state_.times_out_at <= moment) {
        state_.times_out_at = never;
        state_.has_timed_out = true;
    }
}

void pc16550::sense_pins() {
    line_.sense(rxd.level(), now());
    follow_modem_lines();
}

tick pc16550::update() {
    if (!reset_n.level()) {
        state_ = {};
        line_.waiting.clear();
        line_.reset_transmitter();
        line_.reset_receiver();
        follow_modem_lines();
    }
    const bool is_interrupting = interrupt_cause() != no_interrupt;
    const serial_channel::settings wanted{
        .sending = format(),
        .receiving = format(),
        .may_send = true,
        .may_receive = reset_n.level(),
        .is_empty = state_.received.empty(),
        .breaking = (state_.lcr & set_break) != 0 && !is_looped(),
        .interrupts_on_input = (state_.ier & erbfi) != 0 && !is_interrupting && irq_n.connected(),
        .route = is_looped() ? serial_channel::routing::local_loop : serial_channel::routing::normal};
    if (!line_.is_holding() && !line_.waiting.empty()) {
        // An idle transmitter starts 8 to 24 periods of its 16-fold clock after the write.
        line_.send(line_.waiting.front(), now() + wanted.sending.bit_time / 2, divider_origin_);
        line_.waiting.pop_front();
    }
    const tick next = line_.update(wanted, now(), txd.connected());

    const bool holds_data = !state_.received.empty();
    state_.has_reached_trigger =
        holds_data && (state_.has_reached_trigger || state_.has_timed_out || state_.received.size() >= trigger_level());
    state_.has_been_full = !state_.is_empty && (state_.has_been_full || bytes_to_send() == fifo_size);
    const bool moves_blocks = has_fifos() && (state_.fcr & dma_mode_1) != 0;
    drive(rxrdy_n, !(moves_blocks ? state_.has_reached_trigger : holds_data));
    drive(txrdy_n, moves_blocks ? state_.has_been_full : !state_.is_empty);
    for (const auto& [pin, bit] : {std::pair{&dtr_n, dtr}, {&rts_n, rts}, {&out1_n, out1}, {&out2_n, out2}})
        drive(*pin, is_looped() || (state_.mcr & bit) == 0);
    drive(txd, line_.txd());
    drive(irq_n, !is_interrupting);
    return std::min({next, state_.times_out_at, state_.interrupts_as_empty_at});
}

void pc16550::visit_state(state_visitor& visitor) {
    visitor("line waiting divisor divider_origin receive_buffer scratch modem_lines",
            static_cast<serial_channel&>(line_), line_.waiting, divisor_, divider_origin_, receive_buffer_, scratch_,
            modem_lines_);
    visitor("ier fcr lcr mcr line_errors modem_changes received times_out_at has_timed_out", state_.ier, state_.fcr,
            state_.lcr, state_.mcr, state_.line_errors, state_.modem_changes, state_.received, state_.times_out_at,
            state_.has_timed_out);
    visitor("is_empty has_held_two interrupts_as_empty_at interrupts_as_empty has_reached_trigger has_been_full",
            state_.is_empty, state_.has_held_two, state_.interrupts_as_empty_at, state_.interrupts_as_empty,
            state_.has_reached_trigger, state_.has_been_full);
    visitor.require(state_.received.size() <= (has_fifos() ? fifo_size : 1) && bytes_to_send() <= fifo_size);
}

} // namespace vp68k
