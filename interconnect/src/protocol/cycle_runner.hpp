#pragma once

#include "decoding/address_decoder.hpp"

#include <vp68k/interconnect/monitor_list.hpp>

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
    void set_monitoring(bus_monitor& monitor, std::optional<monitored> what);
    [[nodiscard]] const monitor_list& monitors() const { return monitors_; }
    sc_core::sc_event& progress() { return progress_; }

    /// When a cycle that has passed through is to have its response.
    [[nodiscard]] tick response_time(const tlm::tlm_generic_payload& payload, const window& through, tick request,
                                     tick answer) const {
        return request + add_wait_states(clock_, answer - request, through.wait_for(payload));
    }

    [[nodiscard]] clock_count shortest_of(const tlm::tlm_generic_payload& payload) const {
        return has_dynamic_sizing_ ? shortest_cycle_of(payload) : shortest_bus_cycle;
    }
    /// From BEGIN_REQ to END_RESP, for a cycle that has its answer.
    [[nodiscard]] tick strobe_length_of(const tlm::tlm_generic_payload& payload, tick latency) const {
        return strobe_length(clock_, cycle_length(clock_, latency, payload.is_response_ok(), shortest_of(payload)));
    }
    void count(traffic_route& route, const tlm::tlm_generic_payload& payload, tick latency, bool vpa) const {
        const clock_count clocks = cycle_length(clock_, latency, payload.is_response_ok(), shortest_of(payload));
        route.by_function_code[static_cast<unsigned>(function_code_of(payload)) % 8].add(
            1, clocks - shortest_of(payload), vpa);
    }
    /// Tells the strobes of a cycle that has passed through, if they watch it.
    void announce(const tlm::tlm_generic_payload& payload, const window& through, tick request, tick response) const;

    /// AS is asserted at `request`. True if the answer is in; if not, a thread must call await_answers().
    bool begin(tlm::tlm_generic_payload& payload, tick request, tick now, call kind);
    /// In place of begin(), for a cycle that the caller has already sent through the window.
    void adopt(tlm::tlm_generic_payload& payload, const window& through, tick request);
    void await_answers();
    /// Fills in the payload, and returns the time of the response.
    tick conclude();
    /// AS is negated.
    void end(tick moment);

    /// A whole cycle to memory, beside the one under way. Returns the time of the response.
    tick run_aside(tlm::tlm_generic_payload& payload, tick request);
    [[nodiscard]] bool has_cycle_aside() const { return has_cycle_aside_; }
    std::function<void(tick)> on_leaving;

    /// Before the first cycle, if abandon() will be called. It makes waiting a little dearer.
    void expect_resets() { resettable_ = true; }
    /// A cycle that still waits for its answer fails now.
    void abandon();

    [[nodiscard]] const std::optional<monitored_cycle>& hung_cycle() const { return hung_; }
    [[nodiscard]] tick request() const { return request_; }

    /// Of a cycle that waits for its answer. After a restore, the next begin() takes that up again.
    void visit_state(state_visitor& state);

private:
    enum class outcome : std::uint8_t { by_targets, refused, autovector, abandoned };

    [[nodiscard]] std::span<const cycle_part> parts() const { return route_.parts(); }
    void select_targets();
    void prepare_requests();
    [[nodiscard]] monitored_cycle describe() const { return monitors_.describe(*payload_, request_); }
    void report(tick response);
    void count_cycle(tick response);
    void strobe(tick response) const;
    [[nodiscard]] strobe_decoder::cycle lines_of(const tlm::tlm_generic_payload& payload, bus_address address,
                                                 tick request, tick response) const;
    tick conclude_unreported();
    bool begin_in_parts(bool is_possible);
    void resume();
    void visit_part(state_visitor& state, cycle_part& part);
    void decode_address();
    void decode_acknowledge();
    void pass_time_until(tick moment);
    void await_parts();
    [[nodiscard]] bool answered() const;
    tick conclude_in_parts();
    tick conclude_unanswered();
    [[nodiscard]] tick vpa_transfer_time(clock_count wait) const;
    tick end_with_vpa(tick latency, tick earliest);

    clock_domain clock_;
    e_clock e_;
    unmapped_policy unmapped_;
    bool has_6800_interface_;
    bool has_dynamic_sizing_;
    tick watchdog_;
    interrupt_encoder& interrupts_;
    std::optional<std::size_t> unclaimed_acknowledges_;
    sc_core::sc_event progress_;
    std::optional<monitored_cycle> hung_;
    monitor_list monitors_;
    bool has_cycle_aside_ = false;
    bool resettable_ = false;
    address_decoder decoder_;

    // The cycle under way.
    std::optional<monitored_cycle> monitored_;
    std::optional<window> through_;
    tlm::tlm_generic_payload* payload_ = nullptr;
    bus_extension* signals_ = nullptr;
    response_details* details_ = nullptr;
    bus_address address_ = 0;
    tick request_ = 0;
    tick access_ = 0;  ///< when the targets are asked: the request, or the transfer of a 6800 cycle
    tick timeout_ = 0; ///< the watchdog's, or `never` if the cycle has left this bus
    outcome outcome_ = outcome::by_targets;
    cycle_route route_;
    call kind_ = call::blocking;
    bool synchronised_ = false;
    bool has_selected_ = false;
    bool is_strobed_ = false;  ///< as the logic stood when the cycle began
    bool is_restored_ = false; ///< until its master has sent it again
};

} // namespace vp68k::detail
