#include <vp68k/peripherals/mc6840.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k {
namespace {

// Registers 2 to 7 are a pair for each timer. The even one reads the counter's MSB and writes the MSB buffer; the
// odd one reads the LSB buffer and writes the latches.
constexpr unsigned control_1_or_3 = 0;
constexpr unsigned control_2_and_status = 1;
constexpr unsigned timer_of(unsigned index) {
    return index / 2 - 1;
}
constexpr bool is_msb(unsigned index) {
    return index % 2 == 0;
}

// Bit 0 of each control register.
constexpr std::uint8_t cr1_internal_reset = 0x01;
constexpr std::uint8_t cr2_select_cr1 = 0x01;
constexpr std::uint8_t cr3_prescale = 0x01;

constexpr unsigned composite_interrupt = 0x80;
constexpr unsigned prescale_ratio = 8;
constexpr unsigned all_stages = 0x0F;
constexpr unsigned last_stage = 0x08;

} // namespace

void mc6840::synchroniser::preset(bool level) {
    input = level;
    stages = level ? all_stages : 0;
}

void mc6840::synchroniser::shift() {
    stages = static_cast<std::uint8_t>((stages << 1U | (input ? 1 : 0)) & all_stages);
}

bool mc6840::synchroniser::output() const {
    return (stages & last_stage) != 0;
}

bool mc6840::synchroniser::settled() const {
    return stages == (input ? all_stages : 0);
}

mc6840::timer_pins::timer_pins(const std::string& number)
    : clock_n{("c" + number).c_str()}, gate_n{("g" + number).c_str(), unconnected_level::low},
      output{("o" + number).c_str()} {}

mc6840::mc6840(const sc_core::sc_module_name& name, const e_clock& e) : chip{name, 8}, e_{e} {
    allow_decoupled_access();
    watch(reset_n);
    for (timer_pins& pins : timers) {
        watch(pins.clock_n);
        watch(pins.gate_n);
    }
    reset();
    declare_registers();
}

device_type mc6840::type() {
    return {.name = "mc6840",
            .make = [](const device_context& board) { return make_model<mc6840>(board, e_clock{board.clock}); },
            .default_ending = termination::vpa,
            .interrupts = {{"irq", "irq", true}}};
}

void mc6840::declare_registers() {
    using enum reached_by;
    static constexpr std::array modes{"continuous",  "frequency comparison", "continuous",  "pulse width comparison",
                                      "single-shot", "frequency comparison", "single-shot", "pulse width comparison"};
    constexpr std::array<std::string_view, 3> bit_0{"reset-all", "selects-CR1", "prescaled"};
    declare({.name = "STATUS",
             .offset = control_2_and_status,
             .access = reads,
             .value = [this] { return status(); },
             .bits = {"IRQ", "", "", "", "", "I3", "I2", "I1"}});
    for (unsigned index = 0; index < state_.channels.size(); ++index) {
        const mc6840_timer& timer = state_.channels.at(index).timer;
        const std::string number = std::to_string(index + 1);
        const unsigned msb = 2 + 2 * index;
        declare({.name = "CR" + number,
                 .offset = index == 1 ? control_2_and_status : control_1_or_3,
                 .access = writes,
                 .when = [this, index] { return index != 0 || state_.channels[1].timer.has(cr2_select_cr1); },
                 .value = [&timer] { return timer.control; },
                 .bits = {"output", "interrupts", "", "", "", "dual-8-bit", "counts-E", bit_0.at(index)},
                 .meaning = [&timer] { return modes.at(timer.control >> 3U & 7U); }});
        // Each of these two is reached a byte at a time, with the other byte in a buffer.
        declare({.name = "LATCH" + number, .bytes = 2, .value = [&timer] { return timer.latch; }});
        declare({.name = "COUNTER" + number, .bytes = 2, .value = [&timer] { return timer.counter; }});
        declare({"MSB_BUFFER", msb, writes});
        declare({"LATCH" + number, msb + 1, writes});
        declare({"COUNTER" + number, msb, reads});
        declare({"LSB_BUFFER", msb + 1, reads});
    }
}

void mc6840::reset() {
    for (channel& each : state_.channels)
        each.timer = {.gate_high = each.timer.gate_high};
    state_.channels[0].timer.control = cr1_internal_reset;
    state_.msb_buffer = 0xFF;
    state_.prescaler = 0;
}

