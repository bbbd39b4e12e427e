#include "operand_printer.hpp"
#include <vp68k/cpu/fpu_commands.hpp>

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

using fpu::command_word;
using fpu::opclass;

std::string fp_name(unsigned number) {
    return fmt::format("fp{}", number);
}

std::string suffix_of(fpu::data_format format) {
    return {'.', fpu::format_letters.at(static_cast<std::size_t>(format))};
}

/// The bits of a real number are always in hexadecimal, since an assembler would convert any other number.
std::string source_text(operand_printer& printer, fpu::data_format format) {
    if (format != fpu::data_format::single || printer.form.source.mode != operand_mode::immediate)
        return printer.print(printer.form.source, bytes_of(format));
    const unsigned high = printer.next_word();
    return fmt::format("#${:04x}{:04x}", high, printer.next_word());
}

instruction_text operation_text(operand_printer& printer, command_word command) {
    if (command.is_fmovecr())
        return {"fmovecr", {fmt::format("#${:x}", command.extension()), fp_name(command.ry())}};
    const fpu::operation_row& row = command.operation();
    const bool has_operand = command.kind() == opclass::from_memory;
    const std::string cosine = row.op == fpu::opmode::fsincos ? fp_name(command.extension() & 7U) + ":" : "";
    return {std::string{row.mnemonic} + (has_operand ? suffix_of(command.format()) : ".x"),
            {has_operand ? source_text(printer, command.format()) : fp_name(command.rx()),
             row.op == fpu::opmode::ftst ? "" : cosine + fp_name(command.ry())}};
}

instruction_text move_out_text(operand_printer& printer, command_word command) {
    std::string target = printer.print(printer.form.source);
    if (command.format() == fpu::data_format::packed)
        target += fmt::format("{{#{}}}", fpu::k_factor_in(command.extension()));
    else if (command.format() == fpu::data_format::packed_dynamic)
        target += "{" + register_name(command.data_register()) + "}";
    return {"fmove" + suffix_of(command.format()), {fp_name(command.ry()), target}};
}

instruction_text list_text(operand_printer& printer, command_word command) {
    const bool is_control = command.kind() <= opclass::store_control;
    std::vector<std::string> names;
    if (is_control) {
        for (const auto& [bit, name] :
             {std::pair{fpu::lists_fpcr, "fpcr"}, {fpu::lists_fpsr, "fpsr"}, {fpu::lists_fpiar, "fpiar"}})
            if ((command.control_list() & bit) != 0)
                names.emplace_back(name);
    } else if (command.has_dynamic_list()) {
        names.push_back(register_name(command.data_register()));
    } else {
        unsigned bits = 0;
        for (unsigned place = 0; place < 8; ++place)
            bits |= (command.bits >> (7 - place) & 1U) << command.register_at(place);
        names.push_back(list_of_registers(bits, fp_name));
    }
    instruction_text text{!is_control         ? "fmovem.x"
                          : names.size() == 1 ? "fmove.l"
                                              : "fmovem.l",
                          {printer.print(printer.form.source, 4 * static_cast<unsigned>(names.size())),
                           fmt::format("{}", fmt::join(names, "/"))}};
    if (command.kind() == opclass::store_control || command.kind() == opclass::store_multiple)
        std::swap(text.operands[0], text.operands[1]);
    return text;
}

instruction_text general_text(operand_printer& printer) {
    const command_word command{printer.second_word()};
    if (!command.is_valid_with(printer.form.source.mode)) {
        printer.refuse();
        return {};
    }
    return command.kind() < opclass::to_memory    ? operation_text(printer, command)
           : command.kind() == opclass::to_memory ? move_out_text(printer, command)
                                                  : list_text(printer, command);
}

instruction_text conditional_text(operand_printer& printer) {
    const instruction_form& form = printer.form;
    const unsigned predicate = form.op == operation::cp_bcc ? printer.opcode() : printer.second_word();
    if ((predicate & 0x20U) != 0)
        printer.refuse();
    const bool shows_size = form.op == operation::cp_bcc || form.source.mode == operand_mode::immediate;
    return {fmt::format("f{}{}{}",
                        form.op == operation::cp_bcc    ? "b"
                        : form.op == operation::cp_dbcc ? "db"
                        : form.op == operation::cp_scc  ? "s"
                                                        : "trap",
                        fpu::predicates.at(predicate % fpu::predicates.size()),
                        !shows_size                       ? ""
                        : form.size == operand_size::word ? ".w"
                                                          : ".l"),
            {printer.print(form.source), printer.print(form.destination)}};
}

} // namespace

std::optional<instruction_text> fpu_text(operand_printer& printer) {
    const instruction_form& form = printer.form;
    if (form.op < operation::cp_general)
        return std::nullopt;
    if ((printer.opcode() >> 9U & 7U) != fpu::coprocessor_id)
        printer.refuse();
    switch (form.op) {
    case operation::cp_general: return general_text(printer);
    case operation::cp_save: return instruction_text{"fsave", {printer.print(form.destination)}};
    case operation::cp_restore: return instruction_text{"frestore", {printer.print(form.source)}};
    default: return conditional_text(printer);
    }
}

} // namespace vp68k::detail
