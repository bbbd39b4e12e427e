#include <vp68k/platform/quantity.hpp>

#include "text.hpp"

#include <charconv>
#include <cmath>
#include <initializer_list>

namespace vp68k {
namespace {

struct unit {
    std::string_view name;
    long double factor;
};

std::optional<long double> parse_real(std::string_view text) {
    if (const auto whole = parse_number(text))
        return static_cast<long double>(*whole);
    long double value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc{} || end != text.end() || !std::isfinite(value) || value < 0)
        return std::nullopt;
    return value;
}

/// The first unit that leaves a number decides, so "" comes first where a hexadecimal digit could pass for a unit.
std::optional<long double> parse_with_unit(std::string_view text, std::initializer_list<unit> units) {
    const std::string lower = detail::lower_case(detail::trimmed(text));
    for (const unit& each : units)
        if (lower.ends_with(each.name))
            if (const auto number =
                    parse_real(detail::trimmed(std::string_view{lower}.substr(0, lower.size() - each.name.size()))))
                return *number * each.factor;
    return std::nullopt;
}

std::optional<long double> parse_seconds(std::string_view text) {
    return parse_with_unit(
        text,
        {{"ns", 1e-9L}, {"us", 1e-6L}, {"µs", 1e-6L}, {"ms", 1e-3L}, {"s", 1}, {"min", 60}, {"h", 3600}, {"d", 86400}});
}

constexpr auto largest_count = static_cast<long double>(never);

} // namespace

std::optional<std::uint64_t> parse_number(std::string_view text) {
    std::string digits = detail::lower_case(detail::trimmed(text));
    const std::size_t prefix = digits.starts_with("0x") ? 2 : digits.starts_with('$') ? 1 : 0;
    digits.erase(0, prefix);
    std::erase(digits, '_');
    std::uint64_t value = 0;
    const char* last = digits.data() + digits.size();
    const auto [end, error] = std::from_chars(digits.data(), last, value, prefix != 0 ? 16 : 10);
    return error == std::errc{} && end == last ? std::optional{value} : std::nullopt;
}

std::optional<std::uint64_t> parse_size(std::string_view text) {
    constexpr long double kib = 1024;
    constexpr long double mib = kib * kib;
    const auto bytes = parse_with_unit(text, {{"", 1},
                                              {"b", 1},
                                              {"bytes", 1},
                                              {"k", kib},
                                              {"kb", kib},
                                              {"kib", kib},
                                              {"m", mib},
                                              {"mb", mib},
                                              {"mib", mib},
                                              {"g", kib * mib},
                                              {"gb", kib * mib},
                                              {"gib", kib * mib}});
    if (!bytes || *bytes != std::floor(*bytes) || *bytes >= largest_count)
        return std::nullopt;
    return static_cast<std::uint64_t>(*bytes);
}

std::optional<double> parse_frequency(std::string_view text) {
    const auto hertz = parse_with_unit(text, {{"", 1}, {"hz", 1}, {"khz", 1e3L}, {"mhz", 1e6L}});
    return hertz && *hertz < largest_count ? std::optional{static_cast<double>(*hertz)} : std::nullopt;
}

std::optional<double> parse_time(std::string_view text) {
    const auto seconds = parse_seconds(text);
    return seconds && *seconds < largest_count ? std::optional{static_cast<double>(*seconds)} : std::nullopt;
}

std::optional<clock_count> parse_duration(std::string_view text, double hertz) {
    auto clocks = parse_with_unit(text, {{"clk", 1}, {"clocks", 1}});
    if (const auto seconds = parse_seconds(text); seconds && !clocks)
        clocks = *seconds * hertz;
    if (!clocks)
        return std::nullopt;
    // A decimal fraction is inexact in binary, which must not cost a clock.
    constexpr long double rounding_error = 1e-3L;
    return *clocks >= largest_count ? never
                                    : static_cast<clock_count>(std::ceil(std::max(*clocks - rounding_error, 0.0L)));
}

} // namespace vp68k
