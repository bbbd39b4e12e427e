#include "address_decoder.hpp"

#include <algorithm>

namespace vp68k::detail {
namespace {

/// One that the last access has held up, and the next. See begin_access().
constexpr clock_count most_refreshes_in_a_wait = 2;

} // namespace

address_decoder::address_decoder(const clock_domain& clock, tick watchdog, address_map& map,
                                 std::function<void(bus_address, bus_address)> on_change)
    : clock_{clock}, watchdog_{watchdog}, map_{map}, on_change_{std::move(on_change)} {}

const address_decoder::entry* address_decoder::find(const tlm::tlm_generic_payload& payload, function_code fc,
                                                    unsigned byte) const {
    if (payload.get_address() > address_mask)
        return nullptr;
    return map_.find(static_cast<bus_address>(payload.get_address()) + byte, fc, direction_of(payload));
}

void address_decoder::forget(bus_address first, bus_address last) {
    for (bus_address index = first >> window_bits; index <= last >> window_bits; ++index)
        windows_[index].size = 0;
    route_keys_ = {};
    on_change_(first, last);
}

void address_decoder::forget(const entry& where) {
    forget(where.base & ~where.ignored_lines, where.last_address | where.ignored_lines);
}

void address_decoder::note_slow_target(const target_link& link) {
    for (window& each : windows_)
        if (each.link == &link)
            each.prompt_cycles = 0;
}

cycle_counters* address_decoder::counters_of(function_code fc, const chip_route& route) {
    return counters_of(fc, route.parts().front().where->index,
                       route.part_count == 2 ? std::optional{route.parts().back().where->index} : std::nullopt);
}

void address_decoder::offer_route(chip_route::key cycle, function_code fc, const chip_route& route) {
    const auto needs_the_bus = [this](const cycle_part& part) {
        const byte_registers* target = part.link->registers();
        return target == nullptr || part.bytes != 1 || !target->has_register(part.offset) ||
               !can_go_unseen(*part.where) || part.where->layer == region_layer::fallback ||
               std::ranges::any_of(armed_, [&](const auto& each) { return each.end.write_to == part.where->index; });
    };
    if (std::ranges::any_of(route.parts(), needs_the_bus) || add_wait_states(clock_, 0, route.wait) > watchdog_)
        return;
    route_keys_[slot_of(cycle)] = cycle;
    routes_[slot_of(cycle)] = route;
    routes_[slot_of(cycle)].counters = counters_of(fc, route);
}

void address_decoder::enable(std::size_t index, bool enabled) {
    if (map_.entries().at(index).enabled == enabled)
        return;
    map_.enable(index, enabled);
    forget(map_.entries()[index]);
}

void address_decoder::select_bank(std::size_t index, std::uint32_t bank) {
    if (map_.entries().at(index).bank == bank)
        return;
    map_.select_bank(index, bank);
    forget(map_.entries()[index]);
}

void address_decoder::end_overlay(std::size_t index, const overlay_end& when) {
    overlays_.push_back({index, when});
    restore_overlays();
}

void address_decoder::restore_overlays() {
    armed_ = overlays_;
    for (const timed_overlay& each : armed_)
        map_.enable(each.index, true);
    if (!armed_.empty())
        forget(0, address_mask);
}

void address_decoder::set_all_cycles_seen(bool seen) {
    all_cycles_seen_ = seen;
    forget(0, address_mask);
}

void address_decoder::count_towards_overlays(const entry* written, const entry* also_written) {
    for (auto each = armed_.begin(); each != armed_.end();) {
        const auto ends_it = [&](const entry* where) { return where != nullptr && each->end.write_to == where->index; };
        if ((each->end.cycles != 0 && --each->end.cycles == 0) || ends_it(written) || ends_it(also_written)) {
            enable(each->index, false);
            each = armed_.erase(each);
        } else {
            ++each;
        }
    }
}

bool address_decoder::allows_dmi(const entry& where) const {
    return where.stride == 1 && where.ending == termination::dtack && can_go_unseen(where);
}

bool address_decoder::can_go_unseen(const entry& where) const {
    return where.refresh.interval == 0 && can_go_unseen();
}

address_map::stretch address_decoder::stretch_around(const entry& where, bus_address address) const {
    address_map::stretch result = map_.stretch_around(where, address);
    for (const timed_overlay& each : armed_)
        if (each.end.write_to == where.index)
            result.writers = {};
    return result;
}

std::optional<address_decoder::window> address_decoder::open_window(const tlm::tlm_generic_payload& payload,
                                                                    tick request) {
    const entry* where = find(payload);
    if (where == nullptr || where->timing != target_timing::immediate || where->ending != termination::dtack)
        return std::nullopt;
    // The watchdog must not overwrite the target's response, so a cycle that it could end gets a payload of the bus's.
    const auto may_time_out = [&](direction dir) {
        return add_wait_states(clock_, 0, where->wait_for(dir) + most_refreshes_in_a_wait * where->refresh.length) >
               watchdog_;
    };
    if (may_time_out(direction::read) || may_time_out(direction::write))
        return std::nullopt;
    const auto address = static_cast<bus_address>(payload.get_address());
    const address_map::stretch bytes = stretch_around(*where, address);
    const bus_address first = (bytes.first + 1) & ~1U;
    const bus_address end = std::max((bytes.last + 1) & ~1U, first);
    const auto narrow = [](clock_count wait) { return static_cast<std::uint32_t>(wait); };
    window opened{.first = first,
                  .size = end - first,
                  .target_first = where->target_address(address) - (address - first),
                  .codes = {bytes.readers, bytes.writers},
                  .wait = {narrow(where->wait_for(direction::read)), narrow(where->wait_for(direction::write))},
                  .link = &link_of(*where),
                  .route = traffic_.find(0, where->index)};
    if (!opened.takes(payload, function_code_of(payload)))
        return std::nullopt;
    opened.target = opened.link->forward_path();
    opened.has_waits_or_route = opened.wait != decltype(opened.wait){} || opened.route != nullptr;
    for (unsigned bit = 0; bit < 16 && opened.link->completes_at_once(); ++bit)
        if (opened.codes.at(bit / 8).contains(static_cast<function_code>(bit % 8)))
            opened.prompt_cycles |= 1U << bit;
    if (allows_dmi(*where))
        windows_[address >> window_bits] = opened;
    else
        opened.wait.fill(narrow(begin_access(*where, direction_of(payload), request)));
    return opened;
}

clock_count address_decoder::begin_access(const entry& where, direction dir, tick request) {
    const refresh_timing& refresh = where.refresh;
    if (refresh.interval == 0)
        return where.wait_for(dir);

    region_state& memory = regions_[where.index];
    const clock_count start = std::max(clock_.clock_at(request), clocks_before_request) - clocks_before_request;
    if (start >= memory.next_refresh) {
        // Any between the first that has fallen due and the last met an idle memory.
        const clock_count last_due = start / refresh.interval * refresh.interval;
        memory.busy_until = std::max(memory.busy_until, memory.next_refresh) + refresh.length;
        if (last_due > memory.next_refresh)
            memory.busy_until = std::max(memory.busy_until, last_due) + refresh.length;
        memory.next_refresh = last_due + refresh.interval;
    }
    const clock_count wait = std::max(memory.busy_until, start) - start + where.wait_for(dir);
    memory.busy_until = start + shortest_bus_cycle + wait;
    return wait;
}

} // namespace vp68k::detail
