#include "trace_outputs.hpp"

#include "callgrind.hpp"
#include "page.hpp"
#include "report_data.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace vp68k::cli {
namespace {

std::string ending_of(const board& target, const run_result& result) {
    if (result.ending == run_ending::firmware_exit)
        return fmt::format("exit status {}", target.exit_status().value_or(0));
    return result.is_dead_end() ? "cannot continue" : result.ending == run_ending::limit_reached ? "--until" : "ended";
}

} // namespace

trace_outputs::trace_outputs(const run_options& options, const detail::processor_views& views, supervisor& host,
                             output_files& outputs)
    : options_{options}, views_{views}, statistics_file_{outputs.open(options.statistics_file, "--stats")},
      report_file_{outputs.open(options.report_file, "--report")},
      callgrind_file_{outputs.open(options.callgrind_file, "--callgrind")}, limits_{options.trace, views} {
    if (report_file_ != nullptr)
        detail::check_pages_are_built("--report");
    if (report_file_ != nullptr || options.chrome_trace_file)
        timeline_.emplace(limits_, outputs.open(options.chrome_trace_file, "--chrome-trace"), report_file_ != nullptr);
    add_traces(host, outputs);

    using enum detail::profile_detail;
    const bool by_function = options.profile || report_file_ != nullptr;
    if (statistics_file_ != nullptr || callgrind_file_ != nullptr || timeline_)
        measured_.emplace(views, host, timeline_ ? &*timeline_ : nullptr,
                          callgrind_file_ != nullptr ? instructions
                          : by_function              ? functions
                                                     : none);
    else if (options.profile)
        throw input_error{"--profile", "the profile has nowhere to go; add --stats FILE or --chrome-trace FILE"};
}

void trace_outputs::add_traces(supervisor& host, output_files& outputs) {
    const auto open = [&](std::optional<detail::trace_file>& trace, const std::optional<std::string>& path,
                          const char* option) {
        return path ? &trace.emplace(*outputs.open(path, option), detail::trace_file::format_for(*path),
                                     views_.size() > 1)
                    : nullptr;
    };
    detail::trace_file* instructions = open(instruction_trace_, options_.instruction_trace_file, "--trace-insn");
    detail::trace_file* cycles = open(bus_trace_, options_.bus_trace_file, "--trace-bus");
    if (detail::output_file* file = outputs.open(options_.vcd_file, "--vcd"))
        host.add(waveform_.emplace("waveform", views_.front().target(), limits_, *file));

    const bool has_lines = instructions != nullptr || cycles != nullptr;
    const bool has_trace = has_lines || waveform_ || timeline_;
    if ((!has_trace && (options_.trace.from || options_.trace.to)) || (!has_lines && !options_.trace.only.empty()))
        throw input_error{"command line", "there is no trace to limit; add --trace-insn FILE or --trace-bus FILE"};
    if (has_trace)
        host.add(tracer_.emplace(views_, limits_, instructions, cycles, waveform_ ? &*waveform_ : nullptr));
}

void trace_outputs::check() const {
    if (measured_ && measured_->wants_end())
        throw input_error{"--profile", fmt::format("the firmware has more than {} paths of calls, so no total would be "
                                                   "right; end the run earlier with --until",
                                                   detail::call_tree::most_paths)};
}

void trace_outputs::finish(const run_result& result, double host_seconds, const std::string& crash) {
    if (tracer_)
        tracer_->finish();
    if (waveform_)
        waveform_->finish(views_.front().processor().clock.start_of(result.clocks));
    if (!measured_)
        return;
    measured_->finish(result);
    if (timeline_)
        timeline_->finish();
    if (callgrind_file_ != nullptr)
        detail::write_callgrind(measured_->profiles, *callgrind_file_);
    for (const detail::marked_regions& each : measured_->regions)
        if (each.ignored_marks() != 0)
            say(fmt::format(
                "warning: {} of the firmware's marks ended a region that had not begun, or named more than {}",
                each.ignored_marks(), detail::marked_regions::most_regions));
    write_statistics(result, host_seconds, crash);
}

void trace_outputs::write_statistics(const run_result& result, double host_seconds, const std::string& crash) {
    detail::json statistics = detail::statistics_of(*measured_, host_seconds);
    if (!crash.empty())
        statistics["crash"] = crash;
    if (statistics_file_ != nullptr)
        statistics_file_->write(detail::readable_text(statistics));
    if (report_file_ == nullptr)
        return;
    statistics.erase("host_seconds"); // so that the same run gives the same page
    detail::json data = detail::report_data_of(*measured_, *timeline_);
    data["statistics"] = std::move(statistics);
    data["firmware"] = options_.files;
    data["board"] = options_.board.name;
    data["overrides"] = options_.board.overrides;
    data["ending"] = ending_of(views_.front().target(), result);
    report_file_->write(detail::page_of(detail::page_kind::report, data));
}

} // namespace vp68k::cli
