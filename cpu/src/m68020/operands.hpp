#pragma once

// The addressing modes.

#include "execution_unit.hpp"

namespace vp68k::detail::m68020 {

/// An opcode and its meaning.
struct decoded_opcode : instruction_form {
    unsigned opcode = 0;

    [[nodiscard]] constexpr unsigned bytes() const { return static_cast<unsigned>(size); }
    /// D0 to D7, then A0 to A7.
    [[nodiscard]] constexpr unsigned register_of(const operand_form& operand) const {
        return (operand.mode == operand_mode::data_register ? 0 : 8) + operand.register_number(opcode);
    }
};

/// Which of the manual's tables gives the clocks.
enum class ea_table : std::uint8_t {
    fetch,
    fetch_immediate, ///< with a word of the instruction's before it
    calculate,
    calculate_immediate,
    jump,
    move_from_register, ///< these two are all that MOVE takes beyond its source
    move_from_memory,
    untimed,
};

/// Where an operand is, once its extension words are taken and its register is stepped.
struct location {
    enum class kind : std::uint8_t { in_register, in_memory, constant };

    kind where = kind::constant;
    std::uint32_t number = 0; ///< of the register, or the address, or the value
    function_code fc = function_code::supervisor_data;
    unsigned bytes = 4;

    [[nodiscard]] bool is_in_memory() const { return where == kind::in_memory; }
    [[nodiscard]] transfer to_read(std::uint32_t offset = 0) const {
        return {direction::read, fc, number + offset, bytes};
    }
    [[nodiscard]] transfer to_write(std::uint32_t value, std::uint32_t offset = 0) const {
        return {direction::write, fc, number + offset, bytes, value};
    }
};

location locate(execution_unit& cpu, const decoded_opcode& in, const operand_form& operand, unsigned bytes,
                ea_table table);
/// Zero-extended.
std::uint32_t load(execution_unit& cpu, const location& place);
/// It must be the instruction's last cycle. An address register takes the whole value.
void store(execution_unit& cpu, const location& place, std::uint32_t value);

inline std::uint32_t fetch(execution_unit& cpu, const decoded_opcode& in, const operand_form& operand,
                           ea_table table = ea_table::fetch) {
    return load(cpu, locate(cpu, in, operand, in.bytes(), table));
}

constexpr std::uint32_t sign_extended(std::uint32_t value, unsigned bytes) {
    const unsigned rest = 32 - 8 * bytes;
    return static_cast<std::uint32_t>(static_cast<std::int32_t>(value << rest) >> rest);
}

} // namespace vp68k::detail::m68020
