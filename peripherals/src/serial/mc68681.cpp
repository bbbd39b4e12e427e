#include <vp68k/peripherals/mc68681.hpp>

#include "base/counting.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace vp68k {
namespace {

constexpr unsigned register_count = 16;

// ISR
constexpr unsigned transmitter_ready = 0x01;
constexpr unsigned receiver_ready = 0x02;
constexpr unsigned counter_ready = 0x08;
constexpr unsigned input_change = 0x80;

enum class counter_source : std::uint8_t {
    ip2,
    transmitter_a,
    transmitter_b,
    crystal_16,
    timer_ip2,
    timer_ip2_16,
    timer_crystal,
    timer_crystal_16
};
constexpr counter_source source_in(unsigned acr) {
    return static_cast<counter_source>(acr >> 4U & 7U);
}
constexpr bool shows_counter_on_op3(unsigned opcr) {
    return (opcr >> 2U & 3U) == 1;
}

/// With the usual crystal, for each set that ACR chooses.
using rate_table = std::array<std::array<double, 13>, 2>;
constexpr rate_table plain_rates{{{50, 110, 134.5, 200, 300, 600, 1200, 1047, 2400, 4800, 7200, 9600, 38400},
                                  {75, 110, 134.5, 150, 300, 600, 1200, 2000, 2400, 4800, 1800, 9600, 19200}}};
constexpr rate_table test_rates{
    {{4800, 880, 1076, 19200, 28800, 57600, 115200, 1047, 57600, 4800, 57600, 9600, 38400},
     {7200, 880, 1076, 14400, 28800, 57600, 115200, 2000, 57600, 4800, 14400, 9600, 19200}}};
constexpr rate_table extended_rates{
    {{75, 110, 134.5, 150, 3600, 14400, 28800, 57600, 115200, 4800, 1800, 9600, 19200},
     {50, 110, 134.5, 200, 3600, 14400, 28800, 57600, 115200, 4800, 7200, 9600, 38400}}};
constexpr double usual_crystal = 3'686'400;
constexpr unsigned rate_of_timer = 13;
constexpr unsigned rate_of_input_16x = 14; // the last is its 1X clock
constexpr unsigned timer_input = 2;
// For each channel.
constexpr std::array<unsigned, 2> receive_input{4, 2};
constexpr std::array<unsigned, 2> transmit_input{3, 5};
constexpr unsigned timer_mode = 0x40; // in ACR
constexpr clock_count clocks_per_input_sample = 96;

} // namespace

mc68681::mc68681(const sc_core::sc_module_name& name, const clock_domain& crystal, variant kind,
                 const input_clocks& oscillators)
    : chip{name, register_count}, crystal_{crystal}, variant_{kind}, oscillators_{oscillators},
      channels_{mc68681_channel{[this] { wake(); }}, mc68681_channel{[this] { wake(); }}} {
    allow_decoupled_access();
    channels_[0].declare_counters(*this, "a.");
    channels_[1].declare_counters(*this, "b.");
    for (input_pin& each : rxd)
        watch(each);
    for (input_pin& each : ip)
        watch(each);
    watch(reset_n);
    declare_registers();
}

device_type mc68681::type(variant which) {
    const auto make = [which](const device_context& board) {
        return make_model<mc68681>(board, board.frequency("clock"), which,
                                   input_clocks{std::nullopt, std::nullopt, board.frequency_if_any("ip2_clock"),
                                                board.frequency_if_any("ip3_clock"),
                                                board.frequency_if_any("ip4_clock"),
                                                board.frequency_if_any("ip5_clock")});
    };
    return {.name = which == variant::mc68681 ? "mc68681" : "xr68c681",
            .make = make,
            .keys = {key_spec::frequency("clock", "3.6864 MHz"), key_spec::frequency("ip2_clock"),
                     key_spec::frequency("ip3_clock"), key_spec::frequency("ip4_clock"),
                     key_spec::frequency("ip5_clock"), "host", "channel"},
            .supplies_vector = true,
            .interrupts = {{"irq", "irq", true}}};
}

