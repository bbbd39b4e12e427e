#pragma once

#include "json_text.hpp"
#include "measurements.hpp"
#include "session_parts.hpp"
#include "socket_tracer.hpp"
#include "tracer.hpp"

#include <vp68k/platform/tools.hpp>

namespace vp68k::detail {

/// The traces and measurements of a session, and their files. Until one is asked for, it does nothing.
class trace_outputs : public tool {
public:
    /// What a report says that it is of.
    struct run_names {
        std::vector<std::string> firmware;
        std::string board;
        std::vector<std::string> overrides = {};
    };

    explicit trace_outputs(session_parts& parts);

    // These throw input_error.
    void trace(const trace_options& options);
    void measure(const statistics_options& options);

    /// Up to that clock, or of the whole run once that has finished.
    std::string statistics_so_far(clock_count now);

    void prepare() override;
    void visit_state(state_visitor& state) override;
    /// Throws input_error if the profile has outgrown its limit.
    void check() const override;
    void finish(verdict& outcome) override;

    run_names names;

private:
    void trace_sockets(const trace_options& options);
    [[nodiscard]] json statistics() const;
    void write_statistics(const run_result& result);

    session_parts& parts_;
    std::optional<trace_filter> limits_;
    std::optional<trace_file> instruction_trace_;
    std::optional<trace_file> bus_trace_;
    std::optional<waveform> waveform_;
    std::optional<tracer> tracer_;
    std::deque<socket_tracer> sockets_;

    std::optional<profile_detail> detail_; ///< nothing until measure()
    output_file* statistics_file_ = nullptr;
    output_file* report_file_ = nullptr;
    output_file* callgrind_file_ = nullptr;
    output_file* chrome_trace_file_ = nullptr;
    std::optional<timeline> timeline_;
    std::optional<measurements> measured_;
    bool has_finished_ = false;
};

} // namespace vp68k::detail
