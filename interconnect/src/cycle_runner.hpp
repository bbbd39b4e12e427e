#pragma once

#include "target_link.hpp"

#include <vp68k/interconnect/system_bus.hpp>

#include <span>

namespace vp68k::detail {

/// Takes one bus cycle from AS to its termination. Both transport interfaces use it, which is why they agree.
class cycle_runner {
public:
    enum class call : std::uint8_t { blocking, non_blocking };

    cycle_runner(const clock_domain& clock, const bus_options& options, const address_map& map,
                 const interrupt_encoder& interrupts);

    /// Regions are added in the order of their indices.
    void add_region(target_link& link) { links_.push_back(&link); }
    [[nodiscard]] target_link& link_of(const address_map::entry& where) const { return *links_[where.index]; }
    void route_unclaimed_acknowledges(std::size_t region_index) { unclaimed_acknowledges_ = region_index; }
    sc_core::sc_event& progress() { return progress_; }

    /// AS is asserted at `request`. True if the answers are in; if not, a thread must call await_answers().
    bool begin(tlm::tlm_generic_payload& payload, tick request, tick now, call kind);
    void await_answers();
    /// Fills in the payload, and returns the time of the response.
    tick conclude();
    /// AS is negated.
    void end(tick moment) {
        for (const part& selected : parts())
            selected.link->finish(moment);
    }

    [[nodiscard]] bool in_time(tick latency) const { return latency <= watchdog_; }
    [[nodiscard]] std::optional<bus_address> hung_address() const { return hung_address_; }

    /// Whether accesses to the region are just accesses to consecutive bytes, as DMI needs.
    static bool allows_dmi(const region& where) { return where.stride == 1 && where.ending == termination::dtack; }

private:
    /// One target's share of a cycle. A word can have two, one on each byte lane.
    struct part {
        target_link* link;
        const address_map::entry* where;
        unsigned first_byte;
        unsigned bytes;
    };
    enum class outcome : std::uint8_t { by_targets, refused, autovector };

    [[nodiscard]] std::span<const part> parts() const { return {parts_.data(), part_count_}; }
    void select(const address_map::entry& where, std::uint32_t offset, unsigned first_byte, unsigned bytes);
    void decode_address();
    void decode_acknowledge();
    [[nodiscard]] bool answered() const;
    tick conclude_unanswered();
    tick end_with_vpa(tick latency, tick earliest);

    clock_domain clock_;
    e_clock e_;
    unmapped_policy unmapped_;
    tick watchdog_;
    const address_map& map_;
    const interrupt_encoder& interrupts_;
    std::vector<target_link*> links_;
    std::optional<std::size_t> unclaimed_acknowledges_;
    sc_core::sc_event progress_;
    std::optional<bus_address> hung_address_;

    // The cycle under way.
    tlm::tlm_generic_payload* payload_ = nullptr;
    bus_extension* signals_ = nullptr;
    tick request_ = 0;
    tick access_ = 0; ///< when the targets are asked: the request, or the transfer of a 6800 cycle
    outcome outcome_ = outcome::by_targets;
    std::array<part, 2> parts_{};
    std::size_t part_count_ = 0;
    clock_count wait_ = 0;
    bool vpa_ = false;
    bool synchronised_ = false;
};

} // namespace vp68k::detail
