#include <vp68k/peripherals/mc68901.hpp>

#include "base/counting.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace vp68k {
namespace {

constexpr unsigned register_count = 24;

// The interrupt channels, whose numbers are their priorities.
constexpr std::array<unsigned, 8> channel_of_pin{0, 1, 2, 3, 6, 7, 14, 15};
constexpr std::array<unsigned, 4> channel_of_timer{13, 8, 5, 4};
constexpr unsigned software_end_of_interrupt = 0x08; // in VR

// A timer's control.
constexpr std::array<unsigned, 8> divisors{0, 4, 10, 16, 50, 64, 100, 200};
constexpr unsigned counts_events = 8; // above that, it measures pulses
constexpr unsigned resets_output = 0x10;
/// Timers A and B borrow the edge bits and channels of these.
constexpr std::array<unsigned, 2> pin_of_timer{4, 3};

using bit_names = std::vector<std::string_view>;
using usart_event = detail::mc68901_usart::event;

} // namespace

mc68901::mc68901(const sc_core::sc_module_name& name, const clock_domain& crystal,
                 std::optional<clock_domain> serial_clock)
    : chip{name, register_count}, crystal_{crystal}, serial_clock_{serial_clock},
      usart_{[this](usart_event what) { request_for_usart(what); }, [this] { wake(); }} {
    allow_decoupled_access();
    usart_.line.declare_counters(*this);
    declare_counter("overruns", usart_.overruns);
    for (output_pin& each : gpio)
        watch(each);
    for (input_pin& each : timer_inputs)
        watch(each);
    watch(si);
    watch(reset_n);
    declare_port();
    declare_interrupt_controller();
    declare_timers();
    declare_usart();
}

device_type mc68901::type() {
    const auto make = [](const device_context& board) {
        return make_model<mc68901>(board, board.frequency("clock"), board.frequency_if_any("serial_clock"));
    };
    return {.name = "mc68901",
            .make = make,
            .keys = {key_spec::frequency("clock", "2.4576 MHz"), key_spec::frequency("serial_clock"), "host"},
            .supplies_vector = true,
            .interrupts = {{"irq", "irq", true}}};
}

void mc68901::declare_port() {
    declare({.name = "GPDR",
             .offset = 0,
             .value = [this] { return port_levels(); },
             .on_write = [this](std::uint8_t value) { state_.gpdr = value; },
             .steady = [] { return steadiness{never}; }});
    declare(plain_register("AER", 1, state_.aer));
    declare(plain_register("DDR", 2, state_.ddr));
}

void mc68901::declare_interrupt_controller() {
    // Register A has the high byte of the channels. `change` gets the written bits, and a mask of the other byte.
    const auto declare_pair = [this](const std::string& name, unsigned offset, const std::uint16_t& channels,
                                     auto change, const std::function<steadiness()>& steady = {}) {
        for (const unsigned shift : {8U, 0U})
            declare({.name = name + (shift != 0 ? "A" : "B"),
                     .offset = offset++,
                     .value = [&channels, shift] { return channels >> shift & 0xFFU; },
                     .bits = shift != 0 ? bit_names{"I7", "I6", "TA", "RX", "RXERR", "TX", "TXERR", "TB"}
                                        : bit_names{"I5", "I4", "TC", "TD", "I3", "I2", "I1", "I0"},
                     .on_write =
                         [=](std::uint8_t value) {
                             change(static_cast<std::uint16_t>(value << shift),
                                    static_cast<std::uint16_t>(~(0xFFU << shift)));
                         },
                     .steady = steady});
    };
    using bits = std::uint16_t;
    declare_pair("IER", 3, state_.enabled, [this](bits ones, bits others) {
        state_.pending &= state_.enabled = (state_.enabled & others) | ones;
    });
    // In these two, zeros clear bits, and ones do nothing.
    declare_pair(
        "IPR", 5, state_.pending, [this](bits ones, bits others) { state_.pending &= others | ones; },
        [this] { return steadiness{next_request()}; });
    declare_pair("ISR", 7, state_.in_service, [this](bits ones, bits others) { state_.in_service &= others | ones; });
    declare_pair("IMR", 9, state_.unmasked,
                 [this](bits ones, bits others) { state_.unmasked = (state_.unmasked & others) | ones; });
    declare({.name = "VR",
             .offset = 11,
             .value = [this] { return state_.vr; },
             .on_write =
                 [this](std::uint8_t value) {
                     state_.vr = value & 0xF8U;
                     if ((value & software_end_of_interrupt) == 0)
                         state_.in_service = 0;
                 }});
}

