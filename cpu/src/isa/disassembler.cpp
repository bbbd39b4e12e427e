#include <vp68k/cpu/disassembler.hpp>
#include <vp68k/cpu/instruction.hpp>

#include <fmt/format.h>

#include <array>

namespace vp68k {
namespace {

std::string number(std::uint32_t value) {
    return value < 10 ? fmt::format("{}", value) : fmt::format("${:x}", value);
}

std::string signed_number(std::int32_t value) {
    const auto bits = static_cast<std::uint32_t>(value);
    return value < 0 ? "-" + number(0U - bits) : number(bits);
}

/// D0 to D7 are 0 to 7; A0 to A7 follow.
std::string register_name(unsigned index) {
    return index == 15 ? "sp" : fmt::format("{}{}", index < 8 ? 'd' : 'a', index & 7U);
}

std::string mnemonic_of(const instruction& decoded) {
    static constexpr std::array conditions{"t",  "f",  "hi", "ls", "cc", "cs", "ne", "eq",
                                           "vc", "vs", "pl", "mi", "ge", "lt", "gt", "le"};
    std::string text{decoded.mnemonic};
    if (const auto place = text.find('?'); place != std::string::npos)
        text.replace(place, 1, conditions.at(static_cast<std::size_t>(decoded.form.condition)));
    if (text.back() == '.')
        text += std::string_view{" bw l"}.at(static_cast<std::size_t>(decoded.form.size));
    return text;
}

/// Prints operands, and takes their extension words from the code as it goes.
class operand_printer {
public:
    operand_printer(std::span<const std::uint8_t> code, bus_address address, const instruction_form& form)
        : code_{code}, address_{address}, form_{form}, opcode_{next_word()} {
        // The word with the registers comes first, whichever side they are written on.
        if (form.op == operation::movem || form.op == operation::movec || form.op == operation::moves)
            register_word_ = next_word();
    }

    [[nodiscard]] bool is_reversed() const {
        return form_.op == operation::moves && (register_word_ & moves_to_memory) == 0;
    }
    [[nodiscard]] bool is_legal() const {
        return length_ <= code_.size() && (form_.op != operation::movec || !control_register().empty());
    }

    [[nodiscard]] std::size_t length() const { return length_; }

    std::string print(const operand_form& operand) {
        const unsigned field = operand.register_number(opcode_);
        const std::string an = register_name(8 + field);
        switch (operand.mode) {
        case operand_mode::data_register: return register_name(field);
        case operand_mode::address_register: return register_name(8 + field);
        case operand_mode::indirect: return "(" + an + ")";
        case operand_mode::postincrement: return "(" + an + ")+";
        case operand_mode::predecrement: return "-(" + an + ")";
        case operand_mode::displacement: return signed_number(next_signed_word()) + "(" + an + ")";
        case operand_mode::indexed: {
            const unsigned extension = next_word();
            return fmt::format("{}({},{})", signed_number(static_cast<std::int8_t>(extension)), an, index(extension));
        }
        case operand_mode::absolute_short:
            return fmt::format("(${:x}).w", static_cast<std::uint32_t>(next_signed_word()));
        case operand_mode::absolute_long: return fmt::format("(${:x}).l", next_long());
        case operand_mode::pc_displacement: return word_relative() + "(pc)";
        case operand_mode::pc_indexed: {
            const bus_address base = here();
            const unsigned extension = next_word();
            return fmt::format("{}(pc,{})", target(base, static_cast<std::int8_t>(extension)), index(extension));
        }
        case operand_mode::immediate: return "#" + immediate();
        case operand_mode::quick: return fmt::format("#{}", field == 0 ? 8 : field);
        case operand_mode::quick_byte: return "#" + signed_number(static_cast<std::int8_t>(opcode_));
        case operand_mode::trap_number: return fmt::format("#{}", opcode_ & 15U);
        case operand_mode::branch_byte: return target(here(), static_cast<std::int8_t>(opcode_));
        case operand_mode::branch_word: return word_relative();
        case operand_mode::register_list: return register_list();
        case operand_mode::ccr: return "ccr";
        case operand_mode::sr: return "sr";
        case operand_mode::usp: return "usp";
        case operand_mode::general_register: return register_name(register_word_ >> 12U);
        case operand_mode::control_register: return control_register();
        case operand_mode::breakpoint_number: return fmt::format("#{}", field);
        case operand_mode::none: break;
        }
        return {};
    }

private:
    unsigned next_word() {
        length_ += 2;
        return length_ <= code_.size() ? code_[length_ - 2] * 256U + code_[length_ - 1] : 0;
    }
    std::int32_t next_signed_word() { return static_cast<std::int16_t>(next_word()); }
    std::uint32_t next_long() {
        const std::uint32_t high = next_word();
        return high << 16U | next_word();
    }
    [[nodiscard]] bus_address here() const { return address_ + static_cast<bus_address>(length_); }

