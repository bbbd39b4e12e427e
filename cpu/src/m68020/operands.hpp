#pragma once

// The addressing modes.

#include "execution_unit.hpp"
#include "isa/values.hpp"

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

decoded_opcode meaning_of(unsigned opcode);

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

/// Calls `work.operator()<Size>()`, since the ALU takes its size as a template argument.
auto with_size(unsigned bytes, auto work) {
    return bytes == 1   ? work.template operator()<operand_size::byte>()
           : bytes == 2 ? work.template operator()<operand_size::word>()
                        : work.template operator()<operand_size::longword>();
}

constexpr std::uint32_t sign_extended(std::uint32_t value, unsigned bytes) {
    const unsigned rest = 32 - 8 * bytes;
    return static_cast<std::uint32_t>(static_cast<std::int32_t>(value << rest) >> rest);
}
inline term sign_extended(term value, unsigned bytes) {
    return term::make(ir_op::sign_extend, value, {}, 8 * bytes);
}
inline term low_bytes(term value, unsigned bytes) {
    return term::make(ir_op::zero_extend, value, {}, 8 * bytes);
}

/// What an instruction's text computes with, for an execution_unit or a recording_unit.
template <class Cpu>
using value_of = typename Cpu::value; // NOLINT(readability-redundant-typename): Clang 14 needs it

enum class operand_place : std::uint8_t { in_register, in_memory, constant };

/// Where an operand is, once its extension words are taken and its register is stepped.
template <class Value>
struct basic_location {
    operand_place where = operand_place::constant;
    Value number = 0; ///< the address, or the value
    function_code fc = function_code::supervisor_data;
    unsigned bytes = 4;
    unsigned index = 0; ///< of the register

    static basic_location of_register(unsigned index, unsigned bytes) {
        return {.where = operand_place::in_register, .bytes = bytes, .index = index};
    }
    [[nodiscard]] bool is_in_memory() const { return where == operand_place::in_memory; }
    [[nodiscard]] basic_transfer<Value> to_read(std::uint32_t offset = 0) const {
        return {direction::read, fc, number + offset, bytes};
    }
    [[nodiscard]] basic_transfer<Value> to_write(Value value, std::uint32_t offset = 0) const {
        return {direction::write, fc, number + offset, bytes, value};
    }
};
template <class Cpu>
using location_of = basic_location<value_of<Cpu>>;
using location = location_of<execution_unit>;

template <class Cpu>
location_of<Cpu> locate(Cpu& cpu, const decoded_opcode& in, const operand_form& operand, unsigned bytes,
                        ea_table table);

/// Zero-extended.
template <class Cpu>
value_of<Cpu> load(Cpu& cpu, const location_of<Cpu>& place) {
    if (place.is_in_memory())
        return cpu.move(place.to_read());
    return place.where == operand_place::constant ? place.number : low_bytes(cpu.r[place.index], place.bytes);
}

/// It must be the instruction's last cycle. An address register takes the whole value.
template <class Cpu>
void store(Cpu& cpu, const location_of<Cpu>& place, value_of<Cpu> value) {
    if (place.is_in_memory())
        return cpu.write_result(place.to_write(value));
    value_of<Cpu>& target = cpu.r[place.index];
    target =
        with_size(place.index < 8 ? place.bytes : 4, [&]<operand_size Size>() { return merged<Size>(target, value); });
}

template <class Cpu>
value_of<Cpu> fetch(Cpu& cpu, const decoded_opcode& in, const operand_form& operand, ea_table table = ea_table::fetch) {
    return load(cpu, locate(cpu, in, operand, in.bytes(), table));
}

} // namespace vp68k::detail::m68020
