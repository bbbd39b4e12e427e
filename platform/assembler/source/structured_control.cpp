#include "structured_control.hpp"

#include "symbol_table.hpp"
#include "syntax/operand.hpp"

#include <fmt/format.h>

#include <array>

namespace vp68k::assembly {
namespace {

constexpr std::size_t deepest_structures = 256;

struct relation {
    std::string_view name;
    std::string_view opposite;
    std::string_view mirrored; ///< with the operands exchanged
};
constexpr auto relations = std::to_array<relation>({{"EQ", "NE", "EQ"},
                                                    {"NE", "EQ", "NE"},
                                                    {"GT", "LE", "LT"},
                                                    {"LT", "GE", "GT"},
                                                    {"GE", "LT", "LE"},
                                                    {"LE", "GT", "GE"},
                                                    {"HI", "LS", "LO"},
                                                    {"LO", "HS", "HI"},
                                                    {"HS", "LO", "LS"},
                                                    {"LS", "HI", "HS"},
                                                    {"CC", "CS", "CC"},
                                                    {"CS", "CC", "CS"},
                                                    {"PL", "MI", "PL"},
                                                    {"MI", "PL", "MI"},
                                                    {"VC", "VS", "VC"},
                                                    {"VS", "VC", "VS"},
                                                    {"T", "F", "T"},
                                                    {"F", "T", "F"}});

const relation* relation_named(std::string_view name) {
    const auto* found = std::ranges::find_if(relations, [&](const relation& each) { return is_word(name, each.name); });
    return found != relations.end() ? found : nullptr;
}

const relation* accept_relation(scanner& text) {
    scanner ahead = text;
    const relation* found = ahead.accept('<') ? relation_named(ahead.take_name()) : nullptr;
    if (found == nullptr || !ahead.accept('>'))
        return nullptr;
    text = ahead;
    return found;
}

std::string suffix(char size) {
    return size != '\0' ? std::string{'.', size} : "";
}

std::string branch(std::string_view condition, char extent, const std::string& target) {
    return condition == "F" ? ""
                            : fmt::format(" B{}{} {}\n", condition == "T" ? "RA" : condition, suffix(extent), target);
}

struct test {
    std::string compare;
    const relation* holds = nullptr;
};

} // namespace

class structured_control::word_reader {
public:
    explicit word_reader(scanner text) : text_{text} {}

    /// The size code after the word, if that comes next.
    std::optional<char> accept(std::string_view word) {
        scanner ahead = text_.skip_blanks();
        if (!(word == "=" ? ahead.accept('=') : is_word(ahead.take_name(), word)))
            return std::nullopt;
        const char size = ahead.take_size("BWLS");
        text_ = ahead;
        return size;
    }
    char require(std::string_view word) {
        const auto size = accept(word);
        if (!size)
            text_.refuse_for_want_of(word);
        return *size;
    }

    std::string operand() {
        const char* first = text_.skip_blanks().at();
        for (unsigned depth = 0; !text_.rest().empty();) {
            if (scanner ahead = text_;
                depth == 0 && (text_.is_at_end_of_field() || text_.peek() == '=' || accept_relation(ahead) != nullptr))
                break;
            const char next = text_.peek();
            text_.is_at_string() ? void(text_.take_string()) : void(text_.take());
            depth += next == '(' ? 1 : 0;
            depth -= next == ')' && depth != 0 ? 1 : 0;
        }
        if (first == text_.at())
            text_.refuse_for_want_of("an operand");
        return {first, text_.at()};
    }

    /// CMP takes its second operand from its first, so the two are exchanged wherever it allows that.
    test read_test(char size) {
        if (const relation* alone = accept_relation(text_.skip_blanks()))
            return {"", alone};
        const std::string left = operand();
        const relation* holds = accept_relation(text_.skip_blanks());
        if (holds == nullptr)
            text_.refuse_for_want_of("a condition such as <EQ>");
        const std::string right = operand();
        const bool is_exchanged = !left.starts_with('#') && (right.starts_with('#') || register_named(left));
        return {fmt::format(" CMP{} {},{}\n", suffix(size), is_exchanged ? right : left, is_exchanged ? left : right),
                is_exchanged ? holds : relation_named(holds->mirrored)};
    }

