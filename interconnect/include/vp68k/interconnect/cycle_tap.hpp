#pragma once

#include <vp68k/interconnect/monitor_list.hpp>
#include <vp68k/interconnect/pass_through.hpp>
#include <vp68k/interconnect/state_visitor.hpp>

namespace vp68k {

/// Shows a processor's cycles to monitors where they are not those of its bus, since models stand in line.
class cycle_tap : public pass_through, public stateful {
public:
    monitor_list monitors;

    cycle_tap(const sc_core::sc_module_name& name, const clock_domain& clock);

    void visit_state(state_visitor& state) override { state.bookkeeping("request", request_); }

private:
    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;

    /// False if a monitor has failed the cycle.
    bool begin_cycle(tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay);
    void end_cycle(const tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay);

    tick request_ = never; ///< of the cycle under way, which a restored processor sends again
    std::optional<monitored_cycle> monitored_;
};

} // namespace vp68k
