#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace vp68k::detail {

/// Text as editors and old tools save it, made plain: UTF-8 with no byte order mark, LF for CRLF and CR, and no
/// padding of NULs or after Ctrl-Z. Line numbers stay as they were.
std::string plain_text(std::string_view saved);

/// Text that is pasted from a page or a PDF has these. They count as blanks.
inline constexpr std::string_view no_break_space = "\xC2\xA0";

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);

/// Two digits for each byte, in lower case.
std::string to_hex(std::string_view bytes);
std::optional<std::string> from_hex(std::string_view digits);

/// Calls `visit(line, number)` for each line that is not blank, with its ends trimmed.
template <class Visit>
void for_each_line(std::string_view text, Visit visit) {
    for (unsigned number = 1; !text.empty(); ++number) {
        const std::size_t length = std::min(text.find('\n'), text.size());
        if (const std::string_view line = trimmed(text.substr(0, length)); !line.empty())
            visit(line, number);
        text.remove_prefix(std::min(length + 1, text.size()));
    }
}

} // namespace vp68k::detail
