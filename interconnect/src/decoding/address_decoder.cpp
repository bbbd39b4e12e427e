#include "address_decoder.hpp"

#include <algorithm>

namespace vp68k::detail {

address_decoder::address_decoder(const clock_domain& clock, tick watchdog, address_map& map,
                                 std::function<void(bus_address, bus_address)> on_change)
    : clock_{clock}, watchdog_{watchdog}, map_{map}, on_change_{std::move(on_change)} {}

void address_decoder::add_region(target_link& link) {
    const entry& added = map_.entries().back();
    regions_.push_back({&link, dram_refresh{added.refresh},
                        added.dram ? std::make_unique<dram_controller>(clock_, *added.dram, map_.widths()) : nullptr});
}

void address_decoder::drop_timing(std::size_t index) {
    region& where = map_.amend(index);
    where.wait = where.read_wait = where.write_wait = 0;
    where.refresh = {};
    where.dram.reset();
    regions_.at(index).dram.reset();
}

const address_decoder::entry* address_decoder::find(const tlm::tlm_generic_payload& payload, function_code fc,
                                                    unsigned byte) const {
    if (payload.get_address() > map_.widths().last_address())
        return nullptr;
    return map_.find(static_cast<bus_address>(payload.get_address()) + byte, fc, direction_of(payload));
}

void address_decoder::forget(bus_address first, bus_address last) {
    const std::size_t end = std::min<std::size_t>((last >> window_bits) + 1, (first >> window_bits) + windows_.size());
    for (std::size_t index = first >> window_bits; index < end; ++index)
        windows_[index % windows_.size()].size = 0;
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

cycle_counters* address_decoder::counters_of(function_code fc, const cycle_route& route) {
    return counters_of(fc, route.parts().front().where->index,
                       route.part_count == 2 ? std::optional{route.parts().back().where->index} : std::nullopt);
}

/// A long word that one target does not fill has two byte lanes, as does an address with no target.
unsigned address_decoder::port_bytes_for(const tlm::tlm_generic_payload& payload) const {
    const function_code fc = function_code_of(payload);
    const entry* where = find(payload, fc, 0);
    if (where == nullptr || where->port_bytes != 4)
        return where != nullptr ? where->port_bytes : 2;
    const bus_address first = static_cast<bus_address>(payload.get_address()) & ~3U;
    for (unsigned byte = 0; byte < 4; ++byte)
        if (map_.find(first + byte, fc, direction_of(payload)) != where ||
            where->target_address(first + byte) != where->target_address(first) + byte)
            return 2;
    return 4;
}

bool address_decoder::size_cycle(tlm::tlm_generic_payload& payload) const {
    if (!map_.widths().has_dynamic_sizing())
        return is_byte_or_aligned_word(payload);
    bus_extension* signals = signals_of(payload);
    const unsigned port_bytes = port_bytes_for(payload);
    if (signals == nullptr || signals->operand_bytes == 0)
        return fits_port(payload, std::max(port_bytes, 2U));
    signals->port_bytes = static_cast<std::uint8_t>(port_bytes);
    if (signals->read_modify_write && !fits_port(payload, port_bytes))
        signals->keeps_bus = true;
    return fits_port(payload, 4);
}

cycle_route address_decoder::route_of(const tlm::tlm_generic_payload& payload) const {
    const entry* first = find(payload);
    const auto moved = static_cast<std::uint8_t>(bytes_moved(payload));
    const bool has_two_lanes = moved == 2 && payload.get_address() % 2 == 0;
    const entry* second = has_two_lanes ? find(payload, 1) : nullptr;
    const auto is_fallback = [](const entry* where) { return where->layer == region_layer::fallback; };
    // A cycle stays on this bus if either lane does.
    if (first != nullptr && second != nullptr && is_fallback(first) != is_fallback(second))
        (is_fallback(first) ? first : second) = nullptr;
    for (const entry* where : {first, second})
        if (where != nullptr && !where->permits(function_code_of(payload), direction_of(payload)))
            return {.is_forbidden = true};

    cycle_route route;
    const auto address = static_cast<bus_address>(payload.get_address());
    const auto select = [&](const entry& where, std::uint8_t first_byte, std::uint8_t bytes) {
        route.all_parts.at(route.part_count++) = {&link_of(where), &where, where.target_address(address + first_byte),
                                                  first_byte, bytes};
        if (cycle_part& added = route.all_parts.at(route.part_count - 1U); added.is_swapped())
            --added.offset;
        route.timing = {std::max(route.timing.wait, where.wait_for(direction_of(payload))),
                        route.timing.on_e || where.ending == termination::vpa};
    };
    const auto is_whole_word = [&](const entry& where) {
        const std::uint32_t swapped = where.lines.inverted % 2;
        return where.target_address(address + 1 - swapped) == where.target_address(address + swapped) + 1;
    };
    if (first != nullptr)
        select(*first, 0, !has_two_lanes || (second == first && is_whole_word(*first)) ? moved : 1);
    // A target takes one request at a time, so it cannot be on both lanes separately.
    if (second != nullptr && (first == nullptr || &link_of(*first) != &link_of(*second)))
        select(*second, 1, 1);
    return route;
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
        forget(0, map_.widths().last_address());
}

void address_decoder::set_monitoring(std::optional<monitored> what) {
    monitoring_ = what;
    forget(0, map_.widths().last_address());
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

/// The watchdog must not overwrite a target's response, so a cycle that it could end gets a payload of the bus's.
bool address_decoder::passes_payloads(const entry& where) const {
    const clock_count longest_wait = std::max(where.wait_for(direction::read), where.wait_for(direction::write)) +
                                     where.refresh.longest_stall() +
                                     (where.dram ? regions_[where.index].dram->longest_wait() : 0);
    return where.timing == target_timing::immediate && where.ending == termination::dtack &&
           is_in_time(add_wait_states(clock_, 0, longest_wait));
}

bool address_decoder::allows_dmi(const entry& where) const {
    return where.is_contiguous() && where.ending == termination::dtack && can_go_unseen() && !where.dram &&
           (where.refresh.interval == 0 || passes_payloads(where));
}

bool address_decoder::allows_port(const entry& where) const {
    return where.refresh.interval == 0 && can_go_unseen() &&
           std::ranges::none_of(armed_, [&](const timed_overlay& each) { return each.end.write_to == where.index; });
}

address_map::stretch address_decoder::stretch_around(const entry& where, bus_address address) const {
    address_map::stretch result = map_.stretch_around(where, address);
    for (const timed_overlay& each : armed_)
        if (each.end.write_to == where.index)
            result.writers = {};
    if (strobes_ == nullptr)
        return result;
    const cycle_range wanted = strobes_->wanted().around(address);
    const cycle_range watched = strobes_->watched().around(address);
    return {std::max({result.first, wanted.first, watched.first}), std::min({result.last, wanted.last, watched.last}),
            result.readers - wanted.readers, result.writers - wanted.writers};
}

std::array<function_codes, 2> address_decoder::watched_at(bus_address address) const {
    const cycle_range watched = strobes_ != nullptr ? strobes_->watched().around(address) : cycle_range{};
    return {watched.readers, watched.writers};
}

std::optional<address_decoder::window> address_decoder::open_window(const tlm::tlm_generic_payload& payload,
                                                                    tick request) {
    const entry* where = find(payload);
    if (where == nullptr || !passes_payloads(*where))
        return std::nullopt;
    const auto address = static_cast<bus_address>(payload.get_address());
    const address_map::stretch bytes = stretch_around(*where, address);
    const std::uint64_t within_port = std::max(where->port_bytes, std::uint8_t{2}) - 1;
    const std::uint64_t aligned = (bytes.first + within_port) & ~within_port;
    const std::uint64_t end = std::max((std::uint64_t{bytes.last} + 1) & ~within_port, aligned);
    const auto first = static_cast<bus_address>(aligned);
    const auto narrow = [](clock_count wait) { return static_cast<std::uint32_t>(wait); };
    window opened{.first = first,
                  .size = static_cast<std::uint32_t>(end - aligned),
                  .target_first = where->target_address(address) - (address - first),
                  .codes = {bytes.readers, bytes.writers},
                  .wait = {narrow(where->wait_for(direction::read)), narrow(where->wait_for(direction::write))},
                  .link = &link_of(*where),
                  .route = traffic_.find(0, where->index),
                  .port_bytes = where->port_bytes};
    if (!opened.takes(payload, function_code_of(payload)))
        return std::nullopt;
    opened.target = opened.link->forward_path();
    opened.watched = watched_at(address);
    opened.needs_follow_up = opened.wait != decltype(opened.wait){} || opened.route != nullptr || opened.is_watched();
    for (unsigned bit = 0; bit < 16 && opened.link->completes_at_once(); ++bit)
        if (opened.codes.at(bit / 8).contains(static_cast<function_code>(bit % 8)))
            opened.prompt_cycles |= 1U << bit;
    if (allows_dmi(*where) && where->refresh.interval == 0 && !monitoring_)
        windows_[(address >> window_bits) % windows_.size()] = opened;
    else
        opened.wait.fill(narrow(begin_access(*where, where->target_address(address), direction_of(payload), request)));
    return opened;
}

clock_count address_decoder::begin_access(const entry& where, std::uint32_t offset, direction dir, tick request) {
    const clock_count wait = where.wait_for(dir);
    dram_refresh* refresh = refresh_of(where);
    if (refresh == nullptr && !where.dram)
        return wait;
    const clock_count start = std::max(clock_.clock_at(request), clocks_before_request) - clocks_before_request;
    if (where.dram)
        return regions_[where.index].dram->begin_access(offset, start, wait, refresh);
    return wait + refresh->begin_access(start, map_.widths().shortest_cycle() + wait);
}

void address_decoder::visit_region(state_visitor& state, const entry& where) {
    bool enabled = where.enabled;
    std::uint32_t bank = where.bank;
    state("enabled bank", enabled, bank);
    enable(where.index, enabled);
    select_bank(where.index, bank);
    if (dram_refresh* refresh = refresh_of(where))
        state("refresh", *refresh);
    if (where.dram)
        state("dram", *regions_[where.index].dram);
    if (const auto armed = std::ranges::find(armed_, where.index, &timed_overlay::index); armed != armed_.end()) {
        if (enabled)
            state("cycles_left", armed->end.cycles);
        else
            armed_.erase(armed);
    }
}

void address_decoder::visit_state(state_visitor& state) {
    for (const entry& each : map_.entries())
        state.group(std::to_string(each.index), [&] { visit_region(state, each); });
    if (state.is_digest() || !traffic_.is_counting() || !state.has("traffic"))
        return;
    std::deque<traffic_route> routes = traffic_.routes();
    state("traffic", routes);
    for (const traffic_route& each : routes) {
        state.require(std::max(each.region, each.second_region).value_or(0) <
                      std::max<std::size_t>(regions_.size(), 1));
        traffic_.find(each.master, each.region, each.second_region)->by_function_code = each.by_function_code;
    }
}

} // namespace vp68k::detail
