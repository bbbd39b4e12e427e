#pragma once

#include "expression.hpp"

#include <vp68k/cpu/instruction.hpp>

namespace vp68k::assembly {

/// What only the 68020's full extension word can say.
struct full_format {
    bool has_base = true;
    bool has_index = true;
    bool has_displacement = false;
    bool is_indirect = false;
    bool is_postindexed = false;
    std::optional<value> outer = {};
    char outer_size = '\0';
};

struct operand {
    /// An address with no register is `absolute_long` until the instruction has been chosen.
    operand_mode mode = operand_mode::none;
    unsigned number = 0;     ///< of its register, 0 to 7; or a list's mask; or a control register's code
    value amount = {};       ///< an address, a displacement or immediate data
    std::uint16_t index = 0; ///< the register, the size and the scale in an indexed mode's extension word
    char size = '\0';        ///< W or L, after an address, immediate data or a 68020's displacement
    bool implies_pc = false; ///< as in TABLE(D0), under RORG
    const char* at = nullptr;
    std::optional<full_format> full = {};
};

/// D0 to D7 are 0 to 7, and A0 to A7 follow.
std::optional<unsigned> register_named(std::string_view name);
bool is_reserved(std::string_view name);

/// The names of control registers are ordinary symbols except in MOVEC.
operand read_operand(scanner& text, line_context& context, instruction_set set, bool is_for_movec = false);

/// In full_operand.cpp: a 68020's, from after its opening bracket. `found` has any displacement that came before that.
void read_full_operand(scanner& text, operand& found, bool has_displacement, line_context& context);

} // namespace vp68k::assembly
