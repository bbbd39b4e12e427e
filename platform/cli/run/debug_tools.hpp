#pragma once

#include "checks.hpp"
#include "coverage.hpp"
#include "gdb_server.hpp"
#include "mode_switcher.hpp"
#include "script_runner.hpp"
#include "serial_ports.hpp"
#include "trace_outputs.hpp"

namespace vp68k::cli {

/// The tools that look into a run: crash reports always, and whichever of the others the options ask for.
class debug_tools : public attendant {
public:
    /// Throws input_error.
    debug_tools(const run_options& options, board& target, std::span<const image> images, filled_bytes loaded,
                supervisor& host, serial_ports& lines, output_files& outputs);

    [[nodiscard]] const detail::processor_view& view(std::size_t processor) const { return views_.at(processor); }
    [[nodiscard]] detail::report explain(const run_result& result) const;
    /// Whether the run has ended because its script has.
    [[nodiscard]] bool script_has_ended() const { return script_ && script_->wants_end(); }

    /// Says why a processor can never continue.
    void report_dead_end(const run_result& result);
    void finish_measuring(const run_result& result, double host_seconds) {
        trace_outputs_->finish(result, host_seconds, first_crash_);
    }
    /// Throws input_error if a measurement has outgrown its limit.
    void check_measurements() const { trace_outputs_->check(); }
    /// Takes the status that the run has ended with, or nothing if the host has ended it. Returns vp68k's.
    int finish(const run_result& result, std::optional<int> status);
    void say_goodbye(int status);

    void begin() override;

private:
    void publish(const detail::report& found);
    void note_crash(const detail::report& found);
    void watch_for_misuse(board& target);

    const run_options& options_;
    serial_ports& lines_;
    detail::processor_views views_;
    std::deque<detail::crash_watch> crashes_;
    std::optional<detail::gdb_server> gdb_;
    std::optional<detail::mode_switcher> switcher_;
    std::string first_crash_;
    filled_bytes written_;
    std::deque<detail::checks> checks_;
    std::optional<trace_outputs> trace_outputs_;
    std::optional<detail::coverage> coverage_;
    std::optional<detail::script_runner> script_;
    detail::output_file* coverage_file_;
    detail::output_file* junit_file_;
};

} // namespace vp68k::cli
