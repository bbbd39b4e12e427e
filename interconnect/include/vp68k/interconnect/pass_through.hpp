#pragma once

#include <tlm>

namespace vp68k {

/// The base of a module between two sockets that attends to transactions, and hands on all else.
class pass_through : public sc_core::sc_module,
                     protected tlm::tlm_fw_transport_if<>,
                     protected tlm::tlm_bw_transport_if<> {
public:
    tlm::tlm_target_socket<> socket{"socket"};
    tlm::tlm_initiator_socket<> onward{"onward"};

protected:
    explicit pass_through(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
        onward.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
    }

private:
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) final {
        return onward->get_direct_mem_ptr(payload, dmi);
    }
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) final { return onward->transport_dbg(payload); }
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) final {
        socket->invalidate_direct_mem_ptr(first, last);
    }
};

} // namespace vp68k
