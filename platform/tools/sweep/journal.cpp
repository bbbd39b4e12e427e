#include "journal.hpp"

#include "file_kind.hpp"
#include "files.hpp"
#include "json_text.hpp"
#include "output_file.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/session.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>

namespace vp68k::detail {
namespace {

constexpr std::string_view format_name = "vp68k sweep";
/// The second has lists in step, phases and searches. A sweep without those is written in the first.
constexpr int latest_format = 2;
constexpr std::size_t journal_size_limit = std::size_t{512} * 1024 * 1024;

// NOLINTNEXTLINE(misc-no-recursion)
void add_figures(const nlohmann::json& object, const std::string& prefix, figure_map& figures) {
    for (auto each = object.begin(); each != object.end(); ++each) {
        if (each->is_number() && each.key() != "host_seconds")
            figures[prefix + each.key()] = each->get<double>();
        else if (each->is_object() && !each->contains("counts") && !each->contains("slice"))
            add_figures(*each, prefix + each.key() + ".", figures);
    }
}

std::string header_of(const sweep_results& results) {
    json header{{"format", format_name}, {"version", 1}};
    header["fingerprint"] = results.fingerprint;
    header["title"] = results.title;
    for (const sweep_grid::axis& each : results.grid.axes)
        header["axes"][each.key] = each.values;
    const sweep_grid& grid = results.grid;
    if (grid.phases > 1 || grid.sought != sweep_grid::search::none ||
        std::ranges::any_of(grid.axes, &sweep_grid::axis::is_in_step)) {
        header.update(
            {{"version", latest_format}, {"phases", grid.phases}, {"search", grid.sought}, {"bisect", grid.bisects}});
        for (const sweep_grid::axis& each : grid.axes)
            header["in_step"].push_back(each.is_in_step);
    }
    if (!results.known_regions.empty())
        header["known_regions"] = results.known_regions;
    return compact_text(header) + "\n";
}

std::string line_of(std::size_t point, const point_result& result) {
    json line{{"point", point}, {"status", result.status}, {"failure", result.failure}, {"figures", result.figures}};
    if (!result.warnings.empty())
        line["warnings"] = result.warnings;
    return compact_text(line) + "\n";
}

void read_shape(const json& header, const std::string& place, sweep_grid& grid) {
    grid.phases = header.at("phases");
    grid.sought = header.at("search");
    grid.bisects = header.at("bisect");
    bool is_sound = !grid.axes.empty() && grid.sought <= sweep_grid::search::greatest &&
                    (grid.phases == 1 || (grid.phases > 1 && grid.axes.back().values.size() == grid.phases)) &&
                    (grid.sought == sweep_grid::search::none || grid.shown_axes() != 0);
    for (std::size_t index = 0; is_sound && index < grid.axes.size(); ++index) {
        grid.axes[index].is_in_step = header.at("in_step").at(index);
        is_sound = !grid.axes[index].is_in_step ||
                   (index != 0 && grid.axes[index].values.size() == grid.axes[index - 1].values.size() &&
                    index + (grid.sought != sweep_grid::search::none ? 1 : 0) < grid.shown_axes());
    }
    if (!is_sound)
        throw input_error{place, "no sweep has such axes; check the file"};
}

sweep_results read_header(std::string_view line, const std::string& place) {
    const json header = line.find(format_name) == std::string_view::npos ? json{} : parse_json(line, place);
    if (!header.is_object() || header.value("format", json{}) != format_name)
        throw input_error{place, "this is not the journal of a sweep; name a file that --journal has written"};
    const int version = header.at("version");
    if (version != 1 && version != latest_format)
        throw input_error{place, "a later release has written this journal; use that release"};
    sweep_results results{header.at("fingerprint"), header.at("title"), {}};
    for (const auto& [key, values] : header.at("axes").get_ref<const json::object_t&>())
        results.grid.axes.push_back({key, values});
    if (version != 1)
        read_shape(header, place, results.grid);
    results.known_regions = header.value("known_regions", std::set<std::string>{});
    if (results.grid.size() == 0 || results.grid.size() > sweep_grid::most_points)
        throw input_error{place, "no sweep has so many points, or so few; check the file"};
    return results;
}

void read_point(std::string_view line, const std::string& place, sweep_results& results) {
    const json point = parse_json(line, place);
    if (!point.at("point").is_number_unsigned() || point.at("point") >= results.grid.size() ||
        !point.at("status").is_number_integer())
        throw input_error{place, "the sweep has no such point; remove the line"};
    results.points[point.at("point")] = {point.at("status"), point.at("failure"), point.at("figures"),
                                         point.value("warnings", std::vector<std::string>{})};
}

/// Nothing for an empty file.
std::optional<sweep_results> read_journal(const std::string& path) {
    const std::string saved = read_file(path, journal_size_limit);
    refuse_archive(path, saved);
    std::string text = plain_text(saved);
    // A sweep that was killed may have left half a line.
    if (const std::size_t last = text.rfind('\n'); last != std::string::npos && !json::accept(text.substr(last)))
        text.resize(last);
    std::optional<sweep_results> results;
    for_each_line(text, [&](std::string_view line, unsigned number) {
        const std::string place = fmt::format("{}:{}", path, number);
        try {
            if (results)
                read_point(line, place, *results);
            else
                results = read_header(line, place);
        } catch (const json::exception& error) {
            throw input_error{place, fmt::format("the line is damaged ({}); remove it", printable(error.what()))};
        }
    });
    return results;
}

/// The first line of each message, less the notes that every run may have.
std::vector<std::string> headlines_of(std::string_view errors) {
    constexpr std::string_view speaker = "vp68k: ";
    std::vector<std::string> headlines;
    for_each_line(errors, [&](std::string_view line, unsigned) {
        if (line.starts_with(speaker) && !line.substr(speaker.size()).starts_with("info: "))
            headlines.emplace_back(line.substr(speaker.size()));
    });
    return headlines;
}

} // namespace

figure_map figures_in(const nlohmann::json& statistics) {
    figure_map figures;
    add_figures(statistics, "", figures);
    return figures;
}

point_result point_result::of_run(int status, const std::string& statistics, const std::string& errors,
                                  expectations expected) {
    point_result result{status};
    std::string crash;
    if (const auto figures = nlohmann::json::parse(statistics, nullptr, false); figures.is_object()) {
        add_figures(figures, "", result.figures);
        crash = figures.value("crash", "");
    }
    const std::vector<std::string> headlines = headlines_of(errors);
    const auto is_warning = [](const std::string& each) { return each.starts_with("warning: "); };
    const auto cause = std::ranges::find_if_not(headlines, is_warning);
    if (status < 0)
        result.failure = fmt::format("killed ({})", ::strsignal(-status));
    else if (!crash.empty() && !expected.has_script)
        result.failure = crash;
    else if (status != exit_status::success && !(status == exit_status::limit_reached && expected.limit))
        result.failure = cause == headlines.end() ? fmt::format("exit status {}", status) : *cause;

    constexpr std::size_t most_warnings = 20;
    for (const std::string& each : headlines) {
        const bool is_told_otherwise = each == result.failure || each == crash || each.starts_with("reached --until");
        if (!is_told_otherwise && result.warnings.size() < most_warnings &&
            std::ranges::count(result.warnings, each) == 0)
            result.warnings.push_back(each);
    }
    return result;
}

sweep_results merge_journals(const std::vector<std::string>& paths) {
    std::optional<sweep_results> merged;
    for (const std::string& path : paths) {
        std::optional<sweep_results> part = read_journal(path);
        if (!part)
            throw input_error{path, "the file is empty; run its shard again"};
        if (!merged)
            merged = part;
        else if (part->fingerprint != merged->fingerprint || part->grid.size() != merged->grid.size())
            throw input_error{path, fmt::format("it is of another sweep than {}; give every shard the same files and "
                                                "options",
                                                paths.front())};
        merged->points.merge(part->points);
        merged->known_regions.merge(part->known_regions);
    }
    if (!merged)
        throw input_error{"--merge", "no journal was given; name those of the shards"};
    return std::move(*merged);
}

sweep_journal::sweep_journal(std::string path, sweep_results& results) : path_{std::move(path)} {
    lock();
    if (std::optional<sweep_results> earlier = read_journal(path_)) {
        if (earlier->fingerprint != results.fingerprint || earlier->grid.size() != results.grid.size())
            throw input_error{path_, "it holds a sweep with other files or options; remove it, or name another"};
        results.points = std::move(earlier->points);
        results.known_regions.merge(earlier->known_regions);
    }
    // What killed a run was not in the sweep, so that point gets another try.
    std::erase_if(results.points, [](const auto& each) { return each.second.status < 0; });
    output_file whole{path_};
    whole.write(header_of(results));
    for (const auto& [point, result] : results.points)
        whole.write(line_of(point, result));
    whole.commit();
    ::close(descriptor_);
    lock();
}

void sweep_journal::lock() {
    descriptor_ = ::open(path_.c_str(), O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
    struct stat kind {};
    if (descriptor_ < 0 || ::fstat(descriptor_, &kind) != 0)
        throw input_error{path_,
                          fmt::format("cannot write it ({}); name another with --journal", std::strerror(errno))};
    if (!S_ISREG(kind.st_mode))
        throw input_error{path_, "a journal has to be read again; name a plain file"};
    if (::flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        throw input_error{path_, "another sweep is writing this journal; give each shard its own"};
}

sweep_journal::~sweep_journal() {
    ::close(descriptor_);
}

void sweep_journal::add(std::size_t point, const point_result& result) {
    if (!write_all(descriptor_, line_of(point, result)))
        throw input_error{path_, fmt::format("cannot write it ({}); make room, and repeat the command to resume",
                                             std::strerror(errno))};
}

} // namespace vp68k::detail