    static std::string target(bus_address base, std::int32_t offset) {
        return fmt::format("${:x}", base + static_cast<bus_address>(offset));
    }
    std::string word_relative() {
        const bus_address base = here();
        return target(base, next_signed_word());
    }
    static std::string index(unsigned extension) {
        return register_name(extension >> 12U) + ((extension & 0x800U) != 0 ? ".l" : ".w");
    }

    [[nodiscard]] std::string control_register() const {
        switch (static_cast<control_register_code>(register_word_ & 0xFFFU)) {
        case control_register_code::sfc: return "sfc";
        case control_register_code::dfc: return "dfc";
        case control_register_code::usp: return "usp";
        case control_register_code::vbr: return "vbr";
        }
        return {};
    }

    std::string immediate() {
        if (form_.op == operation::link || form_.op == operation::rtd)
            return signed_number(next_signed_word());
        if (form_.size == operand_size::longword)
            return number(next_long());
        return number(next_word() & (form_.size == operand_size::byte ? 0xFFU : 0xFFFFU));
    }

    [[nodiscard]] std::string register_list() const {
        const bool reversed = form_.destination.mode == operand_mode::predecrement;
        const auto listed = [&](unsigned index) {
            return (register_word_ >> (reversed ? 15 - index : index) & 1U) != 0;
        };
        std::string text;
        for (unsigned first = 0; first < 16; ++first) {
            if (!listed(first))
                continue;
            unsigned last = first;
            while (last % 8 != 7 && listed(last + 1))
                ++last;
            text += (text.empty() ? "" : "/") + register_name(first);
            if (last != first)
                text += "-" + register_name(last);
            first = last;
        }
        return text.empty() ? "#0" : text;
    }

    std::span<const std::uint8_t> code_;
    bus_address address_;
    instruction_form form_;
    std::size_t length_ = 0;
    unsigned opcode_;
    unsigned register_word_ = 0;
};

} // namespace

disassembly disassemble(std::span<const std::uint8_t> code, bus_address address, instruction_set set) {
    if (code.size() == 1)
        return {fmt::format("dc.b    ${:02x}", code[0]), 1, false};

    const auto opcode = static_cast<std::uint16_t>(code[0] << 8U | code[1]);
    if (const auto decoded = decode(opcode, set)) {
        operand_printer printer{code, address, decoded->form};
        std::string source = printer.print(decoded->form.source);
        std::string destination = printer.print(decoded->form.destination);
        if (printer.is_reversed())
            source.swap(destination);
        const std::string operands = source + (source.empty() || destination.empty() ? "" : ",") + destination;
        const std::string mnemonic = mnemonic_of(*decoded);
        if (printer.is_legal())
            return {operands.empty() ? mnemonic : fmt::format("{:<7} {}", mnemonic, operands), printer.length(), true};
    }
    return {fmt::format("dc.w    ${:04x}", opcode), 2, false};
}

} // namespace vp68k
