#include "operand_printer.hpp"

#include "isa/index_word.hpp"

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

std::string number(std::uint32_t value) {
    return value < 10 ? fmt::format("{}", value) : fmt::format("${:x}", value);
}

std::string signed_number(std::int32_t value) {
    const auto bits = static_cast<std::uint32_t>(value);
    return value < 0 ? "-" + number(0U - bits) : number(bits);
}

std::string address_at(bus_address base, std::int32_t offset) {
    return fmt::format("${:x}", base + static_cast<bus_address>(offset));
}

std::string with_commas(std::vector<std::string> parts) {
    std::erase(parts, "");
    return parts.empty() ? "0" : fmt::format("{}", fmt::join(parts, ","));
}

bool has_second_word(operation op) {
    using enum operation;
    return op == movem || op == movec || op == moves || (op >= bftst && op <= cmp2) || (op >= mul_long && op <= unpk) ||
           (op >= cp_general && op <= cp_trapcc && op != cp_bcc);
}

unsigned mirrored(unsigned word) {
    unsigned result = 0;
    for (unsigned bit = 0; bit < 16; ++bit)
        result = result << 1U | (word >> bit & 1U);
    return result;
}

} // namespace

std::string register_name(unsigned index) {
    return index == 15 ? "sp" : fmt::format("{}{}", index < 8 ? 'd' : 'a', index & 7U);
}

std::string list_of_registers(unsigned bits, std::string (*name_of)(unsigned)) {
    const auto listed = [&](unsigned index) { return (bits >> index & 1U) != 0; };
    std::string text;
    for (unsigned first = 0; first < 16; ++first) {
        if (!listed(first))
            continue;
        unsigned last = first;
        while (last % 8 != 7 && listed(last + 1))
            ++last;
        text += (text.empty() ? "" : "/") + name_of(first);
        if (last != first)
            text += "-" + name_of(last);
        first = last;
    }
    return text.empty() ? "#0" : text;
}

operand_printer::operand_printer(std::span<const std::uint8_t> code, bus_address address, const instruction_form& form,
                                 instruction_set set)
    : form{form}, code_{code}, address_{address}, set_{set} {
    if (has_second_word(form.op))
        second_word_ = next_word();
}

unsigned operand_printer::next_word() {
    length_ += 2;
    return length_ <= code_.size() ? code_[length_ - 2] * 256U + code_[length_ - 1] : 0;
}

std::int32_t operand_printer::next_displacement(unsigned words) {
    const std::int32_t first = words == 0 ? 0 : static_cast<std::int16_t>(next_word());
    return words == 2 ? static_cast<std::int32_t>(static_cast<std::uint32_t>(first) << 16U | next_word()) : first;
}

std::string operand_printer::relative(unsigned words) {
    const bus_address base = here();
    return address_at(base, next_displacement(words));
}

std::string operand_printer::indexed(std::optional<unsigned> base_register) {
    const bus_address pc = here();
    const index_word word{next_word() & (set_ == instruction_set::m68020 ? 0xFFFFU : 0xF8FFU)};
    const std::string index = register_name(word.index_register()) + (word.has_long_index() ? ".l" : ".w") +
                              (word.scale() != 1 ? fmt::format("*{}", word.scale()) : "");
    const std::string base = base_register ? register_name(*base_register) : "pc";
    if (!word.is_full()) {
        const auto offset = static_cast<std::int8_t>(word.bits);
        return fmt::format("{}({},{})", base_register ? signed_number(offset) : address_at(pc, offset), base, index);
    }

    is_undefined_ = is_undefined_ || word.is_reserved();
    const auto displacement = [&](unsigned words) { return words != 0 ? signed_number(next_displacement(words)) : ""; };
    const unsigned words = word.base_displacement_words();
    const std::string first =
        base_register || !word.has_base() ? displacement(words) : address_at(pc, next_displacement(words));
    const std::string shown_base = word.has_base() ? base : base_register ? "" : "zpc";
    const std::string shown_index = word.has_index() ? index : "";
    const std::string inner = with_commas({first, shown_base, word.is_postindexed() ? "" : shown_index});
    if (!word.is_memory_indirect())
        return "(" + inner + ")";
    return "(" +
           with_commas({"[" + inner + "]", word.is_postindexed() ? shown_index : "",
                        displacement(word.outer_displacement_words())}) +
           ")";
}

std::string operand_printer::control_register() {
    const auto of_68020 = [&](const char* name) {
        is_undefined_ = set_ != instruction_set::m68020;
        return name;
    };
    switch (static_cast<control_register_code>(second_word_ & 0xFFFU)) {
    case control_register_code::sfc: return "sfc";
    case control_register_code::dfc: return "dfc";
    case control_register_code::usp: return "usp";
    case control_register_code::vbr: return "vbr";
    case control_register_code::cacr: return of_68020("cacr");
    case control_register_code::caar: return of_68020("caar");
    case control_register_code::msp: return of_68020("msp");
    case control_register_code::isp: return of_68020("isp");
    }
    refuse();
    return {};
}

std::string operand_printer::immediate(unsigned bytes) {
    if (form.op == operation::link || form.op == operation::rtd)
        return signed_number(next_displacement(bytes / 2));
    if (bytes <= 2)
        return number(next_word() & (bytes == 1 ? 0xFFU : 0xFFFFU));
    if (bytes == 4)
        return number(next_displacement(2));
    std::string digits = "$";
    for (; bytes != 0; bytes -= 2)
        digits += fmt::format("{:04x}", next_word());
    return digits;
}

std::string operand_printer::print(const operand_form& operand, unsigned bytes) {
    const unsigned field = operand.register_number(opcode());
    const std::string an = register_name(8 + field);
    switch (operand.mode) {
    case operand_mode::data_register: return register_name(field);
    case operand_mode::address_register: return register_name(8 + field);
    case operand_mode::indirect: return "(" + an + ")";
    case operand_mode::postincrement: return "(" + an + ")+";
    case operand_mode::predecrement: return "-(" + an + ")";
    case operand_mode::displacement: return signed_number(next_displacement(1)) + "(" + an + ")";
    case operand_mode::indexed: return indexed(8 + field);
    case operand_mode::absolute_short: return "(" + address_at(0, next_displacement(1)) + ").w";
    case operand_mode::absolute_long: return "(" + address_at(0, next_displacement(2)) + ").l";
    case operand_mode::pc_displacement: return relative(1) + "(pc)";
    case operand_mode::pc_indexed: return indexed(std::nullopt);
    case operand_mode::immediate: return "#" + immediate(bytes);
    case operand_mode::quick: return fmt::format("#{}", field == 0 ? 8 : field);
    case operand_mode::quick_byte: return "#" + signed_number(static_cast<std::int8_t>(opcode()));
    case operand_mode::trap_number: return fmt::format("#{}", opcode() & 15U);
    case operand_mode::branch_byte: return address_at(here(), static_cast<std::int8_t>(opcode()));
    case operand_mode::branch_word: return relative(1);
    case operand_mode::branch_long: return relative(2);
    case operand_mode::register_list:
        return list_of_registers(
            form.destination.mode == operand_mode::predecrement ? mirrored(second_word_) : second_word_, register_name);
    case operand_mode::ccr: return "ccr";
    case operand_mode::sr: return "sr";
    case operand_mode::usp: return "usp";
    case operand_mode::general_register: return register_name(second_word_ >> 12U);
    case operand_mode::control_register: return control_register();
    case operand_mode::breakpoint_number: return fmt::format("#{}", field);
    case operand_mode::none: break;
    }
    return {};
}

} // namespace vp68k::detail
