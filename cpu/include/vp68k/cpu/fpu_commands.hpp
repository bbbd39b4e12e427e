#pragma once

// The command words of the 68881 and 68882, apart from executing or printing them.

#include <vp68k/cpu/instruction.hpp>

#include <algorithm>
#include <array>
#include <bit>

namespace vp68k::detail::fpu {

inline constexpr unsigned coprocessor_id = 1;

enum class opclass : std::uint8_t {
    from_register,
    reserved,
    from_memory,
    to_memory,
    load_control,
    store_control,
    load_multiple,
    store_multiple,
};

enum class data_format : std::uint8_t { longword, single, extended, packed, word, double_real, byte, packed_dynamic };

constexpr unsigned bytes_of(data_format format) {
    return std::array{4U, 4U, 12U, 12U, 2U, 8U, 1U, 12U}.at(static_cast<std::size_t>(format));
}

enum class opmode : std::uint8_t {
    // clang-format off
    fmove = 0x00, fint = 0x01, fsinh = 0x02, fintrz = 0x03, fsqrt = 0x04, flognp1 = 0x06, fetoxm1 = 0x08, ftanh = 0x09,
    fatan = 0x0A, fasin = 0x0C, fatanh = 0x0D, fsin = 0x0E, ftan = 0x0F, fetox = 0x10, ftwotox = 0x11, ftentox = 0x12,
    flogn = 0x14, flog10 = 0x15, flog2 = 0x16, fabs = 0x18, fcosh = 0x19, fneg = 0x1A, facos = 0x1C, fcos = 0x1D,
    fgetexp = 0x1E, fgetman = 0x1F, fdiv = 0x20, fmod = 0x21, fadd = 0x22, fmul = 0x23, fsgldiv = 0x24, frem = 0x25,
    fscale = 0x26, fsglmul = 0x27, fsub = 0x28, fsincos = 0x30, fcmp = 0x38, ftst = 0x3A,
    // clang-format on
};

struct operation_row {
    opmode op;
    std::string_view mnemonic;
    std::uint16_t clocks; ///< of a 68881, from one register to another, for usual operands

    /// It has the destination for a second operand.
    [[nodiscard]] constexpr bool is_dyadic() const {
        return (op >= opmode::fdiv && op <= opmode::fsub) || op == opmode::fcmp;
    }
};

// clang-format off
inline constexpr std::array operations = std::to_array<operation_row>({
    {opmode::fmove, "fmove", 33},      {opmode::fint, "fint", 55},        {opmode::fsinh, "fsinh", 687},
    {opmode::fintrz, "fintrz", 55},    {opmode::fsqrt, "fsqrt", 107},     {opmode::flognp1, "flognp1", 571},
    {opmode::fetoxm1, "fetoxm1", 545}, {opmode::ftanh, "ftanh", 661},     {opmode::fatan, "fatan", 403},
    {opmode::fasin, "fasin", 581},     {opmode::fatanh, "fatanh", 693},   {opmode::fsin, "fsin", 391},
    {opmode::ftan, "ftan", 473},       {opmode::fetox, "fetox", 497},     {opmode::ftwotox, "ftwotox", 567},
    {opmode::ftentox, "ftentox", 567}, {opmode::flogn, "flogn", 525},     {opmode::flog10, "flog10", 581},
    {opmode::flog2, "flog2", 581},     {opmode::fabs, "fabs", 35},        {opmode::fcosh, "fcosh", 607},
    {opmode::fneg, "fneg", 35},        {opmode::facos, "facos", 625},     {opmode::fcos, "fcos", 391},
    {opmode::fgetexp, "fgetexp", 45},  {opmode::fgetman, "fgetman", 31},  {opmode::fdiv, "fdiv", 103},
    {opmode::fmod, "fmod", 70},        {opmode::fadd, "fadd", 51},        {opmode::fmul, "fmul", 71},
    {opmode::fsgldiv, "fsgldiv", 69},  {opmode::frem, "frem", 100},       {opmode::fscale, "fscale", 41},
    {opmode::fsglmul, "fsglmul", 59},  {opmode::fsub, "fsub", 51},        {opmode::fsincos, "fsincos", 451},
    {opmode::fcmp, "fcmp", 33},        {opmode::ftst, "ftst", 33},
});
// clang-format on

/// By their numbers.
inline constexpr auto predicates = std::to_array<std::string_view>(
    {"f",  "eq",  "ogt", "oge", "olt", "ole", "ogl", "or",  "un",   "ueq", "ugt", "uge", "ult", "ule", "ne",  "t",
     "sf", "seq", "gt",  "ge",  "lt",  "le",  "gl",  "gle", "ngle", "ngl", "nle", "nlt", "nge", "ngt", "sne", "st"});
/// By data_format.
inline constexpr std::string_view format_letters = "lsxpwdbp";

/// The bits of a list of control registers.
inline constexpr unsigned lists_fpcr = 4;
inline constexpr unsigned lists_fpsr = 2;
inline constexpr unsigned lists_fpiar = 1;

constexpr int k_factor_in(std::uint32_t bits) {
    return static_cast<std::int32_t>(bits << 25U) >> 25U;
}

struct command_word {
    std::uint32_t bits;

