#pragma once

#include <vp68k/interconnect/address_map.hpp>
#include <vp68k/interconnect/bus_monitor.hpp>
#include <vp68k/interconnect/e_clock.hpp>
#include <vp68k/interconnect/interrupt_encoder.hpp>
#include <vp68k/interconnect/pin.hpp>
#include <vp68k/interconnect/traffic.hpp>

#include <tlm>

#include <memory>
#include <span>

namespace vp68k {

/// What happens to a cycle that nothing answers.
enum class unmapped_policy : std::uint8_t {
    berr, ///< the watchdog asserts BERR
    hang, ///< the board has no watchdog
    open, ///< the cycle ends at once, and a read gives all ones
};

struct bus_options {
    unmapped_policy unmapped = unmapped_policy::berr;
    clock_count timeout = 64; ///< from AS until the watchdog asserts BERR
    /// Without it, an autovector is asked for by AVEC, and the board's logic makes E and ends a 6800 cycle with DTACK.
    bool has_6800_interface = true;
    bus_widths widths = {};
};

/// What makes an overlay go away until the next reset: whichever comes first.
struct overlay_end {
    std::uint64_t cycles = 0;                 ///< this many bus cycles, at any address; 0 for no limit
    std::optional<std::size_t> write_to = {}; ///< a write to that region
};

namespace detail {
class cycle_runner;
class grant_issuer;
class target_link;
struct memory_window;
} // namespace detail

/// A board's address decoder, DTACK and VPA logic, watchdog and interrupt logic. It runs one bus cycle at a time:
/// a byte, a word at an even address, or on a bus of 32 bits some bytes of one long word.
class system_bus : public sc_core::sc_module, public stateful, private tlm::tlm_fw_transport_if<> {
public:
    using target_socket = tlm::tlm_base_target_socket_b<>;

    tlm::tlm_target_socket<> socket{"socket"};
    interrupt_encoder interrupts{"interrupts"};
    /// For m68000::in_reset_n. As it falls, the cycle under way is dropped, and overlays that have ended come back.
    input_pin reset_n{"reset"};

    system_bus(const sc_core::sc_module_name& name, const clock_domain& clock, const bus_options& options = {});
    ~system_bus() override;

    /// Returns the region's index. Throws map_error if it is malformed or overlaps another.
    /// One target may be mapped more than once. It sees addresses from 0.
    std::size_t map(target_socket& target, const region& where);
    /// Until elaboration ends, when the bus binds its targets: all regions of that one's target lead to `entry`
    /// instead. Returns the socket that they led to. Throws std::invalid_argument for a multi-socket, which is bound at
    /// once.
    target_socket& put_in_front(std::size_t region_index, target_socket& entry);
    /// For such an entry that is an inline_model. With `takes_timing`, those regions leave their wait states to it.
    void synchronise_target(std::size_t region_index, bool takes_timing);

    /// That region's target gets the acknowledge cycles that no source claims, as an interrupt controller would.
    void route_unclaimed_acknowledges(std::size_t region_index);

    // These change the map, at any time, and revoke the grants that they outdate.
    void enable(std::size_t region_index, bool enabled);
    /// The region then leads to the target's addresses from `bank` times its size.
    void select_bank(std::size_t region_index, std::uint32_t bank);
    void end_overlay(std::size_t region_index, const overlay_end& when);
    /// A chip_select, or the strobes, may have gained or lost cycles at those addresses.
    void note_change_of_decoding(bus_address first, bus_address last);

    /// Before the first cycle. A bus has one such decoder at most, which must outlive the simulation.
    void set_strobes(strobe_decoder& strobes);

    /// Either can be called at any time but from a monitor. A cycle that is under way may go unseen.
    void add_monitor(bus_monitor& monitor, monitored what = monitored::all_cycles);
    void remove_monitor(bus_monitor& monitor);

    /// Before the first cycle. The holders of grants count their own cycles.
    void count_traffic();
    /// In the order of their first use, which depends on the mode. Some may have no cycles.
    [[nodiscard]] const std::deque<traffic_route>& traffic() const;

    /// For cycle_counters::clocks(). Only the processor that owns the bus can be a 68020.
    [[nodiscard]] clock_count shortest_cycle_of(const traffic_route& route) const {
        return route.master == 0 ? widths().shortest_cycle() : shortest_bus_cycle;
    }
    /// Null unless the region has the timing of DRAM.
    [[nodiscard]] counted* counters_of(std::size_t region_index) const;

    /// `notice` gets the time from which a cycle waits for another bus, and then `never`.
    void when_left(std::function<void(tick)> notice);
    /// Meanwhile, and from a thread: a cycle of another master to memory, as behind the buffers of a dual-ported RAM.
    void transport_aside(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);

    /// Reads or writes as transport_dbg does, and returns the number of bytes moved.
    std::size_t debug_access(direction dir, bus_address address, std::span<std::uint8_t> bytes, function_code fc);

    /// An access outside any bus cycle, to a device that something other than its address selects: the ACK of a DMA
    /// controller. The address only says which. Call it from a thread.
    void access_implicitly(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);

    [[nodiscard]] const address_map& regions() const { return map_; }
    [[nodiscard]] const clock_domain& clock() const { return clock_; }
    [[nodiscard]] const bus_widths& widths() const { return options_.widths; }
    [[nodiscard]] const bus_options& options() const { return options_; }
    /// The cycle that only a reset will end, if there is one.
    [[nodiscard]] std::optional<monitored_cycle> hung_cycle() const;
    [[nodiscard]] std::optional<bus_address> hung_address() const;

    /// The master of a cycle that was under way sends it again as it starts, and the cycle goes on from where it was.
    void visit_state(state_visitor& state) override;

private:
    SC_HAS_PROCESS(system_bus);

    /// A request that goes to a memory with its own payload.
    struct forwarded {
        tlm::tlm_generic_payload* payload;
        tlm::tlm_phase* phase;
        sc_core::sc_time* delay;
        tick sent_delay;
        const detail::memory_window* through;
    };

    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;

    tlm::tlm_sync_enum take_slower_request(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                           sc_core::sc_time& delay);
    tlm::tlm_sync_enum follow_request(tlm::tlm_sync_enum status);
    tlm::tlm_sync_enum take_any_request(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                        sc_core::sc_time& delay);
    tlm::tlm_sync_enum respond_or_defer(tlm::tlm_generic_payload& payload, bool answered, tlm::tlm_phase& phase,
                                        sc_core::sc_time& delay);
    [[nodiscard]] tick now() const { return simcontext()->time_stamp().value(); }
    void answer_deferred_requests();
    tlm::tlm_sync_enum end_cycle(tick moment);
    void end_of_elaboration() override;
    void sense_reset();
    template <class Move>
    unsigned move_in_pieces(const tlm::tlm_generic_payload& payload, Move move);

    clock_domain clock_;
    bus_options options_;
    address_map map_;
    std::vector<std::unique_ptr<detail::target_link>> links_;
    std::unique_ptr<detail::cycle_runner> cycle_;
    std::unique_ptr<detail::grant_issuer> grants_;

    forwarded forwarded_{}; ///< a member, so that nb_transport_fw() has no registers to save
    bool is_busy_ = false;
    tick free_since_ = 0;
    unsigned blocked_callers_ = 0;
    sc_core::sc_event freed_;
    tlm::tlm_generic_payload* deferred_ = nullptr; ///< has begun, and must wait for its answer
    tlm::tlm_generic_payload* queued_ = nullptr;   ///< came while the bus was busy
    tick queued_at_ = 0;
    sc_core::sc_event work_;
};

} // namespace vp68k
