#include <vp68k/peripherals/mc6821.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k {
namespace {

// RS1 chooses the side, and RS0 its control register.
constexpr unsigned side_a = 0;
constexpr unsigned side_b = 1;
constexpr unsigned side_of(unsigned index) {
    return index / 2;
}
constexpr bool is_control(unsigned index) {
    return index % 2 != 0;
}

// CRA and CRB.
constexpr unsigned c1_interrupt_enable = 0x01;
constexpr unsigned c1_rising_edge = 0x02;
constexpr unsigned data_register_selected = 0x04;
constexpr unsigned c2_interrupt_enable = 0x08; // while C2 is an input
constexpr unsigned c2_rising_edge = 0x10;      // the same
constexpr unsigned c2_is_output = 0x20;
constexpr unsigned irq2_flag = 0x40;
constexpr unsigned irq1_flag = 0x80;
constexpr unsigned flags = irq1_flag | irq2_flag;

enum class c2_mode : std::uint8_t { handshake = 4, pulse = 5, low = 6, high = 7 };

constexpr c2_mode c2_mode_of(unsigned control) {
    return static_cast<c2_mode>(control >> 3U & 7U);
}
constexpr bool strobes(unsigned control) {
    return c2_mode_of(control) == c2_mode::handshake || c2_mode_of(control) == c2_mode::pulse;
}
constexpr bool has(unsigned control, unsigned bits) {
    return (control & bits) == bits;
}

template <std::size_t... Bit>
std::array<output_pin, sizeof...(Bit)> make_port(const std::string& name, std::index_sequence<Bit...> /*bits*/) {
    return {output_pin{(name + std::to_string(Bit)).c_str()}...};
}

} // namespace

mc6821::side_pins::side_pins(const std::string& letter)
    : port{make_port("p" + letter, std::make_index_sequence<8>{})}, c1{("c" + letter + "1").c_str()},
      c2{("c" + letter + "2").c_str()}, irq_n{("irq" + letter).c_str()} {}

mc6821::mc6821(const sc_core::sc_module_name& name, const e_clock& e) : chip{name, 4}, e_{e} {
    allow_decoupled_access();
    watch(reset_n);
    for (side_pins* pins : {&a, &b}) {
        watch(pins->c1);
        watch(pins->c2);
    }
    declare_registers();
}

device_type mc6821::type() {
    return {.name = "mc6821",
            .make = [](const device_context& board) { return make_model<mc6821>(board, e_clock{board.clock}); },
            .default_ending = termination::vpa};
}

void mc6821::declare_registers() {
    static constexpr std::array c2_uses{"input, falling",
                                        "input, falling, interrupts",
                                        "input, rising",
                                        "input, rising, interrupts",
                                        "handshake",
                                        "pulse",
                                        "low",
                                        "high"};
    for (const unsigned index : {side_a, side_b}) {
        const side_state& side = state_.at(index);
        const std::string letter = index == side_a ? "A" : "B";
        const auto settings = [this, &side, index] {
            return fmt::format("C1 {}{}; C2 {}; selects {}; flags:{}",
                               has(side.control, c1_rising_edge) ? "rising" : "falling",
                               has(side.control, c1_interrupt_enable) ? ", interrupts" : "",
                               c2_uses.at(static_cast<std::size_t>(c2_mode_of(side.control))),
                               register_name(2 * index, direction::read), (side.control & flags) != 0 ? "" : " none");
        };
        declare({.name = "PR" + letter, .offset = 2 * index, .when = [&side] {
                     return has(side.control, data_register_selected);
                 }});
        declare({.name = "OR" + letter, .value = [&side] { return side.output; }});
        declare({.name = "DDR" + letter, .offset = 2 * index, .value = [&side] { return side.direction; }});
        declare({.name = "CR" + letter,
                 .offset = 2 * index + 1,
                 .value = [&side] { return side.control; },
                 .bits = {"IRQ1", "IRQ2"},
                 .meaning = settings});
    }
}

void mc6821::end_of_elaboration() {
    for (side_pins* pins : {&a, &b})
        for (unsigned bit = 0; bit < pins->port.size(); ++bit)
            if (pins->port.at(bit).connected())
                pins->connected_bits_.push_back(bit);
}

void mc6821::sense_side(side_state& side, const side_pins& pins) {
    const auto is_active_edge = [&](bool& last, bool level, unsigned rising_edge) {
        // Lines that settle at power-on make no edge.
        return std::exchange(last, level) != level && level == has(side.control, rising_edge) && now() != 0;
    };
    if (is_active_edge(side.c1_level, pins.c1.level(), c1_rising_edge)) {
        // A write to port B leaves the flag set, and only a new setting of it ends the handshake.
        const bool is_held = &pins == &b && has(side.control, irq1_flag);
        if (c2_mode_of(side.control) == c2_mode::handshake && now() >= side.strobe_from && !is_held)
            side.strobe_until = 0;
        side.control |= irq1_flag;
    }
    if (is_active_edge(side.c2_level, pins.c2.level(), c2_rising_edge) && !has(side.control, c2_is_output))
        side.control |= irq2_flag;
}