    [[nodiscard]] constexpr opclass kind() const { return static_cast<opclass>(bits >> 13U); }
    /// A source register, a format, or a list of control registers.
    [[nodiscard]] constexpr unsigned rx() const { return bits >> 10U & 7U; }
    [[nodiscard]] constexpr unsigned ry() const { return bits >> 7U & 7U; }
    [[nodiscard]] constexpr unsigned extension() const { return bits & 0x7FU; }
    [[nodiscard]] constexpr data_format format() const { return static_cast<data_format>(rx()); }
    [[nodiscard]] constexpr bool is_fmovecr() const { return kind() == opclass::from_memory && rx() == 7; }
    /// An empty one stands for FPIAR.
    [[nodiscard]] constexpr unsigned control_list() const { return rx() != 0 ? rx() : lists_fpiar; }
    /// Holds a k-factor, or FMOVEM's list.
    [[nodiscard]] constexpr unsigned data_register() const { return bits >> 4U & 7U; }
    [[nodiscard]] constexpr bool has_dynamic_list() const { return (bits & 0x800U) != 0; }
    /// Of a bit of FMOVEM's list, counted from the highest.
    [[nodiscard]] constexpr unsigned register_at(unsigned place) const {
        return (bits & 0x1000U) != 0 ? place : 7 - place;
    }

    /// The chip does not decode all the bits of an opmode, so those that the manual leaves out repeat others.
    [[nodiscard]] constexpr const operation_row& operation() const {
        unsigned code = extension();
        if (code >= 0x38)
            code &= 0x3AU;
        else if (code >= 0x28)
            code &= 0x38U;
        return *(std::ranges::upper_bound(operations, static_cast<opmode>(code), {}, &operation_row::op) - 1);
    }

    /// With that mode in the opcode.
    [[nodiscard]] constexpr bool is_valid_with(operand_mode mode) const {
        const bool is_alterable = mode <= operand_mode::absolute_long;
        const bool is_memory = mode >= operand_mode::indirect;
        const bool has_room = is_memory || (mode == operand_mode::data_register && bytes_of(format()) <= 4);
        const bool has_room_for_list = is_memory || control_list() == lists_fpiar ||
                                       (mode == operand_mode::data_register && std::has_single_bit(rx()));
        const bool has_opmode = extension() < 0x40;
        switch (kind()) {
        case opclass::from_register: return has_opmode;
        case opclass::from_memory: return has_opmode && (is_fmovecr() || has_room);
        case opclass::to_memory: return is_alterable && has_room;
        case opclass::load_control: return has_room_for_list;
        case opclass::store_control: return is_alterable && has_room_for_list;
        case opclass::load_multiple:
            return is_memory && mode != operand_mode::predecrement && mode != operand_mode::immediate;
        case opclass::store_multiple: return is_memory && is_alterable && mode != operand_mode::postincrement;
        case opclass::reserved: break;
        }
        return false;
    }
};

} // namespace vp68k::detail::fpu