void mc68901::declare_timers() {
    for (const unsigned number : {0U, 1U})
        declare({.name = number == 0 ? "TACR" : "TBCR",
                 .offset = 12 + number,
                 .value = [this, number] { return state_.timers.at(number).control; },
                 .on_write = [this, number](std::uint8_t value) { control_timer(number, value); }});
    declare({.name = "TCDCR",
             .offset = 14,
             .value = [this] { return state_.timers[2].control << 4U | state_.timers[3].control; },
             .on_write =
                 [this](std::uint8_t value) {
                     control_timer(2, value >> 4U & 7U);
                     control_timer(3, value & 7U);
                 }});
    for (unsigned number = 0; const char* name : {"TADR", "TBDR", "TCDR", "TDDR"}) {
        timer& own = state_.timers.at(number);
        declare({.name = name,
                 .offset = 15 + number++,
                 .value = [&own] { return own.count & 0xFFU; },
                 .on_write =
                     [&own](std::uint8_t value) {
                         own.reload = value != 0 ? value : 256;
                         if (own.control == 0 || (own.control > counts_events && !own.input_is_active))
                             own.count = own.reload;
                     }});
    }
}

void mc68901::declare_usart() {
    declare(plain_register("SCR", 19, state_.scr));
    declare({.name = "UCR",
             .offset = 20,
             .value = [this] { return state_.ucr; },
             .meaning = [this] { return format().description(); },
             .on_write = [this](std::uint8_t value) { state_.ucr = value & 0xFEU; }});
    declare({.name = "RSR",
             .offset = 21,
             .value = [this] { return usart_.receiver_status(); },
             .bits = {"BF", "OE", "PE", "FE", "B", "CIP", "SS", "RE"},
             .on_read = [this] { usart_.note_receiver_status_read(); },
             .on_write = [this](std::uint8_t value) { usart_.control_receiver(value); },
             .steady =
                 [this] {
                     return usart_.has_steady_receiver() ? steadiness{never, usart_.line.poll_count(usart_.is_empty())}
                                                         : steadiness{};
                 }});
    declare({.name = "TSR",
             .offset = 22,
             .value = [this] { return usart_.transmitter_status(); },
             .bits = {"BE", "UE", "AT", "END", "B", "H", "L", "TE"},
             .on_read = [this] { usart_.note_transmitter_status_read(); },
             .on_write = [this](std::uint8_t value) { usart_.control_transmitter(value); },
             .steady = [this] { return steadiness{usart_.has_steady_transmitter() ? never : 0}; }});
    declare({.name = "UDR",
             .offset = 23,
             .value = [this] { return usart_.received(); },
             .on_read = [this] { usart_.take_received(); },
             .on_write = [this](std::uint8_t value) { usart_.send(value, now()); }});
}

/// It spares the timers' data.
void mc68901::reset() {
    state_.gpdr = state_.aer = state_.ddr = state_.vr = state_.scr = state_.ucr = 0;
    state_.enabled = state_.pending = state_.in_service = state_.unmasked = 0;
    for (timer& each : state_.timers) {
        each.control = 0;
        each.output = false;
    }
    usart_.reset();
}

void mc68901::request(unsigned channel) {
    state_.pending |= static_cast<std::uint16_t>(state_.enabled & 1U << channel);
}

void mc68901::request_for_usart(usart_event what) {
    const bool lacks_channel =
        what == usart_event::receive_error && (state_.enabled >> static_cast<unsigned>(what) & 1U) == 0;
    request(static_cast<unsigned>(lacks_channel ? usart_event::receive_buffer_full : what));
}

/// A channel in service holds back itself and those below it.
unsigned mc68901::requests() const {
    return state_.pending & state_.unmasked & ~0U << std::bit_width(state_.in_service);
}

std::optional<std::uint8_t> mc68901::acknowledge() {
    catch_up(now());
    if (requests() == 0)
        return std::nullopt;
    const unsigned channel = std::bit_width(requests()) - 1;
    state_.pending &= static_cast<std::uint16_t>(~(1U << channel));
    if ((state_.vr & software_end_of_interrupt) != 0)
        state_.in_service |= static_cast<std::uint16_t>(1U << channel);
    publish();
    return (state_.vr & 0xF0U) | channel;
}

std::uint8_t mc68901::port_levels() const {
    const unsigned outputs = state_.ddr;
    return static_cast<std::uint8_t>((state_.gpdr & outputs) | (levels_of(gpio) & ~outputs));
}

/// Each detector sees its input XOR its bit of AER, so a write to AER can be an edge too.
void mc68901::detect_edges() {
    unsigned levels = port_levels() ^ state_.aer;
    for (unsigned number = 0; number < timer_inputs.size(); ++number) {
        timer& own = state_.timers[number];
        const unsigned bit = 1U << pin_of_timer[number];
        const bool is_active = timer_inputs[number].level() == ((state_.aer & bit) != 0);
        if (!std::exchange(own.input_is_active, is_active) && is_active && own.control == counts_events)
            count(number, 1);
        if (own.control >= counts_events) // an event interrupts, or the end of a pulse
            levels = (levels & ~bit) | bit_if(is_active == (own.control > counts_events), bit);
    }
    const unsigned fallen = std::exchange(state_.edge_detectors, static_cast<std::uint8_t>(levels)) & ~levels;
    for (unsigned bit = 0; fallen >> bit != 0; ++bit)
        if ((fallen >> bit & 1U) != 0)
            request(channel_of_pin.at(bit));
}