void mc68681::declare_registers() {
    using enum reached_by;
    const auto of = [](const auto& variable) { return [&variable] { return variable; }; };
    const auto into = [](std::uint8_t& variable) { return [&variable](std::uint8_t value) { variable = value; }; };
    const std::vector<std::string_view> interrupts{"IP", "BREAKB", "RXB", "TXB", "COUNTER", "BREAKA", "RXA", "TXA"};

    declare({.name = "ISR",
             .offset = 5,
             .access = reads,
             .value = [this] { return interrupt_status(); },
             .bits = interrupts,
             .steady = [this] { return steadiness{state_.ready ? never : next_zero()}; }});
    declare({.name = "IMR",
             .offset = 5,
             .access = writes,
             .value = of(state_.imr),
             .bits = interrupts,
             .on_write = into(state_.imr)});
    if (variant_ == variant::xr68c681)
        declare({.name = "MISR",
                 .offset = 2,
                 .access = reads,
                 .value = [this] { return interrupt_status() & state_.imr; },
                 .bits = interrupts});
    else
        declare({.name = "TEST", .offset = 2, .access = reads, .on_read = [this] {
                     state_.tests_baud_rates = !state_.tests_baud_rates;
                 }});
    declare({.name = "IVR", .offset = 12, .value = of(state_.ivr), .on_write = into(state_.ivr)});
    declare({.name = "ACR", .offset = 4, .access = writes, .value = of(state_.acr), .on_write = into(state_.acr)});

    declare({.name = "CTR", .bytes = 2, .value = of(state_.preload)});
    declare({.name = "CTUR", .offset = 6, .access = writes, .on_write = [this](std::uint8_t value) {
                 state_.preload = static_cast<std::uint16_t>(value << 8U | (state_.preload & 0xFFU));
             }});
    declare({.name = "CTLR", .offset = 7, .access = writes, .on_write = [this](std::uint8_t value) {
                 state_.preload = (state_.preload & 0xFF00U) | value;
             }});
    declare({.name = "CUR", .offset = 6, .access = reads, .value = [this] { return state_.count >> 8U & 0xFFU; }});
    declare({.name = "CLR", .offset = 7, .access = reads, .value = [this] { return state_.count & 0xFFU; }});
    declare({.name = "START", .offset = 14, .access = reads, .on_read = [this] { start_counter(); }});
    declare({.name = "STOP", .offset = 15, .access = reads, .on_read = [this] { stop_counter(); }});

    declare({.name = "IPCR",
             .offset = 4,
             .access = reads,
             .value = [this] { return (state_.changes << 4U | (state_.inputs & 15U)) & 0xFFU; },
             .on_read = [this] { state_.changes = 0; }});
    declare({.name = "IP",
             .offset = 13,
             .access = reads,
             .value = [this] { return state_.inputs | 0xC0U; },
             .steady = [] { return steadiness{never}; }});
    declare({.name = "OPCR", .offset = 13, .access = writes, .value = of(state_.opcr), .on_write = into(state_.opcr)});
    declare({.name = "OPR", .value = of(state_.opr)});
    declare({.name = "OPR_SET", .offset = 14, .access = writes, .on_write = [this](std::uint8_t value) {
                 state_.opr |= value;
             }});
    declare({.name = "OPR_CLEAR", .offset = 15, .access = writes, .on_write = [this](std::uint8_t value) {
                 state_.opr &= static_cast<std::uint8_t>(~value);
             }});
    declare_channel(0);
    declare_channel(1);
}

