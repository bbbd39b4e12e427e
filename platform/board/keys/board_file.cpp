#include <vp68k/platform/board_file.hpp>

#include "file_kind.hpp"
#include "files.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <filesystem>
#include <unordered_set>

namespace vp68k {
namespace {

/// The TOML library follows dotted keys by recursion, with no limit of its own.
constexpr std::ptrdiff_t dots_in_a_line_limit = 200;
constexpr std::ptrdiff_t nesting_limit = 8;

setting new_child(const setting& parent, std::string_view name, std::string origin) {
    const std::string key = detail::lower_case(name);
    setting child{.key = key, .path = parent.path.empty() ? key : parent.path + "." + key, .origin = std::move(origin)};
    if (std::count(child.path.begin(), child.path.end(), '.') >= nesting_limit)
        child.refuse(fmt::format("keys are nested more than {} deep; no board needs that", nesting_limit));
    return child;
}

std::optional<std::string> text_of(const toml::node& node) {
    if (node.is_integer())
        return fmt::format("{}", node.as_integer()->get());
    if (node.is_floating_point())
        return fmt::format("{}", node.as_floating_point()->get());
    if (node.is_boolean())
        return fmt::format("{}", node.as_boolean()->get());
    return node.value<std::string>();
}

std::optional<std::string> text_of_list(const toml::array& list) {
    std::vector<std::string> items;
    for (const toml::node& each : list) {
        const auto text = text_of(each);
        if (!text)
            return std::nullopt;
        items.push_back(*text);
    }
    return fmt::format("{}", fmt::join(items, ", "));
}

void copy_table(const toml::table& from, setting& to, const std::string& file_name) { // NOLINT(misc-no-recursion)
    std::vector<std::pair<const toml::key*, const toml::node*>> ordered;
    for (const auto& [key, node] : from)
        ordered.emplace_back(&key, &node);
    std::sort(ordered.begin(), ordered.end(),
              [](auto one, auto other) { return one.first->source().begin < other.first->source().begin; });

    std::unordered_set<std::string> seen;
    for (const auto& [key, node] : ordered) {
        setting child = new_child(to, key->str(), fmt::format("{}:{}", file_name, key->source().begin.line));
        if (!seen.insert(child.key).second)
            child.refuse(fmt::format("{} is given twice (letter case does not count); remove one", child.path));
        child.is_table = node->is_table();
        child.is_list = node->is_array();
        if (child.is_table)
            copy_table(*node->as_table(), child, file_name);
        else if (const auto text = child.is_list ? text_of_list(*node->as_array()) : text_of(*node))
            child.text = *text;
        else
            child.refuse(
                fmt::format("{} holds a date or a nested list; give it numbers or text in quotes", child.path));
        to.children.push_back(std::move(child));
    }
}

std::string_view without_quotes(std::string_view text) {
    const bool has_quotes =
        text.size() >= 2 && text.front() == text.back() && (text.front() == '"' || text.front() == '\'');
    return has_quotes ? text.substr(1, text.size() - 2) : text;
}

} // namespace

setting parse_board(std::string_view text, const std::string& file_name) {
    detail::refuse_archive(file_name, text);
    const std::string plain = boost::algorithm::replace_all_copy(detail::plain_text(text), detail::no_break_space, " ");
    if (detail::trimmed(plain).empty())
        throw input_error{file_name, "the file is empty; `vp68k boards reference` prints one to start from"};
    detail::for_each_line(plain, [&](std::string_view line, unsigned number) {
        if (!line.starts_with('#') && std::count(line.begin(), line.end(), '.') > dots_in_a_line_limit)
            throw input_error{
                fmt::format("{}:{}", file_name, number),
                fmt::format("the line has more than {} dots; no board nests its keys so deep", dots_in_a_line_limit)};
    });

    setting root{.key = "", .path = "", .origin = file_name};
    try {
        copy_table(toml::parse(plain), root, file_name);
    } catch (const toml::parse_error& error) {
        std::string_view remedy = R"(write lines such as base = 0x1000 or size = "4 KiB")";
        detail::for_each_line(plain, [&](std::string_view line, unsigned number) {
            if (number == error.source().begin.line && line.find('$') < line.find('#'))
                remedy = R"(write a hexadecimal number as 0xFEFF00, or in quotes as "$FEFF00")";
        });
        throw input_error{fmt::format("{}:{}", file_name, error.source().begin.line),
                          fmt::format("this is not TOML ({}); {}", error.description(), remedy)};
    }
    return root;
}

setting read_board(const std::string& name_or_path) {
    std::vector<std::string_view> names;
    for (const builtin_board& each : builtin_boards()) {
        if (each.name == detail::lower_case(name_or_path))
            return parse_board(each.text, fmt::format("{}.toml (built in)", each.name));
        names.push_back(each.name);
    }
    std::error_code ignored;
    if (name_or_path.find_first_of("./") == std::string::npos && !std::filesystem::exists(name_or_path, ignored))
        throw input_error{name_or_path, "no built-in board and no file has this name; " + suggest(name_or_path, names)};
    // A file's name must not make its keys look like the user's own overrides.
    return parse_board(detail::read_file(name_or_path, board_file_size_limit),
                       name_or_path.starts_with("--set ") ? "./" + name_or_path : name_or_path);
}

setting describe_board(std::initializer_list<std::string_view> assignments) {
    setting board{.key = {}, .path = {}, .origin = "the board"};
    for (const std::string_view each : assignments)
        override_setting(board, each);
    return board;
}

void override_setting(setting& board, std::string_view assignment) {
    const std::string origin = fmt::format("--set {}", assignment);
    const std::size_t equals = assignment.find('=');
    if (equals == std::string_view::npos)
        throw input_error{origin, "there is no value; write KEY=VALUE, such as device.ram.wait=2"};

    setting* target = &board;
    for (std::size_t begin = 0; begin <= equals;) {
        const std::size_t end = std::min(assignment.find('.', begin), equals);
        setting child = new_child(*target, detail::trimmed(assignment.substr(begin, end - begin)), origin);
        if (!target->is_table)
            child.refuse(fmt::format("{} is a value, with no keys below it; set it directly", target->path));
        auto& siblings = target->children;
        const auto known =
            std::find_if(siblings.begin(), siblings.end(), [&](const setting& each) { return each.key == child.key; });
        target = known != siblings.end() ? &*known : &siblings.emplace_back(std::move(child));
        begin = end + 1;
    }
    target->origin = origin;
    target->is_table = target->is_list = false;
    target->children.clear();
    target->text = without_quotes(detail::trimmed(assignment.substr(equals + 1)));
}

} // namespace vp68k
