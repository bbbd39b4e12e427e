// Bit fields, CAS, CAS2, CHK2, CMP2, PACK, UNPK, and the long forms of multiplication and division.
#include "instruction_writer.hpp"

namespace vp68k::assembly {
namespace {

operand_size size_among(const instruction_writer& out, std::string_view letters) {
    const char letter = out.size_among(letters);
    return letter == 'B' ? operand_size::byte : letter == 'W' ? operand_size::word : operand_size::longword;
}

const opcodes::row& row_named(const std::string& mnemonic) {
    return *std::ranges::find_if(opcodes::m68020_table,
                                 [&](const opcodes::row& each) { return is_word(each.mnemonic, mnemonic); });
}

std::uint32_t read_part_of_field(instruction_writer& out, std::int32_t least, std::int32_t most) {
    const std::optional<unsigned> holder = out.accept_data_register();
    return holder ? 0x20U | *holder : out.within(out.number(), least, most, "put it into a data register") % 32;
}

void write_bit_field(instruction_writer& out) {
    out.size_among("");
    const opcodes::row& row = out.begin(row_named(out.line.operation).op);
    std::uint32_t word = 0;
    if (row.op == operation::bfins) {
        word = out.data_register() << 12U;
        out.comma();
    }
    const operand base = out.effective_address(row.source.modes);
    out.require('{', "{offset:width}");
    word |= read_part_of_field(out, 0, 31) << 6U;
    out.require(':', "a colon");
    word |= read_part_of_field(out, 0, 32);
    out.require('}', "a closing brace");
    if (row.op == operation::bfexts || row.op == operation::bfextu || row.op == operation::bfffo) {
        out.comma();
        word |= out.data_register() << 12U;
    }
    out.add(word);
    out.add_effective_address(base, 4);
}

void write_cas(instruction_writer& out) {
    const opcodes::row& row = out.begin(operation::cas, size_among(out, "WBL"));
    out.add(out.data_register());
    out.comma();
    out.set(1, out.data_register() << 6U);
    out.comma();
    out.add_effective_address(out.effective_address(row.destination.modes), static_cast<unsigned>(row.size));
}

void write_cas2(instruction_writer& out) {
    out.begin(operation::cas2, size_among(out, "WL"));
    out.add_long(0);
    for (const unsigned shift : {0U, 6U, 12U}) {
        if (shift != 0)
            out.comma();
        for (const std::size_t word : {1U, 2U}) {
            if (word == 2)
                out.require(':', "a colon");
            if (shift == 12)
                out.require('(', "a bracket");
            out.set(word, (shift == 12 ? out.any_register() : out.data_register()) << shift);
            if (shift == 12)
                out.require(')', "a closing bracket");
        }
    }
}

void write_bounds(instruction_writer& out) {
    const opcodes::row& row = out.begin(operation::cmp2, size_among(out, "WBL"));
    const operand bounds = out.effective_address(row.source.modes);
    out.comma();
    out.add(out.any_register() << 12U | (out.line.operation == "CHK2" ? 0x800U : 0));
    out.add_effective_address(bounds, 0);
}

void write_pack_or_unpk(instruction_writer& out) {
    using enum operand_mode;
    out.size_among("");
    out.begin(row_named(out.line.operation).op);
    const operand source = out.effective_address(opcodes::set_of({data_register, predecrement}));
    out.comma();
    const operand target = out.effective_address(opcodes::set_of({source.mode}));
    out.comma();
    out.set(0, target.number << 9U | (source.mode == predecrement ? 8 : 0) | source.number);
    out.add_extension(out.number(), 2);
    if (source.mode == predecrement)
        out.control.pushed = (source.number == 7 ? 2 : 0) + (target.number == 7 ? 2 : 0);
}

/// Dl, or Dh:Dl. With DIVUL and DIVSL, the pair is of a remainder and a dividend of 32 bits.
void write_long_form(instruction_writer& out) {
    out.size_among("L");
    const std::string& name = out.line.operation;
    const opcodes::row& row = out.begin(name.front() == 'M' ? operation::mul_long : operation::div_long);
    const operand source = out.effective_address(row.source.modes);
    out.comma();
    const unsigned first = out.data_register();
    const bool is_pair = out.text.accept(':');
    const unsigned low = is_pair ? out.data_register() : first;
    const bool has_high = is_pair || row.op == operation::div_long;
    out.add(low << 12U | (name[3] == 'S' ? 0x800U : 0) | (is_pair && name.size() == 4 ? 0x400U : 0) |
            (has_high ? first : 0));
    out.add_effective_address(source, 4);
}

} // namespace

writer_function m68020_writer_for(const std::string& mnemonic, char size) {
    static const std::unordered_map<std::string_view, writer_function> writers{
        {"BFTST", write_bit_field},   {"BFEXTU", write_bit_field},  {"BFCHG", write_bit_field},
        {"BFEXTS", write_bit_field},  {"BFCLR", write_bit_field},   {"BFFFO", write_bit_field},
        {"BFSET", write_bit_field},   {"BFINS", write_bit_field},   {"CAS", write_cas},
        {"CAS2", write_cas2},         {"CHK2", write_bounds},       {"CMP2", write_bounds},
        {"PACK", write_pack_or_unpk}, {"UNPK", write_pack_or_unpk}, {"DIVUL", write_long_form},
        {"DIVSL", write_long_form}};
    if (size == 'L' && (mnemonic == "MULU" || mnemonic == "MULS" || mnemonic == "DIVU" || mnemonic == "DIVS"))
        return write_long_form;
    const auto found = writers.find(mnemonic);
    return found != writers.end() ? found->second : nullptr;
}

} // namespace vp68k::assembly