void mc68681::declare_channel(unsigned number) {
    using enum reached_by;
    mc68681_channel& channel = channels_.at(number);
    const std::string letter = number == 0 ? "A" : "B";
    const unsigned first = 8 * number;
    const auto is_empty = [&channel] { return (channel.status() & 1U) == 0; };

    for (const unsigned which : {0U, 1U})
        declare({.name = "MR" + std::to_string(which + 1) + letter,
                 .offset = first,
                 .when = [&channel, which] { return channel.mode_pointer() == which; },
                 .value = [&channel, which] { return channel.mr.at(which); },
                 .meaning =
                     [=, this, &channel] {
                         return which == 0 ? channel.format(clocks_of(number).transmit).description() : "";
                     },
                 .on_read = [&channel] { channel.step_mode_pointer(); },
                 .on_write =
                     [&channel, which](std::uint8_t value) {
                         channel.mr.at(which) = value;
                         channel.step_mode_pointer();
                     }});
    declare({.name = "CSR" + letter,
             .offset = first + 1,
             .access = writes,
             .value = [&channel] { return channel.csr; },
             .on_write =
                 [this, &channel, number](std::uint8_t value) {
                     channel.csr = value;
                     sense_clocks(number);
                 }});
    declare({.name = "SR" + letter,
             .offset = first + 1,
             .access = reads,
             .value = [&channel] { return channel.status(); },
             .bits = {"BREAK", "FE", "PE", "OE", "TXEMT", "TXRDY", "FFULL", "RXRDY"},
             .on_read = [=, &channel] { channel.line.note_poll(is_empty()); },
             .steady =
                 [=, &channel] {
                     return steadiness{never, channel.line.poll_count(is_empty())};
                 }});
    declare({.name = "CR" + letter,
             .offset = first + 2,
             .access = writes,
             .on_write = [this, &channel](std::uint8_t value) { channel.obey(value, variant_ == variant::xr68c681); }});
    declare({.name = "RB" + letter,
             .offset = first + 3,
             .access = reads,
             .value = [&channel] { return channel.received(); },
             .on_read = [&channel] { channel.take_received(); }});
    declare({.name = "TB" + letter,
             .offset = first + 3,
             .access = writes,
             .on_write = [this, &channel](std::uint8_t value) { channel.send(value, now()); }});
}

void mc68681::write(unsigned index, std::uint8_t value) {
    if (reset_n.level())
        chip::write(index, value);
}

void mc68681::start_counter() {
    state_.count = reload();
    state_.counting = true;
    state_.is_in_second_half = false;
    state_.output = !is_timer() || !state_.output;
}

void mc68681::stop_counter() {
    state_.counting = state_.ready = false;
    state_.output = state_.output || !is_timer();
}

void mc68681::reset() {
    for (mc68681_channel& each : channels_)
        each.reset();
    state_.imr = state_.opcr = state_.opr = state_.changes = 0;
    state_.ivr = state{}.ivr;
    state_.acr |= timer_mode;
    state_.counting = state_.ready = state_.is_in_second_half = state_.tests_baud_rates = false;
    state_.output = true;
}

bool mc68681::is_timer() const {
    return source_in(state_.acr) >= counter_source::timer_ip2;
}

std::uint32_t mc68681::reload() const {
    return state_.preload != 0 ? state_.preload : 0x10000;
}

/// 0 if that is a pin's clock, or a transmitter's.
tick mc68681::timer_input_period() const {
    const auto& oscillator = oscillators_[timer_input];
    const tick of_ip2 = oscillator ? oscillator->period() : 0;
    switch (source_in(state_.acr)) {
    case counter_source::ip2:
    case counter_source::timer_ip2: return of_ip2;
    case counter_source::timer_ip2_16: return 16 * of_ip2;
    case counter_source::timer_crystal: return crystal_.period();
    case counter_source::crystal_16:
    case counter_source::timer_crystal_16: return 16 * crystal_.period();
    default: return 0;
    }
}

/// 0 if it is not counting, or counts the edges of a pin.
tick mc68681::counter_period() const {
    if (!is_timer() && !state_.counting)
        return 0;
    const counter_source source = source_in(state_.acr);
    if (source == counter_source::transmitter_a || source == counter_source::transmitter_b)
        return clocks_of(source == counter_source::transmitter_a ? 0 : 1).transmit.bit_time;
    return timer_input_period();
}

tick mc68681::next_zero() const {
    const tick period = counter_period();
    return period != 0 ? (now() / period + state_.count) * period : never;
}

/// A timer makes a square wave, and is ready once in each of its periods. A counter goes on past zero.
void mc68681::count(std::uint64_t steps) {
    const std::uint64_t zeros = count_down(state_.count, steps, is_timer() ? reload() : 0x10000);
    if (zeros == 0)
        return;
    state_.ready = state_.ready || !is_timer() || zeros > 1 || state_.is_in_second_half;
    state_.is_in_second_half = state_.is_in_second_half != (zeros % 2 != 0);
    state_.output = is_timer() && state_.output == (zeros % 2 == 0);
}

