#include "text.hpp"

#include <boost/algorithm/hex.hpp>

#include <iconv.h>

#include <algorithm>
#include <cctype>
#include <vector>

namespace vp68k::detail {
namespace {

std::string as_utf8(std::string_view saved) {
    if (saved.starts_with("\xEF\xBB\xBF"))
        return std::string{saved.substr(3)};
    if (!saved.starts_with("\xFE\xFF") && !saved.starts_with("\xFF\xFE"))
        return std::string{saved};
    std::vector<char> text(2 * saved.size());
    char* from = const_cast<char*>(saved.data()); // NOLINT(cppcoreguidelines-pro-type-const-cast): iconv only reads it
    char* to = text.data();
    std::size_t unread = saved.size();
    std::size_t room = text.size();
    iconv_t converter = ::iconv_open("UTF-8//IGNORE", "UTF-16");
    ::iconv(converter, &from, &unread, &to, &room);
    ::iconv_close(converter);
    return {text.data(), to};
}

} // namespace

std::string plain_text(std::string_view saved) {
    constexpr char control_z = 0x1A;
    std::string text = as_utf8(saved);
    text.resize(std::min(text.find(control_z), text.size()));
    text.resize(text.find_last_not_of('\0') + 1);

    // In a file with LF, a CR belongs to the line end, even if a faulty conversion has doubled it.
    if (text.find('\n') != std::string::npos)
        std::erase(text, '\r');
    std::replace(text.begin(), text.end(), '\r', '\n');
    return text;
}

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view blanks{" \t\n\f\0", 5};
    for (;;) {
        text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
        text = text.substr(0, text.find_last_not_of(blanks) + 1);
        if (text.starts_with(no_break_space))
            text.remove_prefix(no_break_space.size());
        else if (text.ends_with(no_break_space))
            text.remove_suffix(no_break_space.size());
        else
            return text;
    }
}

std::string lower_case(std::string_view text) {
    std::string lower{text};
    for (char& each : lower)
        each = static_cast<char>(std::tolower(static_cast<unsigned char>(each)));
    return lower;
}

std::string to_hex(std::string_view bytes) {
    return boost::algorithm::hex_lower(std::string{bytes});
}

std::optional<std::string> from_hex(std::string_view digits) try {
    return boost::algorithm::unhex(std::string{digits});
} catch (const boost::algorithm::hex_decode_error&) {
    return std::nullopt;
}

} // namespace vp68k::detail
