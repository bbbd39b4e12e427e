#include "timeline.hpp"

#include "json_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::size_t most_clusters = 8000;

void keep(timeline::lane& lane, const timeline::cluster& added) {
    timeline::cluster* last = lane.kept.empty() ? nullptr : &lane.kept.back();
    if (last == nullptr || lane.resolution == 0 || last->from / lane.resolution != added.from / lane.resolution)
        return lane.kept.push_back(added);
    *last = {std::min(last->from, added.from), std::max(last->to, added.to), last->busy + added.busy,
             last->count + added.count};
}

void coarsen(timeline::lane& lane) {
    std::ranges::stable_sort(lane.kept, {}, &timeline::cluster::from);
    const tick extent = lane.kept.back().from - lane.kept.front().from;
    lane.resolution = std::max(2 * lane.resolution, std::bit_ceil(extent / most_clusters + 1));
    for (const timeline::cluster& each : std::exchange(lane.kept, {}))
        keep(lane, each);
}

} // namespace

std::string_view name_of(timeline::activity what) {
    constexpr std::array names{"master", "request", "handler", "region", "function", "socket"};
    return names.at(static_cast<std::size_t>(what));
}

timeline::timeline(const trace_filter& limits, output_file* chrome_trace, bool keeps_summary)
    : limits_{limits}, file_{chrome_trace}, keeps_summary_{keeps_summary} {
    if (streams())
        file_->write(R"({"displayTimeUnit":"ns","traceEvents":[)");
}

void timeline::write_event(std::string_view fields) {
    file_->write(fmt::format("{}\n{{{}}}", std::exchange(has_events_, true) ? "," : "", fields));
}

std::size_t timeline::group_number(const std::string& group) const {
    return static_cast<std::size_t>(std::ranges::find(lanes_, group, &lane::group) - lanes_.begin()) + 1;
}

std::size_t timeline::add_lane(const std::string& group, const std::string& name, activity what) {
    lanes_.push_back({group, name, what});
    if (streams()) {
        const std::size_t process = group_number(group);
        if (process == lanes_.size())
            write_event(fmt::format(R"("ph":"M","name":"process_name","pid":{},"args":{{"name":{}}})", process,
                                    json_string(group)));
        write_event(fmt::format(R"("ph":"M","name":"thread_name","pid":{},"tid":{},"args":{{"name":{}}})", process,
                                lanes_.size(), json_string(fmt::format("{}: {}", name_of(what), name))));
    }
    return lanes_.size() - 1;
}

void timeline::add(std::size_t lane_index, tick from, tick to, std::string_view name) {
    from = std::max(from, limits_.from());
    to = std::min(to, limits_.to());
    lane& own = lanes_[lane_index];
    // A transaction may well take no time.
    if (from > to || (from == to && (own.what != activity::socket || !limits_.covers(from))) || is_muted)
        return;
    if (streams()) {
        // The ends are rounded, not the lengths, so that what is nested stays so.
        const auto rounded = [this](tick time) {
            return std::llround(static_cast<double>(time) * nanoseconds_per_tick_);
        };
        const long long begin = rounded(from);
        const long long length = rounded(to) - begin;
        write_event(fmt::format(R"("ph":"X","name":{},"cat":"{}","pid":{},"tid":{},"ts":{}.{:03},"dur":{}.{:03})",
                                json_string(name.empty() ? own.name : name), name_of(own.what), group_number(own.group),
                                lane_index + 1, begin / 1000, begin % 1000, length / 1000, length % 1000));
    }
    if (!keeps_summary_ || own.what >= activity::function)
        return;
    keep(own, {from, to, to - from});
    while (own.kept.size() > most_clusters)
        coarsen(own);
}

void timeline::finish() {
    if (streams())
        file_->write("\n]}\n");
}

} // namespace vp68k::detail
