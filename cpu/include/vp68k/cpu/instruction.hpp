#pragma once

// What an opcode means, apart from executing or printing it.

#include <vp68k/interconnect/cpu_model.hpp>

#include <cstdint>
#include <optional>
#include <string_view>

namespace vp68k {

/// Instructions that differ only in their operands share one operation: ADD, ADDA, ADDI and ADDQ are all `add`.
enum class operation : std::uint8_t {
    // clang-format off
    move, movem, movep, move_system, exg, lea, pea, link, unlk, swap, ext,
    add, sub, cmp, logical_and, logical_or, eor, cmpm, addx, subx, abcd, sbcd,
    clr, neg, negx, nbcd, complement, tst, tas, scc,
    mulu, muls, divu, divs,
    asl, asr, lsl, lsr, rol, ror, roxl, roxr,
    btst, bchg, bclr, bset,
    bcc, bsr, dbcc, jmp, jsr, rts, rtr, nop,
    and_system, or_system, eor_system, rte, stop, reset, trap, trapv, chk, illegal,
    movec, moves, rtd, bkpt,
    bftst, bfextu, bfchg, bfexts, bfclr, bfffo, bfset, bfins,
    cas, cas2, cmp2, extb, mul_long, div_long, pack, unpk, trapcc, callm, rtm,
    cp_general, cp_bcc, cp_dbcc, cp_scc, cp_trapcc, cp_save, cp_restore,
    // clang-format on
};

/// The value is the width in bytes.
enum class operand_size : std::uint8_t { none = 0, byte = 1, word = 2, longword = 4 };

enum class operand_mode : std::uint8_t {
    // The twelve effective addresses, in the order of their encoding.
    data_register,
    address_register,
    indirect,
    postincrement,
    predecrement,
    displacement,
    indexed,
    absolute_short,
    absolute_long,
    pc_displacement,
    pc_indexed,
    immediate,
    // Operands that only some instructions have.
    quick,       ///< 1 to 8, in the register field
    quick_byte,  ///< MOVEQ's signed byte
    trap_number, ///< the opcode's low four bits
    branch_byte,
    branch_word,
    register_list,
    ccr,
    sr,
    usp,
    none,
    // The 68010's.
    general_register, ///< in the extension word
    control_register, ///< in the same word
    breakpoint_number,
    // The 68020's.
    branch_long,
};

enum class control_register_code : std::uint16_t {
    sfc = 0,
    dfc = 1,
    usp = 0x800,
    vbr = 0x801,
    // The 68020's.
    cacr = 2,
    caar = 0x802,
    msp = 0x803,
    isp = 0x804,
};
/// In the extension word of MOVES, whose form is that of this direction.
inline constexpr unsigned moves_to_memory = 0x800;

/// In the order of their encoding.
enum class condition_code : std::uint8_t { t, f, hi, ls, cc, cs, ne, eq, vc, vs, pl, mi, ge, lt, gt, le };

struct operand_form {
    operand_mode mode = operand_mode::none;
    std::uint8_t register_shift = 0; ///< where in the opcode its register number is

    [[nodiscard]] constexpr unsigned register_number(unsigned opcode) const { return opcode >> register_shift & 7U; }
    constexpr bool operator==(const operand_form&) const = default;
};

/// Everything about an instruction but its register numbers and extension words.
struct instruction_form {
    operation op = operation::illegal;
    operand_size size = operand_size::none;
    operand_form source;
    operand_form destination;
    condition_code condition = condition_code::t;

    constexpr bool operator==(const instruction_form&) const = default;
};

struct instruction {
    instruction_form form;
    /// In lower case. A `?` stands for the condition, and a final `.` for the size.
    std::string_view mnemonic;
};

/// Nothing for an opcode that the processor does not define. ILLEGAL ($4AFC) is defined.
std::optional<instruction> decode(std::uint16_t opcode, instruction_set set = instruction_set::m68000);

} // namespace vp68k
