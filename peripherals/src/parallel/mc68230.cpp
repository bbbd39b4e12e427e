#include <vp68k/peripherals/mc68230.hpp>

#include <algorithm>
#include <utility>

namespace vp68k {
namespace {

/// The offsets of the registers in state::control.
enum offset : std::uint8_t { pgcr, psrr, paddr, pbddr, pcddr, pivr, pacr, pbcr };
constexpr unsigned register_count = 0x20;

enum port_number : std::uint8_t { a, b, c };

// PGCR's mode.
constexpr unsigned sixteen_bits = 1;
constexpr unsigned bidirectional = 2;
// PSRR
constexpr unsigned dma_request_on_pc4 = 0x40;
constexpr unsigned dma_for_h3 = 0x20;
constexpr unsigned piack_on_pc6 = 0x10;
constexpr unsigned pirq_on_pc5 = 0x08;
// PACR and PBCR
constexpr unsigned status_when_both_are_empty = 0x01;
constexpr unsigned service_request_enable = 0x02;
constexpr unsigned reply_interrupt_enable = 0x04;
constexpr unsigned reply_is_asserted_or_pulsed = 0x08;
constexpr unsigned reply_is_handshake = 0x10;
constexpr unsigned reply_is_driven = 0x20;

constexpr unsigned tin = 2;
constexpr unsigned tout = 3;
constexpr unsigned dmareq = 4;
constexpr unsigned pirq = 5;
constexpr unsigned piack = 6;
constexpr unsigned tiack = 7;

constexpr std::uint8_t uninitialised_vector = 0x0F;
constexpr clock_count clocks_to_ready = 4;
constexpr clock_count clocks_to_data_valid = 2;
constexpr clock_count pulse_length = 4;
constexpr clock_count dma_request_length = 3;

constexpr std::uint8_t byte_of(unsigned port, unsigned word) {
    return static_cast<std::uint8_t>(port == a ? word >> 8U : word);
}

} // namespace

mc68230::mc68230(const sc_core::sc_module_name& name, const clock_domain& clock, interrupt_level timer_level)
    : chip{name, register_count}, clock_{clock}, timer_level_{timer_level} {
    allow_decoupled_access();
    for (unsigned pair = 0; pair < 2; ++pair) {
        watch(h1_and_h3.at(pair));
        watch(h2_and_h4.at(pair));
    }
    watch(pc[tin]);
    watch(reset_n);
    state_.control[pivr] = uninitialised_vector;
    declare_control();
    declare_ports();
    declare_timer();
    for (unsigned offset = 0; offset < register_count; ++offset) // the null registers
        if (table().find(offset, direction::read) == nullptr)
            declare({.name = {}, .offset = offset, .value = [] { return 0; }, .is_listed = false});
}

device_type mc68230::type() {
    const auto make = [](const device_context& board) {
        return make_model<mc68230>(board, board.frequency_if_any("clock").value_or(board.clock),
                                   board.number("timer_irq"));
    };
    return {.name = "mc68230",
            .make = make,
            .keys = {key_spec::frequency("clock")},
            .supplies_vector = true,
            .interrupts = {{"irq", "pc5"}, {"timer_irq", "pc3", true}}};
}

void mc68230::declare_control() {
    for (unsigned offset = pgcr;
         const char* name : {"PGCR", "PSRR", "PADDR", "PBDDR", "PCDDR", "PIVR", "PACR", "PBCR"}) {
        declare(plain_register(name, offset, state_.control.at(offset),
                               offset == pivr   ? 0xFC
                               : offset == psrr ? 0x7F
                                                : 0xFF));
        ++offset;
    }
}

void mc68230::declare_ports() {
    const auto always = [] { return steadiness{never}; };
    for (const unsigned port : {a, b})
        declare({.name = port == a ? "PADR" : "PBDR",
                 .offset = 0x08 + port,
                 .value = [this, port] { return read_port(port); },
                 .on_read = [this, port] { note_read_of(port); },
                 .on_write = [this, port](std::uint8_t value) { write_port(port, value); }});
    for (const unsigned port : {a, b})
        declare({.name = port == a ? "PAAR" : "PBAR",
                 .offset = 0x0A + port,
                 .value = [this, port] { return pin_levels(port); },
                 .steady = always});
    declare({.name = "PCDR",
             .offset = 0x0C,
             .value = [this] { return read_port(c) & (alternate_levels() | state_.control[pcddr]); },
             .on_write = [this](std::uint8_t value) { state_.outputs[c] = value; }});
    declare({.name = "PSR",
             .offset = 0x0D,
             .value =
                 [this] {
                     return status_bits() | bit_if(state_.pairs[0].strobe_level, 0x10) | bit_if(reply_level(0), 0x20) |
                            bit_if(state_.pairs[1].strobe_level, 0x40) | bit_if(reply_level(1), 0x80);
                 },
             .bits = {"H4", "H3", "H2", "H1", "H4S", "H3S", "H2S", "H1S"},
             .on_write =
                 [this](std::uint8_t value) {
                     for (unsigned pair = 0; pair < 2; ++pair) {
                         handshake& own = state_.pairs.at(pair);
                         own.strobe_edge = own.strobe_edge && (value >> 2 * pair & 1U) == 0;
                         own.reply_edge = own.reply_edge && (value >> 2 * pair & 2U) == 0;
                     }
                 },
             .steady = always});
}

void mc68230::declare_timer() {
    mc68230_timer& timer = state_.timer;
    declare({.name = "TCR",
             .offset = 0x10,
             .value = [&timer] { return timer.tcr; },
             .on_write = [&timer](std::uint8_t value) { timer.control(value); }});
    declare(plain_register("TIVR", 0x11, state_.tivr));
    // The chip latches nothing, so each byte of these two is a register of its own.
    declare({.name = "CPR", .bytes = 3, .value = [&timer] { return timer.preload; }});
    declare({.name = "CNTR", .bytes = 3, .value = [&timer] { return timer.counter; }});
    for (unsigned byte = 0; byte < 3; ++byte) {
        const unsigned shift = 16 - 8 * byte;
        declare({.name = std::string{"CPR"} + "HML"[byte],
                 .offset = 0x13 + byte,
                 .value = [&timer, shift] { return timer.preload >> shift; },
                 .on_write =
                     [&timer, shift](std::uint32_t value) {
                         timer.preload = (timer.preload & ~(0xFFU << shift)) | value << shift;
                     },
                 .is_listed = false});
        declare({.name = std::string{"CNTR"} + "HML"[byte],
                 .offset = 0x17 + byte,
                 .value = [&timer, shift] { return timer.counter >> shift; },
                 .is_listed = false});
    }
    declare(
        {.name = "TSR",
         .offset = 0x1A,
         .value = [&timer] { return timer.zero_detected; },
         .on_write = [&timer](std::uint8_t value) { timer.zero_detected = timer.zero_detected && (value & 1U) == 0; },
         .steady =
             [this, &timer] {
                 const clock_count zero = timer.zero_detected ? never : timer.next_zero();
                 return steadiness{zero != never ? clock_.start_of(zero) : never};
             }});
}

unsigned mc68230::mode() const {
    return state_.control[pgcr] >> 6U;
}

mc68230::role mc68230::role_of(unsigned pair) const {
    const unsigned submode = state_.control.at(pacr + pair) >> 6U;
    if ((mode() & bidirectional) != 0)
        return pair == 0 ? role::output : role::input;
    if (mode() == sixteen_bits ? pair == 0 : submode >= 2)
        return role::edges_only;
    return submode % 2 == 0 ? role::input : role::output;
}

/// The one that double-buffers this port in that direction.
std::optional<unsigned> mc68230::pair_for(unsigned port, role wanted) const {
    for (unsigned pair = 0; pair < 2; ++pair)
        if (role_of(pair) == wanted && (mode() == 0 ? port == pair : port == b || (mode() & sixteen_bits) != 0))
            return pair;
    return std::nullopt;
}

bool mc68230::is_enabled(unsigned pair) const {
    return (state_.control[pgcr] >> (4 + pair) & 1U) != 0;
}

/// H1 is number 0.
bool mc68230::is_asserted(unsigned number, bool level) const {
    return level == ((state_.control[pgcr] >> number & 1U) != 0);
}

bool mc68230::reply_is_output(unsigned pair) const {
    return (mode() & bidirectional) != 0 || (state_.control.at(pacr + pair) & reply_is_driven) != 0;
}

bool mc68230::reply_level(unsigned pair) const {
    if (!reply_is_output(pair))
        return h2_and_h4.at(pair).level();
    const unsigned control = state_.control.at(pacr + pair);
    bool asserted = (control & reply_is_asserted_or_pulsed) != 0;
    if ((mode() & bidirectional) != 0 || (role_of(pair) != role::edges_only && (control & reply_is_handshake) != 0)) {
        const clock_count from = state_.pairs.at(pair).reply_from;
        asserted = clock_now() >= from && (!asserted || clock_now() < from + pulse_length);
    }
    return is_asserted(2 * pair + 1, asserted);
}

/// H1S to H4S.
unsigned mc68230::status_bits() const {
    unsigned bits = 0;
    for (unsigned pair = 0; pair < 2; ++pair) {
        const handshake& own = state_.pairs.at(pair);
        const bool has_room = own.held < ((state_.control.at(pacr + pair) & status_when_both_are_empty) != 0 ? 1 : 2);
        const bool strobe = role_of(pair) == role::input    ? own.held != 0
                            : role_of(pair) == role::output ? has_room
                                                            : own.strobe_edge;
        bits |= bit_if(is_enabled(pair), bit_if(strobe, 1) | bit_if(own.reply_edge, 2)) << 2 * pair;
    }
    return bits;
}

std::optional<unsigned> mc68230::interrupting_source() const {
    const unsigned service = state_.control[psrr];
    for (unsigned rank = 0; rank < 4; ++rank) {
        // Bit 2 of PSRR says which pair is first. Bits 0 and 1 say which of each pair is.
        const unsigned pair = rank / 2 ^ (service >> 2U & 1U);
        const unsigned source = 2 * pair + (rank % 2 ^ (service >> pair & 1U));
        const bool goes_to_dma =
            source % 2 == 0 && (service & dma_request_on_pc4) != 0 && pair == bit_if((service & dma_for_h3) != 0, 1);
        if ((status_bits() >> source & 1U) != 0 && !goes_to_dma &&
            (state_.control.at(pacr + pair) & (source % 2 == 0 ? service_request_enable : reply_interrupt_enable)) != 0)
            return source;
    }
    return std::nullopt;
}

std::optional<std::uint8_t> mc68230::acknowledge() {
    catch_up(now());
    if (level_being_acknowledged() == timer_level_ && state_.timer.is_interrupting())
        return state_.timer.use() == mc68230_timer::use_of_tout::vectored ? state_.tivr : ask_for_autovector();
    const auto source = interrupting_source();
    if (!source || (state_.control[psrr] & pirq_on_pc5) == 0)
        return std::nullopt;
    if ((state_.control[psrr] & piack_on_pc6) == 0)
        return ask_for_autovector();
    return state_.control[pivr] | *source;
}

/// In the bidirectional modes, the buffered ports are outputs while H1 is negated.
std::uint8_t mc68230::directions(unsigned port) const {
    if (port != c && (mode() & bidirectional) != 0 && pair_for(port, role::output))
        return is_asserted(0, state_.delayed_h1) ? 0 : 0xFF;
    return state_.control.at(paddr + port);
}

std::uint8_t mc68230::pin_levels(unsigned port) const {
    return static_cast<std::uint8_t>(levels_of(port == a ? pa : pb) &
                                     (state_.outputs.at(port) | ~unsigned{directions(port)}));
}

std::uint8_t mc68230::read_port(unsigned port) const {
    const auto pair = port != c ? pair_for(port, role::input) : std::nullopt;
    const unsigned inputs = pair ? byte_of(port, state_.pairs.at(*pair).latches[0])
                                 : levels_of(port == a   ? pa
                                             : port == b ? pb
                                                         : pc);
    const unsigned outputs = pair && (mode() & bidirectional) != 0 ? 0 : directions(port);
    return static_cast<std::uint8_t>((state_.outputs.at(port) & outputs) | (inputs & ~outputs));
}

/// The first latch goes out on the pins.
void mc68230::present(unsigned pair) {
    handshake& own = state_.pairs.at(pair);
    for (const unsigned port : {a, b})
        if (pair_for(port, role::output) == pair)
            state_.outputs.at(port) = byte_of(port, own.latches[0]);
    own.reply_from = clock_now() + clocks_to_data_valid;
}

void mc68230::write_port(unsigned port, std::uint8_t value) {
    const auto pair = pair_for(port, role::output);
    if (!pair) {
        state_.outputs.at(port) = value;
    } else if (port == a && mode() != 0) {
        state_.high_byte = value;
    } else {
        handshake& own = state_.pairs.at(*pair);
        own.held = std::min(own.held + 1, 2U);
        own.latches.at(own.held - 1) = static_cast<std::uint16_t>((port == a ? value : state_.high_byte) << 8U | value);
        if (own.held == 1)
            present(*pair);
        state_.has_requested_dma = false;
    }
}

void mc68230::take_strobe(unsigned pair) {
    handshake& own = state_.pairs.at(pair);
    own.strobe_edge = true;
    own.reply_from = never;
    if (role_of(pair) == role::input && own.held < 2) {
        own.latches.at(own.held++) = static_cast<std::uint16_t>(pin_levels(a) << 8U | pin_levels(b));
    } else if (role_of(pair) == role::output && own.held != 0 && --own.held != 0) {
        own.latches[0] = own.latches[1];
        present(pair);
    }
}

void mc68230::settle(unsigned pair) {
    handshake& own = state_.pairs.at(pair);
    own.reply_edge = own.reply_edge && is_enabled(pair) && !reply_is_output(pair);
    own.strobe_edge = own.strobe_edge && is_enabled(pair) && role_of(pair) == role::edges_only;
    if (!is_enabled(pair)) {
        own.held = 0;
        own.reply_from = never;
    } else if (role_of(pair) == role::input && own.held < 2 && own.reply_from == never) {
        own.reply_from = clock_now() + clocks_to_ready;
    }
}

void mc68230::catch_up(tick moment) {
    state_.timer.catch_up(clock_.clock_at(moment));
    if (state_.h1_arrives <= clock_.clock_at(moment)) {
        state_.delayed_h1 = state_.pairs[0].strobe_level;
        state_.h1_arrives = never;
    }
}

void mc68230::sense_pins() {
    if (!reset_n.level()) {
        state_.control = {};
        state_.control[pivr] = state_.tivr = uninitialised_vector;
        state_.timer.control(0);
    }
    for (unsigned pair = 0; pair < 2; ++pair) {
        handshake& own = state_.pairs.at(pair);
        const bool strobe = h1_and_h3.at(pair).level();
        if (std::exchange(own.strobe_level, strobe) != strobe && is_asserted(2 * pair, strobe) && is_enabled(pair))
            take_strobe(pair);
        const bool reply = reply_level(pair);
        if (std::exchange(own.reply_level, reply) != reply && is_asserted(2 * pair + 1, reply))
            own.reply_edge = true;
        settle(pair);
    }
    if (state_.delayed_h1 != state_.pairs[0].strobe_level)
        state_.h1_arrives = std::min(state_.h1_arrives, clock_now() + 1);
    state_.timer.sense_tin(pc[tin].level() || !state_.timer.uses_tin());
}

void mc68230::note_read_of(unsigned port) {
    // Of a word, port A is read first, and leaves the latches alone.
    const auto pair = port == b || mode() == 0 ? pair_for(port, role::input) : std::nullopt;
    if (!pair)
        return;
    handshake& own = state_.pairs.at(*pair);
    if (own.held != 0 && --own.held != 0)
        own.latches[0] = own.latches[1];
    state_.has_requested_dma = false;
}

void mc68230::write(unsigned index, std::uint8_t value) {
    if (reset_n.level())
        chip::write(index, value);
}

/// What TOUT, DMAREQ and PIRQ drive. All else is high.
unsigned mc68230::alternate_levels() const {
    return ~(bit_if(!state_.timer.tout(), 1U << tout) | bit_if(clock_now() < state_.dma_request_ends, 1U << dmareq) |
             bit_if((state_.control[psrr] & pirq_on_pc5) != 0 && interrupting_source(), 1U << pirq));
}

tick mc68230::update_port_c() {
    using enum mc68230_timer::use_of_tout;
    const unsigned service = state_.control[psrr];
    const unsigned pair = bit_if((service & dma_for_h3) != 0, 1);
    const bool wants_dma = (service & dma_request_on_pc4) != 0 && role_of(pair) != role::edges_only &&
                           (status_bits() >> 2 * pair & 1U) != 0 &&
                           (state_.control.at(pacr + pair) & service_request_enable) != 0;
    if (!std::exchange(state_.has_requested_dma, wants_dma) && wants_dma)
        state_.dma_request_ends = clock_now() + dma_request_length;

    const unsigned special_outputs = bit_if(state_.timer.use() != port, 1U << tout) |
                                     bit_if((service & dma_request_on_pc4) != 0, 1U << dmareq) |
                                     bit_if((service & pirq_on_pc5) != 0, 1U << pirq);
    const unsigned special = special_outputs | bit_if(state_.timer.uses_tin(), 1U << tin) |
                             bit_if((service & piack_on_pc6) != 0, 1U << piack) |
                             bit_if(state_.timer.use() == vectored, 1U << tiack);
    drive(pc, (state_.outputs[c] | special) & alternate_levels(), (state_.control[pcddr] & ~special) | special_outputs);
    const clock_count next = std::min(pc[tout].connected() ? state_.timer.next_change() : never,
                                      clock_now() < state_.dma_request_ends ? state_.dma_request_ends : never);
    return next != never ? clock_.start_of(next) : never;
}

tick mc68230::update() {
    tick next = state_.h1_arrives != never ? clock_.start_of(state_.h1_arrives) : never;
    for (unsigned pair = 0; pair < 2; ++pair) {
        settle(pair);
        output_pin& reply = h2_and_h4.at(pair);
        reply_is_output(pair) ? drive(reply, state_.pairs.at(pair).reply_level = reply_level(pair)) : release(reply);
        const clock_count from = state_.pairs.at(pair).reply_from;
        if (from != never && clock_now() < from + pulse_length)
            next = std::min(next, clock_.start_of(clock_now() < from ? from : from + pulse_length));
    }
    drive(pa, state_.outputs[a], directions(a));
    drive(pb, state_.outputs[b], directions(b));
    return std::min(next, update_port_c());
}

void mc68230::handshake::visit_state(state_visitor& visitor) {
    visitor("latches held strobe_level reply_level strobe_edge reply_edge reply_from", latches, held, strobe_level,
            reply_level, strobe_edge, reply_edge, reply_from);
    visitor.require(held <= latches.size());
}

void mc68230::visit_state(state_visitor& visitor) {
    visitor("control tivr outputs high_byte pairs delayed_h1 h1_arrives dma_request_ends has_requested_dma",
            state_.control, state_.tivr, state_.outputs, state_.high_byte, state_.pairs, state_.delayed_h1,
            state_.h1_arrives, state_.dma_request_ends, state_.has_requested_dma);
    visitor.group("timer", [&] { state_.timer.visit_state(visitor, clock_now()); });
}

} // namespace vp68k
