#pragma once

// From a mnemonic and its operands to machine code, by the core's table of opcodes.

#include "code_builder.hpp"

#include <vp68k/cpu/m68020_opcodes.hpp>

#include <vector>

namespace vp68k::assembly {

using operand_list = boost::container::static_vector<operand, 2>;

/// A row of the table, with the condition that its mnemonic names.
struct encoding {
    const opcodes::row* row = nullptr;
    unsigned condition = 0;
};

/// An encoding with operands that it allows, in the order of its rules.
struct matched_instruction {
    encoding chosen;
    operand_size size = operand_size::none;
    operand_list operands;
    bool is_reversed = false; ///< MOVES from memory
};

/// Null if no model has such an instruction with plain operands. The name is in capitals, without a size code.
const std::vector<encoding>* encodings_named(const std::string& mnemonic);
std::vector<std::string_view> all_mnemonics();

bool has_operands(const encoding& tried);
bool takes_size(const encoding& tried, char size);
std::optional<matched_instruction> match(const encoding& tried, char size, const operand_list& operands);

/// A value that does not fit is reported to the context.
machine_code encode(const matched_instruction& matched, std::uint32_t address, line_context& context);

} // namespace vp68k::assembly
