// BFTST, BFEXTU, BFCHG, BFEXTS, BFCLR, BFFFO, BFSET and BFINS. Bits are numbered from the most significant.

#include "groups.hpp"

#include <bit>

namespace vp68k::detail::m68020 {
namespace {

/// In a register, in up to four bytes, and in five. In the order of the operations.
constexpr std::array<std::array<unsigned, 3>, 8> field_clocks{
    {{6, 11, 15}, {8, 13, 18}, {12, 16, 24}, {8, 13, 18}, {12, 16, 24}, {18, 24, 32}, {12, 16, 24}, {10, 14, 20}}};

struct bit_field {
    std::uint32_t offset;
    unsigned width;
    unsigned data_register;

    /// Like the field's content, it is at the top of a long word.
    [[nodiscard]] std::uint32_t mask() const { return ~0U << (32 - width); }
};

bit_field read_field_word(auto& cpu) {
    const std::uint32_t word = cpu.next_word();
    const auto number_in = [&](std::uint32_t bits) {
        return (bits & 0x20U) != 0 ? cpu.known(cpu.r.at(bits & 7U)) : bits & 31U;
    };
    return {number_in(word >> 6U), (number_in(word) - 1) % 32 + 1, word >> 12U & 7U};
}

bool changes_field(operation op) {
    return op == operation::bfchg || op == operation::bfclr || op == operation::bfset || op == operation::bfins;
}

/// Sets the flags and the data register, and returns the bits to invert.
template <class Cpu>
value_of<Cpu> work_on(Cpu& cpu, operation op, const bit_field& field, value_of<Cpu> bits) {
    const unsigned rest = 32 - field.width;
    const value_of<Cpu> content = bits & field.mask();
    value_of<Cpu>& data = cpu.r.at(field.data_register);
    set_flags_from(cpu.flags, op == operation::bfins ? data << rest : content, 4);
    switch (op) {
    case operation::bfchg: return field.mask();
    case operation::bfclr: return content;
    case operation::bfset: return content ^ field.mask();
    case operation::bfins: return content ^ data << rest;
    case operation::bfextu: data = content >> rest; break;
    case operation::bfexts: data = shift_right_signed(content, rest); break;
    case operation::bfffo:
        data = field.offset + std::min<unsigned>(std::countl_zero(cpu.known(content)), field.width);
        break;
    default: break;
    }
    return 0;
}

template <class Cpu>
void execute_bit_field(Cpu& cpu, const decoded_opcode& in) {
    const bit_field field = read_field_word(cpu);
    const auto& clocks = field_clocks.at(static_cast<std::size_t>(in.op) - static_cast<std::size_t>(operation::bftst));
    if (in.source.mode == operand_mode::data_register) {
        value_of<Cpu>& base = cpu.r.at(in.register_of(in.source));
        const unsigned turn = field.offset % 32;
        cpu.spend({clocks[0] - 3, clocks[0]});
        const value_of<Cpu> inverted =
            work_on(cpu, in.op, field, shift_left(base, turn) | shift_right(base, 32 - turn));
        base = base ^ (shift_right(inverted, turn) | shift_left(inverted, 32 - turn));
        return;
    }

    auto first = locate(cpu, in, in.source, 4, ea_table::calculate_immediate);
    const unsigned skipped = field.offset % 8;
    const unsigned bytes = (skipped + field.width + 7) / 8;
    const unsigned transfers = bytes == 5 ? 2 : 1;
    first.number += static_cast<std::uint32_t>(static_cast<std::int32_t>(field.offset) >> 3U);
    first.bytes = std::min(bytes, 4U);
    const location_of<Cpu> fifth{first.where, first.number + 4, first.fc, 1};
    cpu.spend({clocks.at(transfers), clocks.at(transfers), transfers * (changes_field(in.op) ? 2 : 1)});

    const unsigned unread = 32 - 8 * first.bytes;
    const value_of<Cpu> high = load(cpu, first);
    const value_of<Cpu> low = bytes == 5 ? load(cpu, fifth) : 0;
    const value_of<Cpu> inverted = work_on(cpu, in.op, field, high << (unread + skipped) | low >> (8 - skipped));
    if (!changes_field(in.op))
        return;
    if (bytes != 5)
        return store(cpu, first, high ^ inverted >> (unread + skipped));
    cpu.move(first.to_write(high ^ inverted >> skipped));
    store(cpu, fifth, low ^ inverted << (8 - skipped));
}

} // namespace

template <class Cpu>
handler_for<Cpu> find_bit_field(operation op) {
    return op >= operation::bftst && op <= operation::bfins ? execute_bit_field<Cpu> : nullptr;
}

template handler_for<execution_unit> find_bit_field<execution_unit>(operation op);
template handler_for<recording_unit> find_bit_field<recording_unit>(operation op);

} // namespace vp68k::detail::m68020
