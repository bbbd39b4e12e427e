#include <vp68k/platform/input_error.hpp>

#include <boost/locale/utf.hpp>
#include <fmt/format.h>

namespace vp68k {
namespace {

/// C0, C1, the separators of lines, and what changes the direction of text.
bool is_control_character(char32_t code) {
    const auto is_in = [code](char32_t first, char32_t last) { return first <= code && code <= last; };
    return code < 0x20 || is_in(0x7F, 0x9F) || code == 0x061C || is_in(0x200E, 0x200F) || is_in(0x2028, 0x202E) ||
           is_in(0x2066, 0x2069);
}

} // namespace

input_error::input_error(std::string_view place, std::string_view problem)
    : runtime_error{printable(fmt::format("{}: {}", place, problem))} {}

std::string printable(std::string_view text) {
    std::string shown;
    for (const char* next = text.begin(); next != text.end();) {
        const char* first = next;
        const char32_t code = boost::locale::utf::utf_traits<char>::decode(next, text.end());
        const bool is_valid = boost::locale::utf::is_valid_codepoint(code);
        next = is_valid ? next : first + 1;
        if (is_valid && !is_control_character(code))
            shown.append(first, next);
        else if (next - first == 1)
            shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(*first));
        else
            shown += fmt::format("\\u{:04x}", std::uint32_t{code});
    }
    return shown;
}

std::string in_quotes(std::string_view text) {
    constexpr std::size_t longest = 48;
    return '"' + printable(text.substr(0, longest)) + (text.size() > longest ? "...\"" : "\"");
}

} // namespace vp68k
