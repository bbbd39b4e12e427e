#include "operand_printer.hpp"

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

std::string data_register_at(unsigned word, unsigned shift) {
    return register_name(word >> shift & 7U);
}

instruction_text bit_field_text(operand_printer& printer, const std::string& mnemonic) {
    const unsigned word = printer.second_word();
    const auto part = [](unsigned bits, unsigned for_zero) {
        return (bits & 0x20U) != 0 ? data_register_at(bits, 0) : std::to_string(bits % 32 != 0 ? bits % 32 : for_zero);
    };
    const std::string field =
        fmt::format("{}{{{}:{}}}", printer.print(printer.form.source), part(word >> 6U, 0), part(word, 32));
    switch (printer.form.op) {
    case operation::bfins: return {mnemonic, {data_register_at(word, 12), field}};
    case operation::bfexts:
    case operation::bfextu:
    case operation::bfffo: return {mnemonic, {field, data_register_at(word, 12)}};
    default: return {mnemonic, {field}};
    }
}

instruction_text multiply_or_divide_text(operand_printer& printer, const std::string& mnemonic) {
    const unsigned word = printer.second_word();
    const std::string high = data_register_at(word, 0);
    const std::string low = data_register_at(word, 12);
    const bool has_64_bits = (word & 0x400U) != 0;
    const bool keeps_remainder = printer.form.op == operation::div_long && !has_64_bits && high != low;
    return {mnemonic + ((word & 0x800U) != 0 ? "s" : "u") + (keeps_remainder ? "l.l" : ".l"),
            {printer.print(printer.form.source), has_64_bits || keeps_remainder ? high + ":" + low : low}};
}

instruction_text cas2_text(operand_printer& printer, const std::string& mnemonic) {
    const unsigned first = printer.second_word();
    const unsigned second = printer.next_word();
    const auto pair_at = [&](unsigned shift) {
        return data_register_at(first, shift) + ":" + data_register_at(second, shift);
    };
    return {
        mnemonic,
        {pair_at(0), pair_at(6), fmt::format("({}):({})", register_name(first >> 12U), register_name(second >> 12U))}};
}

} // namespace

std::optional<instruction_text> m68020_text(operand_printer& printer, const std::string& mnemonic) {
    const instruction_form& form = printer.form;
    const unsigned word = printer.second_word();
    if (form.op >= operation::bftst && form.op <= operation::bfins)
        return bit_field_text(printer, mnemonic);
    switch (form.op) {
    case operation::mul_long:
    case operation::div_long: return multiply_or_divide_text(printer, mnemonic);
    case operation::cas2: return cas2_text(printer, mnemonic);
    case operation::cas:
        return instruction_text{
            mnemonic, {data_register_at(word, 0), data_register_at(word, 6), printer.print(form.destination)}};
    case operation::cmp2:
        return instruction_text{(word & 0x800U) != 0 ? "chk" + mnemonic.substr(3) : mnemonic,
                                {printer.print(form.source), register_name(word >> 12U)}};
    case operation::pack:
    case operation::unpk:
        return instruction_text{
            mnemonic, {printer.print(form.source), printer.print(form.destination), fmt::format("#${:x}", word)}};
    default: return std::nullopt;
    }
}

} // namespace vp68k::detail
