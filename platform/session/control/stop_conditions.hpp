#pragma once

#include "processor_view.hpp"

#include <bitset>
#include <set>

namespace vp68k::detail {

struct watchpoint {
    enum class kind : std::uint8_t { write = 2, read = 3, access = 4 }; ///< as in a Z packet

    kind on = kind::write;
    bus_address address = 0;
    std::uint32_t length = 0;

    [[nodiscard]] bool is_hit_by(const monitored_cycle& cycle) const {
        return cycle.touches(address, address + length - 1) &&
               on != (cycle.dir == direction::read ? kind::write : kind::read);
    }
    /// For a stop reply.
    [[nodiscard]] std::string reason_for(const monitored_cycle& cycle) const;
    auto operator<=>(const watchpoint&) const = default;
};

/// Where any processor is to stop.
struct stop_conditions {
    struct breakpoint_set {
        std::set<bus_address> addresses;
        std::string reason; ///< for the stop reply, if GDB has asked for one
    };

    [[nodiscard]] std::size_t breakpoint_count() const {
        return breakpoints[0].addresses.size() + breakpoints[1].addresses.size();
    }

    [[nodiscard]] std::vector<bus_address> all_breakpoints() const;
    /// Null if there is none.
    [[nodiscard]] const breakpoint_set* breakpoint_at(bus_address address) const;

    /// Software and hardware ones, which differ only in name.
    std::array<breakpoint_set, 2> breakpoints;
    std::set<watchpoint> watchpoints;
    std::bitset<256> vectors;
};

/// Shows the cycles that hit a watchpoint, by any master that reaches what one processor does.
class cycle_watch : private cpu_observer, private bus_monitor {
public:
    /// It gets the address that the master meant.
    using listener = std::function<void(const watchpoint&, const monitored_cycle&)>;

    cycle_watch(const processor_view& view, listener on_hit) : view_{view}, on_hit_{std::move(on_hit)} {}

    /// Replaces those that it had.
    void watch(const std::set<watchpoint>& points);

private:
    /// Sees the shared bus, for the masters that are on no processor's.
    struct shared_monitor : bus_monitor {
        explicit shared_monitor(cycle_watch& owner) : owner{owner} {}
        void cycle_ended(const monitored_cycle& cycle) override;
        cycle_watch& owner;
    };

    void cycle_ended(const monitored_cycle& on_bus) override;

    const processor_view& view_;
    listener on_hit_;
    std::set<watchpoint> points_;
    shared_monitor shared_monitor_{*this};
};

} // namespace vp68k::detail
