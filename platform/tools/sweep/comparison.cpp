#include "comparison.hpp"

#include "search.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/setting.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace vp68k::detail {
namespace {

using aim = comparison::aim;

constexpr const char* time_of_run = "simulated_seconds:ms";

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

/// The worst of a row's phases.
std::optional<double> fold(const metric& figure, bool is_more_better, const sweep_results& results, std::size_t first) {
    std::vector<double> values;
    for (std::size_t point = first; point < first + results.grid.phases; ++point)
        if (const auto result = results.points.find(point); result != results.points.end())
            if (const std::optional<double> value = figure.in(result->second.figures))
                values.push_back(*value);
    if (values.empty())
        return std::nullopt;
    return is_more_better || figure.path.ends_with(".minimum") ? std::ranges::min(values) : std::ranges::max(values);
}

std::size_t column_for(const std::string& name, const sweep_questions& questions, comparison& table) {
    const metric figure{name};
    for (std::size_t index = 0; index < table.columns.size(); ++index)
        if (table.columns[index].name == (table.columns[index].is_varied ? lower_case(figure.name) : figure.name))
            return index;
    check_known(figure, table.results);
    const bool is_more_better =
        std::ranges::any_of(questions.maximised, [&](const auto& each) { return metric{each}.path == figure.path; }) ||
        std::ranges::any_of(questions.required, [&](const auto& each) {
            const requirement limit{each};
            return limit.figure.path == figure.path && !limit.is_upper_bound;
        });
    table.columns.push_back({figure.name});
    for (comparison::row& each : table.rows)
        each.numbers.push_back(fold(figure, is_more_better, table.results, each.point));
    return table.columns.size() - 1;
}

/// Such input has not kept to its line's rate, so the point says nothing of overruns.
std::set<std::string> counters_of_input_held_back(const sweep_results& results) {
    std::set<std::string> paths;
    for (const auto& [point, result] : results.points)
        for (const auto& [path, value] : result.figures)
            if (value != 0 && path.ends_with(".held_back") && path.starts_with("counters."))
                paths.insert(path);
    return paths;
}

void set_goals(const sweep_questions& questions, comparison& table) {
    for (const auto& [names, goal] :
         {std::pair{questions.minimised, aim::minimise}, {questions.maximised, aim::maximise}}) {
        for (const std::string& name : names) {
            const std::size_t index = column_for(name, questions, table);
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

comparison::comparison(const sweep_results& swept, const sweep_questions& questions, std::vector<std::size_t> points)
    : results{swept}, requirements{questions.required} {
    const sweep_grid& grid = results.grid;
    const point_judge judge{results, questions};
    search_state search;
    if (grid.sought != sweep_grid::search::none) {
        search = follow_search(grid, judge, 1);
        points = search.visited;
        lacks_answer = search.answers.size() < search.count;
    }
    for (std::size_t index = 0; index < grid.shown_axes(); ++index)
        columns.push_back({grid.axes[index].key, true});
    for (const std::size_t point : points) {
        const point_judge::finding found = judge.judge(point);
        row& added = rows.emplace_back(row{.point = point, .values = grid.values_at(point), .fault = found.fault});
        added.is_lost = grid.sought == sweep_grid::search::none ? found.has_failed : found.is_undecided;
        added.values.resize(columns.size());
        for (const std::string& value : added.values)
            added.numbers.push_back(grid.axes[added.numbers.size()].number_of(value));
    }
    column_for(time_of_run, questions, *this);
    for (const std::string& name : questions.shown)
        column_for(name, questions, *this);
    for (const std::string& text : requirements)
        column_for(requirement{text}.figure.name, questions, *this);
    for (const std::string& name : counters_of_input_held_back(results))
        column_for(name, questions, *this);
    if (grid.sought == sweep_grid::search::none) {
        set_goals(questions, *this);
        mark_front(*this);
    }
    for (row& each : rows)
        each.is_on_front = each.is_on_front || std::ranges::binary_search(search.answers, each.point);
}

std::string comparison::verdict_of(const row& judged) const {
    constexpr std::array names_of_best{"front", "least", "greatest"};
    return judged.is_on_front     ? names_of_best.at(static_cast<std::size_t>(results.grid.sought))
           : judged.is_feasible() ? "ok"
                                  : judged.fault;
}

} // namespace vp68k::detail
