#include "json_text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace vp68k::detail {
namespace {

constexpr int nesting_limit = 32;

void append(const json& value, std::size_t depth, std::string& text) { // NOLINT(misc-no-recursion)
    if (!value.is_structured() || value.empty()) {
        text += compact_text(value);
        return;
    }
    const bool is_flat = depth != 0 && std::all_of(value.begin(), value.end(), std::mem_fn(&json::is_primitive));
    const auto new_line = [&](std::size_t indent) { return is_flat ? "" : "\n" + std::string(2 * indent, ' '); };
    text += value.is_object() ? '{' : '[';
    for (auto each = value.begin(); each != value.end(); ++each) {
        text += each == value.begin() ? "" : is_flat ? ", " : ",";
        text += new_line(depth + 1);
        text += value.is_object() ? json_string(each.key()) + ": " : "";
        append(*each, depth + 1, text);
    }
    text += new_line(depth) + (value.is_object() ? '}' : ']');
}

} // namespace

std::string compact_text(const json& value) {
    // In ASCII, so that no control character of a symbol reaches a terminal.
    return value.dump(-1, ' ', true, json::error_handler_t::replace);
}

std::string readable_text(const json& value) {
    std::string text;
    append(value, 0, text);
    return text + "\n";
}

std::string json_string(std::string_view text) {
    return compact_text(text);
}

json parse_json(std::string_view text, const std::string& place, std::size_t most_values) try {
    std::size_t values = 0;
    return json::parse(text, [&](int depth, json::parse_event_t event, const json&) {
        using kind = json::parse_event_t;
        if ((event == kind::value || event == kind::object_start || event == kind::array_start) &&
            ++values > most_values)
            throw input_error{place, fmt::format("it has more than {} values; send less at a time", most_values)};
        if (depth > nesting_limit)
            throw input_error{place, fmt::format("it is nested more than {} deep; check the file", nesting_limit)};
        return true;
    });
} catch (const json::exception& error) {
    const std::string_view cause = error.what();
    throw input_error{place, fmt::format("this is not JSON ({}); check that it is the right file",
                                         printable(cause.substr(cause.find(' ') + 1, 120)))};
}

} // namespace vp68k::detail