[[gnu::flatten]] void mc6821::sense_pins() {
    sense_side(state_[side_a], a);
    sense_side(state_[side_b], b);
    if (!reset_n.level())
        for (side_state& side : state_)
            side = {.c1_level = side.c1_level, .c2_level = side.c2_level};
}

std::uint8_t mc6821::peek(unsigned index) const {
    const side_state& side = state_.at(side_of(index));
    if (is_control(index))
        return side.control;
    if (!has(side.control, data_register_selected))
        return side.direction;

    const side_pins& pins = side_of(index) == side_a ? a : b;
    unsigned levels = 0xFF;
    for (const unsigned bit : pins.connected_bits_)
        levels ^= pins.port.at(bit).level() ? 0U : 1U << bit;
    // Side A reads its pins, which a load can pull low. Side B reads its outputs from the register.
    const unsigned outputs = side_of(index) == side_a ? side.output & levels : side.output;
    return static_cast<std::uint8_t>((outputs & side.direction) | (levels & ~unsigned{side.direction}));
}

void mc6821::begin_strobe(side_state& side, tick from) {
    if (!strobes(side.control))
        return;
    if (side.strobe_until < from) // otherwise C2 is still low, and stays so
        side.strobe_from = from;
    side.strobe_until = c2_mode_of(side.control) == c2_mode::pulse ? from + e_.period() : never;
}

chip::steadiness mc6821::steadiness_of(unsigned index) {
    const unsigned control = state_.at(side_of(index)).control;
    return {is_control(index) || ((control & flags) == 0 && !strobes(control)) ? never : 0};
}

void mc6821::after_read(unsigned index) {
    side_state& side = state_.at(side_of(index));
    if (is_control(index) || !has(side.control, data_register_selected))
        return;
    side.control &= static_cast<std::uint8_t>(~flags);
    if (side_of(index) == side_a)
        begin_strobe(side, e_.fall(e_.cycle_at(now())));
}

void mc6821::write(unsigned index, std::uint8_t value) {
    side_state& side = state_.at(side_of(index));
    if (!reset_n.level())
        return;
    if (is_control(index)) {
        // Once let go, C2 rises. A pin that nothing is wired to would not report that edge.
        if (!(side_of(index) == side_a ? a : b).c2.connected() && drives_c2_low(side) &&
            (value & (c2_is_output | c2_rising_edge)) == c2_rising_edge)
            side.control |= irq2_flag;
        if (c2_mode_of(value) != c2_mode_of(side.control))
            side.strobe_until = 0;
        const unsigned kept = has(value, c2_is_output) ? irq1_flag : flags;
        side.control = static_cast<std::uint8_t>((side.control & kept) | (value & ~flags));
    } else if (!has(side.control, data_register_selected)) {
        side.direction = value;
    } else {
        side.output = value;
        if (side_of(index) == side_b)
            begin_strobe(side, e_.rise(e_.cycle_at(now()) + 1));
    }
}

bool mc6821::drives_c2_low(const side_state& side) const {
    return c2_mode_of(side.control) == c2_mode::low || (side.strobe_from <= now() && now() < side.strobe_until);
}

tick mc6821::update_side(const side_state& side, side_pins& pins) {
    for (const unsigned bit : pins.connected_bits_) {
        if (has(side.direction, 1U << bit))
            drive(pins.port.at(bit), has(side.output, 1U << bit));
        else
            release(pins.port.at(bit));
    }
    drive(pins.irq_n,
          !has(side.control, irq1_flag | c1_interrupt_enable) && !has(side.control, irq2_flag | c2_interrupt_enable));

    if (!pins.c2.connected())
        return never;
    if (has(side.control, c2_is_output))
        drive(pins.c2, !drives_c2_low(side));
    else
        release(pins.c2);
    if (now() >= side.strobe_until)
        return never;
    return now() >= side.strobe_from ? side.strobe_until : side.strobe_from;
}

[[gnu::flatten]] tick mc6821::update() {
    return std::min(update_side(state_[side_a], a), update_side(state_[side_b], b));
}

void mc6821::side_state::visit_state(state_visitor& visitor) {
    visitor("output direction control c1_level strobe_from strobe_until", output, direction, control, c1_level,
            strobe_from, strobe_until);
    visitor.bookkeeping("c2_level", c2_level); // without a wire, its own output is sensed only at the next access
}

void mc6821::visit_state(state_visitor& visitor) {
    visitor("a b", state_[0], state_[1]);
}

} // namespace vp68k
