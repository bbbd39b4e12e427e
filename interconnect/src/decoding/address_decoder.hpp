#pragma once

#include "memory_window.hpp"
#include "protocol/target_link.hpp"
#include "traffic_table.hpp"

#include <vp68k/interconnect/route_timing.hpp>
#include <vp68k/interconnect/system_bus.hpp>

namespace vp68k::detail {

/// One target's share of a cycle. A word can have two, one on each byte lane.
struct cycle_part {
    target_link* link;
    const address_map::entry* where;
    std::uint32_t offset;
    std::uint8_t first_byte;
    std::uint8_t bytes;

    [[nodiscard]] bool is_swapped() const { return bytes == 2 && where->lines.inverted % 2 != 0; }
};

/// What decoding has found for a cycle.
struct cycle_route {
    std::array<cycle_part, 2> all_parts{};
    std::uint8_t part_count = 0;
    bool is_forbidden = false; ///< a region is selected, but not for that function code and direction
    route_timing timing = {};  ///< without refreshes

    [[nodiscard]] std::span<const cycle_part> parts() const { return {all_parts.data(), part_count}; }
};

/// The address map as it stands from cycle to cycle: its overlays, banks and refreshes, and a cache of it.
class address_decoder {
public:
    using entry = address_map::entry;
    using window = memory_window;

    /// `on_change` gets each range of addresses that comes to lead somewhere else.
    address_decoder(const clock_domain& clock, tick watchdog, address_map& map,
                    std::function<void(bus_address, bus_address)> on_change);

    /// For the region that the map got last.
    void add_region(target_link& link);
    /// Before the first cycle: the bus then leaves the wait states of that region to its target.
    void drop_timing(std::size_t index);
    [[nodiscard]] counted* counters_of_dram(std::size_t index) const { return regions_.at(index).dram.get(); }
    [[nodiscard]] const address_map& map() const { return map_; }
    traffic_table& traffic() { return traffic_; }
    /// Where the processor's cycles to those regions are counted, or null.
    cycle_counters* counters_of(function_code fc, std::optional<std::size_t> region,
                                std::optional<std::size_t> second_region = {}) {
        traffic_route* route = traffic_.find(0, region, second_region);
        return route != nullptr ? &route->by_function_code.at(static_cast<unsigned>(fc) % 8) : nullptr;
    }
    cycle_counters* counters_of(function_code fc, const cycle_route& route);
    [[nodiscard]] target_link& link_of(const entry& where) const { return *regions_[where.index].link; }
    [[nodiscard]] const entry* find(const tlm::tlm_generic_payload& payload, function_code fc, unsigned byte) const;
    [[nodiscard]] const entry* find(const tlm::tlm_generic_payload& payload, unsigned byte = 0) const {
        return find(payload, function_code_of(payload), byte);
    }
    /// Tells a master that knows dynamic sizing how wide the port is. False if the bus cannot make such a cycle.
    bool size_cycle(tlm::tlm_generic_payload& payload) const;
    /// After size_cycle().
    [[nodiscard]] cycle_route route_of(const tlm::tlm_generic_payload& payload) const;
    /// Null unless the region is dynamic RAM.
    dram_refresh* refresh_of(const entry& where) {
        return where.refresh.interval != 0 ? &regions_[where.index].refresh : nullptr;
    }
    /// Whether a response after that latency comes before the watchdog's.
    [[nodiscard]] bool is_in_time(tick latency) const { return latency <= watchdog_; }

    void enable(std::size_t index, bool enabled);
    void select_bank(std::size_t index, std::uint32_t bank);
    void end_overlay(std::size_t index, const overlay_end& when);
    void restore_overlays();
    /// Those addresses may have come to lead somewhere else, or to be strobed.
    void forget(bus_address first, bus_address last);
    void set_strobes(strobe_decoder& strobes) { strobes_ = &strobes; }
    /// Null if the bus has none.
    [[nodiscard]] strobe_decoder* strobes() const { return strobes_; }
    [[nodiscard]] bool is_watched(const tlm::tlm_generic_payload& payload) const {
        return strobes_ != nullptr && strobes_->watched().contains(static_cast<bus_address>(payload.get_address()),
                                                                   function_code_of(payload), direction_of(payload));
    }
    /// By direction. It holds for all of stretch_around().
    [[nodiscard]] std::array<function_codes, 2> watched_at(bus_address address) const;
    /// What the most demanding monitor sees. With any, no window is kept.
    void set_monitoring(std::optional<monitored> what);
    /// A cycle has ended. It wrote to these regions, which may be null.
    void note_cycle(const entry* written, const entry* also_written) {
        if (!armed_.empty())
            count_towards_overlays(written, also_written);
    }

    [[nodiscard]] const window& window_near(const tlm::tlm_generic_payload& payload) const {
        return windows_[(payload.get_address() >> window_bits) % windows_.size()];
    }
    /// The target has not completed a request at once, so it is no longer expected to.
    void note_slow_target(const target_link& link);
    /// The window that the last cycle near this one used, if this one fits it too.
    [[nodiscard]] const window* known_window(const tlm::tlm_generic_payload& payload, function_code fc) const {
        const window& recent = window_near(payload);
        return recent.takes(payload, fc) ? &recent : nullptr;
    }
    /// For a cycle that asserts AS at `request`, and must then use it.
    std::optional<window> open_window(const tlm::tlm_generic_payload& payload, tick request);
    /// The wait states of that cycle, with those for a refresh. Ask once for each.
    clock_count begin_access(const entry& where, std::uint32_t offset, direction dir, tick request);

    /// Whether neither a monitor nor an overlay has to see every cycle.
    [[nodiscard]] bool can_go_unseen() const {
        return monitoring_ != monitored::all_cycles &&
               std::ranges::none_of(armed_, [](const timed_overlay& each) { return each.end.cycles != 0; });
    }
    /// Whether the region is plain bytes, and the bus need not see its cycles.
    [[nodiscard]] bool allows_dmi(const entry& where) const;
    [[nodiscard]] bool allows_port(const entry& where) const;
    /// As the map gives it, less the writes that would end an overlay, and the cycles that the strobes want.
    [[nodiscard]] address_map::stretch stretch_around(const entry& where, bus_address address) const;

    void visit_state(state_visitor& state);

private:
    struct region_state {
        target_link* link;
        dram_refresh refresh;
        std::unique_ptr<dram_controller> dram;
    };
    struct timed_overlay {
        std::size_t index;
        overlay_end end;
    };

    [[nodiscard]] unsigned port_bytes_for(const tlm::tlm_generic_payload& payload) const;
    [[nodiscard]] bool passes_payloads(const entry& where) const;
    void count_towards_overlays(const entry* written, const entry* also_written);
    void forget(const entry& where);
    void visit_region(state_visitor& state, const entry& where);

    clock_domain clock_;
    tick watchdog_;
    address_map& map_;
    std::function<void(bus_address, bus_address)> on_change_;
    std::optional<monitored> monitoring_;
    strobe_decoder* strobes_ = nullptr;
    traffic_table traffic_;
    std::deque<region_state> regions_; ///< grants point into it
    std::vector<timed_overlay> overlays_;
    std::vector<timed_overlay> armed_; ///< those in force, with the cycles that they have left
    window_table windows_{};
};

} // namespace vp68k::detail
