#include <vp68k/cpu/instruction.hpp>

#include <vp68k/cpu/m68020_opcodes.hpp>

#include <bit>

namespace vp68k {
namespace {

std::optional<operand_mode> effective_mode(unsigned mode_bits, unsigned register_bits) {
    const unsigned index = mode_bits < 7 ? mode_bits : 7 + register_bits;
    if (index > static_cast<unsigned>(operand_mode::immediate))
        return std::nullopt;
    return static_cast<operand_mode>(index);
}

std::optional<operand_form> decode_operand(const opcodes::operand_rule& rule, unsigned opcode) {
    std::optional<operand_mode> mode;
    switch (rule.place) {
    case opcodes::field::effective: mode = effective_mode(opcode >> 3U & 7U, opcode & 7U); break;
    case opcodes::field::move_destination: mode = effective_mode(opcode >> 6U & 7U, opcode >> 9U & 7U); break;
    default: mode = static_cast<operand_mode>(std::countr_zero(rule.modes)); break;
    }
    if (!mode || !rule.allows(*mode))
        return std::nullopt;
    return rule.form(*mode);
}

std::optional<instruction_form> decode_as(const opcodes::row& row, unsigned opcode) {
    const unsigned size_bits = opcode >> 6U & 3U;
    if ((opcode & row.pattern.mask) != row.pattern.bits || (row.pattern.has_size && size_bits == 3))
        return std::nullopt;
    const auto source = decode_operand(row.source, opcode);
    const auto destination = decode_operand(row.destination, opcode);
    if (!source || !destination)
        return std::nullopt;
    const instruction_form form{
        .op = row.op,
        .size = row.pattern.has_size ? opcodes::encoded_sizes[size_bits] : row.size,
        .source = *source,
        .destination = *destination,
        .condition = row.pattern.has_condition ? static_cast<condition_code>(opcode >> 8U & 15U) : condition_code::t,
    };
    return opcodes::is_possible(form) ? std::optional{form} : std::nullopt;
}

} // namespace

std::optional<instruction> decode(std::uint16_t opcode, instruction_set set) {
    if (set == instruction_set::m68020)
        for (const opcodes::row& row : opcodes::m68020_table)
            if (const auto form = decode_as(row, opcode))
                return instruction{*form, row.mnemonic};
    for (const opcodes::row& row : opcodes::table)
        if (const auto form = decode_as(row, opcode); form && row.since <= set)
            return instruction{*form, row.mnemonic};
    return std::nullopt;
}

} // namespace vp68k
