#include "report_data.hpp"

#include "map_text.hpp"

#include <nlohmann/json.hpp>

namespace vp68k::detail {
namespace {

/// A narrower frame of the flame graph than one in this many is left in its caller.
constexpr clock_count finest_share = 20'000;

json buses_of(board& target) {
    json buses = json::array();
    for (const board::segment& segment : target.segments()) {
        json& bus = buses.emplace_back();
        bus["name"] = segment.name;
        bus["has_processor"] = segment.bus != target.shared_bus();
        if (const auto owner = std::ranges::find(target.processors(), segment.bus, &board::processor::bus);
            owner != target.processors().end())
            bus["model"] = owner->cpu->model().name;
        bus["masters"] = segment.bus != target.shared_bus() ? json::array({segment.name}) : json::array();
        for (const board::segment::master& each : segment.masters)
            bus["masters"].push_back(each.name);
        bus["attached_masters"] = json::array();
        for (const board::segment::master& each : segment.masters)
            if (std::ranges::count(target.guests(), each.name, &board::guest::name) != 0 &&
                std::ranges::none_of(target.devices(),
                                     [&](const auto& device) { return device.where.name == each.name; }))
                bus["attached_masters"].push_back(each.name);
        bus["standard"] = segment.standard;
        bus["map"] = map_rows(target, *segment.bus);
        bus["devices"] = json::array();
        for (const board::fitted_device& each : target.devices()) {
            if (each.bus != segment.bus)
                continue;
            json& device = bus["devices"].emplace_back();
            device["name"] = each.where.name;
            device["type"] = each.type;
            device["first"] = each.where.has_address() ? json(each.where.base) : json{};
            device["behind"] = each.behind;
            device["before"] = each.before;
            device["irq"] = each.irq;
        }
    }
    return buses;
}

/// Each frame is its caller's index, its name and its total. Calls from several places are one frame.
json flames_of(const call_tree& tree) {
    struct frame {
        std::size_t parent;
        std::size_t function;
        clock_count clocks = 0;
    };
    std::vector<frame> frames{{0, 0, tree.nodes.front().total.clocks}};
    std::vector<std::size_t> frame_of_node{0};
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> known;
    for (auto each = tree.nodes.begin() + 1; each != tree.nodes.end(); ++each) {
        const std::size_t parent = frame_of_node[each->parent];
        const auto [place, is_new] = known.try_emplace({parent, each->function}, frames.size());
        if (is_new)
            frames.push_back({parent, each->function});
        frames[frame_of_node.emplace_back(place->second)].clocks += each->total.clocks;
    }

    json list = json::array();
    std::vector<std::size_t> listed_at;
    for (const frame& each : frames) {
        listed_at.push_back(list.size());
        if (list.empty() || each.clocks > frames.front().clocks / finest_share)
            list.push_back({listed_at[each.parent], tree.functions[each.function].name, each.clocks});
    }
    return list;
}

json timeline_of(const timeline& lanes, const clock_domain& clock, clock_count end) {
    const auto clocks = [&](tick time) { return sampling_clock(clock, std::min(time, clock.start_of(end))); };
    json all;
    all["from"] = clocks(lanes.limits().from());
    all["to"] = clocks(lanes.limits().to());
    all["lanes"] = json::array();
    for (const timeline::lane& each : lanes.lanes()) {
        if (each.kept.empty())
            continue;
        json& lane = all["lanes"].emplace_back();
        lane["group"] = each.group;
        lane["name"] = each.name;
        lane["activity"] = name_of(each.what);
        std::vector<std::uint64_t> spans;
        for (const timeline::cluster& span : each.kept)
            spans.insert(spans.end(),
                         {clocks(span.from), clocks(span.to) - clocks(span.from), clocks(span.busy), span.count});
        lane["spans"] = spans;
    }
    return all;
}

} // namespace

json report_data_of(const measurements& measured, const timeline& lanes) {
    const clock_domain& clock = measured.views.front().processor().clock;
    json data;
    data["buses"] = buses_of(measured.views.front().target());
    for (const profiler& each : measured.profiles)
        data["flames"][each.view().processor().name] = flames_of(each.tree());
    data["timeline"] = timeline_of(lanes, clock, measured.end_in(clock));
    return data;
}

} // namespace vp68k::detail
