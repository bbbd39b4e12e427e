#include "run_pair.hpp"

#include "comparison_text.hpp"
#include "file_kind.hpp"
#include "page.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace vp68k::detail {

figure_map run_pair::read(std::string_view saved, const std::string& path) {
    constexpr std::size_t most_values = 2'000'000;
    refuse_archive(path, saved);
    const std::string text = plain_text(saved);
    const json statistics = trimmed(text).starts_with('{') ? parse_json(text, path, most_values) : json::object();
    figure_map found = figures_in(statistics);
    if (!found.contains("clocks") || !found.contains("simulated_seconds"))
        throw input_error{path, "these are not the statistics of a run; name a file that --stats has written"};
    return found;
}

std::string run_pair::table() const {
    std::map<std::string, std::array<std::optional<double>, 2>> both;
    for (std::size_t run = 0; run < figures.size(); ++run)
        for (const auto& [path, value] : figures.at(run))
            both[printable(path)].at(run) = value;
    std::erase_if(both, [](const auto& each) { return each.second[0] == each.second[1]; });
    if (both.empty())
        return "all figures are the same\n";

    constexpr std::size_t least_width = 12;
    std::size_t width = least_width;
    for (const auto& [path, values] : both)
        width = std::max(width, std::min<std::size_t>(path.size(), 80));
    const auto line = [&](std::string_view figure, std::string_view first, std::string_view second,
                          std::string_view change) {
        return fmt::format("{:<{}}  {:>{}}  {:>{}}  {:>8}\n", figure, width, first,
                           std::max(names[0].size(), least_width), second, std::max(names[1].size(), least_width),
                           change);
    };
    std::string text = line("figure", printable(names[0]), printable(names[1]), "change");
    for (const auto& [path, values] : both) {
        const auto& [first, second] = values;
        text +=
            line(path, text_of(first, digits_to_read, "-"), text_of(second, digits_to_read, "-"),
                 first && second && *first != 0 ? fmt::format("{:+.1f}%", 100 * (*second - *first) / std::abs(*first))
                                                : "-");
    }
    return text;
}

std::string run_pair::page() const {
    json data{{"names", names}, {"figures", json::array()}};
    // As lists, since finding a key of an object takes a search through all of them.
    for (const figure_map& each : figures)
        data["figures"].push_back(std::vector<std::pair<std::string, double>>{each.begin(), each.end()});
    return page_of(page_kind::pair, data);
}

} // namespace vp68k::detail