/// 0 unless it is counting the crystal.
unsigned mc68901::divisor_of(unsigned number) const {
    const timer& own = state_.timers.at(number);
    return own.control > counts_events && !own.input_is_active ? 0 : divisors.at(own.control % 8);
}

tick mc68901::next_timeout(unsigned number) const {
    const timer& own = state_.timers.at(number);
    const clock_count divisor = divisor_of(number);
    return divisor != 0 ? crystal_.start_of(state_.counted_to + own.prescaler + (own.count - 1) * divisor) : never;
}

void mc68901::count(unsigned number, std::uint64_t steps) {
    timer& own = state_.timers.at(number);
    const std::uint64_t timeouts = count_down(own.count, steps, own.reload);
    own.output = own.output != (timeouts % 2 != 0);
    if (timeouts != 0)
        request(channel_of_timer.at(number));
}

void mc68901::control_timer(unsigned number, unsigned value) {
    timer& own = state_.timers.at(number);
    if (std::exchange(own.control, value & 15U) != own.control)
        own.prescaler = std::max(divisors.at(value % 8), 1U);
    own.output = own.output && (value & resets_output) == 0;
}

void mc68901::catch_up(tick moment) {
    const clock_count clock = crystal_.clock_at(moment);
    const clock_count clocks = clock - std::exchange(state_.counted_to, clock);
    for (unsigned number = 0; number < state_.timers.size(); ++number)
        if (const unsigned divisor = divisor_of(number); divisor != 0)
            count(number, count_down(state_.timers[number].prescaler, clocks, divisor));
    usart_.catch_up(moment);
}

void mc68901::sense_pins() {
    if (!reset_n.level())
        reset();
    detect_edges();
    usart_.sense(si.level(), now());
}

/// When a timer next sets a bit of IPRA or IPRB.
tick mc68901::next_request() const {
    tick first = never;
    for (unsigned number = 0; number < state_.timers.size(); ++number)
        if (((state_.enabled & ~state_.pending) >> channel_of_timer[number] & 1U) != 0)
            first = std::min(first, next_timeout(number));
    return first;
}

void mc68901::write(unsigned index, std::uint8_t value) {
    if (!reset_n.level())
        return;
    chip::write(index, value);
    detect_edges();
}

frame_format mc68901::format() const {
    const tick period = serial_clock_ ? serial_clock_->period()
                                      : crystal_.start_of(clock_count{divisor_of(3)} * state_.timers[3].reload * 2);
    return detail::mc68901_usart::format_of(state_.ucr, period);
}

tick mc68901::update() {
    drive(gpio, state_.gpdr, state_.ddr);
    drive(irq_n, requests() == 0);
    const bool input_has_channel =
        ((state_.enabled & state_.unmasked) >> static_cast<unsigned>(usart_event::receive_buffer_full) & 1U) != 0;
    tick next =
        usart_.update(format(), input_has_channel && requests() == 0 && irq_n.connected(), now(), so.connected());
    drive(so, usart_.line.txd());
    for (unsigned number = 0; number < state_.timers.size(); ++number) {
        const timer& own = state_.timers[number];
        drive(timer_outputs[number], own.output);
        const bool would_interrupt =
            ((state_.enabled & state_.unmasked & ~state_.pending) >> channel_of_timer[number] & 1U) != 0;
        if (would_interrupt || timer_outputs[number].connected())
            next = std::min(next, next_timeout(number));
    }
    return next;
}

void mc68901::timer::visit_state(state_visitor& visitor) {
    visitor("control reload count prescaler output input_is_active", control, reload, count, prescaler, output,
            input_is_active);
    visitor.require(control < 16 && reload - 1 < 256 && count - 1 < 256 && prescaler != 0);
}

void mc68901::visit_state(state_visitor& visitor) {
    visitor("usart gpdr aer ddr vr scr ucr edge_detectors", usart_, state_.gpdr, state_.aer, state_.ddr, state_.vr,
            state_.scr, state_.ucr, state_.edge_detectors);
    visitor("enabled pending in_service unmasked timers counted_to", state_.enabled, state_.pending, state_.in_service,
            state_.unmasked, state_.timers, state_.counted_to);
    visitor.require(state_.counted_to <= crystal_.clock_at(now()));
}

} // namespace vp68k
