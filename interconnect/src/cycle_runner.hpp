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

    /// Whole words of one mirror of a memory. Nearly every cycle lies in one, and needs no more of the bus than a
    /// new address: its payload passes through.
    struct window {
        sc_dt::uint64 first = 0;
        sc_dt::uint64 size = 0;
        target_link* link = nullptr;
        clock_count wait = 0;
    };

    /// The window that the last cycle near this one used, if this one fits it too.
    [[nodiscard]] const window* known_window(const tlm::tlm_generic_payload& payload) const {
        const window& recent = windows_[window_index(payload)];
        return payload.get_address() - recent.first < recent.size && is_plain_cycle(payload) ? &recent : nullptr;
    }
    /// When a cycle that has passed through is to have its response.
    tick response_time(tlm::tlm_generic_payload& payload, const window& through, tick request, tick answer) const {
        const tick latency = add_wait_states(clock_, answer - request, through.wait);
        return in_time(latency) ? request + latency : time_out(payload, request, tlm::TLM_GENERIC_ERROR_RESPONSE);
    }

    /// AS is asserted at `request`. True if the answer is in; if not, a thread must call await_answers().
    bool begin(tlm::tlm_generic_payload& payload, tick request, tick now, call kind);
    /// In place of begin(), for a cycle that the caller has already sent through the window.
    void adopt(tlm::tlm_generic_payload& payload, const window& through, tick request);
    void await_answers();
    /// Fills in the payload, and returns the time of the response.
    tick conclude();
    /// AS is negated.
    void end(tick moment);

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

    static constexpr unsigned window_bits = 14;
    static constexpr std::size_t window_count = address_space_size >> window_bits;

    static std::size_t window_index(const tlm::tlm_generic_payload& payload) {
        return payload.get_address() >> window_bits & (window_count - 1);
    }
    static bool is_byte_or_aligned_word(const tlm::tlm_generic_payload& payload) {
        return payload.get_data_length() == 2 ? payload.get_address() % 2 == 0 : payload.get_data_length() == 1;
    }
    static bool is_plain_cycle(const tlm::tlm_generic_payload& payload) {
        return is_byte_or_aligned_word(payload) && function_code_of(payload) != function_code::cpu_space;
    }
    const window* open_window(const tlm::tlm_generic_payload& payload);

    [[nodiscard]] std::span<const part> parts() const { return {parts_.data(), part_count_}; }
    void select(const address_map::entry& where, std::uint32_t offset, unsigned first_byte, unsigned bytes);
    bool begin_in_parts();
    void decode_address();
    void decode_acknowledge();
    [[nodiscard]] bool answered() const;
    tick conclude_in_parts();
    tick conclude_unanswered();
    tick time_out(tlm::tlm_generic_payload& payload, tick since, tlm::tlm_response_status status) const;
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

    std::array<window, window_count> windows_{}; ///< the one last used in each part of the address space

    // The cycle under way.
    const window* through_ = nullptr;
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
