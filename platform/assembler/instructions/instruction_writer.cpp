#include "instruction_writer.hpp"

#include <fmt/format.h>

namespace vp68k::assembly {

char instruction_writer::size_among(std::string_view letters) const {
    if (line.size != '\0' && letters.find(line.size) == std::string_view::npos)
        throw source_error{line.written.begin(),
                           fmt::format("{} cannot be .{} here; {}", line.operation, line.size,
                                       letters.empty() ? "remove the size code"
                                                       : fmt::format("use .{}", fmt::join(letters, " or .")))};
    return line.size != '\0' || letters.empty() ? line.size : letters.front();
}

const opcodes::row& instruction_writer::begin(operation op, std::optional<operand_size> size) {
    const opcodes::row& found = *std::ranges::find_if(opcodes::m68020_table, [&](const opcodes::row& each) {
        return each.op == op && each.size == size.value_or(each.size);
    });
    add(found.pattern.bits);
    return found;
}

void instruction_writer::comma() {
    if (!text.accept_comma())
        text.refuse_for_want_of("a comma");
}

void instruction_writer::require(char sign, std::string_view wanted) {
    if (!text.accept(sign))
        text.refuse_for_want_of(wanted);
}

std::optional<unsigned> instruction_writer::accept_data_register() {
    scanner ahead = text;
    const std::optional<unsigned> found = register_named(ahead.take_name());
    if (!found || *found >= 8)
        return std::nullopt;
    text = ahead;
    return found;
}

unsigned instruction_writer::data_register() {
    if (const std::optional<unsigned> found = accept_data_register())
        return *found;
    text.refuse_for_want_of("a data register");
}

unsigned instruction_writer::any_register() {
    const scanner start = text;
    if (const std::optional<unsigned> found = register_named(text.take_name()))
        return *found;
    start.refuse_for_want_of("a register");
}

operand instruction_writer::number() {
    operand found{.mode = operand_mode::immediate, .at = text.at()};
    text.accept('#');
    found.amount = read_expression(text, context());
    return found;
}

void instruction_writer::refuse_mode(const operand& given, opcodes::mode_set allowed) const {
    std::vector<std::string_view> others;
    for (unsigned mode = 0; mode <= static_cast<unsigned>(operand_mode::immediate); ++mode)
        if ((allowed >> mode & 1U) != 0 && static_cast<operand_mode>(mode) != operand_mode::absolute_short)
            others.push_back(name_of_mode(static_cast<operand_mode>(mode)));
    throw source_error{given.at, fmt::format("{} cannot have {} here; use {}", line.operation, name_of_mode(given.mode),
                                             fmt::join(others, ", "))};
}

operand instruction_writer::effective_address(opcodes::mode_set allowed) {
    using enum operand_mode;
    if (text.is_at_end_of_field())
        text.refuse_for_want_of("an operand");
    operand found = read_operand(text, context(), instruction_set::m68020);
    const opcodes::operand_rule rule{allowed};
    if (!rule.allows(found.mode))
        refuse_mode(found, allowed);
    const bool is_relative = defaults_.is_relative && found.amount.relative_terms == 1 && found.size == '\0';
    if (found.mode == absolute_long && is_relative && rule.allows(pc_displacement))
        found.mode = pc_displacement;
    else if (found.mode == absolute_long)
        choose_address_size(found, instruction_set::m68020, defaults_, context());
    return found;
}

void instruction_writer::add_effective_address(const operand& given, unsigned bytes) {
    place_effective_address(given);
    add_extension(given, bytes);
    if (given.number == 7 && (given.mode == operand_mode::predecrement || given.mode == operand_mode::postincrement))
        control.pushed = given.mode == operand_mode::predecrement ? std::max(bytes, 2U) : 0 - std::max(bytes, 2U);
}

std::optional<instruction_set> first_with_mnemonic(const std::string& mnemonic) {
    if (const auto* encodings = encodings_named(mnemonic))
        return encodings->front().row->since;
    const bool is_written_out = m68020_writer_for(mnemonic, '\0') != nullptr || fpu_writer_for(mnemonic) != nullptr;
    return is_written_out ? std::optional{instruction_set::m68020} : std::nullopt;
}

} // namespace vp68k::assembly
