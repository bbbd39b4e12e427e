#include "bus_load.hpp"

#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::size_t most_slices = 200;

} // namespace

bus_load::bus_load(const board& target, timeline* lanes) : clock_{target.clock()}, lanes_{lanes} {
    for (const board::segment& segment : target.segments()) {
        segment.bus->count_traffic();
        bus& added = buses_.emplace_back(bus{segment.name, segment.bus, {{segment.name}}, !segment.standard.empty()});
        for (const board::segment::master& each : segment.masters)
            added.masters.push_back({each.name});
        time_waits(target, segment, added);
        for (std::size_t number = 1; lanes != nullptr && number < added.masters.size(); ++number) {
            master& owner = added.masters[number];
            owner.lane = lanes->add_lane(segment.name, owner.name, timeline::activity::master);
            segment.masters[number - 1].port->on_tenure = [this, &owner](bool has_bus) {
                end_tenure(owner, current_tick());
                owner.has_bus_since = has_bus ? current_tick() : never;
            };
        }
    }
}

void bus_load::time_waits(const board& target, const board::segment& segment, bus& timed) {
    const auto time_port = [clock = segment.bus->clock()](master_port& port, master& owner) {
        port.on_wait = [clock, &owner](tick asked) {
            owner.waits.add(clock.clock_at(asked), clock.clock_at(current_tick()));
        };
    };
    for (const board::segment::master& each : segment.masters)
        time_port(*each.port, timed.masters.at(each.port->number()));
    const auto own = std::ranges::find(target.processors(), segment.bus, &board::processor::bus);
    if (own != target.processors().end() && own->own_port != nullptr)
        time_port(*own->own_port, timed.masters.front());
    else if (own != target.processors().end())
        own->cpu->observe_waits_for_bus(
            [&owner = timed.masters.front()](clock_count from, clock_count to) { owner.waits.add(from, to); });
}

void bus_load::end_tenure(master& owner, tick at) {
    if (owner.has_bus_since != never)
        lanes_->add(owner.lane, owner.has_bus_since, at);
}

void bus_load::sample() {
    ++slices_;
    for (bus& each : buses_) {
        for (master& owner : each.masters)
            owner.busy_by.resize(slices_);
        for (const traffic_route& route : each.carrier->traffic())
            for (const cycle_counters& counters : route.by_function_code)
                each.masters.at(route.master).busy_by.back() += counters.clocks(each.carrier->shortest_cycle_of(route));
    }
    if (slices_ <= most_slices)
        return;

    // The latest is the one left over, and the next sample takes its place.
    slices_ /= 2;
    slice_clocks_ *= 2;
    for (bus& each : buses_) {
        for (master& owner : each.masters) {
            for (std::size_t index = 0; index < slices_; ++index)
                owner.busy_by[index] = owner.busy_by[2 * index + 1];
            owner.busy_by.resize(slices_);
        }
    }
}

void bus_load::attend() {
    if (current_tick() >= next_sample())
        sample();
}

void bus_load::visit_state(state_visitor& state) {
    state("slice_clocks slices", slice_clocks_, slices_);
    const clock_count now = clock_.clock_at(current_tick());
    state.require(slices_ <= most_slices && slice_clocks_ >= shortest_slice &&
                  slice_clocks_ <= std::max(now, shortest_slice) && slices_ * slice_clocks_ <= now);
    for (bus& each : buses_) {
        for (const traffic_route& route : each.carrier->traffic())
            state.require(route.master < each.masters.size());
        for (std::size_t number = 0; number < each.masters.size(); ++number) {
            state("/" + each.name + "." + std::to_string(number), each.masters[number].busy_by);
            state("/" + each.name + "." + std::to_string(number) + ".waits", each.masters[number].waits);
            state.require(each.masters[number].busy_by.size() == slices_);
        }
    }
}

void bus_load::finish(clock_count end) {
    // The last slice is taken anew, and has all that came after it began.
    if (slices_ != 0 && slices_ * slice_clocks_ >= end) {
        slices_ = (std::max<clock_count>(end, 1) - 1) / slice_clocks_;
        for (bus& each : buses_)
            for (master& owner : each.masters)
                owner.busy_by.resize(slices_);
    }
    do
        sample();
    while (slices_ * slice_clocks_ < end);
    for (bus& each : buses_)
        for (master& owner : each.masters)
            end_tenure(owner, clock_.start_of(end));
}

} // namespace vp68k::detail
