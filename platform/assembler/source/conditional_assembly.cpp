// IFEQ and its family, with ELSE and ENDC.

#include "assembler.hpp"

#include <fmt/format.h>

#include <array>

namespace vp68k::assembly {
namespace {

constexpr std::size_t deepest_conditions = 256;

bool opens_condition(const statement& line) {
    static constexpr auto names = std::to_array<std::string_view>(
        {"IFEQ", "IFNE", "IFLT", "IFLE", "IFGT", "IFGE", "IFC", "IFNC", "IFD", "IFND", "IFARG"});
    return line.operation == "IF" ? !structured_control::has_condition_code(line.operands)
                                  : std::ranges::count(names, line.operation) != 0;
}

bool holds(std::string_view relation, std::int32_t left, std::int32_t right) {
    return relation == "EQ"   ? left == right
           : relation == "NE" ? left != right
           : relation == "LT" ? left < right
           : relation == "LE" ? left <= right
           : relation == "GT" ? left > right
                              : left >= right;
}

/// Unquoted, and in capitals. A macro's argument may bring quotes of its own into the quotes.
std::string read_compared_text(scanner& text) {
    std::string field = upper(text.take_field(true));
    std::erase(field, '\'');
    return field;
}

} // namespace

bool assembler::obey_condition() {
    const std::string& name = line_.operation;
    if (!name.starts_with("IF") && !name.starts_with('E'))
        return is_skipping();
    const bool opens = opens_condition(line_);
    const bool closes = name == "ENDC" || name == "ENDIF";
    // ELSE is also a word of structured control, and belongs to whichever was opened last.
    const bool turns = name == "ELSE" && !conditions_.empty() && conditions_.back().skipped_structures == 0 &&
                       conditions_.back().open_structures >= structures_.depth();
    if (!opens && !closes && !turns) {
        if (std::size_t* skipped = is_skipping() ? &conditions_.back().skipped_structures : nullptr)
            *skipped = name == "IF" ? *skipped + 1 : name == "ENDI" && *skipped != 0 ? *skipped - 1 : *skipped;
        return is_skipping();
    }
    if (!is_skipping())
        define_label();
    line_.label = {};
    if (opens) {
        if (conditions_.size() == deepest_conditions)
            throw limit_exceeded{
                fmt::format("conditions nest more than {} deep; add the ENDC that is missing", deepest_conditions)};
        const bool is_reached = !is_skipping();
        conditions_.push_back({.opened = here(),
                               .is_reached = is_reached,
                               .open_structures = structures_.depth(),
                               .expansion = lines_.expansion()});
        conditions_.back().is_true = is_reached && evaluate_condition();
    } else if (conditions_.empty()) {
        throw source_error{line_.written.begin(),
                           fmt::format("{} has no condition before it; {}", name,
                                       structures_.depth() != 0 ? "structured control ends with ENDI" : "remove it")};
    } else if (closes) {
        conditions_.pop_back();
    } else if (condition& open = conditions_.back(); !std::exchange(open.has_else, true)) {
        open.is_true = open.is_reached && !open.is_true;
    } else {
        throw source_error{line_.written.begin(), "this condition has an ELSE already; remove one"};
    }
    return true;
}

bool assembler::evaluate_condition() {
    const std::string relation = line_.operation.substr(2);
    scanner& text = line_.operands;
    if (relation.empty())
        return evaluate_comparison();
    if (relation == "C" || relation == "NC") {
        const std::string first = read_compared_text(text);
        if (!text.accept_comma())
            text.refuse_for_want_of("a comma");
        return (first == read_compared_text(text)) == (relation == "C");
    }
    if (relation == "D" || relation == "ND") {
        const std::string_view name = text.take_name();
        if (name.empty())
            text.refuse_for_want_of("a symbol");
        return symbols_.is_defined_by_now(symbols_.find(name)) == (relation == "D");
    }
    if (relation == "ARG") {
        if (!lines_.is_expanding())
            throw source_error{line_.written.begin(), "IFARG is outside any macro; remove it"};
        const bool is_lettered = is_letter(text.peek()) && !is_in_name(text.peek(1));
        const std::size_t number = is_lettered ? static_cast<std::size_t>(upper(text.peek()) - 'A' + 10) : read_count();
        const std::vector<std::string>& arguments = lines_.macro()->arguments;
        return number < arguments.size() && !arguments[number].empty();
    }
    const value tested = read_early_value();
    end_operands();
    return holds(relation, tested.as_signed(), 0);
}

bool assembler::evaluate_comparison() {
    static constexpr auto relations = std::to_array<std::pair<std::string_view, std::string_view>>(
        {{"==", "EQ"}, {"=", "EQ"}, {"!=", "NE"}, {"<>", "NE"}, {"<=", "LE"}, {">=", "GE"}, {"<", "LT"}, {">", "GT"}});
    const std::int32_t left = read_early_value().as_signed();
    for (const auto& [sign, relation] : relations) {
        if (scanner ahead = line_.operands; ahead.skip_blanks().accept(sign)) {
            line_.operands = ahead.skip_blanks();
            const std::int32_t right = read_early_value().as_signed();
            end_operands();
            return holds(relation, left, right);
        }
    }
    end_operands();
    return left != 0;
}

} // namespace vp68k::assembly
