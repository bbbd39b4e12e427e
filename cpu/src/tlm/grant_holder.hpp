#pragma once

#include "quantum_keeper.hpp"
#include "transactor.hpp"

#include <vp68k/interconnect/grants.hpp>

namespace vp68k::detail {

/// A processor's side of grants.hpp. It asks for grants, hands memory to the core, and makes the cycles through ports.
/// It uses a grant only once that has given the clocks of a transaction.
class grant_holder {
public:
    grant_holder(tlm::tlm_initiator_socket<>& socket, core& own, const clock_domain& clock, transactor& transactions,
                 quantum_keeper& keeper, const bus_control& pins, const bus_widths& widths)
        : socket_{socket}, core_{own}, clock_{clock}, transactions_{transactions}, keeper_{keeper}, pins_{pins},
          widths_{widths} {}

    /// Null unless the bus grants them.
    local_event_queue* ask_for_interrupts();
    // After a transaction that has come with that hint.
    void ask_for_memory(const bus_cycle& cycle);
    void ask_for_port(const bus_cycle& cycle);
    void revoke(sc_dt::uint64 first, sc_dt::uint64 last);
    void drop_ports();

    [[nodiscard]] bool has_port(const bus_cycle& cycle) const {
        const port& found = ports_[slot_of(key_of(cycle))];
        return found.key == key_of(cycle) && found.is_granted;
    }
    /// For a cycle before the keeper's port_horizon(). False if it has to be a transaction.
    template <direction Dir>
    [[gnu::always_inline]] bool access_port(bus_cycle& cycle) {
        const port& found = ports_[slot_of(key_of(cycle))];
        if (found.key != key_of(cycle) || !found.is_granted)
            return false;
        const port_route& route = found.route;
        const clock_count start_on_bus = cycle.start + found.terms.delay;
        const tick moment = route.timing.access_time(clock_, start_on_bus);
        if (moment >= keeper_.next_event())
            return false;
        const clock_count end = route.timing.end_of_cycle(start_on_bus, shortest_cycle_);
        if (route.lane_count != 0)
            access_lanes<Dir>(found, moment, cycle);
        else if (!keeper_.timers().queue()->acknowledge_by_autovector(
                     clock_.start_of(cycle.start + clocks_before_request), acknowledged_level(cycle.address)))
            return false;

        cycle.clocks = end - cycle.start;
        cycle.ending = route.ends_with_vpa ? cycle_ending::vpa : cycle_ending::dtack;
        cycle.port_bytes = route.port_bytes;
        cycle.waited_for_e = route.timing.on_e;
        found.terms.count(1, cycle.clocks - shortest_cycle_, route.timing.on_e);
        found.terms.note_end_of_cycle(end);
        return true;
    }

private:
    /// What the bus has answered for one kind of cycle.
    struct port {
        std::uint64_t key = 0;
        bool is_granted = false;
        std::uint8_t bytes = 0; ///< that the cycle moves
        port_route route = {};
        grant_terms terms = {};
    };
    static constexpr unsigned slot_bits = 7;

    static std::uint64_t key_of(const bus_cycle& cycle) {
        return std::uint64_t{cycle.address} << 8U | static_cast<unsigned>(cycle.fc) << 4U |
               unsigned{cycle.bytes} << 1U | static_cast<unsigned>(cycle.dir);
    }
    static std::size_t slot_of(std::uint64_t key) {
        constexpr std::uint32_t golden_ratio = 0x9E37'79B1;
        return static_cast<std::uint32_t>(key) * golden_ratio >> (32 - slot_bits);
    }
    [[nodiscard]] bool is_kept_on_bus(const bus_cycle& cycle) const;

    template <direction Dir>
    [[gnu::always_inline]] void access_lanes(const port& granted, tick moment, bus_cycle& cycle) {
        constexpr unsigned floating_lanes = 0xFFFF;
        local_event_queue* queue = keeper_.timers().queue();
        if (queue != nullptr)
            queue->begin_access(moment);
        unsigned data = Dir == direction::read ? floating_lanes >> (16 - 8 * granted.bytes)
                                               : cycle.data >> 8 * (cycle.bytes - granted.bytes);
        std::array<steadiness, 2> steady{};
        for (const port_route::lane& each : granted.route.lanes()) {
            const unsigned shift = 8U * (granted.bytes - each.first_byte - each.bytes);
            const unsigned mask = floating_lanes >> (16 - 8 * each.bytes);
            if constexpr (Dir == direction::read)
                data = (data & ~(mask << shift)) |
                       unsigned{each.port->read_at(moment, each.offset, each.bytes,
                                                   cycle.asks_if_repeatable ? &steady[each.first_byte] : nullptr)}
                           << shift;
            else
                each.port->write_at(moment, each.offset, each.bytes, static_cast<std::uint16_t>(data >> shift & mask));
        }
        if (queue != nullptr)
            queue->end_access(moment);
        if constexpr (Dir == direction::read)
            cycle.data = data;
        if (Dir == direction::read && cycle.asks_if_repeatable)
            cycle.repeatable = promise_of(granted, steady);
    }
    const repeatable_read* promise_of(const port& granted, const std::array<steadiness, 2>& by_first_byte);

    tlm::tlm_initiator_socket<>& socket_;
    core& core_;
    clock_domain clock_;
    transactor& transactions_;
    quantum_keeper& keeper_;
    const bus_control& pins_;
    bus_widths widths_;
    clock_count shortest_cycle_ = widths_.shortest_cycle();
    /// Memory that has been granted on terms that cannot be kept, until that is revoked.
    std::vector<direct_region> rejected_;
    repeatable_read promise_;
    std::array<port, 1U << slot_bits> ports_{};
};

} // namespace vp68k::detail
