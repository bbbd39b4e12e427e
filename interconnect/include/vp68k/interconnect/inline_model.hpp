#pragma once

#include <vp68k/interconnect/bus_timing.hpp>
#include <vp68k/interconnect/counted.hpp>
#include <vp68k/interconnect/payload_pool.hpp>

namespace vp68k {

/// The TLM side of a model that stands between a master and its bus, or in front of a target. It takes one transaction
/// at a time, by either interface, so it is written once for both modes. It makes no grants.
class inline_model : public sc_core::sc_module,
                     public stateful,
                     public counted,
                     protected tlm::tlm_fw_transport_if<>,
                     protected tlm::tlm_bw_transport_if<> {
public:
    tlm::tlm_target_socket<> socket{"socket"};
    tlm::tlm_initiator_socket<> onward{"onward"};

    /// An override calls this one too. After a restore, answer() is called again for the transaction that was under
    /// way.
    void visit_state(state_visitor& state) override;

protected:
    inline_model(const sc_core::sc_module_name& name, const clock_domain& clock);

    /// For speed: the time of the response, if that needs no wait. `request` may lie ahead of the kernel, but then
    /// nothing happens before it.
    virtual std::optional<tick> answer_at_once(tlm::tlm_generic_payload& /*payload*/, tick /*request*/) {
        return std::nullopt;
    }
    /// From a thread, once `request` has come. Returns the time of the response, which may lie ahead.
    virtual tick answer(tlm::tlm_generic_payload& payload, tick request) { return forward(payload, request); }

    /// Waits for `request`, sends the payload on, and returns the time of its response. It may be a burst.
    tick forward(tlm::tlm_generic_payload& payload, tick request);
    /// When AS can be asserted again, after such a transaction.
    [[nodiscard]] tick next_request(const tlm::tlm_generic_payload& answered, tick request, tick response) const {
        return request + clock_.start_of(cycle_length(clock_, response - request, answered.is_response_ok(),
                                                      shortest_cycle_of(answered)));
    }
    [[nodiscard]] const clock_domain& clock() const { return clock_; }

    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override { return onward->transport_dbg(payload); }
    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_phase& /*phase*/,
                                       sc_core::sc_time& /*delay*/) override {
        return tlm::TLM_ACCEPTED;
    }

private:
    SC_HAS_PROCESS(inline_model);

    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) final;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) final;
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) final;
    void invalidate_direct_mem_ptr(sc_dt::uint64 /*first*/, sc_dt::uint64 /*last*/) final {}

    bool try_at_once(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
    sc_core::sc_time serve(tlm::tlm_generic_payload& payload, tick request);
    void serve_deferred_requests();

    clock_domain clock_;
    sc_core::sc_mutex one_at_a_time_{"one_at_a_time"};
    tick open_request_ = never;
    tlm::tlm_generic_payload* deferred_ = nullptr;
    tick deferred_at_ = 0;
    bool is_response_open_ = false;
    tick response_ends_at_ = 0;
    sc_core::sc_event work_;
};

/// Stands in front of somebody else's model, and sends it each transaction at its own time and by nb_transport, so
/// that the model sees the same calls in both modes.
class synchroniser : public inline_model {
public:
    synchroniser(const sc_core::sc_module_name& name, const clock_domain& clock) : inline_model{name, clock} {}

    void visit_state(state_visitor& state) override;

private:
    tick answer(tlm::tlm_generic_payload& payload, tick request) override;
    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    tick exchange_phases(bus_payload& sent);

    payload_pool pool_;
    bool awaits_response_ = false;
    tick response_ = 0;
    sc_core::sc_event responded_;
};

} // namespace vp68k
