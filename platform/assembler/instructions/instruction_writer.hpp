// The instructions that have operands in their second word: some of the 68020's, and those of its coprocessor.
#pragma once

#include "instruction_choice.hpp"
#include "program.hpp"

namespace vp68k::assembly {

/// Reads the operands of one statement, and builds its code. It throws source_error.
class instruction_writer : public code_builder {
public:
    instruction_writer(statement& line, const addressing_defaults& defaults, line_context& context)
        : code_builder{context.location().number, context}, line{line}, text{line.operands}, defaults_{defaults} {}

    statement& line;
    scanner& text;
    program::flow control{.goes_on = true};
    bool has_operands = true;

    /// Returns the size code, or the first of those if there is none.
    char size_among(std::string_view letters) const; // NOLINT(modernize-use-nodiscard)
    /// The first row of the 68020's table that has the operation, and that size if one is given. It adds the opcode.
    const opcodes::row& begin(operation op, std::optional<operand_size> size = {});

    void comma();
    void require(char sign, std::string_view wanted);
    std::optional<unsigned> accept_data_register();
    unsigned data_register();
    /// D0 to D7, then A0 to A7.
    unsigned any_register();
    /// With or without # before it.
    operand number();
    operand effective_address(opcodes::mode_set allowed);
    [[noreturn]] void refuse_mode(const operand& given, opcodes::mode_set allowed) const;
    /// After the second word. It moves so many bytes.
    void add_effective_address(const operand& given, unsigned bytes);

private:
    const addressing_defaults& defaults_;
};

using writer_function = void (*)(instruction_writer& out);

// Null unless it is one of theirs. Each name is in capitals.
writer_function m68020_writer_for(const std::string& mnemonic, char size);
writer_function fpu_writer_for(const std::string& mnemonic);

/// The first model that has an instruction of that name.
std::optional<instruction_set> first_with_mnemonic(const std::string& mnemonic);

} // namespace vp68k::assembly
