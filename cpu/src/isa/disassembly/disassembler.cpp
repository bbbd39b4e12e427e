#include <vp68k/cpu/disassembler.hpp>

#include "operand_printer.hpp"

#include <fmt/format.h>

#include <array>

namespace vp68k {
namespace {

std::string mnemonic_of(const instruction& decoded) {
    static constexpr std::array conditions{"t",  "f",  "hi", "ls", "cc", "cs", "ne", "eq",
                                           "vc", "vs", "pl", "mi", "ge", "lt", "gt", "le"};
    std::string text{decoded.mnemonic};
    if (const auto place = text.find('?'); place != std::string::npos)
        text.replace(place, 1, conditions.at(static_cast<std::size_t>(decoded.form.condition)));
    if (text.back() == '.')
        text += std::string_view{" bw l"}.at(static_cast<std::size_t>(decoded.form.size));
    return text;
}

detail::instruction_text text_of(detail::operand_printer& printer, const std::string& mnemonic) {
    if (const auto text = fpu_text(printer))
        return *text;
    if (const auto text = m68020_text(printer, mnemonic))
        return *text;
    detail::instruction_text text{mnemonic,
                                  {printer.print(printer.form.source), printer.print(printer.form.destination)}};
    if (printer.form.op == operation::moves && (printer.second_word() & moves_to_memory) == 0)
        std::swap(text.operands[0], text.operands[1]);
    return text;
}

} // namespace

disassembly disassemble(std::span<const std::uint8_t> code, bus_address address, instruction_set set) {
    if (code.size() == 1)
        return {fmt::format("dc.b    ${:02x}", code[0]), 1, false};

    const auto opcode = static_cast<std::uint16_t>(code[0] << 8U | code[1]);
    if (const auto decoded = decode(opcode, set)) {
        detail::operand_printer printer{code, address, decoded->form, set};
        auto [mnemonic, operands] = text_of(printer, mnemonic_of(*decoded));
        std::erase(operands, "");
        if (printer.is_legal())
            return {operands.empty() ? mnemonic : fmt::format("{:<7} {}", mnemonic, fmt::join(operands, ",")),
                    printer.length(), true};
    }
    return {fmt::format("dc.w    ${:04x}", opcode), 2, false};
}

} // namespace vp68k
