#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

namespace vp68k {

input_error::input_error(std::string_view place, std::string_view problem)
    : runtime_error{printable(fmt::format("{}: {}", place, problem))} {}

std::string printable(std::string_view text) {
    std::string shown;
    for (const char each : text) {
        const auto code = static_cast<unsigned char>(each);
        shown += code < 0x20 || code == 0x7F ? fmt::format("\\x{:02x}", code) : std::string{each};
    }
    return shown;
}

std::string in_quotes(std::string_view text) {
    constexpr std::size_t longest = 48;
    return '"' + printable(text.substr(0, longest)) + (text.size() > longest ? "...\"" : "\"");
}

} // namespace vp68k
