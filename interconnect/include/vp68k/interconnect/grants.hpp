#pragma once

// The contract by which a processor in LT leaves transactions out. It asks for a grant by get_direct_mem_ptr(), with a
// grant_request on the payload, and loses it by invalidate_direct_mem_ptr(). The grant is of one of three things:
//
//     memory      by the DMI descriptor, as the standard has it
//     a port      the registers that one kind of cycle reaches
//     interrupts  the autovectors of a bus, and the timers that can do nothing but request one
//
// Each interconnect on the way refuses the grant, or adds its terms and passes it on.

#include <vp68k/interconnect/grant_terms.hpp>
#include <vp68k/interconnect/route_timing.hpp>
#include <vp68k/interconnect/target_answers.hpp>

#include <span>

namespace vp68k {

namespace detail {
class local_event_queue;
} // namespace detail

/// Before `until`, or the kernel's next event, more of the same read would give the same and change nothing.
struct steadiness {
    tick until = 0;
    std::uint64_t* reads = nullptr; ///< if not null, it gets the number of reads that are left out
};

/// Registers that can be reached without a transaction. A target that grants this promises that the access succeeds and
/// takes no time, and that it acts as of `moment`, which may lie ahead of the kernel. The kernel has nothing to do up
/// to then. So the target must not wait, and must count any notification from `moment`.
class target_port {
public:
    /// Of one byte, or two with the first in the high half. It may fill in `asked`, unless that is null.
    virtual std::uint16_t read_at(tick moment, std::uint32_t offset, unsigned bytes, steadiness* asked) = 0;
    virtual void write_at(tick moment, std::uint32_t offset, unsigned bytes, std::uint16_t data) = 0;

protected:
    ~target_port() = default;
};

/// The ports that one kind of cycle reaches. A word can have one on each byte lane, and an autovector has none.
struct port_route {
    struct lane {
        target_port* port = nullptr;
        std::uint32_t offset = 0;
        std::uint8_t first_byte = 0; ///< in the cycle
        std::uint8_t bytes = 0;
    };

    std::array<lane, 2> all_lanes{};
    std::uint8_t lane_count = 0;
    std::uint8_t port_bytes = 4; ///< as in bus_extension
    bool ends_with_vpa = false;  ///< as the processor sees it
    route_timing timing;

    [[nodiscard]] std::span<const lane> lanes() const { return {all_lanes.data(), lane_count}; }
};

/// On the payload of get_direct_mem_ptr(). Ignorable: a model that knows nothing of it can grant memory, and no more.
class grant_request : public tlm::tlm_extension<grant_request> {
public:
    using initiator_socket = tlm::tlm_base_initiator_socket_b<>;
    using target_socket = tlm::tlm_base_target_socket_b<>;
    enum class kind : std::uint8_t { memory, port, interrupts };

    explicit grant_request(kind wanted = kind::memory) : wanted{wanted} {}

    kind wanted;

    // The answer. For all but memory, get_direct_mem_ptr() refuses DMI, and vouch() says that there is a grant.
    grant_terms terms;
    /// For memory, by direction: what a cycle of 1 to 4 bytes takes beyond the descriptor's latency. See
    /// dmi_latency.hpp.
    std::array<std::array<std::int64_t, 4>, 2> extra_latency{};
    /// For a port. In CPU space, it is for an acknowledge that ends in an autovector.
    port_route route;
    detail::local_event_queue* interrupts = nullptr;

    /// For the model that makes a grant, with the socket that the request came by.
    void vouch(target_socket& own) { voucher_ = &own.get_base_interface(); }
    /// For an interconnect that has forwarded the request by `onward`, and allowed for itself in the answer.
    void pass_on(initiator_socket& onward, target_socket& own) {
        voucher_ = is_vouched_for(onward) ? &own.get_base_interface() : nullptr;
    }
    /// False if some model on the way does not know this contract. Such a model must not be bypassed without its leave.
    [[nodiscard]] bool is_vouched_for(initiator_socket& asked) const {
        return voucher_ != nullptr && voucher_ == asked.get_base_port().operator->();
    }

    [[nodiscard]] tlm::tlm_extension_base* clone() const override { return new grant_request{*this}; }
    void copy_from(const tlm::tlm_extension_base& other) override { *this = dynamic_cast<const grant_request&>(other); }

private:
    const tlm::tlm_fw_transport_if<>* voucher_ = nullptr;
};

/// For a target's get_direct_mem_ptr(): grants the port for the payload's bytes, if a port is what it asks for.
inline void grant_port(tlm::tlm_generic_payload& payload, grant_request::target_socket& own, target_port& port) {
    auto* request = payload.get_extension<grant_request>();
    if (request == nullptr || request->wanted != grant_request::kind::port)
        return;
    request->route.all_lanes[0] = {&port, static_cast<std::uint32_t>(payload.get_address()), 0,
                                   static_cast<std::uint8_t>(payload.get_data_length())};
    request->route.lane_count = 1;
    request->vouch(own);
}

/// Calls get_direct_mem_ptr() with the request on the payload.
inline bool ask_for_grant(grant_request::initiator_socket& socket, tlm::tlm_generic_payload& payload,
                          grant_request& request, tlm::tlm_dmi& dmi) {
    struct on_payload {
        tlm::tlm_generic_payload& payload;
        ~on_payload() { payload.clear_extension<grant_request>(); }
    } const guard{payload};
    payload.set_extension(&request);
    return socket.get_base_port()->get_direct_mem_ptr(payload, dmi);
}

} // namespace vp68k
