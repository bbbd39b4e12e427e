#pragma once

// What the 68020 adds to opcode_table.hpp. These rows come before those.

#include <vp68k/cpu/opcode_table.hpp>

namespace vp68k::opcodes {
namespace notation {

constexpr operand_rule pc_relative = effective(pc_relative_set);
constexpr operand_rule bit_field = effective(control.modes | set_of({data_register}));
constexpr operand_rule alterable_bit_field = effective(control_alterable_set | set_of({data_register}));

// An operand that lies in the second word has no column. Nor has a coprocessor's, which that word may rule out.
// clang-format off
inline constexpr std::array m68020_table = std::to_array<row>({
    {"0000 0000 11.. ....", "cmp2.",   cmp2,        b,  control, nothing, m68020},
    {"0000 0010 11.. ....", "cmp2.",   cmp2,        w,  control, nothing, m68020},
    {"0000 0100 11.. ....", "cmp2.",   cmp2,        l,  control, nothing, m68020},
    {"0000 0110 1100 0...", "rtm",     rtm,         l,  dy, nothing, m68020},
    {"0000 0110 1100 1...", "rtm",     rtm,         l,  ay, nothing, m68020},
    {"0000 0110 11.. ....", "callm",   callm,       b,  imm, control, m68020},
    {"0000 1100 1111 1100", "cas2.",   cas2,        w,  nothing, nothing, m68020},
    {"0000 1110 1111 1100", "cas2.",   cas2,        l,  nothing, nothing, m68020},
    {"0000 1010 11.. ....", "cas.",    cas,         b,  nothing, memory_alterable, m68020},
    {"0000 1100 11.. ....", "cas.",    cas,         w,  nothing, memory_alterable, m68020},
    {"0000 1110 11.. ....", "cas.",    cas,         l,  nothing, memory_alterable, m68020},
    {"0000 1100 ss.. ....", "cmpi.",   cmp,         ss, imm, pc_relative, m68020},

    {"0100 1000 0000 1...", "link.",   link,        l,  ay, imm, m68020},
    {"0100 1001 1100 0...", "extb.",   extb,        l,  nothing, dy, m68020},
    {"0100 1010 ss.. ....", "tst.",    tst,         ss, any, nothing, m68020},
    {"0100 1100 00.. ....", "mul",     mul_long,    l,  data, nothing, m68020},
    {"0100 1100 01.. ....", "div",     div_long,    l,  data, nothing, m68020},
    {"0100 ...1 00.. ....", "chk.",    chk,         l,  data, dx, m68020},

    {"0101 cccc 1111 1010", "trap?.",  trapcc,      w,  imm, nothing, m68020},
    {"0101 cccc 1111 1011", "trap?.",  trapcc,      l,  imm, nothing, m68020},
    {"0101 cccc 1111 1100", "trap?",   trapcc,      ss, nothing, nothing, m68020},

    {"0110 0000 1111 1111", "bra.l",   bcc,         l,  low(branch_long), nothing, m68020},
    {"0110 0001 1111 1111", "bsr.l",   bsr,         l,  low(branch_long), nothing, m68020},
    {"0110 cccc 1111 1111", "b?.l",    bcc,         l,  low(branch_long), nothing, m68020},

    {"1000 ...1 0100 0...", "pack",    pack,        w,  dy, dx, m68020},
    {"1000 ...1 0100 1...", "pack",    pack,        w,  low(predecrement), high(predecrement), m68020},
    {"1000 ...1 1000 0...", "unpk",    unpk,        w,  dy, dx, m68020},
    {"1000 ...1 1000 1...", "unpk",    unpk,        w,  low(predecrement), high(predecrement), m68020},

    {"1110 1000 11.. ....", "bftst",   bftst,       l,  bit_field, nothing, m68020},
    {"1110 1001 11.. ....", "bfextu",  bfextu,      l,  bit_field, nothing, m68020},
    {"1110 1010 11.. ....", "bfchg",   bfchg,       l,  alterable_bit_field, nothing, m68020},
    {"1110 1011 11.. ....", "bfexts",  bfexts,      l,  bit_field, nothing, m68020},
    {"1110 1100 11.. ....", "bfclr",   bfclr,       l,  alterable_bit_field, nothing, m68020},
    {"1110 1101 11.. ....", "bfffo",   bfffo,       l,  bit_field, nothing, m68020},
    {"1110 1110 11.. ....", "bfset",   bfset,       l,  alterable_bit_field, nothing, m68020},
    {"1110 1111 11.. ....", "bfins",   bfins,       l,  alterable_bit_field, nothing, m68020},

    {"1111 ...0 00.. ....", "cpgen",   cp_general,  l,  any, nothing, m68020},
    {"1111 ...0 0100 1...", "cpdb",    cp_dbcc,     w,  dy, low(branch_word), m68020},
    {"1111 ...0 0111 1010", "cptrap",  cp_trapcc,   w,  imm, nothing, m68020},
    {"1111 ...0 0111 1011", "cptrap",  cp_trapcc,   l,  imm, nothing, m68020},
    {"1111 ...0 0111 1100", "cptrap",  cp_trapcc,   ss, nothing, nothing, m68020},
    {"1111 ...0 01.. ....", "cps",     cp_scc,      b,  nothing, data_alterable, m68020},
    {"1111 ...0 10.. ....", "cpb",     cp_bcc,      w,  low(branch_word), nothing, m68020},
    {"1111 ...0 11.. ....", "cpb",     cp_bcc,      l,  low(branch_long), nothing, m68020},
    {"1111 ...1 00.. ....", "cpsave",  cp_save,     l,  nothing, movem_store, m68020},
    {"1111 ...1 01.. ....", "cprestore", cp_restore, l, movem_load, nothing, m68020},
});
// clang-format on

} // namespace notation

using notation::m68020_table;

} // namespace vp68k::opcodes