mc68681_channel::bit_clock mc68681::clock_of(unsigned code, bool extended, unsigned input) const {
    if (code < rate_of_timer) {
        const rate_table& rates = extended ? extended_rates : state_.tests_baud_rates ? test_rates : plain_rates;
        const double rate = rates.at(state_.acr >> 7U).at(code);
        return {crystal_.start_of(16 * static_cast<clock_count>(std::lround(usual_crystal / 16 / rate)))};
    }
    if (code == rate_of_timer) {
        const tick period = is_timer() ? timer_input_period() : 0;
        return {period * reload() * 2 * 16, is_timer() && period == 0 ? 16U : 0U};
    }
    const unsigned periods = code == rate_of_input_16x ? 16 : 1;
    const auto& oscillator = oscillators_.at(input);
    return {oscillator ? periods * oscillator->period() : 0, oscillator ? 0 : periods, periods == 1};
}

mc68681_channel::clocks mc68681::clocks_of(unsigned number) const {
    const mc68681_channel& channel = channels_.at(number);
    return {clock_of(channel.csr >> 4U, channel.extended_receive_rates, receive_input.at(number)),
            clock_of(channel.csr & 15U, channel.extended_transmit_rates, transmit_input.at(number))};
}

void mc68681::sense_clocks(unsigned number) {
    const auto level_of = [&](unsigned code, unsigned input) {
        return code == rate_of_timer ? state_.output : (state_.inputs >> input & 1U) != 0;
    };
    mc68681_channel& channel = channels_.at(number);
    channel.line.sense_clocks(level_of(channel.csr & 15U, transmit_input.at(number)),
                              level_of(channel.csr >> 4U, receive_input.at(number)));
}

void mc68681::count_edges_of_inputs(unsigned before) {
    const counter_source source = source_in(state_.acr);
    if (((~before & state_.inputs) >> timer_input & 1U) != 0 && !oscillators_[timer_input] &&
        (source == counter_source::timer_ip2 || (source == counter_source::ip2 && state_.counting) ||
         (source == counter_source::timer_ip2_16 && ++state_.ip2_edges % 16 == 0)))
        count(1);
    for (unsigned number = 0; number < channels_.size(); ++number) {
        mc68681_channel& channel = channels_[number];
        const bool was_low = !channel.line.transmit_clock(now(), 1).is_high;
        sense_clocks(number);
        const bool counts_it = source == (number == 0 ? counter_source::transmitter_a : counter_source::transmitter_b);
        if (counts_it && state_.counting && was_low && channel.line.transmit_clock(now(), 1).is_high)
            count(1);
    }
}

void mc68681::catch_up(tick moment) {
    for (mc68681_channel& each : channels_)
        each.catch_up(moment);
    const tick from = std::exchange(state_.counted_to, moment);
    if (const tick period = counter_period(); period != 0)
        count(moment / period - from / period);
    for (unsigned bit = 0; bit < state_.settles_at.size(); ++bit) {
        if (state_.settles_at[bit] <= moment) {
            state_.settles_at[bit] = never;
            state_.settled_inputs ^= static_cast<std::uint8_t>(1U << bit);
            state_.changes |= static_cast<std::uint8_t>(1U << bit);
        }
    }
}

void mc68681::sense_pins() {
    const unsigned before = std::exchange(state_.inputs, levels_of(ip));
    if (now() == 0) // lines that settle at power-on make no change
        state_.settled_inputs = state_.inputs;
    // A change counts once two samples in a row have seen it.
    const tick sample = crystal_.start_of(clocks_per_input_sample);
    for (unsigned bit = 0; bit < state_.settles_at.size() && before != state_.inputs; ++bit)
        state_.settles_at[bit] = ((state_.inputs ^ state_.settled_inputs) >> bit & 1U) == 0
                                     ? never
                                     : std::min(state_.settles_at[bit], (now() / sample + 2) * sample);

    if (before != state_.inputs && now() != 0)
        count_edges_of_inputs(before);
    for (unsigned number = 0; number < channels_.size(); ++number)
        channels_[number].sense(rxd[number].level(), now());
    if (!reset_n.level())
        reset();
}

