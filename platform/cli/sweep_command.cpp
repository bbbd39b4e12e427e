// vp68k sweep.

#include "commands.hpp"

#include "comparison_text.hpp"
#include "output_files.hpp"
#include "page.hpp"
#include "run/terminal.hpp"
#include "search.hpp"
#include "sweep_plan.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

#include <unistd.h>

#include <utility>

namespace vp68k::cli {
namespace {

using detail::process_pool;
using detail::sweep_grid;
using detail::sweep_results;
using words = std::vector<std::string>;

struct shard {
    std::size_t number = 1;
    std::size_t count = 1;
};

shard read_shard(const std::optional<std::string>& text) {
    if (!text)
        return {};
    const std::size_t slash = text->find('/');
    const auto number = parse_number(text->substr(0, slash));
    const auto count = parse_number(text->substr(slash + 1));
    if (slash == std::string::npos || !number || !count || *number == 0 || *number > *count)
        throw input_error{"--shard", in_quotes(*text) + " is not a shard; write I/N, with I from 1 to N"};
    return {*number, *count};
}

/// The first point of each row.
std::vector<std::size_t> rows_of(const sweep_grid& grid, shard part) {
    std::vector<std::size_t> points;
    for (std::size_t row = part.number - 1; row < grid.size() / grid.phases; row += std::min(part.count, grid.size()))
        points.push_back(row * grid.phases);
    return points;
}

/// All the phases of those rows, less what is done or under way, and with the first last.
std::vector<std::size_t> points_to_start(const std::vector<std::size_t>& rows, const sweep_results& results,
                                         const std::set<std::size_t>& started) {
    std::vector<std::size_t> points;
    for (const std::size_t first : rows)
        for (std::size_t point = first; point < first + results.grid.phases; ++point)
            if (!results.points.contains(point) && !started.contains(point))
                points.push_back(point);
    std::ranges::reverse(points);
    return points;
}

/// Ends early if a signal asks for that.
void run_points(const sweep_options& options, sweep_plan& plan, const std::vector<std::size_t>& rows,
                sweep_results& results, detail::sweep_journal& journal) {
    const bool searches = results.grid.sought != sweep_grid::search::none;
    const std::size_t total = rows.size() * results.grid.phases;
    std::set<std::size_t> started;
    std::vector<std::size_t> waiting = points_to_start(rows, results, started);
    if (waiting.size() != total)
        say(fmt::format("resuming: {} of {} points are in the journal", total - waiting.size(), total));
    task_progress progress{total - waiting.size(), total, searches ? "points at most" : "points", !options.no_progress};
    const std::size_t jobs = options.jobs.value_or(process_pool::available_cores());
    for (process_pool pool;;) {
        if (searches) {
            const detail::search_state search = follow_search(results.grid, {results, options.questions}, jobs);
            if (search.wanted.empty())
                return;
            waiting = points_to_start(search.wanted, results, started);
        }
        for (; !waiting.empty() && pool.running() < jobs; waiting.pop_back())
            plan.start(*started.insert(waiting.back()).first, pool);
        if (pool.running() == 0)
            return;
        const std::vector<process_pool::finished> ended = pool.collect();
        if (terminal_guard::pending_signal() != 0)
            return;
        for (const process_pool::finished& run : ended) {
            const detail::point_result& result = results.points[run.job] = plan.result_of(run);
            journal.add(run.job, result);
            if (!result.failure.empty() && !searches)
                say(fmt::format("{}: {}", results.grid.name_of(run.job), result.failure));
        }
        progress.advance(ended.size());
    }
}

/// Each once, with the first point that had it unless all did.
void say_warnings(const sweep_results& results) {
    std::map<std::string_view, std::size_t> counts;
    for (const auto& [point, result] : results.points)
        for (const std::string& each : result.warnings)
            ++counts[each];
    for (const auto& [point, result] : results.points) {
        for (const std::string& each : result.warnings) {
            const std::size_t count = std::exchange(counts[each], 0);
            if (count == results.points.size())
                say(each);
            else if (count != 0)
                say(fmt::format("{}{}: {}", results.grid.name_of(point),
                                count > 1 ? fmt::format(" and {} more", count - 1) : "", each));
        }
    }
}

/// The files are opened first, so that a wrong path is known before the work is done.
class presenter {
public:
    presenter(const sweep_options& options, words inputs) : questions_{options.questions}, outputs_{std::move(inputs)} {
        if (options.report_file)
            detail::check_pages_are_built("--report");
        csv_ = outputs_.open(options.csv_file, "--csv");
        json_ = outputs_.open(options.json_file, "--json");
        page_ = outputs_.open(options.report_file, "--report");
    }

    int present(const sweep_results& results, shard part) {
        const detail::comparison compared{results, questions_, rows_of(results.grid, part)};
        if (csv_ != nullptr)
            csv_->write(csv_of(compared));
        if (json_ != nullptr)
            json_->write(json_of(compared));
        if (page_ != nullptr)
            page_->write(page_of(compared));
        outputs_.commit();
        fmt::print("{}", table_of(compared));
        std::fflush(stdout);

        say_warnings(results);
        const auto lost = std::ranges::count_if(compared.rows, &detail::comparison::row::is_lost);
        // One shard may well have none of the good points.
        const bool is_hopeless =
            compared.lacks_answer ||
            (part.count == 1 && std::ranges::none_of(compared.rows, &detail::comparison::row::is_feasible));
        if (lost != 0)
            say(fmt::format("{} of {} points failed, or were not run", lost, compared.rows.size()));
        else if (is_hopeless)
            say(compared.lacks_answer ? "a search has found no value that meets every requirement"
                                      : "no point meets every requirement");
        return lost != 0 || is_hopeless ? exit_status::test_failed : exit_status::success;
    }

private:
    const detail::sweep_questions& questions_;
    detail::output_files outputs_;
    detail::output_file* csv_ = nullptr;
    detail::output_file* json_ = nullptr;
    detail::output_file* page_ = nullptr;
};

/// Nothing if a signal has ended it.
std::optional<int> run_sweep(const sweep_options& options) {
    const shard part = read_shard(options.shard);
    sweep_plan plan{options};
    sweep_results results = plan.empty_results();
    const std::string journal_path = options.journal_file.value_or(
        fmt::format("vp68k-sweep-{:.8}{}.jsonl", results.fingerprint,
                    options.shard ? fmt::format("-{}-of-{}", part.number, part.count) : ""));
    words inputs = plan.input_paths();
    inputs.push_back(journal_path);
    const terminal_guard signals{false};
    presenter output{options, inputs};
    detail::sweep_journal journal{journal_path, results};
    run_points(options, plan, rows_of(results.grid, part), results, journal);
    if (terminal_guard::pending_signal() != 0) {
        say(fmt::format("interrupted; {} has {} points, and the same command resumes", journal_path,
                        results.points.size()));
        return std::nullopt;
    }
    const int status = output.present(results, part);
    if (!options.journal_file && !options.shard)
        ::unlink(journal_path.c_str());
    return status;
}

} // namespace

int sweep(sweep_options options) {
    options.questions.check();
    options.profile = options.profile || options.questions.need_profile();
    if (options.merge)
        return presenter{options, options.files}.present(detail::merge_journals(options.files), {});
    return run_sweep(options).value_or(exit_status::refused);
}

} // namespace vp68k::cli
