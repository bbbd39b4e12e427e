#include <vp68k/platform/setting.hpp>

#include "suggestion.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k {

std::string suggest(std::string_view word, const std::vector<std::string_view>& known) {
    if (known.empty())
        return "remove it";
    if (const auto nearest = detail::nearest_word(word, known))
        return fmt::format("did you mean {}?", in_quotes(*nearest));
    if (known.size() == 1)
        return fmt::format("use {}", known.front());
    return fmt::format("use {} or {}", fmt::join(known.begin(), known.end() - 1, ", "), known.back());
}

void setting::refuse(std::string_view problem) const {
    throw input_error{origin, problem};
}

void setting::refuse_value(std::string_view wanted) const {
    refuse(fmt::format("{} cannot be {}; {}", path, is_table ? "a table" : in_quotes(text), wanted));
}

const std::vector<setting>& setting::entries() const {
    if (!is_table)
        refuse_value(fmt::format("make it a table, [{}]", path));
    return children;
}

const setting* setting::find(std::string_view name) const {
    const auto found =
        std::find_if(entries().begin(), entries().end(), [&](const setting& each) { return each.key == name; });
    return found != children.end() ? &*found : nullptr;
}

const setting& setting::require(std::string_view name, std::string_view example) const {
    const setting* found = find(name);
    if (found == nullptr)
        refuse(fmt::format("{} has no \"{}\"; add one, such as {}", path.empty() ? "the board" : "[" + path + "]", name,
                           example));
    return *found;
}

void setting::allow_only(const std::vector<std::string_view>& names) const {
    for (const setting& each : entries())
        if (std::find(names.begin(), names.end(), each.key) == names.end())
            each.refuse(fmt::format("unknown key {}{}; {}", in_quotes(each.key),
                                    path.empty() ? "" : " in [" + path + "]", suggest(each.key, names)));
}

const std::string& setting::value() const {
    if (is_table)
        refuse_value("give it a single value");
    if (is_list)
        refuse(fmt::format("{} is a list; give it a number or text in quotes", path));
    return text;
}

std::uint32_t setting::as_number(std::uint32_t lowest, std::uint32_t highest) const {
    const auto number = parse_number(value());
    if (!number || *number < lowest || *number > highest)
        refuse_value(fmt::format("give a whole number from {} to {}", lowest, highest));
    return static_cast<std::uint32_t>(*number);
}

std::uint32_t setting::as_address() const {
    const auto number = parse_number(value());
    if (!number || *number > highest_address)
        refuse_value("give an address from 0 to 0xFFFFFF, or for a 68020 to 0xFFFFFFFF");
    return static_cast<std::uint32_t>(*number);
}

std::uint32_t setting::as_size() const {
    const auto bytes = parse_size(value());
    if (!bytes || *bytes == 0 || *bytes > largest_target)
        refuse_value(R"(give a size from 1 byte to 1 GiB, such as "64 KiB")");
    return static_cast<std::uint32_t>(*bytes);
}

double setting::as_frequency() const {
    const auto hertz = parse_frequency(value());
    if (!hertz || *hertz < 50 || *hertz > 1e9)
        refuse_value(R"(give a frequency from 50 Hz to 1000 MHz with its unit, such as "8 MHz")");
    return *hertz;
}

double setting::as_seconds(double longest) const {
    const auto seconds = parse_time(value());
    if (!seconds || *seconds > longest)
        refuse_value(fmt::format(R"(give a time of up to {} s with its unit, such as "150 ns")", longest));
    return *seconds;
}

std::uint32_t setting::as_clocks(double hertz, std::uint32_t lowest, std::uint32_t highest) const {
    auto clocks = parse_number(value());
    clocks = clocks ? clocks : parse_duration(value(), hertz);
    if (!clocks || *clocks < lowest || *clocks > highest)
        refuse_value(fmt::format(R"(give from {} to {} clocks, or as much in time, such as "15 us")", lowest, highest));
    return static_cast<std::uint32_t>(*clocks);
}

bool setting::as_flag() const {
    return as_choice({"false", "true"}) != 0;
}

std::vector<setting> setting::items() const {
    std::vector<setting> result;
    std::string_view rest = is_list ? text : value();
    constexpr std::string_view punctuation = ", \t[]\"'"; // so that --set takes a list as the file has it
    for (std::size_t begin = 0; (begin = rest.find_first_not_of(punctuation)) != std::string_view::npos;) {
        const std::size_t end = std::min(rest.find_first_of(punctuation, begin), rest.size());
        result.push_back({key, path, origin, false, std::string{rest.substr(begin, end - begin)}});
        rest.remove_prefix(end);
    }
    return result;
}

std::size_t setting::as_choice(const std::vector<std::string_view>& choices) const {
    const std::string chosen = detail::lower_case(detail::trimmed(value()));
    const auto found = std::find(choices.begin(), choices.end(), chosen);
    if (found == choices.end())
        refuse_value(suggest(chosen, choices));
    return static_cast<std::size_t>(found - choices.begin());
}

} // namespace vp68k