std::uint8_t mc68681::interrupt_status() const {
    return static_cast<std::uint8_t>(channels_[0].interrupts() | bit_if(state_.ready, counter_ready) |
                                     channels_[1].interrupts() << 4U |
                                     bit_if((state_.changes & state_.acr & 15U) != 0, input_change));
}

std::optional<serial_channel::clock_level> mc68681::clock_on_output(unsigned pin) const {
    const unsigned choice = state_.opcr >> 2 * (pin - 2) & 3U;
    const mc68681_channel& channel = channels_.at(pin - 2);
    if (choice == 0 || (choice == 1 && pin == 3))
        return std::nullopt;
    if (choice == 3)
        return channel.line.receive_clock(now());
    return channel.line.transmit_clock(now(), choice == 1 && (channel.csr & 15U) <= rate_of_input_16x ? 16 : 1);
}

std::uint8_t mc68681::output_levels() const {
    const unsigned a = channels_[0].interrupts();
    const unsigned b = channels_[1].interrupts();
    const unsigned special = bit_if(!state_.output, 0x08) | bit_if((a & receiver_ready) != 0, 0x10) |
                             bit_if((b & receiver_ready) != 0, 0x20) | bit_if((a & transmitter_ready) != 0, 0x40) |
                             bit_if((b & transmitter_ready) != 0, 0x80);
    const unsigned chosen = (state_.opcr & 0xF0U) | bit_if(shows_counter_on_op3(state_.opcr), 0x08);
    const unsigned held_back = bit_if(channels_[0].holds_rts_back(), 1) | bit_if(channels_[1].holds_rts_back(), 2);
    return static_cast<std::uint8_t>(~((special & chosen) | (state_.opr & ~chosen & ~held_back)));
}

tick mc68681::update() {
    tick next = std::ranges::min(state_.settles_at);
    const bool interrupting = (interrupt_status() & state_.imr) != 0;
    for (unsigned number = 0; number < channels_.size(); ++number) {
        mc68681_channel& channel = channels_[number];
        const bool interrupts_on_input =
            (state_.imr >> 4 * number & receiver_ready) != 0 && !interrupting && irq_n.connected();
        next = std::min(next, channel.update(clocks_of(number), (state_.inputs >> number & 1U) != 0,
                                             interrupts_on_input, now(), txd[number].connected()));
        drive(txd[number], channel.line.txd());
        if (channel.has_finished_with_rts(now()))
            state_.opr &= static_cast<std::uint8_t>(~(1U << number));
    }
    unsigned levels = output_levels();
    for (const unsigned pin : {2U, 3U}) {
        if (const auto clock = op[pin].connected() ? clock_on_output(pin) : std::nullopt) {
            levels = (levels & ~(1U << pin)) | bit_if(clock->is_high, 1U << pin);
            next = std::min(next, clock->changes_at);
        }
    }
    drive(op, levels);
    drive(irq_n, !interrupting);

    const bool is_watched = (!state_.ready && (state_.imr & counter_ready) != 0) ||
                            (shows_counter_on_op3(state_.opcr) && op[3].connected());
    return is_watched ? std::min(next, next_zero()) : next;
}

void mc68681::visit_state(state_visitor& visitor) {
    visitor("channels acr imr ivr opcr opr tests_baud_rates", channels_, state_.acr, state_.imr, state_.ivr,
            state_.opcr, state_.opr, state_.tests_baud_rates);
    visitor("inputs settled_inputs changes settles_at", state_.inputs, state_.settled_inputs, state_.changes,
            state_.settles_at);
    visitor("preload count counted_to ip2_edges counting ready output is_in_second_half", state_.preload, state_.count,
            state_.counted_to, state_.ip2_edges, state_.counting, state_.ready, state_.output,
            state_.is_in_second_half);
    visitor.require(state_.count != 0 && state_.counted_to <= now());
}

} // namespace vp68k
