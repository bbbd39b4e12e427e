#include "statistics.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <numeric>

namespace vp68k::detail {
namespace {

/// Adds a number to a name that is taken.
json& new_entry(json& object, const std::string& name) {
    std::string key = name;
    for (unsigned number = 2; object.contains(key); ++number)
        key = fmt::format("{}#{}", name, number);
    return object[key];
}

double ratio(std::uint64_t part, std::uint64_t whole) {
    return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

json budget_of(clock_count total, const delays& delayed) {
    json budget;
    budget["total"] = total;
    budget["executing"] = total - std::min(total, delayed.total());
    budget["wait_states"] = delayed.wait_states;
    budget["e_synchronisation"] = delayed.e_synchronisation;
    budget["bus_lost"] = delayed.bus_lost;
    budget["stopped"] = delayed.stopped;
    budget["halted"] = delayed.halted;
    return budget;
}

json figures_of(const distribution& times) {
    const auto if_any = [&](const json& value) { return times.count != 0 ? value : json{}; };
    json figures;
    figures["count"] = times.count;
    figures["total"] = times.total;
    figures["minimum"] = if_any(times.minimum);
    figures["mean"] = if_any(ratio(times.total, times.count));
    figures["worst"] = if_any(times.worst);
    figures["worst_at"] = if_any(times.worst_at);
    if (times.count == 0)
        return figures;
    const auto* first = &times.histogram.at(times.minimum >> times.bucket_bits);
    json& histogram = figures["histogram"];
    histogram["from"] = times.minimum >> times.bucket_bits << times.bucket_bits;
    histogram["step"] = clock_count{1} << times.bucket_bits;
    histogram["counts"] = std::vector(first, &times.histogram.at(times.worst >> times.bucket_bits) + 1);
    return figures;
}

void add_interrupts(const processor_view& view, const interrupt_timing& timing, json& to) {
    json& sources = to["interrupts"] = json::object();
    for (std::size_t index = 0; index < timing.sources().size(); ++index) {
        const interrupt_encoder::input& input = view.interrupts()->inputs()[index];
        json& source = new_entry(sources, input.name);
        source["level"] = input.level;
        source["requests"] = input.requests;
        source["latency"] = figures_of(timing.sources()[index].latency);
        source["handler"] = figures_of(timing.sources()[index].handler);
    }
    json& levels = to["longest_masked"] = json::object();
    for (interrupt_level level = 1; level < highest_interrupt_level; ++level) {
        const interrupt_timing::masked_stretch& longest = timing.longest_masked().at(level);
        if (longest.from == never)
            continue;
        json& stretch = levels[std::to_string(level)];
        stretch["length"] = longest.length;
        stretch["at"] = longest.from;
        stretch["from"] = view.describe_code(longest.masked_at);
        stretch["to"] = longest.unmasked_at ? json(view.describe_code(*longest.unmasked_at)) : json{};
    }
}

json functions_of(const call_tree& tree) {
    std::vector<call_tree::function> sorted = tree.functions;
    std::ranges::stable_sort(sorted, std::greater{}, [](const auto& each) { return each.self.clocks; });
    json functions = json::object();
    std::map<std::string_view, unsigned> uses;
    for (const call_tree::function& each : sorted) {
        if (each.total.clocks == 0 && each.self.instructions == 0)
            continue;
        // Appended, since finding a key takes a search through all of them.
        const unsigned use = ++uses[each.name];
        json& figures = functions.get_ref<json::object_t&>()
                            .emplace_back(use == 1 ? each.name : fmt::format("{}#{}", each.name, use), json{})
                            .second;
        figures["self"] = each.self.clocks;
        figures["total"] = each.total.clocks;
        figures["calls"] = each.calls;
        figures["instructions"] = each.self.instructions;
    }
    return functions;
}

void add_processor(const measurements& measured, const processor_view& view, json& to) {
    const clock_count end = measured.end_in(view.processor().clock);
    to["clock_hertz"] = view.processor().clock.hertz();
    to["time"] = budget_of(end, view.cpu().delays_by(end));
    add_interrupts(view, measured.interrupts[view.index()], to);
    json& regions = to["regions"] = json::object();
    for (const auto& [name, region] : measured.regions[view.index()].regions())
        (regions[name] = figures_of(region.lengths))["time"] = budget_of(region.lengths.total, region.delayed);
    if (!measured.profiles.empty())
        to["functions"] = functions_of(measured.profiles[view.index()].tree());
}

struct bus_use : cycle_counters {
    clock_count busy = 0;

    bus_use& operator+=(const bus_use& more) {
        cycle_counters::operator+=(more);
        busy += more.busy;
        return *this;
    }
};

void add_tally(const bus_use& counters, json& to) {
    to["cycles"] = counters.cycles;
    to["wait_states"] = counters.wait_states;
    to["e_synchronisation"] = counters.e_synchronisation;
    to["busy"] = counters.busy;
}

std::string device_of(const traffic_route& route, std::size_t code, const system_bus& bus) {
    if (!route.region)
        return code == static_cast<std::size_t>(function_code::cpu_space) ? "(autovector)" : "(nothing)";
    const auto& regions = bus.regions().entries();
    return regions[*route.region].name + (route.second_region ? "+" + regions[*route.second_region].name : "");
}

void add_traffic(const bus_load::bus& bus, json& to) {
    const std::array codes{
        bus.is_backplane ? "short_user" : "0",       "user_data",       "user_program",       "3",
        bus.is_backplane ? "short_supervisor" : "4", "supervisor_data", "supervisor_program", "cpu_space"};
    std::map<std::array<std::string, 3>, bus_use> rows;
    for (const traffic_route& route : bus.carrier->traffic())
        for (std::size_t code = 0; code < codes.size(); ++code)
            if (const cycle_counters& counters = route.by_function_code.at(code); counters.cycles != 0)
                rows[{bus.masters.at(route.master).name, device_of(route, code, *bus.carrier), codes.at(code)}] +=
                    {counters, counters.clocks(bus.carrier->shortest_cycle_of(route))};

    constexpr std::array<std::string_view, 3> columns{"master", "device", "function_code"};
    for (std::size_t column = 0; column < columns.size(); ++column) {
        std::map<std::string, bus_use> sums;
        for (const auto& [names, counters] : rows)
            sums[names.at(column)] += counters;
        json& table = to[fmt::format("{}s", columns.at(column))] = json::object();
        for (const auto& [name, counters] : sums)
            add_tally(counters, table[name]);
    }
    for (const bus_load::master& each : bus.masters)
        if (to["masters"].contains(each.name))
            to["masters"][each.name]["wait"] = figures_of(each.waits);
    json& list = to["traffic"] = json::array();
    for (const auto& [names, counters] : rows) {
        json& row = list.emplace_back();
        for (std::size_t column = 0; column < columns.size(); ++column)
            row[std::string{columns.at(column)}] = names.at(column);
        add_tally(counters, row);
    }
}

json figures_of(const measurements& measured, const bus_load::bus& bus) {
    const clock_domain& clock = bus.carrier->clock();
    const clock_domain& first_clock = measured.views.front().processor().clock;
    json over_time;
    over_time["slice"] = ratio(first_clock.start_of(measured.load.slice_clocks()), clock.period());
    json& series = over_time["busy"] = json::object();
    clock_count busy = 0;
    for (const bus_load::master& each : bus.masters) {
        std::vector<clock_count> slices(each.busy_by.size());
        std::adjacent_difference(each.busy_by.begin(), each.busy_by.end(), slices.begin());
        busy += each.busy_by.back();
        if (each.busy_by.back() != 0)
            series[each.name] = slices;
    }
    json figures;
    figures["clock_hertz"] = clock.hertz();
    figures["total"] = measured.end_in(clock);
    figures["busy"] = busy;
    figures["utilisation"] = ratio(busy, measured.end_in(clock));
    add_traffic(bus, figures);
    figures["over_time"] = over_time;
    return figures;
}

void add_counts(clock_count clocks, const core_state& state, json& to) {
    to["clocks"] = clocks;
    to["instructions"] = state.instructions;
    to["bus_cycles"] = state.bus_cycles;
}

json counters_of(const board& target) {
    std::map<std::string, std::map<std::string, std::uint64_t>> all;
    for (const board::fitted_device& each : target.devices())
        if (each.bus != nullptr && each.where.has_address())
            all[each.where.name]["cycles"] = 0;
    for (const board::segment& segment : target.segments())
        for (const traffic_route& route : segment.bus->traffic())
            for (const std::optional<std::size_t>& region : {route.region, route.second_region})
                if (const auto own = region ? all.find(segment.bus->regions().entries()[*region].name) : all.end();
                    own != all.end())
                    for (const cycle_counters& each : route.by_function_code)
                        own->second["cycles"] += each.cycles;
    for (const auto& [name, model] : target.counters())
        for (const counted::counter& each : model->counters())
            all[name][each.name] = *each.value;
    return all;
}

json totals_of(const measurements& measured) {
    std::uint64_t instructions = 0;
    std::uint64_t bus_cycles = 0;
    for (const processor_view& each : measured.views) {
        instructions += each.state().instructions;
        bus_cycles += each.state().bus_cycles;
    }
    return {{"count", measured.views.size()}, {"instructions", instructions}, {"bus_cycles", bus_cycles}};
}

} // namespace

json statistics_of(const measurements& measured, double host_seconds) {
    const processor_view& first = measured.views.front();
    const clock_count clocks = measured.end_in(first.processor().clock);
    json figures;
    add_counts(clocks, first.state(), figures);
    figures["simulated_seconds"] = static_cast<double>(clocks) / first.processor().clock.hertz();
    figures["host_seconds"] = host_seconds;
    figures["state_digest"] = fmt::format("{:016x}", first.target().state_digest());
    figures["board_digest"] = fmt::format("{:016x}", first.target().board_digest());
    add_processor(measured, first, figures);
    for (const bus_load::bus& each : measured.load.buses())
        figures["buses"][each.name] = figures_of(measured, each);
    figures["counters"] = counters_of(first.target());
    figures["all_processors"] = totals_of(measured);
    for (std::size_t index = 0; measured.views.size() > 1 && index < measured.views.size(); ++index) {
        const processor_view& view = measured.views[index];
        json& own = figures["processors"][view.processor().name];
        add_counts(view.state().clock, view.state(), own);
        add_processor(measured, view, own);
    }
    return figures;
}

} // namespace vp68k::detail
