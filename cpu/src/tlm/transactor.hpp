#pragma once

#include <vp68k/cpu/core.hpp>
#include <vp68k/interconnect/bus_timing.hpp>
#include <vp68k/interconnect/payload_pool.hpp>

#include <boost/endian/conversion.hpp>

#include <functional>

namespace vp68k::detail {

/// Makes a bus cycle a transaction on the processor's socket, and is the backward path of that socket.
class transactor : private tlm::tlm_bw_transport_if<> {
public:
    /// The grants that a target has offered with its response.
    struct hints {
        bool dmi = false;
        bool port = false;
    };

    transactor(tlm::tlm_initiator_socket<>& socket, const clock_domain& clock, const cpu_model& model,
               std::function<void(sc_dt::uint64, sc_dt::uint64)> on_invalidate);
    /// Once elaboration has ended.
    void start() { forward_path_ = socket_.operator->(); }

    // Each asserts AS at `request`, and fills in the cycle's answer. Only after a restore can that time have passed.
    hints transport_blocking(bus_cycle& cycle, tick request);
    hints transport_non_blocking(bus_cycle& cycle, tick request);

    /// The first part of transport_non_blocking(), which is all of it for plain memory. It then returns the wait
    /// states. Otherwise the transaction stays open, and finish_open() must follow.
    template <direction Dir, unsigned Bytes>
    [[gnu::always_inline]] std::optional<clock_count> begin(function_code fc, bus_address address, std::uint32_t& data,
                                                            clock_count start) {
        bus_payload& payload = *ready_[kind_of(Dir, Bytes)];
        payload.reset();
        payload.set_address(address);
        payload.set_dmi_allowed(false);
        payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
        payload.signals.space = fc;
        if constexpr (Dir == direction::write)
            put_data(payload, Bytes, data);
        const tlm::tlm_sync_enum status = begin_request(payload, clock_.start_of(start + clocks_before_request));
        if (status != tlm::TLM_COMPLETED || !payload.is_dmi_allowed() || !payload.is_response_ok() ||
            payload.signals.vpa || payload.signals.late_error || payload.get_ref_count() != 1) [[unlikely]] {
            open_ = {kind_of(Dir, Bytes), status};
            return std::nullopt;
        }
        if constexpr (Dir == direction::read)
            data = data_in(payload, Bytes);
        if (delay_.value() <= sent_delay_) [[likely]]
            return 0;
        return wait_states(clock_, delay_.value() - sent_delay_);
    }
    [[nodiscard]] bool has_open() const { return open_.has_value(); }
    hints finish_open(bus_cycle& cycle);

    /// Ready to be sent, or to ask for a grant with.
    bus_payload& payload_for(const bus_cycle& cycle);

private:
    struct open_transaction {
        std::size_t kind;
        tlm::tlm_sync_enum status;
    };

    static constexpr std::size_t kind_of(direction dir, unsigned bytes) {
        return 2 * static_cast<std::size_t>(dir) + bytes - 1;
    }
    static std::uint16_t data_in(const bus_payload& payload, unsigned bytes) {
        return bytes == 2 ? boost::endian::load_big_u16(payload.data.data()) : payload.data[0];
    }
    static void put_data(bus_payload& payload, unsigned bytes, std::uint32_t data) {
        boost::endian::store_big_u16(payload.data.data(), static_cast<std::uint16_t>(bytes == 2 ? data : data << 8U));
    }
    [[nodiscard]] tick now() const { return kernel_time_.value(); }

    [[gnu::always_inline]] tlm::tlm_sync_enum begin_request(bus_payload& payload, tick request) {
        phase_ = tlm::BEGIN_REQ;
        delay_ = to_time(sent_delay_ = request - now());
        return forward_path_->nb_transport_fw(payload, phase_, delay_);
    }
    clock_count end_response(bus_payload& payload, tick request, tlm::tlm_sync_enum status);
    hints read_answer(bus_cycle& cycle, const bus_payload& payload) const;
    void renew_payload(std::size_t kind);

    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override { on_invalidate_(first, last); }

    const sc_core::sc_time& kernel_time_ = sc_core::sc_time_stamp();
    tlm::tlm_fw_nonblocking_transport_if<>* forward_path_ = nullptr; ///< the socket's, without its look-up in each call
    clock_domain clock_;
    /// For begin(): a payload for each direction and size, which has its command and length already.
    std::array<bus_payload*, 4> ready_{};
    tlm::tlm_phase phase_;
    sc_core::sc_time delay_;
    tick sent_delay_ = 0;
    std::optional<open_transaction> open_;
    tlm::tlm_initiator_socket<>& socket_;
    bool notices_late_errors_;
    bus_widths widths_;
    std::function<void(sc_dt::uint64, sc_dt::uint64)> on_invalidate_;
    payload_pool pool_;
    std::array<payload_pool, 4> pools_of_ready_;
    tick response_time_ = never;
    sc_core::sc_event responded_;
};

} // namespace vp68k::detail
