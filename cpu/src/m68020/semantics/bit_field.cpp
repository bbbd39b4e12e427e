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

bit_field read_field_word(execution_unit& cpu) {
    const std::uint32_t word = cpu.next_word();
    const auto number_in = [&](std::uint32_t bits) { return (bits & 0x20U) != 0 ? cpu.r.at(bits & 7U) : bits & 31U; };
    return {number_in(word >> 6U), (number_in(word) - 1) % 32 + 1, word >> 12U & 7U};
}

bool changes_field(operation op) {
    return op == operation::bfchg || op == operation::bfclr || op == operation::bfset || op == operation::bfins;
}

/// Sets the flags and the data register, and returns the bits to invert.
std::uint32_t work_on(execution_unit& cpu, operation op, const bit_field& field, std::uint32_t bits) {
    const unsigned rest = 32 - field.width;
    const std::uint32_t content = bits & field.mask();
    std::uint32_t& data = cpu.r.at(field.data_register);
    set_flags_from(cpu.flags, op == operation::bfins ? data << rest : content, 4);
    switch (op) {
    case operation::bfchg: return field.mask();
    case operation::bfclr: return content;
    case operation::bfset: return content ^ field.mask();
    case operation::bfins: return content ^ data << rest;
    case operation::bfextu: data = content >> rest; break;
    case operation::bfexts: data = static_cast<std::uint32_t>(static_cast<std::int32_t>(content) >> rest); break;
    case operation::bfffo: data = field.offset + std::min<unsigned>(std::countl_zero(content), field.width); break;
    default: break;
    }
    return 0;
}

void execute_bit_field(execution_unit& cpu, const decoded_opcode& in) {
    const bit_field field = read_field_word(cpu);
    const auto& clocks = field_clocks.at(static_cast<std::size_t>(in.op) - static_cast<std::size_t>(operation::bftst));
    if (in.source.mode == operand_mode::data_register) {
        std::uint32_t& base = cpu.r.at(in.register_of(in.source));
        const auto turn = static_cast<int>(field.offset % 32);
        cpu.spend({clocks[0] - 3, clocks[0]});
        const std::uint32_t inverted = work_on(cpu, in.op, field, std::rotl(base, turn));
        base ^= std::rotr(inverted, turn);
        return;
    }

    location first = locate(cpu, in, in.source, 4, ea_table::calculate_immediate);
    const unsigned skipped = field.offset % 8;
    const unsigned bytes = (skipped + field.width + 7) / 8;
    const unsigned transfers = bytes == 5 ? 2 : 1;
    first.number += static_cast<std::uint32_t>(static_cast<std::int32_t>(field.offset) >> 3U);
    first.bytes = std::min(bytes, 4U);
    const location fifth{first.where, first.number + 4, first.fc, 1};
    cpu.spend({clocks.at(transfers), clocks.at(transfers), transfers * (changes_field(in.op) ? 2 : 1)});

    std::uint64_t window = std::uint64_t{load(cpu, first)} << (64 - 8 * first.bytes);
    if (bytes == 5)
        window |= std::uint64_t{load(cpu, fifth)} << 24U;
    window ^= std::uint64_t{work_on(cpu, in.op, field, static_cast<std::uint32_t>(window >> (32 - skipped)))}
              << (32 - skipped);
    if (!changes_field(in.op))
        return;
    const auto first_bytes = static_cast<std::uint32_t>(window >> (64 - 8 * first.bytes));
    if (bytes != 5)
        return store(cpu, first, first_bytes);
    cpu.move(first.to_write(first_bytes));
    store(cpu, fifth, static_cast<std::uint32_t>(window >> 24U));
}

} // namespace

instruction_handler find_bit_field(operation op) {
    return op >= operation::bftst && op <= operation::bfins ? execute_bit_field : nullptr;
}

} // namespace vp68k::detail::m68020
