#include <vp68k/peripherals/mc68451.hpp>

#include <bit>
#include <utility>

namespace vp68k {
namespace {

constexpr unsigned register_count = 0x40;
enum field : std::uint8_t { lba = 0, lam = 2, pba = 4, asn = 6, ssr = 7, asm_mask = 8 };

// SSR
constexpr unsigned used = 0x80;
constexpr unsigned interrupts = 0x10;
constexpr unsigned interrupt_pending = 0x08;
constexpr unsigned modified = 0x04;
constexpr unsigned write_protected = 0x02;
constexpr unsigned enabled = 0x01;
constexpr unsigned ssr_bits = 0x9F;
// GSR
constexpr unsigned fault = 0x80;
constexpr unsigned double_fault = 0x40;
constexpr unsigned interrupt_enable = 0x01;
// LSR
constexpr unsigned no_event = 0x00;
constexpr unsigned translated = 0x80;
constexpr unsigned load_failed = 0x90;
constexpr unsigned undefined_segment = 0xA0;
constexpr unsigned write_violation = 0xC0;
constexpr unsigned fault_on_read = 0x08;
constexpr unsigned ready_to_translate = 0x04;
constexpr unsigned ready_to_load = 0x02;
constexpr unsigned local_interrupt_pending = 0x01;

constexpr unsigned bytes_to_translate = 3U << lba | 1U << asn;
constexpr unsigned bytes_to_load = bytes_to_translate | 3U << lam | 1U << asm_mask;
constexpr std::uint8_t no_descriptor = 0x80;
constexpr std::uint8_t uninitialised_vector = 0x0F;
constexpr std::uint8_t succeeded = 0x00;
constexpr std::uint8_t failed = 0xFF;
constexpr unsigned page_bits = 8;

std::uint8_t pointer_to(std::optional<unsigned> number) {
    return number ? static_cast<std::uint8_t>(*number) : no_descriptor;
}

} // namespace

void mc68451::descriptor::set_word(unsigned first, unsigned value) {
    bytes.at(first) = static_cast<std::uint8_t>(value >> 8U);
    bytes.at(first + 1) = static_cast<std::uint8_t>(value);
}

bool mc68451::descriptor::has(unsigned status_bits) const {
    return (bytes[ssr] & status_bits) == status_bits;
}

bool mc68451::descriptor::collides_with(const descriptor& other) const {
    return ((word(lba) ^ other.word(lba)) & word(lam) & other.word(lam)) == 0 &&
           ((bytes[asn] ^ other.bytes[asn]) & bytes[asm_mask] & other.bytes[asm_mask]) == 0;
}

unsigned mc68451::descriptor::translate(unsigned page) const {
    return (word(pba) & word(lam)) | (page & ~word(lam));
}

mc68451::mc68451(const sc_core::sc_module_name& name, const clock_domain& clock, clock_count delay)
    : chip{name, register_count}, translator{"translator", *this, clock, delay} {
    watch(reset_n);
    reset();
    declare_address_space_table();
    declare_registers();
    declare_operations();
}

device_type mc68451::type() {
    const auto make = [](const device_context& board) {
        made_model made = make_model<mc68451>(board, board.clock, board.number("delay"));
        board.put_in_front_of_bus(static_cast<mc68451&>(*made.model).translator);
        return made;
    };
    return {.name = "mc68451", .make = make, .keys = {key_spec::number("delay", "2", 16)}, .supplies_vector = true};
}

void mc68451::declare_address_space_table() {
    for (unsigned code = 0; code < state_.ast.size(); ++code)
        declare({.name = "AST" + std::to_string(code),
                 .offset = 2 * code,
                 .value = [this, code] { return state_.ast.at(code); },
                 .on_write =
                     [this, code](std::uint8_t value) {
                         if (std::exchange(state_.ast.at(code), value) != value)
                             translator.withdraw_grants();
                     },
                 .is_listed = code < 8 && code % 4 != 0 && code % 4 != 3}); // the processor's function codes
}

void mc68451::declare_registers() {
    for (unsigned byte = 0; byte <= asm_mask; ++byte)
        declare({.name = "AC" + std::to_string(byte),
                 .offset = 0x20 + byte,
                 .value = [this, byte] { return state_.accumulator.bytes.at(byte); },
                 .on_write =
                     [this, byte](std::uint8_t value) {
                         state_.accumulator.bytes.at(byte) = value;
                         state_.written |= static_cast<std::uint16_t>(1U << byte);
                     }});
    declare(plain_register("DP", 0x29, state_.dp, descriptor_count - 1));
    declare(plain_register("IVR", 0x2B, state_.ivr));
    declare({.name = "GSR",
             .offset = 0x2D,
             .value = [this] { return state_.gsr; },
             .bits = {"F", "DF", "", "", "", "", "", "IE"},
             .on_write =
                 [this](std::uint8_t value) {
                     state_.gsr = value & (fault | double_fault | interrupt_enable);
                     if ((value & fault) == 0)
                         state_.lsr &= fault_on_read;
                 }});
    declare({.name = "LSR", .offset = 0x2F, .value = [this] { return local_status(); }});
    declare({.name = "IDP", .offset = 0x39, .value = [this] { return pointer_to(first_pending()); }});
    declare({.name = "RDP", .offset = 0x3B, .value = [this] { return state_.rdp; }});
}

void mc68451::declare_operations() {
    declare({.name = "TRANSFER",
             .offset = 0x31,
             .access = reached_by::reads,
             .value = [this] { return state_.descriptors.at(state_.dp).bytes[ssr]; },
             .on_read =
                 [this] {
                     state_.accumulator = state_.descriptors.at(state_.dp);
                     state_.written = 0;
                 },
             .is_listed = false});
    declare({.name = "SSR", .offset = 0x31, .access = reached_by::writes, .on_write = [this](std::uint8_t value) {
                 // Only a load can enable a descriptor, since only that looks for collisions.
                 std::uint8_t& status = state_.descriptors.at(state_.dp).bytes[ssr];
                 status = value & ((ssr_bits & ~enabled) | (status & enabled));
                 translator.withdraw_grants();
             }});
    declare(
        {.name = "TRANSLATE",
         .offset = 0x3D,
         .value =
             [this] { return match(state_.accumulator.word(lba), state_.accumulator.bytes[asn]) ? succeeded : failed; },
         .on_read = [this] { translate_directly(); },
         .is_listed = false});
    declare({.name = "LOAD",
             .offset = 0x3F,
             .value = [this] { return collision() ? failed : succeeded; },
             .on_read =
                 [this] {
                     if (!state_.in_reset)
                         load_descriptor();
                 },
             .is_listed = false});
}

/// With the descriptors that are enabled.
std::vector<register_view> mc68451::registers() {
    std::vector<register_view> all = chip::registers();
    for (unsigned number = 0; number < descriptor_count; ++number) {
        const descriptor& each = state_.descriptors[number];
        const auto add = [&](const char* name, unsigned value, unsigned bytes, std::string meaning = {}) {
            if (each.has(enabled))
                all.push_back({name + std::to_string(number), value, bytes, std::move(meaning)});
        };
        add("LBA", each.word(lba), 2);
        add("LAM", each.word(lam), 2);
        add("PBA", each.word(pba), 2);
        add("ASN", each.bytes[asn], 1);
        add("ASM", each.bytes[asm_mask], 1);
        add("SSR", each.bytes[ssr], 1, names_of_bits(each.bytes[ssr], {"U", "", "", "I", "IP", "M", "WP", "E"}));
    }
    return all;
}

/// Descriptor 0 then maps all of address space 0 to itself, so that the processor can boot.
void mc68451::reset() {
    for (descriptor& each : state_.descriptors)
        each.bytes[ssr] &= static_cast<std::uint8_t>(~enabled);
    descriptor& first = state_.descriptors.front();
    first.set_word(lam, 0);
    first.bytes[asn] = 0;
    first.bytes[ssr] = enabled;
    first.bytes[asm_mask] = 0xFF;
    state_.ast = {};
    state_.dp = state_.gsr = state_.lsr = 0;
    state_.written = 0;
    state_.ivr = uninitialised_vector;
    state_.rdp = no_descriptor;
    translator.withdraw_grants();
}

void mc68451::sense_pins() {
    if (!std::exchange(state_.in_reset, !reset_n.level()) && state_.in_reset)
        reset();
}

std::optional<unsigned> mc68451::match(unsigned page, unsigned space_number) const {
    for (unsigned number = 0; number < descriptor_count; ++number) {
        const descriptor& each = state_.descriptors[number];
        if (each.has(enabled) && ((page ^ each.word(lba)) & each.word(lam)) == 0 &&
            ((space_number ^ each.bytes[asn]) & each.bytes[asm_mask]) == 0)
            return number;
    }
    return std::nullopt;
}

std::optional<unsigned> mc68451::collision() const {
    for (unsigned number = 0; number < descriptor_count; ++number)
        if (const descriptor& each = state_.descriptors[number];
            number != state_.dp && each.has(enabled) && each.collides_with(state_.accumulator))
            return number;
    return std::nullopt;
}

std::optional<unsigned> mc68451::first_pending() const {
    for (unsigned number = 0; number < descriptor_count; ++number)
        if (state_.descriptors[number].has(interrupt_pending))
            return number;
    return std::nullopt;
}

std::optional<address_translator::segment> mc68451::look_up(bus_address address, function_code fc) const {
    const auto number = match(address >> page_bits, state_.ast.at(static_cast<std::size_t>(fc) % 8));
    if (!number)
        return std::nullopt;
    const descriptor& found = state_.descriptors.at(*number);
    // A mask with holes makes a segment of several pieces.
    const bus_address offsets = (bus_address{1} << std::countr_zero(found.word(lam) << page_bits |
                                                                    address_translator::widths.address_count())) -
                                1;
    const bus_address first = address & ~offsets;
    const bool writable = !found.has(write_protected);
    const bool settled = found.has(used) && (!found.has(interrupts) || found.has(interrupt_pending));
    return {{first,
             first + offsets,
             found.translate(first >> page_bits) << page_bits,
             writable,
             {settled, settled && writable && found.has(modified)}}};
}

void mc68451::note_event(unsigned code, std::optional<unsigned> number) {
    state_.lsr = static_cast<std::uint8_t>((state_.lsr & fault_on_read) | code);
    state_.rdp = pointer_to(number);
}

std::optional<address_translator::segment> mc68451::note_cycle(bus_address address, function_code fc, direction dir,
                                                               tick moment) {
    const auto found = look_up(address, fc);
    const bool writing = dir == direction::write;
    if (found && found->settled.at(writing ? 1 : 0))
        return found;

    const std::uint8_t space_number = state_.ast.at(static_cast<std::size_t>(fc) % 8);
    const auto number = match(address >> page_bits, space_number);
    if (!number || !found || (writing && !found->writable)) {
        state_.lsr = writing ? 0 : fault_on_read;
        note_event(number ? write_violation : undefined_segment, number);
        state_.gsr |= (state_.gsr & fault) != 0 ? double_fault : fault;
        state_.accumulator.set_word(lba, address >> page_bits);
        state_.accumulator.bytes[asn] = space_number;
        state_.written &= static_cast<std::uint16_t>(~bytes_to_translate);
        return std::nullopt;
    }
    descriptor& own = state_.descriptors.at(*number);
    if (!first_pending())
        state_.pending_from = moment;
    own.bytes[ssr] |=
        static_cast<std::uint8_t>(used | (writing ? modified : 0) | (own.has(interrupts) ? interrupt_pending : 0));
    publish();
    return found;
}

std::uint8_t mc68451::local_status() const {
    const auto has_all = [this](unsigned bytes) { return (state_.written & bytes) == bytes; };
    return static_cast<std::uint8_t>(state_.lsr | (has_all(bytes_to_translate) ? ready_to_translate : 0) |
                                     (has_all(bytes_to_load) ? ready_to_load : 0) |
                                     (first_pending() ? local_interrupt_pending : 0));
}

void mc68451::translate_directly() {
    const unsigned page = state_.accumulator.word(lba);
    const auto number = match(page, state_.accumulator.bytes[asn]);
    note_event(number ? translated : no_event, number);
    if (number) {
        state_.dp = static_cast<std::uint8_t>(*number);
        state_.accumulator.set_word(pba, state_.descriptors.at(*number).translate(page));
    }
}

/// The descriptor is disabled even if the new one cannot be loaded.
void mc68451::load_descriptor() {
    descriptor& target = state_.descriptors.at(state_.dp);
    if (const auto other = collision()) {
        target.bytes[ssr] &= static_cast<std::uint8_t>(~enabled);
        note_event(load_failed, other);
    } else {
        target = state_.accumulator;
        target.bytes[ssr] &= ssr_bits;
        state_.lsr &= fault_on_read;
    }
    translator.withdraw_grants();
}

void mc68451::write(unsigned index, std::uint8_t value) {
    if (!state_.in_reset)
        chip::write(index, value);
}

tick mc68451::update() {
    const bool wanted = (state_.gsr & interrupt_enable) != 0 && first_pending();
    const bool is_due = now() >= state_.pending_from;
    drive(irq_n, !(wanted && is_due));
    return wanted && !is_due ? state_.pending_from : never;
}

std::optional<std::uint8_t> mc68451::acknowledge() {
    return state_.ivr;
}

void mc68451::visit_state(state_visitor& visitor) {
    visitor("descriptors accumulator written ast dp ivr gsr lsr rdp pending_from in_reset", state_.descriptors,
            state_.accumulator, state_.written, state_.ast, state_.dp, state_.ivr, state_.gsr, state_.lsr, state_.rdp,
            state_.pending_from, state_.in_reset);
    visitor.require(state_.dp < descriptor_count);
}

} // namespace vp68k
