#include "statement.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

namespace vp68k::assembly {
namespace {

bool is_at_comment(const scanner& text) {
    return text.rest().empty() || text.peek() == '*' || text.peek() == ';';
}

/// With the blank after it, where the line proper begins.
bool skip_line_number(scanner& text) {
    scanner ahead = text;
    if (!is_digit(ahead.peek()) && !is_digit(ahead.skip_blanks().peek()))
        return false;
    while (is_digit(ahead.peek()))
        ahead.take();
    if (!ahead.is_at_end_of_field())
        return false;
    ahead.take(ahead.blank_length());
    text = ahead;
    return true;
}

bool is_followed_by_operation(scanner text, bool (*is_operation)(const std::string&)) {
    return is_operation(upper(text.skip_blanks().take_name())) && text.peek() != ',';
}

} // namespace

statement split_fields(std::string_view line, bool (*is_operation)(const std::string&)) {
    statement found;
    scanner text{line};
    const bool is_numbered = skip_line_number(text);
    const bool is_in_first_column = text.blank_length() == 0;
    scanner ahead = text.skip_blanks();
    const std::string_view first = ahead.take_name();
    found.has_colon = !first.empty() && ahead.accept(':');
    const bool is_label =
        is_in_first_column && (ahead.is_at_end_of_field() || ahead.peek() == '=') &&
        !(is_numbered && is_operation(upper(first)) && !is_followed_by_operation(ahead, is_operation));
    if (found.has_colon || (is_label && !first.empty())) {
        found.label = first;
        ahead.accept(':');
        text = ahead.skip_blanks();
    }
    if (!is_at_comment(text)) {
        found.written = text.peek() == '=' ? text.take() : text.take_name();
        found.operation = upper(found.written);
        found.size = text.take_size("BWLSDXP");
        const bool touches_operand = found.operation == "=" || text.peek() == '#' || text.peek() == '(';
        found.is_malformed = found.written.empty() || !(text.is_at_end_of_field() || touches_operand);
    }
    found.operands = found.is_malformed ? text : text.skip_blanks();
    return found;
}

std::string scanner::take_string() {
    const scanner start = *this;
    const char quote = take().front();
    for (std::string content;; content += quote) {
        const std::size_t length = rest_.find(quote);
        if (length == std::string_view::npos)
            start.refuse(fmt::format("this string does not end; close it with {}, and double any within it", quote));
        content += take(length);
        take();
        if (!accept(quote))
            return content;
    }
}

std::string_view scanner::take_field(bool ends_at_comma) {
    const char* first = at();
    for (unsigned depth = 0;
         !rest_.empty() && (depth != 0 || !(is_at_end_of_field() || (ends_at_comma && peek() == ',')));) {
        if (is_at_string()) {
            take_string();
            continue;
        }
        const char next = take().front();
        depth += next == '(' ? 1 : 0;
        depth -= next == ')' && depth != 0 ? 1 : 0;
    }
    return {first, at()};
}

void scanner::refuse_for_want_of(std::string_view wanted) const {
    if (is_at_end_of_field())
        refuse(fmt::format("{} is missing here; add it, and remember that a blank ends the operands", wanted));
    const bool is_curly_quote = rest_.starts_with("\xE2\x80") || (peek() >= '\x91' && peek() <= '\x94');
    refuse(fmt::format("{} stands where {} should be; {}", in_quotes(rest_.substr(0, rest_.find_first_of(" \t"))),
                       wanted,
                       is_curly_quote ? "type plain quotes and dashes" : "correct it, or begin a comment with ;"));
}

} // namespace vp68k::assembly
