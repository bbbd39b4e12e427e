#pragma once

#include <vp68k/interconnect/counted.hpp>
#include <vp68k/peripherals/device_type.hpp>
#include <vp68k/peripherals/register_table.hpp>
#include <vp68k/peripherals/serial_line.hpp>

#include <tlm>

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace vp68k {

/// The TLM side of a target with registers. It lets an annotated delay pass, so each access happens at its own time.
class device : public sc_core::sc_module, public stateful, public counted, protected tlm::tlm_fw_transport_if<> {
public:
    tlm::tlm_target_socket<> socket{"socket"};

    /// In bytes, or byte-wide registers.
    [[nodiscard]] unsigned size() const { return size_; }

    /// It is ahead of the kernel's time after a decoupled access.
    [[nodiscard]] tick now() const { return std::max(kernel_time(), local_time_); }

    /// The data sheet's name for what such an access would reach now, or nothing.
    [[nodiscard]] virtual std::string register_name(unsigned offset, direction dir) const;
    /// All that it holds now, also in registers that firmware cannot read. It has no side effects.
    virtual std::vector<register_view> registers() { return table_.views(); }

    struct named_port {
        std::string_view name; ///< empty if it is the only one
        serial_port* port;
    };
    virtual std::vector<named_port> serial_ports() { return {}; }

    /// Is called during an access that cannot do what the firmware means it to, with a sentence that says why.
    std::function<void(std::string_view)> on_misuse;

    /// For a tool, from a process: a write with all its side effects, but no bus cycle. False if it does not fit.
    bool poke(unsigned offset, std::span<const std::uint8_t> bytes);

    /// A device that does not override it cannot be saved: it throws opaque_state.
    void visit_state(state_visitor& visitor) override;
    /// Comes before visit_state(), and has what this class keeps itself.
    virtual void visit_common_state(state_visitor& visitor);

protected:
    device(const sc_core::sc_module_name& name, unsigned size);

    // From the constructor.
    void declare(register_spec added) { table_.add(std::move(added)); }
    register_table& table() { return table_; }
    [[nodiscard]] const register_table& table() const { return table_; }

    /// A read or a write that lies within size(), at the current time.
    virtual void access(tlm::tlm_generic_payload& payload) = 0;
    /// What a read would give, with none of its side effects.
    virtual std::uint8_t inspect(unsigned offset) = 0;
    /// The vector for an interrupt acknowledge, if the device has one to give.
    virtual std::optional<std::uint8_t> acknowledge() { return std::nullopt; }
    // For acknowledge(), which may return what ask_for_autovector() does.
    [[nodiscard]] interrupt_level level_being_acknowledged() const { return acknowledged_level_; }
    std::uint8_t ask_for_autovector() {
        autovectors_ = true;
        return 0xFF;
    }

    [[nodiscard]] tick kernel_time() const { return simcontext()->time_stamp().value(); }
    /// From the constructor: a processor in LT may then reach the device by that port.
    void offer_port(target_port& port) { port_ = &port; }
    [[nodiscard]] bool offers_port() const { return port_ != nullptr; }
    /// For a port: now() gives that moment, although the kernel has not come to it.
    void go_ahead_to(tick moment) { local_time_ = moment; }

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
    register_table table_;
    target_port* port_ = nullptr;
    interrupt_level acknowledged_level_ = 0;
    bool autovectors_ = false;
    tlm::tlm_generic_payload* waiting_ = nullptr;
    tick waiting_until_ = 0;
    tick local_time_ = 0;
    bool response_open_ = false;
    sc_core::sc_event request_due_;
};

} // namespace vp68k
