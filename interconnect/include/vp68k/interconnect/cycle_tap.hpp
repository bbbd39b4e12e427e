#pragma once

#include <vp68k/interconnect/monitor_list.hpp>
#include <vp68k/interconnect/state_visitor.hpp>

namespace vp68k {

/// Shows a processor's cycles to monitors where they are not those of its bus, since models stand in line.
class cycle_tap : public sc_core::sc_module,
                  public stateful,
                  private tlm::tlm_fw_transport_if<>,
                  private tlm::tlm_bw_transport_if<> {
public:
    tlm::tlm_target_socket<> socket{"socket"};
    tlm::tlm_initiator_socket<> onward{"onward"};
    monitor_list monitors;

    cycle_tap(const sc_core::sc_module_name& name, const clock_domain& clock);

    void visit_state(state_visitor& state) override { state.bookkeeping("request", request_); }

private:
    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override {
        return onward->get_direct_mem_ptr(payload, dmi);
    }
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override { return onward->transport_dbg(payload); }
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override {
        socket->invalidate_direct_mem_ptr(first, last);
    }

    /// False if a monitor has failed the cycle.
    bool begin_cycle(tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay);
    void end_cycle(const tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay);

    tick request_ = never; ///< of the cycle under way, which a restored processor sends again
    std::optional<monitored_cycle> monitored_;
};

} // namespace vp68k
