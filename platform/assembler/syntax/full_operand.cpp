// The 68020's operands in brackets, in which any part may be left out: (bd,An,Xn), ([bd,An,Xn],od) and ([bd,An],Xn,od).
#include "operand.hpp"

#include <bit>
#include <utility>

namespace vp68k::assembly {
namespace {

class bracket_reader {
public:
    bracket_reader(scanner& text, operand& found, bool has_displacement, line_context& context)
        : text_{text}, found_{found}, context_{context},
          format_{.has_base = false, .has_index = false, .has_displacement = has_displacement} {}

    void read() {
        if (text_.skip_blanks().peek() == '[') {
            if (format_.has_displacement)
                text_.refuse("the displacement belongs within the brackets; write ([bd,An],od)");
            text_.take();
            read_parts();
            close(']');
            format_.is_indirect = true;
            if (text_.accept_comma())
                read_parts();
        } else {
            read_parts();
        }
        close(')');
        choose_mode();
    }

private:
    void close(char bracket) {
        if (!text_.skip_blanks().accept(bracket))
            text_.refuse_for_want_of("a closing bracket");
    }

    void read_parts() {
        do
            read_part();
        while (text_.accept_comma());
    }

    void read_part() {
        const scanner start = text_.skip_blanks();
        const std::string_view name = text_.take_name();
        const bool is_suppressed = name.size() == 3 && upper(name.front()) == 'Z';
        const std::string_view plain = name.substr(is_suppressed ? 1 : 0);
        const std::optional<unsigned> number = register_named(plain);
        const bool can_be_base = !names_base_ && !format_.is_indirect && text_.peek() != '.' && text_.peek() != '*';
        if (can_be_base && (is_word(plain, "PC") || number >= 8U)) {
            names_base_ = true;
            is_relative_ = !number;
            format_.has_base = !is_suppressed;
            found_.number = number.value_or(0) % 8;
        } else if (number && !is_suppressed) {
            read_index(*number, start);
        } else {
            text_ = start;
            read_displacement();
        }
    }

    void read_index(unsigned number, const scanner& start) {
        if (std::exchange(format_.has_index, true))
            start.refuse("an operand has one index register at most; remove this one");
        format_.is_postindexed = format_.is_indirect;
        found_.index = static_cast<std::uint16_t>(number << 12U | (text_.take_size("WL") == 'L' ? 0x800U : 0));
        if (!text_.accept('*'))
            return;
        const char* at = text_.at();
        const value scale = read_expression(text_, context_);
        if (std::has_single_bit(scale.number) && scale.number <= 8)
            found_.index |= static_cast<std::uint16_t>(std::countr_zero(scale.number) << 9U);
        else if (scale.is_known)
            context_.error(at, "a scale is 1, 2, 4 or 8; multiply the register first");
    }

    void read_displacement() {
        if (format_.is_indirect ? format_.outer.has_value() : std::exchange(format_.has_displacement, true))
            text_.refuse_for_want_of("a register");
        (format_.is_indirect ? format_.outer.emplace() : found_.amount) = read_expression(text_, context_);
        (format_.is_indirect ? format_.outer_size : found_.size) = text_.take_size("WL");
    }

    /// A 68000's mode, if that says the same, and holds the displacement.
    void choose_mode() {
        using enum operand_mode;
        // From the PC, that is the most that it can be, wherever in the instruction the extension word lies.
        const auto fits = [&](std::int32_t reach) {
            const value distance{found_.amount.number - (is_relative_ ? context_.location().number + 2 : 0)};
            return found_.amount.is_forward || !format_.has_displacement ||
                   distance.lies_in(-reach + (is_relative_ ? 4 : 0), reach - 1);
        };
        const bool is_brief =
            format_.has_base && !format_.is_indirect && found_.size != 'L' &&
            (format_.has_index ? found_.size == '\0' && fits(0x80) : found_.size == 'W' || fits(0x8000));
        if (!is_brief)
            found_.full = format_;
        if (is_brief && is_relative_ && !format_.has_displacement)
            found_.amount = {context_.location().number + 2};
        found_.mode = !is_brief || format_.has_index ? (is_relative_ ? pc_indexed : indexed)
                      : is_relative_                 ? pc_displacement
                      : format_.has_displacement     ? displacement
                      : text_.accept('+')            ? postincrement
                                                     : indirect;
    }

    scanner& text_;
    operand& found_;
    line_context& context_;
    full_format format_;
    bool names_base_ = false;
    bool is_relative_ = false;
};

} // namespace

void read_full_operand(scanner& text, operand& found, bool has_displacement, line_context& context) {
    bracket_reader{text, found, has_displacement, context}.read();
}

} // namespace vp68k::assembly