bool mc6840::held() const {
    return state_.channels[0].timer.has(cr1_internal_reset);
}

bool mc6840::prescaled(const channel& which) const {
    return &which == &state_.channels[2] && which.timer.has(cr3_prescale);
}

void mc6840::check_if_settled() {
    state_.is_settled = std::all_of(state_.channels.begin(), state_.channels.end(),
                                    [](const channel& each) { return each.clock.settled() && each.gate.settled(); });
}

void mc6840::count_e_cycles(channel& which, std::uint64_t cycles) {
    if (std::exchange(which.loading, false))
        --cycles;
    if (held() || !which.timer.has(mc6840_timer::internal_clock))
        return;
    if (prescaled(which)) {
        cycles += state_.prescaler;
        state_.prescaler = static_cast<std::uint8_t>(cycles % prescale_ratio);
        cycles /= prescale_ratio;
    }
    which.timer.count(cycles);
}

std::uint64_t mc6840::e_cycles_for(const channel& which, std::uint64_t pulses) const {
    if (pulses == never || held() || !which.timer.has(mc6840_timer::internal_clock))
        return never;
    return (prescaled(which) ? pulses * prescale_ratio - state_.prescaler : pulses) + (which.loading ? 1 : 0);
}

/// One fall of E, with inputs on their way. An initialisation uses up the cycle, but no external clock.
void mc6840::step() {
    for (channel& each : state_.channels) {
        const bool clock_was_high = each.clock.output();
        each.clock.shift();
        each.gate.shift();
        if (held())
            each.timer.gate_high = each.gate.output();
        else if (each.timer.change_gate(each.gate.output()))
            each.loading = true;
        if (clock_was_high && !each.clock.output() && !held() && !each.timer.has(mc6840_timer::internal_clock))
            each.timer.count(1);
        count_e_cycles(each, 1);
    }
    check_if_settled();
}

[[gnu::flatten]] void mc6840::catch_up(tick moment) {
    const std::uint64_t target = e_.cycle_at(moment);
    for (; state_.e_cycle < target && !state_.is_settled; ++state_.e_cycle)
        step();
    if (state_.e_cycle < target)
        for (channel& each : state_.channels)
            count_e_cycles(each, target - state_.e_cycle);
    state_.e_cycle = target;
}

void mc6840::sense_pins() {
    unsigned levels = 0;
#pragma GCC unroll 3
    for (const timer_pins& pins : timers)
        levels = 4 * levels + (pins.gate_n.level() ? 2 : 0) + (pins.clock_n.level() ? 1 : 0);
    if (levels == state_.known_levels && reset_n.level())
        return;
    state_.known_levels = levels;
    take_inputs();
    check_if_settled();
}

void mc6840::take_inputs() {
    if (!reset_n.level())
        reset();
    if (now() == 0 || !reset_n.level() || prescaled(state_.channels[2]))
        state_.known_levels.reset();
    for (std::size_t number = 0; number < timers.size(); ++number) {
        channel& each = state_.channels.at(number);
        each.gate.input = timers.at(number).gate_n.level();
        each.clock.input = timers.at(number).clock_n.level();
        if (now() == 0) { // lines that settle at power-on make no edge
            each.clock.preset(each.clock.input);
            each.gate.preset(each.gate.input);
            each.timer.gate_high = each.gate.input;
        }
    }

    // The prescaler comes before the synchroniser, so C3 may be faster than E.
    channel& third = state_.channels[2];
    const bool c3_fell = std::exchange(state_.c3_level, third.clock.input) && !third.clock.input;
    if (prescaled(third) && !third.timer.has(mc6840_timer::internal_clock)) {
        if (c3_fell && !held())
            state_.prescaler = static_cast<std::uint8_t>((state_.prescaler + 1) % prescale_ratio);
        third.clock.input = state_.prescaler >= prescale_ratio / 2;
    }
}

std::uint8_t mc6840::status() const {
    unsigned bits = 0;
#pragma GCC unroll 3
    for (std::size_t number = 0; number < state_.channels.size(); ++number)
        if (const mc6840_timer& timer = state_.channels.at(number).timer; timer.flag)
            bits |= 1U << number | (timer.has(mc6840_timer::interrupt_enable) ? composite_interrupt : 0);
    return static_cast<std::uint8_t>(bits);
}

