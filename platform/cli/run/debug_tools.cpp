#include "debug_tools.hpp"

#include "junit.hpp"
#include "terminal.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <utility>

namespace vp68k::cli {

debug_tools::debug_tools(const run_options& options, board& target, std::span<const image> images, filled_bytes loaded,
                         supervisor& host, serial_ports& lines, output_files& outputs)
    : options_{options}, lines_{lines}, written_{std::move(loaded)},
      coverage_file_{outputs.open(options.coverage_file, "--coverage")},
      junit_file_{outputs.open(options.junit_file, "--junit")} {
    const auto sink = [this](const detail::report& found) { publish(found); };
    const auto note_written = [this](const detail::processor_view& view, bus_address address, std::size_t count) {
        if (!checks_.empty())
            checks_[view.index()].note_written(address, count);
    };
    // A processor tells its observers in this order: a crash before the debugger, and that before what records.
    for (std::size_t index = 0; index < target.processors().size(); ++index)
        crashes_.emplace_back(views_.emplace_back(target, index, images), sink);
    watch_for_misuse(target);
    host.add(*this);
    if (!options.mode_switches.empty())
        host.add(switcher_.emplace(options.mode_switches, views_));
    if (options.gdb_port) {
        host.add(gdb_.emplace(*options.gdb_port, views_, host,
                              [this](const run_result& result) { return explain(result); }));
        gdb_->on_departure = [address = gdb_->address()] {
            say("GDB has gone; the run goes on, and another can come to " + address);
        };
        gdb_->target().on_write = note_written;
        gdb_->target().call_stack = [this](std::size_t processor, const register_set& registers) {
            std::vector<std::string> lines = crashes_.at(processor).call_stack(registers);
            std::ranges::transform(lines, lines.begin(), printable);
            return lines;
        };
    }
    if (const auto& path = options.script_file) {
        if (options.record_file || options.replay_file)
            throw input_error{"--script", "a script repeats exactly by itself; leave out --record and --replay"};
        host.add(
            script_.emplace(detail::read_file(*path, detail::script_runner::size_limit), *path, views_, lines.links()));
        script_->bench().on_write = note_written;
        std::ranges::for_each(crashes_, &detail::crash_watch::report_again_after_reset);
    }
    for (std::size_t index = 0; options.check && index < views_.size(); ++index)
        checks_.emplace_back(views_[index], crashes_[index], written_, sink);
    trace_outputs_.emplace(options, views_, host, outputs);
    if (coverage_file_ != nullptr)
        coverage_.emplace(views_);
}

void debug_tools::watch_for_misuse(board& target) {
    for (const board::fitted_device& each : target.devices()) {
        if (device* chip = each.chip) {
            chip->on_misuse = [this, &each, has_complained = false](std::string_view problem) mutable {
                if (!std::exchange(has_complained, true))
                    crashes_.at(each.irq_processor).report_misuse(each, problem);
            };
        }
    }
}

void debug_tools::begin() {
    if (gdb_)
        say("waiting for GDB: target remote " + gdb_->address());
}

void debug_tools::publish(const detail::report& found) {
    lines_.flush();
    say_lines(found.text());
    if (gdb_)
        gdb_->show(found);
    if (found.is_crash && script_)
        views_.at(found.processor).cpu().synchronise();
    note_crash(found);
}

void debug_tools::note_crash(const detail::report& found) {
    if (found.is_crash && first_crash_.empty())
        first_crash_ = found.headline;
    if (found.is_crash && script_)
        script_->note_crash(found);
}

void debug_tools::report_dead_end(const run_result& result) {
    const detail::report found = explain(result);
    say_lines(found.text());
    note_crash(found);
}

detail::report debug_tools::explain(const run_result& result) const {
    return crashes_.at(result.processor).explain(result.ending);
}

int debug_tools::finish(const run_result& result, std::optional<int> status) {
    if (coverage_)
        coverage_->write(*coverage_file_);
    bool checks_failed = false;
    for (const detail::checks& each : checks_) {
        std::ranges::for_each(each.summary(), say);
        checks_failed = checks_failed || each.findings() != 0;
    }
    if (!script_) {
        const bool would_pass = status.value_or(0) == 0 || result.ending == run_ending::limit_reached;
        return (checks_failed && would_pass) || lines_.replay_differs() ? exit_status::test_failed : status.value_or(0);
    }

    script_->finish(status);
    std::vector<detail::script_runner::test_result> results = script_->results();
    if (!checks_.empty())
        results.push_back({"--check", 0, true, checks_failed ? "a check failed; standard error says which" : ""});
    if (junit_file_ != nullptr)
        junit_file_->write(detail::junit_report(options_.script_file.value_or(""), results));
    if (script_->has_failed())
        say(script_->failure());
    return script_->has_failed() || checks_failed ? exit_status::test_failed : exit_status::success;
}

void debug_tools::say_goodbye(int status) {
    if (gdb_)
        gdb_->finish(status, terminal_guard::pending_signal());
}

} // namespace vp68k::cli
