#include "trace_outputs.hpp"

#include "callgrind.hpp"
#include "page.hpp"
#include "report_data.hpp"
#include "text.hpp"
#include "variables.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace vp68k::detail {
namespace {

std::string ending_of(const board& target, const run_result& result) {
    if (result.ending == run_ending::firmware_exit)
        return fmt::format("exit status {}", target.exit_status().value_or(0));
    return result.is_dead_end() ? "cannot continue" : result.ending == run_ending::limit_reached ? "--until" : "ended";
}

} // namespace

trace_outputs::trace_outputs(session_parts& parts) : names{{}, parts.target.name()}, parts_{parts} {
    for (const image& each : parts.images)
        names.firmware.push_back(each.source.path);
}

void trace_outputs::trace(const trace_options& options) {
    if (limits_)
        throw std::logic_error{"attach_traces() takes all the traces of a session at once"};
    limits_.emplace(trace_limits{options.from, options.to, options.only}, parts_.views);
    const auto open = [&](std::optional<trace_file>& trace, const std::optional<std::string>& path,
                          const char* option) {
        if (path)
            trace.emplace(*parts_.outputs.open(path, option), trace_file::format_for(*path), parts_.views.size() > 1);
    };
    open(instruction_trace_, options.instructions, "--trace-insn");
    open(bus_trace_, options.bus, "--trace-bus");
    if (options.tlm || !options.sockets.empty())
        trace_sockets(options);
    if (!options.waveform)
        return;
    parts_.require_own_bus("--vcd");
    parts_.host.add(waveform_.emplace(sc_core::sc_gen_unique_name("waveform"), parts_.target, *limits_,
                                      *parts_.outputs.open(options.waveform, "--vcd")));
}

void trace_outputs::trace_sockets(const trace_options& options) try {
    parts_.require_own_bus("--trace-tlm");
    output_file* file = parts_.outputs.open(options.tlm, "--trace-tlm");
    const trace_file::format format = trace_file::format_for(options.tlm.value_or(""));
    if (file != nullptr && format == trace_file::format::text)
        file->write(socket_tracer::heading());
    std::vector<std::string> wanted = options.sockets;
    for (const board::processor& each :
         options.sockets.empty() ? parts_.target.processors() : std::vector<board::processor>{})
        wanted.push_back(each.name);
    for (const std::string& each : wanted)
        if (const std::string name = lower_case(trimmed(each));
            std::ranges::count(sockets_, name, &socket_tracer::socket) == 0)
            sockets_.emplace_back(name, parts_.target.probe(name), *limits_, file, format);
} catch (const std::invalid_argument& error) {
    throw input_error{"--trace-sockets", error.what()};
}

void trace_outputs::measure(const statistics_options& options) {
    if (detail_)
        throw std::logic_error{"attach_statistics() takes all the measurements of a session at once"};
    statistics_file_ = parts_.outputs.open(options.file, "--stats");
    report_file_ = parts_.outputs.open(options.report, "--report");
    callgrind_file_ = parts_.outputs.open(options.callgrind, "--callgrind");
    chrome_trace_file_ = parts_.outputs.open(options.chrome_trace, "--chrome-trace");
    if (options.report) {
        parts_.require_own_bus("--report");
        check_pages_are_built("--report");
    }
    using enum profile_detail;
    detail_ = options.callgrind ? instructions : options.profile || options.report ? functions : none;
}

void trace_outputs::prepare() {
    if (!limits_)
        limits_.emplace(trace_limits{}, parts_.views);
    if (report_file_ != nullptr || chrome_trace_file_ != nullptr)
        timeline_.emplace(*limits_, chrome_trace_file_, report_file_ != nullptr);
    for (socket_tracer& each : sockets_)
        if (chrome_trace_file_ != nullptr)
            each.on_span = std::bind_front(&timeline::add, &*timeline_,
                                           timeline_->add_lane("TLM", each.socket(), timeline::activity::socket));
    const auto if_any = [](auto& optional) { return optional ? &*optional : nullptr; };
    if (instruction_trace_ || bus_trace_ || waveform_ || timeline_)
        parts_.host.add(
            tracer_.emplace(parts_.views, *limits_, if_any(instruction_trace_), if_any(bus_trace_), if_any(waveform_)));
    // A run that goes on from a checkpoint has the statistics of the whole.
    if (detail_ || parts_.checkpoints.can_save())
        measured_.emplace(parts_.views, parts_.host, if_any(timeline_), detail_.value_or(profile_detail::none));
}

void trace_outputs::visit_state(state_visitor& state) {
    if (measured_)
        state("measurements", *measured_);
}

void trace_outputs::check() const {
    if (measured_ && measured_->wants_end())
        throw input_error{"--profile", fmt::format("the firmware has more than {} paths of calls, so no total would be "
                                                   "right; end the run earlier with --until",
                                                   call_tree::most_paths)};
}

json trace_outputs::statistics() const {
    json figures = statistics_of(*measured_, parts_.host_seconds());
    if (const variables* asked = parts_.find<variables>())
        asked->add_to(figures);
    if (!parts_.first_crash.empty())
        figures["crash"] = parts_.first_crash;
    return figures;
}

std::string trace_outputs::statistics_so_far(clock_count now) {
    if (!measured_)
        throw std::logic_error{"a session has statistics only after attach_statistics()"};
    check();
    std::string text;
    const auto look = [&] { text = readable_text(statistics()); };
    has_finished_ ? look() : measured_->finish_for_a_moment(now, look);
    return text;
}

void trace_outputs::finish(verdict& outcome) {
    has_finished_ = true;
    if (tracer_)
        tracer_->finish();
    if (waveform_)
        waveform_->finish(parts_.target.clock().start_of(outcome.result.clocks));
    if (!measured_)
        return;
    measured_->finish(outcome.result.clocks);
    if (!detail_)
        return;
    if (timeline_)
        timeline_->finish();
    if (callgrind_file_ != nullptr)
        write_callgrind(measured_->profiles, *callgrind_file_);
    for (const marked_regions& each : measured_->regions)
        if (each.ignored_marks() != 0)
            parts_.say(fmt::format(
                "warning: {} of the firmware's marks ended a region that had not begun, or named more than {}",
                each.ignored_marks(), marked_regions::most_regions));
    if (statistics_file_ != nullptr || report_file_ != nullptr)
        write_statistics(outcome.result);
}

void trace_outputs::write_statistics(const run_result& result) {
    json figures = statistics();
    if (statistics_file_ != nullptr)
        statistics_file_->write(readable_text(figures));
    if (report_file_ == nullptr)
        return;
    figures.erase("host_seconds"); // so that the same run gives the same page
    json data = report_data_of(*measured_, *timeline_);
    data["statistics"] = std::move(figures);
    data["firmware"] = names.firmware;
    data["board"] = names.board;
    data["overrides"] = names.overrides;
    data["ending"] = ending_of(parts_.target, result);
    report_file_->write(page_of(page_kind::report, data));
}

} // namespace vp68k::detail
