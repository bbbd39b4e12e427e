#pragma once

#include "decoding/address_decoder.hpp"

#include <vp68k/interconnect/bus_shortcut.hpp>

#include <span>

namespace vp68k::detail {

/// Takes one bus cycle from AS to its termination. Both transport interfaces use it, which is why they agree.
class cycle_runner {
public:
    enum class call : std::uint8_t { blocking, non_blocking };
    using window = address_decoder::window;

    cycle_runner(const clock_domain& clock, const bus_options& options, address_map& map, interrupt_encoder& interrupts,
                 std::function<void(bus_address, bus_address)> on_map_change);

    address_decoder& decoding() { return decoder_; }
    void route_unclaimed_acknowledges(std::size_t region_index) { unclaimed_acknowledges_ = region_index; }
    void set_monitoring(bus_monitor& monitor, bool wanted);
    sc_core::sc_event& progress() { return progress_; }

    /// When a cycle that has passed through is to have its response.
    [[nodiscard]] tick response_time(const tlm::tlm_generic_payload& payload, const window& through, tick request,
                                     tick answer) const {
        return request + add_wait_states(clock_, answer - request, through.wait_for(payload));
    }

    void count(traffic_route& route, const tlm::tlm_generic_payload& payload, tick latency, bool vpa) const {
        cycle_counters& counters = route.by_function_code[static_cast<unsigned>(function_code_of(payload)) % 8];
        ++counters.cycles;
        if (latency > free_latency(clock_) || !payload.is_response_ok())
            (vpa ? counters.e_synchronisation : counters.wait_states) +=
                cycle_length(clock_, latency, payload.is_response_ok()) - shortest_bus_cycle;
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

    // For bus_shortcut::run_early(), and defined with it.
    template <direction Dir>
    bool reach_chips(early_cycle& cycle);
    inline bool autovector_early(early_cycle& cycle);

    /// Before the first cycle, if abandon() will be called. It makes waiting a little dearer.
    void expect_resets() { resettable_ = true; }
    /// A cycle that still waits for its answer fails now.
    void abandon();

    [[nodiscard]] bool in_time(tick latency) const { return latency <= watchdog_; }
    [[nodiscard]] const std::optional<monitored_cycle>& hung_cycle() const { return hung_; }

private:
    enum class outcome : std::uint8_t { by_targets, refused, autovector, abandoned };

    [[nodiscard]] std::span<const cycle_part> parts() const { return route_.parts(); }
    void select(const address_map::entry& where, std::uint32_t offset, unsigned first_byte, unsigned bytes);
    [[nodiscard]] monitored_cycle describe() const;
    bool is_spoiled();
    void report(tick response);
    void count_cycle(tick response);
    tick conclude_unreported();
    bool begin_in_parts();
    void decode_address();
    void decode_acknowledge();
    [[nodiscard]] bool is_quiet_until(tick moment) const;
    bool call_early();
    void pass_time_until(tick moment);
    void await_parts();
    [[nodiscard]] bool answered() const;
    void pass_on_steadiness();
    inline static void end_early(early_cycle& cycle, clock_count end, bool with_vpa);
    tick conclude_in_parts();
    tick conclude_unanswered();
    [[nodiscard]] tick vpa_transfer_time(clock_count wait) const;
    tick end_with_vpa(tick latency, tick earliest);

    clock_domain clock_;
    e_clock e_;
    unmapped_policy unmapped_;
    bool has_6800_interface_;
    tick watchdog_;
    interrupt_encoder& interrupts_;
    std::optional<std::size_t> unclaimed_acknowledges_;
    sc_core::sc_event progress_;
    std::optional<monitored_cycle> hung_;
    std::vector<bus_monitor*> monitors_;
    bool resettable_ = false;
    address_decoder decoder_;

    // The cycle under way.
    std::optional<monitored_cycle> monitored_;
    std::optional<window> through_;
    tlm::tlm_generic_payload* payload_ = nullptr;
    bus_extension* signals_ = nullptr;
    bus_address address_ = 0;
    tick request_ = 0;
    tick access_ = 0;   ///< when the targets are asked: the request, or the transfer of a 6800 cycle
    tick patience_ = 0; ///< the watchdog's, unless the cycle has left this bus
    outcome outcome_ = outcome::by_targets;
    chip_route route_;
    call kind_ = call::blocking;
    bool synchronised_ = false;
};

} // namespace vp68k::detail
