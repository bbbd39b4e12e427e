#include "operand.hpp"

#include <array>
#include <utility>

namespace vp68k::assembly {
namespace {

constexpr unsigned first_address_register = 8;

std::optional<unsigned> accept_register(scanner& text) {
    scanner ahead = text;
    const auto found = register_named(ahead.take_name());
    if (found)
        text = ahead;
    return found;
}

unsigned require_register(scanner& text) {
    const auto found = accept_register(text);
    if (!found)
        text.refuse_for_want_of("a register");
    return *found;
}

bool is_at_base(scanner text) {
    const std::string_view name = text.skip_blanks().take_name();
    return register_named(name) || is_word(name, "PC");
}

/// A range may end with a digit alone, as in D0-7.
unsigned read_register_list(scanner& text) {
    unsigned mask = 0;
    do {
        const unsigned first = require_register(text);
        unsigned last = first;
        if (text.accept('-'))
            last = text.peek() >= '0' && text.peek() <= '7'
                       ? first / 8 * 8 + static_cast<unsigned>(text.take().front() - '0')
                       : require_register(text);
        mask |= (2U << std::max(first, last)) - (1U << std::min(first, last));
    } while (text.accept('/'));
    return mask;
}

void read_index(scanner& text, operand& found) {
    const unsigned index = require_register(text);
    found.index = static_cast<std::uint16_t>(index << 12U | (text.take_size("WL") == 'L' ? 0x800U : 0));
    if (text.peek() == '*')
        text.refuse("a scaled index needs a 68020; choose that model, or multiply the register first");
}

/// From the base register to the closing bracket.
void read_base(scanner& text, operand& found, bool has_displacement) {
    using enum operand_mode;
    const scanner start = text.skip_blanks();
    const std::string_view name = text.take_name();
    const auto base = register_named(name);
    if (!base && !is_word(name, "PC"))
        start.refuse_for_want_of("an address register or PC");
    if (base && *base < first_address_register) {
        if (!has_displacement || text.skip_blanks().peek() == ',')
            start.refuse("a data register cannot hold the base address; move it to an address register");
        text = start;
        read_index(text, found);
        found.mode = pc_indexed;
        found.implies_pc = true;
    } else if (text.accept_comma()) {
        read_index(text, found);
        found.mode = base ? indexed : pc_indexed;
    } else {
        found.mode = !base ? pc_displacement : has_displacement ? displacement : indirect;
    }
    found.number = base.value_or(0) % 8;
    if (!text.skip_blanks().accept(')'))
        text.refuse_for_want_of("a closing bracket");
}

/// Whether a comma comes before the closing bracket, as in (4,A0).
bool has_displacement_inside(scanner text) {
    text.take();
    for (unsigned depth = 0; !text.rest().empty();) {
        if (text.is_at_string()) {
            text.take_string();
            continue;
        }
        const char next = text.take().front();
        if (depth == 0 && (next == ',' || next == ')'))
            return next == ',';
        depth += next == '(' ? 1 : 0;
        depth -= next == ')' ? 1 : 0;
    }
    return false;
}

/// A base of the 68020's that is left out of the sum.
bool is_at_suppressed_base(scanner text) {
    const std::string_view name = text.skip_blanks().take_name();
    return is_word(name, "ZPC") ||
           (name.size() == 3 && is_word(name.substr(0, 2), "ZA") && register_named(name.substr(1)));
}

void read_memory_operand(scanner& text, operand& found, line_context& context, bool is_68020) {
    using enum operand_mode;
    scanner ahead = text;
    const bool has_minus = ahead.accept('-');
    const bool has_bracket = ahead.accept('(');
    const bool is_indirect = has_bracket && scanner{ahead}.skip_blanks().peek() == '[';
    if (is_indirect && !is_68020)
        ahead.refuse("memory indirection needs a 68020; choose that model, or load the address first");
    if (is_68020 && has_bracket && !has_minus &&
        (is_indirect || is_at_base(ahead) || is_at_suppressed_base(ahead) || has_displacement_inside(text)))
        return read_full_operand(text = ahead, found, false, context);
    if (has_bracket && is_at_base(ahead)) {
        text = ahead;
        read_base(text, found, false);
        if (has_minus && found.mode != indirect)
            throw source_error{found.at, "only (An) can have a minus before it; put a displacement there"};
        if (found.mode == indirect)
            found.mode = has_minus ? predecrement : text.accept('+') ? postincrement : indirect;
        else if (found.mode != indexed)
            found.amount = {context.location().number + 2};
        return;
    }
    const bool is_inside = text.peek() == '(' && has_displacement_inside(text) && text.accept('(');
    found.amount = read_expression(is_inside ? text.skip_blanks() : text, context);
    const char size = text.take_size("WLS");
    if (is_inside && !text.accept_comma())
        text.refuse_for_want_of("a comma");
    if (is_68020 && text.accept('(')) {
        found.size = size == 'S' ? 'W' : size;
        return read_full_operand(text, found, true, context);
    }
    if (is_inside || text.accept('('))
        return read_base(text, found, true);
    found.mode = absolute_long;
    found.size = size == 'S' ? 'W' : size;
}

} // namespace

std::optional<unsigned> register_named(std::string_view name) {
    if (name.size() != 2)
        return std::nullopt;
    if (is_word(name, "SP"))
        return first_address_register + 7;
    const char kind = upper(name[0]);
    if ((kind != 'D' && kind != 'A') || name[1] < '0' || name[1] > '7')
        return std::nullopt;
    return (kind == 'A' ? first_address_register : 0) + static_cast<unsigned>(name[1] - '0');
}

bool is_reserved(std::string_view name) {
    return register_named(name) || is_word(name, "SR") || is_word(name, "CCR") || is_word(name, "USP");
}

operand read_operand(scanner& text, line_context& context, instruction_set set, bool is_for_movec) {
    using enum operand_mode;
    using code = control_register_code;
    operand found{.at = text.at()};
    if (text.accept('#')) {
        found.mode = immediate;
        found.amount = read_expression(text.skip_blanks(), context);
        found.size = text.take_size("WL");
        return found;
    }
    scanner ahead = text;
    const std::string_view name = ahead.take_name();
    const auto is = [&](operand_mode mode, unsigned number = 0) {
        text = ahead;
        return operand{.mode = mode, .number = number, .at = found.at};
    };
    if (const auto number = register_named(name)) {
        if (ahead.peek() != '-' && ahead.peek() != '/')
            return is(*number < first_address_register ? data_register : address_register, *number % 8);
        ahead = text;
        return is(register_list, read_register_list(ahead));
    }
    if (is_for_movec)
        for (const auto& [word, number] : {std::pair{"SFC", code::sfc},
                                           {"DFC", code::dfc},
                                           {"USP", code::usp},
                                           {"VBR", code::vbr},
                                           {"CACR", code::cacr},
                                           {"CAAR", code::caar},
                                           {"MSP", code::msp},
                                           {"ISP", code::isp}})
            if (is_word(name, word)) {
                if (static_cast<unsigned>(number) % 8 >= 2 && set != instruction_set::m68020)
                    text.refuse("this register needs a 68020; choose that model");
                return is(control_register, static_cast<unsigned>(number));
            }
    if (is_reserved(name))
        return is(is_word(name, "SR") ? sr : is_word(name, "CCR") ? ccr : usp);
    if (const auto mask = name.empty() ? std::nullopt : context.register_list_named(name))
        return is(register_list, *mask);
    read_memory_operand(text, found, context, set == instruction_set::m68020);
    return found;
}

} // namespace vp68k::assembly
