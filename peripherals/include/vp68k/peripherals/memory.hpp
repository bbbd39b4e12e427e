#pragma once

#include <vp68k/interconnect/state_visitor.hpp>
#include <vp68k/peripherals/device_type.hpp>

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <span>

namespace vp68k {

enum class memory_kind : std::uint8_t {
    ram, ///< powers up as zeros
    rom, ///< powers up erased, as ones; a write is a bus error, but transport_dbg can program it
    rom_ignoring_writes,
};

/// RAM or ROM. It answers at once, and grants DMI: wait states are the bus's business.
class memory : public sc_core::sc_module, public stateful, protected tlm::tlm_fw_transport_if<> {
public:
    tlm::tlm_target_socket<> socket{"socket"};

    memory(const sc_core::sc_module_name& name, memory_kind kind, std::size_t size);

    static device_type ram_type();
    static device_type dram_type();
    static device_type rom_type();

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool writable() const { return kind_ == memory_kind::ram; }
    [[nodiscard]] std::span<std::uint8_t> bytes() { return {bytes_.get(), size_}; }

    void visit_state(state_visitor& visitor) override { visitor("bytes", bytes()); }

protected:
    /// Does the access, and sets the response.
    tlm::tlm_sync_enum complete(tlm::tlm_generic_payload& payload);
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;

private:
    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;

    void copy(const tlm::tlm_generic_payload& payload, std::size_t count);

    memory_kind kind_;
    std::size_t size_;
    std::size_t last_;
    std::unique_ptr<std::uint8_t, decltype(&std::free)> bytes_;
};

} // namespace vp68k
