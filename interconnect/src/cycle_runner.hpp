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

    /// AS is asserted at `request`. True if the answer is in; if not, a thread must call await_answers().
    [[gnu::always_inline]] bool begin(tlm::tlm_generic_payload& payload, tick request, tick now, call kind) {
        payload_ = &payload;
        request_ = request;
        address_ = static_cast<bus_address>(payload.get_address());
        const address_map::entry* where = plain_memory_for(payload);
        if (where == nullptr)
            return begin_in_parts();

        target_link& link = link_of(*where);
        outcome_ = outcome::passed_through;
        parts_[0].link = &link;
        parts_[0].where = where;
        part_count_ = 1;
        payload.set_address(where->offset_of(address_));
        link.pass_on(payload);
        if (kind == call::blocking)
            link.send_blocking(request);
        else
            link.send(request, now);
        return link.answered();
    }

    void await_answers();

    /// Fills in the payload, and returns the time of the response.
    [[gnu::always_inline]] tick conclude() {
        if (outcome_ != outcome::passed_through)
            return conclude_in_parts();
        payload_->set_address(address_);
        const tick latency = add_wait_states(clock_, parts_[0].link->answer_time() - request_, parts_[0].where->wait);
        return in_time(latency) ? request_ + latency : time_out(request_);
    }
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
    enum class outcome : std::uint8_t { passed_through, by_targets, refused, autovector };

    static tlm::tlm_response_status check_bus_cycle(const tlm::tlm_generic_payload& payload) {
        const unsigned bytes = payload.get_data_length();
        if (bytes != 1 && (bytes != 2 || payload.get_address() % 2 != 0))
            return tlm::TLM_BURST_ERROR_RESPONSE;
        return check_plain_access(payload, address_space_size);
    }

    /// Nearly every cycle lies wholly in one memory, and needs no more of the bus than a new address.
    [[gnu::always_inline]] const address_map::entry* plain_memory_for(const tlm::tlm_generic_payload& payload) const {
        if (check_bus_cycle(payload) != tlm::TLM_OK_RESPONSE || function_code_of(payload) == function_code::cpu_space)
            return nullptr;
        const address_map::entry* where = map_.find(address_);
        const bool plain = where != nullptr && where->timing == target_timing::annotated && allows_dmi(*where) &&
                           address_ + payload.get_data_length() - 1 <= where->last_address &&
 where->offset_of(address_) + payload.get_data_length() <= where->size;
        return plain ? where : nullptr;
    }

    [[nodiscard]] std::span<const part> parts() const { return {parts_.data(), part_count_}; }
    void select(const address_map::entry& where, std::uint32_t offset, unsigned first_byte, unsigned bytes);
    bool begin_in_parts();
    void decode_address();
    void decode_acknowledge();
    [[nodiscard]] bool answered() const;
    tick conclude_in_parts();
    tick conclude_unanswered();
    tick time_out(tick since);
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
    bus_address address_ = 0;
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
