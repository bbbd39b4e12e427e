#pragma once

#include "rpc_peer.hpp"

#include <vp68k/interconnect/wire.hpp>
#include <vp68k/peripherals/device.hpp>

namespace vp68k::detail {

/// A device whose registers are the client's. Simulated time stands still while that is asked.
class remote_device : public device {
public:
    /// `on_failure` is called if the client answers with an error, other than for a bus error.
    remote_device(const sc_core::sc_module_name& module, std::string name, unsigned size, bool can_save,
                  rpc_peer& client, std::function<void()> on_failure);

    /// Low while it requests an interrupt.
    wire request_n{"request"};

    [[nodiscard]] const std::string& given_name() const { return name_; }
    void request_interrupt(bool is_requesting);
    /// It has one timer. `never` stops it.
    void wake_at(tick moment);

    void visit_state(state_visitor& state) override;

private:
    SC_HAS_PROCESS(remote_device);

    void access(tlm::tlm_generic_payload& payload) override;
    std::uint8_t inspect(unsigned offset) override;
    void wake();
    /// Nothing for an error.
    std::optional<json> ask(std::string_view method, json parameters);
    std::optional<std::uint32_t> ask_for_number(std::string_view method, json parameters);

    std::string name_;
    bool can_save_;
    rpc_peer& client_;
    std::function<void()> on_failure_;
    bool is_requesting_ = false;
    tick wakes_at_ = never;
    sc_core::sc_event timer_;
};

} // namespace vp68k::detail
