#include "comparison.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>
#include <vp68k/platform/session.hpp>
#include <vp68k/platform/setting.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <regex>
#include <set>

namespace vp68k::detail {
namespace {

using figure_map = std::map<std::string, double>;
using aim = comparison::aim;

constexpr const char* time_of_run = "simulated_seconds:ms";

/// `a.b.` for `a.b.c` and for `a.b.c.`, and nothing for `a`.
std::string owner_of(const std::string& path) {
    return path.substr(0, path.size() < 2 ? 0 : path.rfind('.', path.size() - 2) + 1);
}

/// A sum over something that the statistics leave out if it has never happened.
bool is_zero_if_missing(const std::string& path) {
    static const std::regex sums{R"((processors\.[^.]+\.)?(regions\..+\.(count|total|time\.\w+)|functions\..+))"
                                 R"(|buses\.[^.]+\.(masters|devices|function_codes)\..+)"};
    constexpr std::size_t longest_path = 1024; // the matching recurses
    return path.size() < longest_path && std::regex_match(path, sums);
}

/// A figure of the statistics, as `PATH`, or in a unit of time as `PATH:UNIT`.
struct metric {
    explicit metric(std::string_view text) : name{trimmed(text)}, path{name} {
        const std::size_t colon = name.rfind(':');
        if (colon != std::string::npos)
            seconds_per_unit = parse_time("1" + name.substr(colon + 1));
        if (seconds_per_unit)
            path.resize(colon);
        is_sum = is_zero_if_missing(path);
    }

    [[nodiscard]] std::optional<double> in(const figure_map& figures) const {
        const auto found = figures.find(path);
        if (found == figures.end())
            return is_sum && !figures.empty() ? std::optional{0.0} : std::nullopt;
        if (!seconds_per_unit)
            return found->second;
        if (path == "simulated_seconds")
            return found->second / *seconds_per_unit;
        // The nearest clock above it is the one that it counts.
        for (std::string owner = path; !owner.empty();) {
            owner = owner_of(owner);
            if (const auto hertz = figures.find(owner + "clock_hertz"); hertz != figures.end())
                return found->second / hertz->second / *seconds_per_unit;
        }
        return std::nullopt;
    }

    std::string name;
    std::string path;
    std::optional<double> seconds_per_unit;
    bool is_sum = false;
};

struct requirement {
    explicit requirement(const std::string& given) : text{given} {
        const std::size_t sign = text.find_last_of("<>");
        if (sign == std::string::npos || sign == 0)
            refuse();
        is_upper_bound = text[sign] == '<';
        allows_equal = text.compare(sign + 1, 1, "=") == 0;
        const std::string_view limit = trimmed(std::string_view{text}.substr(sign + (allows_equal ? 2 : 1)));
        const auto [end, error] = std::from_chars(limit.begin(), limit.end(), bound);
        const std::string unit = lower_case(trimmed({end, limit.end()}));
        const bool is_time = parse_time("1" + unit).has_value();
        if (error != std::errc{} || !std::isfinite(bound) || !(is_time || unit.empty() || unit == "clk" || unit == "%"))
            refuse();
        bound /= unit == "%" ? 100 : 1;
        const metric figure{text.substr(0, sign)};
        column = is_time ? fmt::format("{}:{}", figure.path, unit) : figure.name;
    }

    [[noreturn]] void refuse() const {
        throw input_error{"--require " + text, "this is no limit; write as in 'interrupts.timer.latency.worst<=50us'"};
    }

    [[nodiscard]] bool allows(double value) const {
        constexpr double rounding_error = 1e-13;
        if (std::abs(value - bound) <= rounding_error * std::abs(bound))
            return allows_equal;
        return (value < bound) == is_upper_bound;
    }

