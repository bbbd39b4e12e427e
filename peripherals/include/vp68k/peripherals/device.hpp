#pragma once

#include <vp68k/interconnect/clock_domain.hpp>

#include <tlm>

#include <optional>

namespace vp68k {

/// The TLM side of a target with registers. It lets an annotated delay pass, so each access happens at its own time.
class device : public sc_core::sc_module, protected tlm::tlm_fw_transport_if<> {
public:
    tlm::tlm_target_socket<> socket{"socket"};

    /// In bytes, or byte-wide registers.
    [[nodiscard]] unsigned size() const { return size_; }

protected:
    device(const sc_core::sc_module_name& name, unsigned size);

    /// A read or a write that lies within size(), at the current time.
    virtual void access(tlm::tlm_generic_payload& payload) = 0;
    /// What a read would give, with none of its side effects.
    virtual std::uint8_t inspect(unsigned offset) = 0;
    /// The vector for an interrupt acknowledge, if the device has one to give.
    virtual std::optional<std::uint8_t> acknowledge() { return std::nullopt; }

    [[nodiscard]] tick now() const { return simcontext()->time_stamp().value(); }

private:
    SC_HAS_PROCESS(device);

    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;

    void serve(tlm::tlm_generic_payload& payload);
    void serve_waiting_request();

    unsigned size_;
    tlm::tlm_generic_payload* waiting_ = nullptr;
    tick waiting_until_ = 0;
    bool response_open_ = false;
    sc_core::sc_event request_due_;
};

} // namespace vp68k
