#include "formats.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <charconv>
#include <numeric>

namespace vp68k::detail {

hex_record::hex_record(const image& file, unsigned line, std::string_view digits, layout kind)
    : file_{file}, line_{line} {
    if (const std::size_t wrong = digits.find_first_not_of("0123456789ABCDEFabcdef"); wrong != std::string_view::npos)
        refuse(fmt::format("{} is not a hexadecimal digit", in_quotes(digits.substr(wrong, 1))));
    const auto byte_at = [&](std::size_t index) {
        std::uint8_t value = 0;
        std::from_chars(&digits[2 * index], &digits[2 * index] + 2, value, 16);
        return value;
    };
    const std::size_t wanted = 2 * (kind.uncounted + (digits.size() < 2 ? 1 : byte_at(0)));
    if (digits.size() != wanted)
        refuse(fmt::format("the record is {}: it has {} digits where its count calls for {}",
                           digits.size() < wanted ? "cut off" : "too long", digits.size(), wanted));
    for (std::size_t index = 0; index < wanted / 2; ++index)
        bytes_.push_back(byte_at(index));
    if (bytes_.size() < 2)
        refuse("the record has a count of 0");
    const auto right = static_cast<std::uint8_t>(kind.sum - std::accumulate(bytes_.begin(), bytes_.end() - 1, 0));
    if (bytes_.back() != right)
        refuse(fmt::format("the checksum is ${:02X}, but the record's bytes give ${:02X}", bytes_.back(), right));
}

void hex_record::refuse(std::string_view problem) const {
    throw input_error{file_.place(line_), fmt::format("{}; the file is damaged, so build or copy it again", problem)};
}

std::uint32_t hex_record::take(std::size_t count) {
    if (rest().size() < count)
        refuse("the record is too short for its type");
    std::uint32_t value = 0;
    for (const std::uint8_t byte : rest().first(count))
        value = value << 8U | byte;
    taken_ += count;
    return value;
}

} // namespace vp68k::detail
