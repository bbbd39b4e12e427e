#include "questions.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>
#include <vp68k/platform/session.hpp>

#include <fmt/format.h>

#include <fnmatch.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace vp68k::detail {
namespace {

/// A sum over something that the statistics leave out if it has never happened.
bool is_zero_if_missing(const std::string& path) {
    const auto matches = [&](const std::string& pattern) { return ::fnmatch(pattern.c_str(), path.c_str(), 0) == 0; };
    const auto is_of_any_processor = [&](const std::string& sum) {
        return matches(sum) || matches("processors.*." + sum);
    };
    return std::ranges::any_of(std::array{"regions.*.count", "regions.*.total", "regions.*.time.*", "functions.*"},
                               is_of_any_processor) ||
           std::ranges::any_of(
               std::array{"counters.*", "buses.*.masters.*", "buses.*.devices.*", "buses.*.function_codes.*"}, matches);
}

} // namespace

std::string owner_of(const std::string& path) {
    return path.substr(0, path.size() < 2 ? 0 : path.rfind('.', path.size() - 2) + 1);
}

metric::metric(std::string_view text) : name{trimmed(text)}, path{name} {
    const std::size_t colon = name.rfind(':');
    if (colon != std::string::npos)
        seconds_per_unit = parse_time("1" + name.substr(colon + 1));
    if (seconds_per_unit)
        path.resize(colon);
    is_sum = is_zero_if_missing(path);
}

std::optional<double> metric::in(const figure_map& figures) const {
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

requirement::requirement(const std::string& given) : text{given} {
    const auto refuse = [this] {
        throw input_error{"--require " + text, "this is no limit; write as in 'interrupts.timer.latency.worst<=50us'"};
    };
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
    figure = metric{text.substr(0, sign)};
    if (is_time)
        figure = metric{fmt::format("{}:{}", figure.path, unit)};
}

bool requirement::allows(const figure_map& figures) const {
    constexpr double rounding_error = 1e-13;
    const std::optional<double> value = figure.in(figures);
    if (value && std::abs(*value - bound) <= rounding_error * std::abs(bound))
        return allows_equal;
    return value && (*value < bound) == is_upper_bound;
}

std::vector<std::string> sweep_questions::paths() const {
    std::vector<std::string> all;
    for (const auto* list : {&shown, &required, &minimised, &maximised})
        for (const std::string& each : *list)
            all.push_back(list == &required ? requirement{each}.figure.path : metric{each}.path);
    return all;
}

void sweep_questions::check() const {
    std::ignore = paths();
}

bool sweep_questions::need_profile() const {
    return std::ranges::any_of(
        paths(), [](const std::string& each) { return ("." + each).find(".functions.") != std::string::npos; });
}

std::map<std::string, std::string> sweep_questions::regions() const {
    constexpr std::string_view group = "regions.";
    std::map<std::string, std::string> names;
    for (const std::string& each : paths()) {
        const std::string owner = owner_of(each);
        const std::size_t begin = owner.find(group);
        if (begin != std::string::npos && owner.size() > begin + group.size() + 1)
            names[owner] = owner.substr(begin + group.size(), owner.size() - begin - group.size() - 1);
    }
    return names;
}

std::set<std::string> sweep_questions::variables() const {
    constexpr std::string_view group = ".variables.";
    std::set<std::string> names;
    for (const std::string& each : paths())
        if (const std::size_t begin = ("." + each).find(group);
            begin == 0 || (begin != std::string::npos && each.starts_with("processors.")))
            names.insert(each.substr(begin + group.size() - 1));
    return names;
}

point_judge::point_judge(const sweep_results& results, const sweep_questions& questions)
    : results_{results}, requirements_{questions.required.begin(), questions.required.end()},
      has_finishers_{std::ranges::any_of(results.points,
                                         [](const auto& each) { return each.second.status == exit_status::success; })} {
}

point_judge::finding point_judge::judge(std::size_t first_point) const {
    std::vector<const point_result*> phases;
    for (std::size_t point = first_point; point < first_point + results_.grid.phases; ++point) {
        const auto result = results_.points.find(point);
        if (result == results_.points.end())
            return {"not run", true, true, true};
        phases.push_back(&result->second);
    }
    for (const point_result* each : phases) {
        if (!each->failure.empty())
            return {"failed: " + each->failure, true, each->status < 0 || each->figures.empty()};
        // Where all run to the limit, that is the length of the experiment.
        if (each->status == exit_status::limit_reached && has_finishers_)
            return {"failed: cut off by --until", true};
    }
    for (const requirement& limit : requirements_)
        if (!std::ranges::all_of(phases, [&](const point_result* each) { return limit.allows(each->figures); }))
            return {"misses " + limit.text};
    return {};
}

} // namespace vp68k::detail
