#pragma once

#include <vp68k/interconnect/bus_extension.hpp>
#include <vp68k/interconnect/clock_domain.hpp>
#include <vp68k/interconnect/state_visitor.hpp>

#include <array>
#include <optional>

namespace vp68k {

/// The TLM side of a memory management unit. Cycles in CPU space pass through untouched.
class address_translator : public sc_core::sc_module,
                           public stateful,
                           private tlm::tlm_fw_transport_if<>,
                           private tlm::tlm_bw_transport_if<> {
public:
    /// On both sides.
    static constexpr bus_widths widths{.address_bits = 24};

    /// Logical addresses that lead to consecutive physical ones.
    struct segment {
        bus_address first;
        bus_address last;
        bus_address physical_first;
        bool writable;
        /// Whether the unit has nothing more to learn from a read, or a write, so that DMI can replace them.
        std::array<bool, 2> settled;

        [[nodiscard]] bus_address physical(bus_address address) const { return address - first + physical_first; }
    };

    class table {
    public:
        virtual ~table() = default;
        /// Has no side effects.
        [[nodiscard]] virtual std::optional<segment> look_up(bus_address address, function_code fc) const = 0;
        /// The segment as the cycle found it, or nothing for a bus error. `moment` may be ahead of the kernel.
        virtual std::optional<segment> note_cycle(bus_address address, function_code fc, direction dir,
                                                  tick moment) = 0;
    };

    tlm::tlm_target_socket<> from_processor{"from_processor"};
    tlm::tlm_initiator_socket<> to_bus{"to_bus"};

    address_translator(const sc_core::sc_module_name& name, table& segments, const clock_domain& clock,
                       clock_count delay);

    [[nodiscard]] std::optional<segment> look_up(bus_address address, function_code fc) const {
        return segments_.look_up(address, fc);
    }
    /// Call it when look_up() may answer differently.
    void withdraw_grants();
    /// Of the cycle under way.
    [[nodiscard]] bus_address logical_address() const { return logical_address_; }

    void visit_state(state_visitor& visitor) override;

private:
    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;
    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    void invalidate_direct_mem_ptr(sc_dt::uint64 /*first*/, sc_dt::uint64 /*last*/) override { withdraw_grants(); }

    /// False if it has failed the cycle.
    bool begin_cycle(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
    void amend_response(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);

    table& segments_;
    clock_domain clock_;
    clock_count delay_;
    bus_address logical_address_ = 0;
    std::optional<bus_address> open_cycle_; ///< its physical address, until it has its answer
    tick earliest_response_ = 0;
    bool is_settled_ = true;
    bool has_granted_ = false;
};

} // namespace vp68k