    [[nodiscard]] const scanner& text() { return text_.skip_blanks(); }

private:
    scanner text_;
};

bool structured_control::has_condition_code(scanner operands) {
    while (!operands.rest().empty() && operands.peek() != ';') {
        if (accept_relation(operands) != nullptr)
            return true;
        const bool is_quoted = operands.peek() == '\'' && operands.peek(2) == '\'';
        operands.take(is_quoted ? 3 : 1);
    }
    return false;
}

std::string structured_control::new_label() {
    return fmt::format("{}{}", symbol_table::generated_prefix, ++labels_);
}

std::string structured_control::branch_unless(word_reader& words, char size, const std::string& target) {
    const test first = words.read_test(size);
    const auto either = words.accept("OR");
    const auto both = either ? std::nullopt : words.accept("AND");
    const test second = either || both ? words.read_test(either ? *either : *both) : test{};
    if (const scanner here = words.text(); second.holds != nullptr && (words.accept("OR") || words.accept("AND")))
        here.refuse("a statement joins up to two comparisons; nest a second statement for this one");
    const char extent = words.accept("THEN").value_or(words.accept("DO").value_or('\0'));
    if (!either)
        return first.compare + branch(first.holds->opposite, extent, target) +
               (both ? second.compare + branch(second.holds->opposite, extent, target) : "");
    const std::string passed = new_label();
    return first.compare + branch(first.holds->name, 'S', passed) + second.compare +
           branch(second.holds->opposite, extent, target) + passed + '\n';
}

std::string structured_control::open_for(word_reader& words, char size, structure& loop) {
    const std::string counter = words.operand();
    words.require("=");
    const std::string first = words.operand();
    const bool counts_down = words.accept("DOWNTO").has_value();
    if (!counts_down)
        words.require("TO");
    const std::string last = words.operand();
    const std::string step = words.accept("BY") ? words.operand() : "#1";
    const char extent = words.accept("DO").value_or('\0');
    const std::string tested = new_label();
    loop.ending = fmt::format(" {0}{1} {2},{3}\n{4}\n CMP{1} {5},{3}\n", counts_down ? "SUB" : "ADD", suffix(size),
                              step, counter, tested, last) +
                  branch(counts_down ? "GE" : "LE", extent, loop.label);
    return (upper(first) != upper(counter) ? fmt::format(" MOVE{} {},{}\n", suffix(size), first, counter) : "") +
           branch("T", extent, tested) + loop.label + '\n';
}

structured_control::structure structured_control::close(const statement& line) {
    const bool is_else = line.operation == "ELSE";
    if (open_.empty())
        throw source_error{line.written.begin(), fmt::format("nothing is open for this {}; remove it", line.operation)};
    if (open_.back().closing != (is_else ? "ENDI" : line.operation) || (is_else && open_.back().has_else))
        throw source_error{line.written.begin(),
                           fmt::format("the {} of line {} is still open; end it with {} first", open_.back().opening,
                                       open_.back().opened.line, open_.back().closing)};
    structure closed = std::move(open_.back());
    open_.pop_back();
    return closed;
}

std::string structured_control::expand(const statement& line, diagnostics::place here) {
    const std::string& name = line.operation;
    word_reader words{line.operands};
    const auto open = [&](std::string_view closing) -> structure& {
        if (open_.size() == deepest_structures)
            throw limit_exceeded{fmt::format(
                "structured control nests more than {} deep; add the ends that are missing", deepest_structures)};
        return open_.emplace_back(structure{name, closing, here, new_label()});
    };
    if (name == "IF" || name == "WHILE") {
        structure& opened = open(name == "IF" ? "ENDI" : "ENDW");
        const std::string top = name == "WHILE" ? new_label() : "";
        opened.ending = (top.empty() ? "" : branch("T", '\0', top)) + opened.label + '\n';
        return (top.empty() ? "" : top + '\n') + branch_unless(words, line.size, opened.label);
    }
    if (name == "REPEAT")
        return open("UNTIL").label + '\n';
    if (name == "FOR")
        return open_for(words, line.size, open("ENDF"));
    if (name == "DBLOOP") {
        structure& loop = open("UNLESS");
        loop.ending = words.operand();
        words.require("=");
        const std::string count = words.operand();
        return (upper(count) != upper(loop.ending) ? fmt::format(" MOVE {},{}\n", count, loop.ending) : "") +
               loop.label + '\n';
    }

    structure closed = close(line);
    if (name == "ELSE") {
        const std::string end = new_label();
        open_.push_back({closed.opening, closed.closing, closed.opened, end, end + '\n', true});
        return branch("T", line.size, end) + closed.ending;
    }
    if (name == "UNTIL")
        return branch_unless(words, line.size, closed.label);
    if (name != "UNLESS")
        return closed.ending;
    const test ends = has_condition_code(line.operands) ? words.read_test(line.size) : test{"", relation_named("F")};
    // DBcc leaves the loop if its condition holds, and EASy68K gives it the opposite of the one that is written.
    return fmt::format("{} DB{} {},{}\n", ends.compare, ends.holds->name == "F" ? "F" : ends.holds->opposite,
                       closed.ending, closed.label);
}

void structured_control::report_unclosed(diagnostics& messages) const {
    for (const structure& each : open_)
        messages.add(diagnostics::severity::error, each.opened,
                     fmt::format("this {} never ends; add {}", each.opening, each.closing));
}

} // namespace vp68k::assembly