    std::string text;
    std::string column;
    double bound = 0;
    bool is_upper_bound = true;
    bool allows_equal = true;
};

/// In the unit of the axis's first value, so that 8MHz is plotted as 8.
std::optional<double> number_on(const sweep_grid::axis& axis, const std::string& value) {
    const auto amount_of = [](const std::string& text) -> std::optional<double> {
        if (const auto size = parse_size(text))
            return static_cast<double>(*size);
        const auto hertz = parse_frequency(text);
        return hertz ? hertz : parse_time(text);
    };
    const std::string& first = axis.values.front();
    const std::size_t digits = std::min(first.find_first_not_of("0123456789. "), first.size());
    const auto amount = amount_of(value);
    return amount ? std::optional{*amount / amount_of("1" + first.substr(digits)).value_or(1)} : std::nullopt;
}

/// Slower and smaller parts are cheaper.
aim usual_aim_for(std::string_view key) {
    if (key.ends_with(".clock") || key.ends_with(".size"))
        return aim::minimise;
    return key.ends_with("wait") || key.ends_with(".access_time") ? aim::maximise : aim::none;
}

void check_known(const metric& figure, const sweep_results& results) {
    std::set<std::string_view> paths;
    for (const auto& [point, result] : results.points) {
        if (result.figures.contains(figure.path))
            return;
        for (const auto& [path, value] : result.figures)
            paths.insert(path);
    }
    const auto is_its_region = [&](const std::string& region) {
        const std::string rest = figure.path.substr(std::min(region.size(), figure.path.size()));
        return figure.path.starts_with(region) && (rest == "count" || rest == "total");
    };
    if (paths.empty() || std::ranges::any_of(results.known_regions, is_its_region))
        return;
    if (const std::string count = owner_of(figure.path) + "count";
        std::ranges::all_of(results.points,
                            [&](const auto& each) { return metric{count}.in(each.second.figures).value_or(0) == 0; }) &&
        paths.contains(count))
        throw input_error{figure.name, "it never happened, at any point; check the firmware, or run for longer"};
    // Suggest from the level at which the path goes astray.
    std::string owner = figure.path;
    std::set<std::string_view> names;
    while (names.empty()) {
        owner = owner_of(owner);
        for (const std::string_view path : paths)
            if (path.starts_with(owner))
                names.insert(path.substr(owner.size(), path.find('.', owner.size()) - owner.size()));
    }
    const std::string wrong = figure.path.substr(owner.size(), figure.path.find('.', owner.size()) - owner.size());
    throw input_error{figure.name, fmt::format("no point has this figure; for {}, {}", in_quotes(wrong),
                                               suggest(wrong, {names.begin(), names.end()}))};
}

std::size_t column_for(const std::string& name, comparison& table) {
    const metric figure{name};
    for (std::size_t index = 0; index < table.columns.size(); ++index)
        if (table.columns[index].name == (table.columns[index].is_varied ? lower_case(figure.name) : figure.name))
            return index;
    check_known(figure, table.results);
    table.columns.push_back({figure.name});
    for (comparison::row& each : table.rows) {
        const auto result = table.results.points.find(each.point);
        each.numbers.push_back(result == table.results.points.end() ? std::nullopt : figure.in(result->second.figures));
    }
    return table.columns.size() - 1;
}

void set_goals(const sweep_questions& questions, comparison& table) {
    for (const auto& [names, goal] :
         {std::pair{questions.minimised, aim::minimise}, {questions.maximised, aim::maximise}}) {
        for (const std::string& name : names) {
            const std::size_t index = column_for(name, table);
            table.columns[index].goal = goal;
        }
    }
    if (!questions.minimised.empty() || !questions.maximised.empty())
        return;
    for (comparison::column& each : table.columns)
        each.goal = each.is_varied ? usual_aim_for(each.name) : each.name == time_of_run ? aim::minimise : aim::none;
}

void mark_front(comparison& table) {
    std::vector<std::pair<std::vector<double>, comparison::row*>> costs;
    for (comparison::row& each : table.rows) {
        if (!each.is_feasible())
            continue;
        std::vector<double>& own = costs.emplace_back(std::vector<double>{}, &each).first;
        for (std::size_t index = 0; index < table.columns.size(); ++index) {
            const std::optional<double>& number = each.numbers[index];
            if (const aim goal = table.columns[index].goal; goal != aim::none)
                own.push_back(!number ? HUGE_VAL : goal == aim::minimise ? *number : -*number);
        }
    }
    for (const auto& [own, row] : costs)
        row->is_on_front = std::ranges::none_of(costs, [&own = own](const auto& other) {
            return std::ranges::equal(other.first, own, std::less_equal{}) && other.first != own;
        });
}

} // namespace

void sweep_questions::check() const {
    for (const std::string& each : required) [[maybe_unused]]
        const requirement read{each};
}

bool sweep_questions::need_profile() const {
    const auto names_function = [](const std::string& name) {
        return ("." + name).find(".functions.") != std::string::npos;
    };
    return std::ranges::any_of(std::array{&shown, &required, &minimised, &maximised},
                               [&](const auto* names) { return std::ranges::any_of(*names, names_function); });
}

std::map<std::string, std::string> sweep_questions::regions() const {
    constexpr std::string_view group = "regions.";
    std::map<std::string, std::string> names;
    for (const auto* list : {&shown, &required, &minimised, &maximised}) {
        for (const std::string& each : *list) {
            const std::string owner = owner_of(metric{list == &required ? requirement{each}.column : each}.path);
            const std::size_t begin = owner.find(group);
            if (begin != std::string::npos && owner.size() > begin + group.size() + 1)
                names[owner] = owner.substr(begin + group.size(), owner.size() - begin - group.size() - 1);
        }
    }
    return names;
}

comparison::comparison(const sweep_results& swept, const sweep_questions& questions,
                       const std::vector<std::size_t>& points)
    : results{swept}, requirements{questions.required} {
    for (const sweep_grid::axis& each : results.grid.axes)
        columns.push_back({each.key, true});
    // Where all run to the limit, that is the length of the experiment.
    const bool has_finishers = std::ranges::any_of(
        results.points, [](const auto& each) { return each.second.status == exit_status::success; });
    for (const std::size_t point : points) {
        row& added = rows.emplace_back(row{point});
        for (const std::string& value : results.grid.values_at(point))
            added.numbers.push_back(number_on(results.grid.axes[added.numbers.size()], value));
        const auto result = results.points.find(point);
        if (result == results.points.end())
            added.fault = "not run";
        else if (!result->second.failure.empty())
            added.fault = "failed: " + result->second.failure;
        else if (result->second.status == exit_status::limit_reached && has_finishers)
            added.fault = "failed: cut off by --until";
        added.is_lost = !added.fault.empty();
    }
    column_for(time_of_run, *this);
    for (const std::string& name : questions.shown)
        column_for(name, *this);
    for (const std::string& text : requirements) {
        const requirement limit{text};
        const std::size_t index = column_for(limit.column, *this);
        for (row& each : rows)
            if (const auto& number = each.numbers[index]; each.is_feasible() && !(number && limit.allows(*number)))
                each.fault = "misses " + text;
    }
    set_goals(questions, *this);
    mark_front(*this);
}

} // namespace vp68k::detail
