#pragma once

#include <vp68k/cpu/instruction.hpp>

#include <span>
#include <string>
#include <vector>

namespace vp68k::detail {

struct instruction_text {
    std::string mnemonic;
    std::vector<std::string> operands; ///< those that are empty are left out
};

/// Prints operands, and takes their extension words from the code as it goes.
class operand_printer {
public:
    operand_printer(std::span<const std::uint8_t> code, bus_address address, const instruction_form& form,
                    instruction_set set);

    const instruction_form form;

    [[nodiscard]] unsigned opcode() const { return code_[0] * 256U + code_[1]; }
    /// What the instruction has before the words of its addressing modes, if it has such a word.
    [[nodiscard]] unsigned second_word() const { return second_word_; }
    [[nodiscard]] std::size_t length() const { return length_; }
    [[nodiscard]] bool is_legal() const { return length_ <= code_.size() && !is_undefined_; }
    void refuse() { is_undefined_ = true; }

    std::string print(const operand_form& operand) { return print(operand, static_cast<unsigned>(form.size)); }
    /// An immediate has so many bytes.
    std::string print(const operand_form& operand, unsigned bytes);
    unsigned next_word();

private:
    std::int32_t next_displacement(unsigned words);
    [[nodiscard]] bus_address here() const { return address_ + static_cast<bus_address>(length_); }
    std::string relative(unsigned words);
    /// Nothing for the base stands for the PC.
    std::string indexed(std::optional<unsigned> base_register);
    std::string control_register();
    std::string immediate(unsigned bytes);

    std::span<const std::uint8_t> code_;
    bus_address address_;
    instruction_set set_;
    std::size_t length_ = 2;
    unsigned second_word_ = 0;
    bool is_undefined_ = false;
};

/// D0 to D7 are 0 to 7; A0 to A7 follow.
std::string register_name(unsigned index);
/// Such as `d0-d3/a0`. A range stays within eight registers.
std::string list_of_registers(unsigned bits, std::string (*name_of)(unsigned));

/// In m68020_text.cpp and fpu_text.cpp: the instructions that their second word describes. Nothing for any other.
std::optional<instruction_text> m68020_text(operand_printer& printer, const std::string& mnemonic);
std::optional<instruction_text> fpu_text(operand_printer& printer);

} // namespace vp68k::detail
