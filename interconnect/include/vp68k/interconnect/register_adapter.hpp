#pragma once

#include <vp68k/interconnect/clock_domain.hpp>
#include <vp68k/interconnect/payload_pool.hpp>
#include <vp68k/interconnect/state_visitor.hpp>

#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <optional>

namespace vp68k {

enum class byte_order : std::uint8_t { little, big };

struct register_format {
    unsigned bytes = 4; ///< 1, 2, 4 or 8
    byte_order order = byte_order::little;
};

/// Puts a peripheral that takes only whole registers on the 68000's bus. Firmware sees each register as a big-endian
/// number, and the peripheral sees one access for each instruction that moves all of it, in whichever order.
///
/// A read fetches the register, and the rest of it comes from that copy. A write is held until the register is
/// complete. If it is not within `merge_timeout`, or another access comes first, the part goes out with byte enables,
/// or by reading and writing if the peripheral refuses those. If that write fails, its cycle has ended, so the next
/// one gets the error.
class register_adapter : public sc_core::sc_module, public stateful {
public:
    static constexpr clock_count merge_timeout = 64;

    tlm_utils::simple_target_socket<register_adapter> socket{"socket"};
    tlm_utils::simple_initiator_socket<register_adapter> to_model{"to_model"};

    /// Throws std::invalid_argument for any other width.
    register_adapter(const sc_core::sc_module_name& name, const clock_domain& clock,
                     const register_format& format = {});

    void visit_state(state_visitor& state) override;

private:
    SC_HAS_PROCESS(register_adapter);
    using register_bytes = std::array<std::uint8_t, 8>;

    /// The register that an instruction is in the middle of.
    struct held_register {
        sc_dt::uint64 address = 0;
        bool writing = false;
        bus_extension signals;
        tick until = 0;
        register_bytes data{}; ///< in the model's order, as is `moved`
        register_bytes moved{};

        void visit_state(state_visitor& state) {
            state("address writing signals until data moved", address, writing, signals, until, data, moved);
        }
    };

    void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
    unsigned inspect(tlm::tlm_generic_payload& payload);
    tlm::tlm_sync_enum respond(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay);
    [[nodiscard]] std::size_t place_of(sc_dt::uint64 address) const;

    tlm::tlm_response_status move_byte(tlm::tlm_generic_payload& payload, unsigned byte);
    tlm::tlm_response_status send(tlm::tlm_command command, const held_register& what, register_bytes& data,
                                  register_bytes* enables = nullptr);
    tlm::tlm_response_status release();
    void release_part();
    void release_in_time();

    register_format format_;
    tick merge_timeout_;
    std::optional<held_register> held_;
    bool owes_error_ = false;
    payload_pool pool_;
    sc_core::sc_mutex one_at_a_time_{"one_at_a_time"};
    sc_core::sc_event overdue_;
    sc_core::sc_event responded_;
    tick response_time_ = never;
    bool is_sending_ = false;
};

} // namespace vp68k
