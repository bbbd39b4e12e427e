#include "grid.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace vp68k::detail {
namespace {

struct amount {
    double number = 0;
    std::string unit = {};
};

std::optional<amount> amount_in(std::string_view text) {
    if (const auto whole = parse_number(text))
        return amount{static_cast<double>(*whole)};
    text = trimmed(text);
    amount found;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), found.number);
    found.unit = trimmed({end, text.end()});
    const bool is_read =
        error == std::errc{} && std::isfinite(found.number) && found.unit.find('.') == std::string::npos;
    return is_read ? std::optional{found} : std::nullopt;
}

[[noreturn]] void refuse_size(const std::string& place) {
    throw input_error{place, fmt::format("the sweep has more than {} points; vary less", sweep_grid::most_points)};
}

void add_range(std::string_view range, const std::string& place, std::vector<std::string>& values) {
    const std::size_t dots = range.find("..");
    const std::size_t colon = std::min(range.find(':', dots), range.size());
    const auto low = amount_in(range.substr(0, dots));
    const auto high = amount_in(range.substr(dots + 2, colon - dots - 2));
    const auto step = colon == range.size() ? amount{1} : amount_in(range.substr(colon + 1));
    if (!low || !high || !step || step->number <= 0 || high->number < low->number)
        throw input_error{place, in_quotes(range) + " is not a range; write LOW..HIGH, or as in 8MHz..16MHz:2MHz"};
    const std::string& unit = high->unit.empty() ? low->unit : high->unit;
    for (const amount& each : {*low, *step})
        if (!each.unit.empty() && lower_case(each.unit) != lower_case(unit))
            throw input_error{place, in_quotes(range) + " has different units; use one for all its numbers"};

    constexpr double rounding_error = 1e-9;
    const double steps = std::floor((high->number - low->number) / step->number + rounding_error);
    if (static_cast<double>(values.size()) + steps >= sweep_grid::most_points)
        refuse_size(place);
    for (unsigned index = 0; index <= static_cast<unsigned>(steps); ++index)
        values.push_back(fmt::format("{:.12g}{}", low->number + index * step->number, unit));
}

/// A comma between quotes does not divide.
std::vector<std::string_view> items_of(std::string_view list, const std::string& place) {
    std::vector<std::string_view> items;
    char quote = 0;
    std::size_t begin = 0;
    for (std::size_t at = 0; at <= list.size(); ++at) {
        if (at == list.size() || (quote == 0 && list[at] == ','))
            items.push_back(trimmed(list.substr(begin, at - begin))), begin = at + 1;
        else if (list[at] == quote)
            quote = 0;
        else if (quote == 0 && (list[at] == '"' || list[at] == '\'') && trimmed(list.substr(begin, at - begin)).empty())
            quote = list[at];
    }
    if (quote != 0)
        throw input_error{place, "a quote is not closed; close it"};
    return items;
}

} // namespace

std::vector<std::string> sweep_grid::axis::keys() const {
    std::vector<std::string> all(1);
    for (const char each : key) {
        if (each == '+')
            all.emplace_back();
        else
            all.back() += each;
    }
    return all;
}

std::optional<double> sweep_grid::axis::number_of(const std::string& value) const {
    const auto amount_of = [](const std::string& text) -> std::optional<double> {
        if (const auto size = parse_size(text))
            return static_cast<double>(*size);
        const auto hertz = parse_frequency(text);
        return hertz ? hertz : parse_time(text);
    };
    const std::string& first = values.front();
    const std::size_t digits = std::min(first.find_first_not_of("0123456789. "), first.size());
    const auto amount = amount_of(value);
    return amount ? std::optional{*amount / amount_of("1" + first.substr(digits)).value_or(1)} : std::nullopt;
}

void sweep_grid::add_axis(const std::string& argument, std::string_view option, bool is_in_step) {
    const std::string place = fmt::format("{} {}", option, argument);
    const std::size_t equals = argument.find('=');
    axis added{lower_case(trimmed(std::string_view{argument}.substr(0, equals))), {}, is_in_step};
    if (equals == std::string::npos || added.key.empty())
        throw input_error{place, "it needs a key and values; write KEY=A,B or KEY=LOW..HIGH"};

    for (const std::string_view item : items_of(std::string_view{argument}.substr(equals + 1), place)) {
        if (item.empty())
            throw input_error{place, "a value is missing; put one on each side of a comma"};
        if (item.size() >= 2 && item.front() == item.back() && (item.front() == '"' || item.front() == '\''))
            added.values.emplace_back(item.substr(1, item.size() - 2));
        else if (item.find("..") != std::string_view::npos && item.find('/') == std::string_view::npos)
            add_range(item, place, added.values);
        else
            added.values.emplace_back(item);
    }
    add_axis(std::move(added), place);
}

void sweep_grid::add_axis(axis added, const std::string& place) {
    if (std::ranges::find(axes, added.key, &axis::key) != axes.end())
        throw input_error{place, in_quotes(added.key) + " is varied twice; put all its values in one list"};
    if (added.is_in_step && added.values.size() != axes.back().values.size())
        throw input_error{place,
                          fmt::format("it has {} values, and {} has {}; give lists in step as many each",
                                      added.values.size(), in_quotes(axes.back().key), axes.back().values.size())};
    if (!added.is_in_step && size() * added.values.size() > most_points)
        refuse_size(place);
    axes.push_back(std::move(added));
}

void sweep_grid::add_search(const std::string& argument, search wanted) {
    add_axis(argument, wanted == search::least ? "--least" : "--greatest");
    sought = wanted;
    const axis given = axes.back();
    if (std::ranges::all_of(given.values, [&](const std::string& each) { return given.number_of(each).has_value(); }))
        std::ranges::stable_sort(axes.back().values, {},
                                 [&](const std::string& each) { return given.number_of(each); });
}

void sweep_grid::add_phases(std::size_t count) {
    if (count > 1)
        add_axis(fmt::format("phase=0..{}", count - 1), "--phases as");
    phases = count;
}

std::size_t sweep_grid::size() const {
    std::size_t points = 1;
    for (const axis& each : axes)
        points = each.is_in_step ? points : std::min(points * each.values.size(), most_points + 1);
    return points;
}

std::vector<std::string> sweep_grid::values_at(std::size_t point) const {
    std::vector<std::string> values(axes.size());
    for (std::size_t index = axes.size(); index-- > 0; point /= axes[index].is_in_step ? 1 : axes[index].values.size())
        values[index] = axes[index].values[point % axes[index].values.size()];
    return values;
}

std::string sweep_grid::name_of(std::size_t point) const {
    std::vector<std::string> parts = values_at(point);
    for (std::size_t index = 0; index < axes.size(); ++index)
        parts[index].insert(0, axes[index].key + "=");
    return fmt::format("{}", fmt::join(parts, " "));
}

} // namespace vp68k::detail
