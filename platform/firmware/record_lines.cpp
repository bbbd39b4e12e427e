// Tells the records of S-record and Intel HEX files from the text that people and tools put around them.

#include "formats.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>

namespace vp68k::detail {
namespace {

constexpr std::string_view hex_digits = "0123456789ABCDEFabcdef";
constexpr std::string_view blanks = " \t";
/// Of an S9 record, after its S.
constexpr std::size_t fewest_digits = 9;

std::size_t leading_digits(std::string_view text) {
    return std::min(text.find_first_not_of(hex_digits), text.size());
}

std::optional<std::uint32_t> hex_value(std::string_view digits) {
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, 16);
    return error == std::errc{} && end == digits.end() ? std::optional{value} : std::nullopt;
}

/// The format whose mark the text begins with.
std::optional<image_format> mark_of(std::string_view text) {
    if (text.starts_with(':'))
        return image_format::intel_hex;
    const bool is_s = text.size() >= 2 && (text[0] == 'S' || text[0] == 's') && text[1] >= '0' && text[1] <= '9';
    return is_s ? std::optional{image_format::s_records} : std::nullopt;
}

/// Whole or damaged, unlike the title "S100 bus monitor".
std::optional<image_format> format_of_line(std::string_view line) {
    constexpr std::size_t telling_digits = 3;
    const std::string_view rest = line.substr(1);
    const auto is_digit_or_blank = [](char each) {
        return std::isxdigit(static_cast<unsigned char>(each)) != 0 || each == ' ';
    };
    const bool is_record =
        (!rest.empty() && std::ranges::all_of(rest, is_digit_or_blank)) ||
        (leading_digits(rest) >= telling_digits && std::min(rest.find_first_of(blanks), rest.size()) >= fewest_digits);
    return is_record ? mark_of(line) : std::nullopt;
}

/// As after a prompt in the log of a terminal.
bool holds_record(std::string_view line) {
    for (; !line.empty(); line.remove_prefix(1)) {
        const auto format = mark_of(line);
        if (!format)
            continue;
        const bool is_s = format == image_format::s_records;
        const std::string_view digits = line.substr(is_s ? 2 : 1);
        const std::uint32_t count = hex_value(digits.substr(0, 2)).value_or(0);
        if (leading_digits(digits) == 2 * (count + (is_s ? 1 : 5)) && (count > 2 || !is_s))
            return true;
    }
    return false;
}

bool looks_damaged(std::string_view line) {
    constexpr std::ptrdiff_t most_wrong_characters = 2;
    const auto wrong = std::ranges::count_if(line, [](char each) { return hex_digits.find(each) == hex_digits.npos; });
    const bool has_lost_its_mark = line.find_first_of(" \t-") == line.npos && wrong <= most_wrong_characters &&
                                   line.size() - static_cast<std::size_t>(wrong) >= fewest_digits;
    return has_lost_its_mark || format_of_line(line) || holds_record(line);
}

bool is_comment(std::string_view line) {
    return std::ranges::any_of(std::array{"*", ";", "#", "//"},
                               [&](const char* mark) { return line.starts_with(mark); });
}

/// From a line of `NAME $ADDRESS`, once or more. Nothing if it is any other.
std::vector<image::symbol> symbols_in(std::string_view line) {
    const auto next_word = [&line] {
        const std::string_view word = line.substr(0, line.find_first_of(blanks));
        line = trimmed(line.substr(word.size()));
        return word;
    };
    constexpr std::size_t longest_name = 256;
    std::vector<image::symbol> found;
    while (!line.empty()) {
        const std::string_view name = next_word();
        std::string_view value = next_word();
        if (!value.starts_with('$'))
            return {};
        value.remove_prefix(std::max<std::size_t>(value.size(), 9) - 8); // a 64-bit objcopy extends the sign
        const auto address = hex_value(value);
        if (!address)
            return {};
        found.push_back({std::string{name.substr(0, longest_name)}, *address});
    }
    return found;
}

/// With no sections to say so, a label reaches to the next, or to the end of the bytes that are loaded there.
void size_symbols(image& file) {
    std::vector<std::pair<std::uint64_t, std::uint64_t>> pieces;
    pieces.reserve(file.chunks.size());
    for (const image::chunk& each : file.chunks)
        pieces.emplace_back(each.address, each.address + each.size);
    std::ranges::sort(pieces);
    std::ranges::stable_sort(file.symbols, {}, &image::symbol::address);
    auto piece = pieces.begin();
    std::uint64_t end = 0;
    for (auto each = file.symbols.begin(); each != file.symbols.end(); ++each) {
        for (; piece != pieces.end() && piece->first <= std::max<std::uint64_t>(each->address, end); ++piece)
            end = std::max(end, piece->second);
        const auto next =
            std::ranges::upper_bound(each, file.symbols.end(), each->address, {}, &image::symbol::address);
        const std::uint64_t limit = next != file.symbols.end() ? std::min<std::uint64_t>(end, next->address) : end;
        each->size = static_cast<std::uint32_t>(std::max<std::uint64_t>(limit, each->address) - each->address);
    }
}

} // namespace

std::optional<image_format> format_of_records(std::string_view text) {
    // Machine code has control characters within its first few bytes: the reset vectors alone have NULs.
    const auto is_control = [](char each) {
        return static_cast<unsigned char>(each) < ' ' && each != '\t' && each != '\f' && each != '\x1B';
    };
    while (!text.empty()) {
        const std::size_t length = std::min(text.find('\n'), text.size());
        const std::string_view line = trimmed(text.substr(0, length));
        if (const auto format = line.empty() ? std::nullopt : format_of_line(line); format && line.size() >= 4)
            return format;
        if (std::ranges::any_of(line, is_control))
            break;
        text.remove_prefix(std::min(length + 1, text.size()));
    }
    return std::nullopt;
}

void for_each_record(image& into, std::string_view text, const std::function<void(std::string_view, unsigned)>& visit) {
    const auto refuse = [&](std::string_view line, unsigned number) {
        throw input_error{into.place(number),
                          fmt::format("{} is not {}; remove the line, or build the file again", in_quotes(line),
                                      into.format == image_format::s_records ? "an S-record" : "an Intel HEX record")};
    };
    bool has_begun = false;
    bool is_in_symbols = false;
    std::optional<std::pair<std::string_view, unsigned>> closing_text;
    for_each_line(text, [&](std::string_view line, unsigned number) {
        if (is_comment(line))
            return;
        if (line.starts_with("$$")) {
            is_in_symbols = line.size() > 2 || !is_in_symbols;
        } else if (auto symbols = is_in_symbols ? symbols_in(line) : std::vector<image::symbol>{}; !symbols.empty()) {
            if (into.symbols.size() + symbols.size() > most_symbols)
                throw input_error{into.place(number),
                                  fmt::format("the limit is {} symbols; leave them out of the file", most_symbols)};
            into.symbols.insert(into.symbols.end(), symbols.begin(), symbols.end());
        } else if (format_of_line(line) == into.format) {
            if (closing_text)
                refuse(closing_text->first, closing_text->second);
            has_begun = true;
            is_in_symbols = false;
            visit(line, number);
        } else if (looks_damaged(line)) {
            refuse(line, number);
        } else if (has_begun && !closing_text) {
            closing_text = {line, number};
        }
    });
    if (!into.symbols.empty())
        size_symbols(into);
}

} // namespace vp68k::detail
