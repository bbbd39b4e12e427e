#pragma once

#include "output_file.hpp"
#include "trace_filter.hpp"

namespace vp68k::detail {

/// What went on when. It streams that to a Chrome trace, and keeps a summary of bounded size for the report.
class timeline {
public:
    enum class activity : std::uint8_t { master, request, handler, region, function, socket };

    /// One span, or several that are too close together to keep apart.
    struct cluster {
        tick from = 0;
        tick to = 0;
        tick busy = 0;
        std::uint64_t count = 1;
    };
    struct lane {
        std::string group; ///< a processor or a bus
        std::string name;
        activity what;
        std::vector<cluster> kept = {};
        tick resolution = 0; ///< spans that begin in the same stretch of this length are one cluster
    };

    /// `chrome_trace` may be null.
    timeline(const trace_filter& limits, output_file* chrome_trace, bool keeps_summary);

    [[nodiscard]] bool streams() const { return file_ != nullptr; }
    std::size_t add_lane(const std::string& group, const std::string& name, activity what);
    /// It has the lane's name, unless it is given one.
    void add(std::size_t lane_index, tick from, tick to, std::string_view name = {});
    void finish();
    /// Meanwhile add() does nothing.
    bool is_muted = false;

    [[nodiscard]] const std::vector<lane>& lanes() const { return lanes_; }
    [[nodiscard]] const trace_filter& limits() const { return limits_; }

private:
    [[nodiscard]] std::size_t group_number(const std::string& group) const;
    void write_event(std::string_view fields);

    const trace_filter& limits_;
    output_file* file_;
    bool keeps_summary_;
    bool has_events_ = false;
    double nanoseconds_per_tick_ = to_time(1).to_seconds() * 1e9;
    std::vector<lane> lanes_;
};

std::string_view name_of(timeline::activity what);

} // namespace vp68k::detail
