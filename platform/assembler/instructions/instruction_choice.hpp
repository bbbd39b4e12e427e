#pragma once

// The choices that a source leaves to the assembler: quick forms, short branches and the sizes of addresses.

#include "encoder.hpp"
#include "syntax/statement.hpp"

#include <vp68k/platform/assembly.hpp>

namespace vp68k::assembly {

/// What ORG, RORG and OPT have set.
struct addressing_defaults {
    bool is_relative = false;
    bool forward_addresses_are_short = false;
    bool forward_branches_are_short = false;
};

/// For an operand that is `absolute_long` so far.
void choose_address_size(operand& given, instruction_set set, const addressing_defaults& defaults,
                         line_context& context);
/// Such as "d(An)".
std::string_view name_of_mode(operand_mode mode);

/// Reads the operands of a statement whose operation is a mnemonic. Throws source_error.
matched_instruction choose_instruction(statement& line, const assembly_options& options,
                                       const addressing_defaults& defaults, line_context& context);

} // namespace vp68k::assembly
