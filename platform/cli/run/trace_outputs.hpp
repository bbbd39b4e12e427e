#pragma once

#include "commands.hpp"
#include "measurements.hpp"
#include "output_files.hpp"
#include "tracer.hpp"

namespace vp68k::cli {

/// The traces and measurements that the options ask for, and their files.
class trace_outputs {
public:
    /// Throws input_error.
    trace_outputs(const run_options& options, const detail::processor_views& views, supervisor& host,
                  output_files& outputs);

    /// `crash` is the headline of the first crash report, or empty.
    void finish(const run_result& result, double host_seconds, const std::string& crash);
    /// Throws input_error if the profile has outgrown its limit.
    void check() const;

private:
    void add_traces(supervisor& host, output_files& outputs);
    void write_statistics(const run_result& result, double host_seconds, const std::string& crash);

    const run_options& options_;
    const detail::processor_views& views_;
    detail::output_file* statistics_file_;
    detail::output_file* report_file_;
    detail::output_file* callgrind_file_;
    detail::trace_filter limits_;
    std::optional<detail::trace_file> instruction_trace_;
    std::optional<detail::trace_file> bus_trace_;
    std::optional<detail::waveform> waveform_;
    std::optional<detail::tracer> tracer_;
    std::optional<detail::timeline> timeline_;
    std::optional<detail::measurements> measured_;
};

} // namespace vp68k::cli