std::uint8_t mc6840::peek(unsigned index) const {
    if (index <= control_2_and_status)
        return index == control_2_and_status ? status() : 0;
    return is_msb(index) ? static_cast<std::uint8_t>(state_.channels.at(timer_of(index)).timer.counter >> 8U)
                         : state_.lsb_buffer;
}

chip::steadiness mc6840::steadiness_of(unsigned index) {
    if (index != control_2_and_status)
        return {};
    std::uint64_t cycles = never;
    for (const channel& each : state_.channels)
        cycles = std::min(cycles, e_cycles_for(each, each.timer.pulses_to_flag()));
    return {cycles == never ? never : e_.fall(state_.e_cycle + cycles - 1)};
}

void mc6840::after_read(unsigned index) {
    if (index == control_2_and_status) {
        for (channel& each : state_.channels)
            each.timer.flag_was_read = each.timer.flag;
    } else if (index != control_1_or_3 && is_msb(index)) {
        mc6840_timer& timer = state_.channels.at(timer_of(index)).timer;
        state_.lsb_buffer = static_cast<std::uint8_t>(timer.counter);
        if (timer.flag_was_read)
            timer.clear_flag();
    }
}

void mc6840::write_control(channel& target, std::uint8_t value) {
    const bool was_held = held();
    const bool was_prescaled = prescaled(target);
    target.timer.control = value;
    state_.known_levels.reset();
    if (prescaled(target) != was_prescaled) { // a change of source is no clock edge
        state_.prescaler = 0;
        target.clock.preset(!prescaled(target) && state_.c3_level);
        check_if_settled();
    }
    if (!held() && !was_held)
        return;
    state_.prescaler = 0;
    for (channel& each : state_.channels) {
        each.timer.initialise();
        each.loading = true;
    }
}

void mc6840::write(unsigned index, std::uint8_t value) {
    auto& [first, second, third] = state_.channels;
    if (!reset_n.level())
        return;
    if (index == control_1_or_3) {
        write_control(second.timer.has(cr2_select_cr1) ? first : third, value);
    } else if (index == control_2_and_status) {
        write_control(second, value);
    } else if (is_msb(index)) {
        state_.msb_buffer = value;
    } else {
        channel& target = state_.channels.at(timer_of(index));
        if (target.timer.write_latch(static_cast<std::uint16_t>(state_.msb_buffer << 8U | value)))
            target.loading = true;
        if (held())
            target.timer.initialise();
    }
}

[[gnu::flatten]] tick mc6840::update() {
    drive(irq_n, (status() & composite_interrupt) == 0);
    std::uint64_t cycles = state_.is_settled ? never : 1;
#pragma GCC unroll 3
    for (std::size_t number = 0; number < timers.size(); ++number) {
        const channel& each = state_.channels.at(number);
        output_pin& pin = timers.at(number).output;
        drive(pin, each.timer.has(mc6840_timer::output_enable) && each.timer.output);
        if (each.timer.has(mc6840_timer::output_enable) && pin.connected())
            cycles = std::min(cycles, e_cycles_for(each, each.timer.pulses_to_output_change()));
        if (each.timer.has(mc6840_timer::interrupt_enable) && irq_n.connected())
            cycles = std::min(cycles, e_cycles_for(each, each.timer.pulses_to_flag()));
    }
    return cycles == never ? never : e_.fall(state_.e_cycle + cycles - 1);
}

void mc6840::channel::visit_state(state_visitor& visitor) {
    visitor("control latch counter flag flag_was_read output gate_high measuring timed_out loading", timer.control,
            timer.latch, timer.counter, timer.flag, timer.flag_was_read, timer.output, timer.gate_high, timer.measuring,
            timer.timed_out, loading);
    visitor("clock_input clock_stages gate_input gate_stages", clock.input, clock.stages, gate.input, gate.stages);
}

void mc6840::visit_state(state_visitor& visitor) {
    visitor("channels msb_buffer lsb_buffer prescaler c3_level e_cycle", state_.channels, state_.msb_buffer,
            state_.lsb_buffer, state_.prescaler, state_.c3_level, state_.e_cycle);
    visitor.bookkeeping("is_settled known_levels", state_.is_settled, state_.known_levels);
    visitor.require(state_.prescaler < prescale_ratio && state_.e_cycle == e_.cycle_at(now()));
}

} // namespace vp68k
