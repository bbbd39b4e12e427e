// Macros and repetitions.

#include "assembler.hpp"

#include <fmt/format.h>

namespace vp68k::assembly {
namespace {

/// \1 to \9, and \A to \Z.
constexpr std::size_t most_arguments = 35;

std::string read_argument(scanner& text) {
    if (text.peek() != '<') {
        const std::string_view field = text.take_field(true);
        return std::string{field == "''" ? "" : field};
    }
    const scanner start = text;
    text.take();
    for (unsigned depth = 1; !text.rest().empty();) {
        if (text.is_at_string() && text.rest().find(text.peek(), 1) != std::string_view::npos) {
            text.take_string();
            continue;
        }
        const char next = text.take().front();
        depth += next == '<' ? 1 : 0;
        if (next == '>' && --depth == 0)
            return {start.at() + 1, text.at() - 1};
    }
    start.refuse("this argument does not end; close it with >");
}

} // namespace

line_reader::body assembler::read_body(std::string_view opening, std::string_view closing) {
    const diagnostics::place opened = here();
    line_reader::body lines = lines_.remainder();
    std::size_t depth = 1;
    while (const auto text = lines_.next_as_written()) {
        listing_.end_line();
        listing_.begin_line(lines_, start_of_line_);
        scanner fields{*text};
        statement inner = split_fields(*text, is_operation);
        // A label with \@ in it is not yet a name.
        if (inner.is_malformed && fields.blank_length() == 0) {
            while (!fields.is_at_end_of_field())
                fields.take();
            inner = split_fields(fields.rest(), is_operation);
            inner.label = *text;
        }
        depth += inner.operation == opening ? 1 : 0;
        if (inner.operation != closing || --depth != 0)
            continue;
        // The closing line stays if it has a label.
        const char* last = inner.label.empty() ? text->begin() : inner.written.begin();
        lines.text = {lines.text.begin(), last};
        return lines;
    }
    messages_.add(diagnostics::severity::error, opened, fmt::format("this {} never ends; add {}", opening, closing));
    lines.text = {};
    return lines;
}

void assembler::define_macro() {
    const std::string name{line_.label.empty() ? line_.operands.take_name() : line_.label};
    const bool is_instruction = has_instruction(upper(name));
    if (name.empty())
        error(line_.written.begin(), "MACRO needs a name; put one in the first column");
    else if (macros_.contains(upper(name)) || is_instruction)
        error(line_.written.begin(), fmt::format("there is {} {} already; choose another name",
                                                 is_instruction ? "an instruction" : "a macro", name));
    macros_.try_emplace(upper(name), macro{name, read_body("MACRO", "ENDM")});
}

void assembler::call_macro(const macro& called) {
    define_label();
    line_.label = {};
    std::vector<std::string> arguments{{line_.size != '\0' ? line_.size : 'W'}};
    scanner text = line_.operands;
    for (bool has_more = !text.is_at_end_of_field(); has_more; has_more = text.accept_comma()) {
        // After a comma, the arguments may go on in a line that begins with &.
        if (text.is_at_end_of_field() && scanner{lines_.remainder().text}.skip_blanks().peek() == '&') {
            listing_.end_line();
            text = scanner{lines_.next().value()};
            listing_.begin_line(lines_, start_of_line_);
            text.skip_blanks().take();
            text.skip_blanks();
        }
        if (arguments.size() > most_arguments)
            text.refuse(fmt::format("a macro takes up to {} arguments; split it", most_arguments));
        arguments.push_back(read_argument(text));
    }
    lines_.enter({line_reader::frame::kind::macro, called.lines, called.name, std::move(arguments)});
}

void assembler::exit_macro() {
    if (!lines_.is_expanding())
        throw source_error{line_.written.begin(), "MEXIT is outside any macro; remove it"};
    while (!conditions_.empty() && conditions_.back().expansion == lines_.expansion())
        conditions_.pop_back();
    lines_.leave_macro();
}

void assembler::repeat() {
    std::uint32_t rounds = 0;
    try {
        rounds = read_count();
        end_operands();
    } catch (const source_error& fault) {
        error(fault.at, fault.problem);
    }
    if (rounds > line_reader::most_lines)
        throw limit_exceeded{fmt::format("REPT takes up to {}; repeat less, or use DCB", line_reader::most_lines)};
    const line_reader::body lines = read_body("REPT", "ENDR");
    if (rounds != 0)
        lines_.enter({.what = line_reader::frame::kind::repetition, .lines = lines, .rounds = rounds});
}

void assembler::refuse_stray_end() {
    throw source_error{line_.written.begin(),
                       fmt::format("{} has no {} before it; add that, or remove this", line_.operation,
                                   line_.operation == "ENDM" ? "MACRO" : "REPT")};
}

} // namespace vp68k::assembly
