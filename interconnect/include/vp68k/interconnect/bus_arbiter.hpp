#pragma once

#include <vp68k/interconnect/bus_timing.hpp>
#include <vp68k/interconnect/master_port.hpp>
#include <vp68k/interconnect/pin.hpp>

namespace vp68k {

/// Which of the waiting masters gets the bus.
enum class arbitration_policy : std::uint8_t {
    daisy_chain, ///< the one that was added first
    priority,    ///< the one on the highest of eight levels, as with an MC68452
    round_robin, ///< the first after the one that had it last
    // As on a backplane: the daisy chain of the request level whose turn it is.
    highest_level,  ///< which asserts bus clear against an owner on a lower one
    levels_in_turn, ///< the next below the one that had it last
};

enum class arbitration_protocol : std::uint8_t {
    three_wire, ///< a master holds BGACK while it has the bus
    two_wire,   ///< a master holds BR while it has the bus
};

struct arbiter_options {
    arbitration_policy policy = arbitration_policy::daisy_chain;
    arbitration_protocol protocol = arbitration_protocol::three_wire;
};

/// Sits in front of a bus, and shares it among masters. If the bus is a processor's, the processor's cycles pass
/// through unchanged, as do its grants, and the masters ask it for the bus by BR. Without BG connected, the bus is
/// nobody's.
///
/// It samples on the falling edge of the clock and acts on the rising one, so the order of processes decides nothing.
class bus_arbiter : public sc_core::sc_module,
                    public stateful,
                    private tlm::tlm_fw_transport_if<>,
                    private tlm::tlm_bw_transport_if<> {
public:
    static constexpr unsigned priority_levels = 8;
    static constexpr unsigned request_levels = 4;

    tlm::tlm_target_socket<32, tlm::tlm_base_protocol_types, 1, sc_core::SC_ZERO_OR_MORE_BOUND> from_processor{
        "from_processor"};
    tlm::tlm_initiator_socket<> to_bus{"to_bus"};
    output_pin br_n{"br"};
    input_pin bg_n{"bg", unconnected_level::low};
    output_pin bgack_n{"bgack"};

    bus_arbiter(const sc_core::sc_module_name& name, const clock_domain& clock, const arbiter_options& options = {});

    /// Throws std::invalid_argument if the policy goes by priority, and that level is not free.
    master_port& add_master(const char* name, master_options options = {});

    /// In place of a processor with BR and BG: master 0, which has the bus whenever no other asks for it.
    master_port& add_default_master(const char* name, unsigned data_bits);

    /// Whether one of the added masters has the bus.
    [[nodiscard]] bool granted() const { return owner_ != nullptr && owner_ != default_master_.get(); }
    /// For system_bus::when_left(), so that a master with `transport_aside` need not wait for such a cycle.
    void note_stall(tick since);

    void visit_state(state_visitor& state) override;

private:
    friend master_port;
    SC_HAS_PROCESS(bus_arbiter);

    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;
    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;
    void end_of_elaboration() override { forward_path_ = to_bus.operator->(); }
    void note_response(tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay);
    tlm::tlm_sync_enum follow_call(tlm::tlm_sync_enum status);
    /// When the processor negates AS, or `never` while its cycle has no answer.
    [[nodiscard]] clock_count processor_done_at() const;

    /// The first rising edge that can act on something that happens at `moment`.
    [[nodiscard]] clock_count first_clock_after(tick moment) const { return sampling_clock(clock_, moment) + 1; }
    void step_from(clock_count clock);
    void release_at(clock_count clock);
    void sense_pins();
    void note_request();
    [[nodiscard]] bool is_seen(const master_port& master, clock_count clock) const {
        return master.asked_at_ != never && first_clock_after(master.asked_at_) <= clock;
    }
    // These three leave the default master out.
    [[nodiscard]] bool has_request() const;
    [[nodiscard]] bool sees_request() const;
    [[nodiscard]] bool clears_bus() const;
    [[nodiscard]] unsigned rank_of(const master_port& master) const;
    void wake(master_port& master);
    void grant(master_port& master, clock_count clock);
    void let_past_stall(clock_count clock);
    void time_out(master_port& master, clock_count clock);
    void step();
    [[nodiscard]] master_port* choose(clock_count clock) const;
    [[nodiscard]] clock_count earliest_grant() const;

    clock_domain clock_;
    arbiter_options options_;
    std::vector<std::unique_ptr<master_port>> masters_;
    std::unique_ptr<master_port> default_master_;
    sc_core::sc_event step_due_;
    clock_count next_step_ = never;
    bool is_restored_ = false; ///< until step() has been called as the simulation starts

    master_port* owner_ = nullptr;
    std::size_t last_owner_ = 0; ///< its number
    clock_count granted_at_ = 0;
    clock_count release_at_ = never;
    clock_count free_from_ = 0;
    clock_count requesting_since_ = never;
    tick stalled_since_ = never;
    /// The processor's last transaction.
    struct {
        tick request = never;
        tick response = 0; ///< `never` while it has none
        bool succeeded = true;
        bool keeps_bus = false; ///< for the rest of a read-modify-write
        clock_count shortest = shortest_bus_cycle;
    } processor_;
    /// Of the transactions that need no look at their signals: a 68000's words, and none of a 68020's.
    unsigned plain_length_ = 2;
    /// When the transaction began that a restored processor sends again.
    tick restored_request_ = never;
    /// The arguments of nb_transport_fw(). As members, they leave it no registers to save.
    struct {
        tlm::tlm_generic_payload* payload;
        const tlm::tlm_phase* phase;
        const sc_core::sc_time* delay;
    } call_{};
    /// The end of the last cycle that the processor has made under a grant, as far as that can matter.
    clock_count granted_cycle_end_ = 0;
    tlm::tlm_fw_nonblocking_transport_if<>* forward_path_ = nullptr; ///< to_bus's, without its look-up in each call
};

} // namespace vp68k
