#include "script_line.hpp"

#include "file_kind.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>
#include <vp68k/platform/setting.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

bool ends_word(std::string_view rest) {
    return rest.substr(0, 1).find_first_of(" \t#\"") == 0 || rest.starts_with(no_break_space);
}

} // namespace

script_line::script_line(std::string_view text, std::string place) : place_{std::move(place)} {
    std::string_view rest = trimmed(text);
    for (text = rest; !rest.empty() && rest.front() != '#'; rest = trimmed(rest)) {
        if (rest.front() == '"') {
            words_.push_back({read_quoted(rest), true});
        } else {
            std::size_t length = 1;
            while (length < rest.size() && !ends_word(rest.substr(length)))
                ++length;
            words_.push_back({std::string{rest.substr(0, length)}, false});
            rest.remove_prefix(length);
        }
    }
    text_ = trimmed(text.substr(0, text.size() - rest.size()));
}

std::string script_line::read_quoted(std::string_view& rest) const {
    constexpr std::string_view escapes = "rnte0\\\"";
    constexpr std::string_view meanings{"\r\n\t\x1B\0\\\"", escapes.size()};
    std::string value;
    for (std::size_t at = 1; at < rest.size(); ++at) {
        if (rest[at] == '"') {
            rest.remove_prefix(at + 1);
            return value;
        }
        if (rest[at] != '\\' || at + 1 == rest.size()) {
            value += rest[at];
        } else if (const std::size_t known = escapes.find(rest[++at]); known != std::string_view::npos) {
            value += meanings[known];
        } else if (const auto byte = rest[at] == 'x' ? from_hex(rest.substr(at + 1, 2)) : std::nullopt) {
            value += *byte;
            at += 2;
        } else {
            refuse(fmt::format(R"({} is not an escape; use \r, \n, \t, \e, \0, \xHH, \\ or \")",
                               in_quotes(rest.substr(at - 1, 2))));
        }
    }
    refuse("the text has no closing quote; add one");
}

void script_line::refuse(std::string_view problem) const {
    throw input_error{place_, problem};
}

void script_line::expect_end() const {
    if (!at_end())
        refuse(fmt::format("{} is one word too many; remove it, or begin a comment with #",
                           in_quotes(words_[next_].text)));
}

bool script_line::accept(std::string_view keyword) {
    const bool matches = !at_end() && !next_is_quoted() && lower_case(words_[next_].text) == keyword;
    next_ += matches ? 1 : 0;
    return matches;
}

std::string script_line::word(std::string_view wanted) {
    if (at_end())
        refuse(fmt::format("the line ends too soon; add {}", wanted));
    return words_[next_++].text;
}

std::string script_line::quoted(std::string_view wanted) {
    if (!at_end() && !next_is_quoted())
        refuse(fmt::format("{} is not in double quotes; give {} in them", in_quotes(words_[next_].text), wanted));
    return word(fmt::format("{} in double quotes", wanted));
}

std::uint32_t script_line::number(std::string_view wanted, std::uint32_t lowest, std::uint32_t highest) {
    const std::string text = word(wanted);
    const auto value = parse_number(text);
    if (!value || *value < lowest || *value > highest)
        refuse(fmt::format("{} is not {}; give a number from {} to {}", in_quotes(text), wanted, lowest, highest));
    return static_cast<std::uint32_t>(*value);
}

std::size_t script_line::choice(const std::vector<std::string_view>& keywords) {
    const std::string text = lower_case(word(fmt::format("one of {}", fmt::join(keywords, ", "))));
    const auto found = std::find(keywords.begin(), keywords.end(), text);
    if (found == keywords.end())
        refuse(fmt::format("{} is not known here; {}", in_quotes(text), suggest(text, keywords)));
    return static_cast<std::size_t>(found - keywords.begin());
}

std::vector<script_line> split_script(std::string_view content, const std::string& path) {
    refuse_archive(path, content);
    std::vector<script_line> lines;
    for_each_line(plain_text(content), [&](std::string_view text, unsigned number) {
        if (script_line line{text, fmt::format("{}:{}", path, number)}; !line.at_end())
            lines.push_back(std::move(line));
    });
    return lines;
}

} // namespace vp68k::detail
