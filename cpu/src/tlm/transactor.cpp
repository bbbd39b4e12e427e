#include "transactor.hpp"

#include <utility>

namespace vp68k::detail {

transactor::transactor(tlm::tlm_initiator_socket<>& socket, const clock_domain& clock, const cpu_model& model,
                       std::function<void(sc_dt::uint64, sc_dt::uint64)> on_invalidate)
    : clock_{clock}, socket_{socket}, notices_late_errors_{model.instructions >= instruction_set::m68010},
      widths_{model.widths()}, on_invalidate_{std::move(on_invalidate)} {
    socket.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
    for (std::size_t kind = 0; kind < ready_.size(); ++kind)
        renew_payload(kind);
}

void transactor::renew_payload(std::size_t kind) {
    ready_.at(kind) = &pools_of_ready_.at(kind).next();
    ready_.at(kind)->prepare(kind < kind_of(direction::write, 1) ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND, 0,
                             kind % 2 == 0 ? 1 : 2);
}

bus_payload& transactor::payload_for(const bus_cycle& cycle) {
    bus_payload& payload = pool_.next();
    const unsigned bytes = bytes_moved(cycle.address, cycle.bytes, 4);
    payload.prepare(cycle.dir == direction::read ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND, cycle.address,
                    bytes);
    payload.signals.space = cycle.fc;
    payload.signals.read_modify_write = cycle.read_modify_write;
    payload.signals.operand_bytes = widths_.has_dynamic_sizing() ? cycle.bytes : 0;
    payload.signals.keeps_bus = cycle.read_modify_write && (cycle.keeps_bus || bytes < cycle.bytes);
    if (cycle.dir == direction::write)
        boost::endian::store_big_u32(payload.data.data(), cycle.data << (32 - 8 * cycle.bytes));
    return payload;
}

transactor::hints transactor::transport_blocking(bus_cycle& cycle, tick request) {
    bus_payload& payload = payload_for(cycle);
    sc_core::sc_time delay = to_time(std::max(request, now()) - now());
    socket_->b_transport(payload, delay);
    cycle.clocks = cycle_length(clock_, std::max<tick>(now() + delay.value(), request) - request,
                                payload.is_response_ok(), widths_.shortest_cycle());
    return read_answer(cycle, payload);
}

transactor::hints transactor::transport_non_blocking(bus_cycle& cycle, tick request) {
    bus_payload& payload = payload_for(cycle);
    cycle.clocks = end_response(payload, request, begin_request(payload, std::max(request, now())));
    return read_answer(cycle, payload);
}

transactor::hints transactor::finish_open(bus_cycle& cycle) {
    const auto [kind, status] = std::exchange(open_, std::nullopt).value_or(open_transaction{});
    bus_payload& payload = *ready_.at(kind);
    cycle.clocks = end_response(payload, clock_.start_of(cycle.start + clocks_before_request), status);
    const hints offered = read_answer(cycle, payload);
    renew_payload(kind);
    return offered;
}

/// Waits for BEGIN_RESP if it has not come, sends END_RESP unless the target has completed, and returns the clocks.
clock_count transactor::end_response(bus_payload& payload, tick request, tlm::tlm_sync_enum status) {
    tick response = now() + delay_.value();
    if (phase_ != tlm::BEGIN_RESP && status != tlm::TLM_COMPLETED) {
        while (response_time_ == never)
            sc_core::wait(responded_);
        response = std::exchange(response_time_, never);
    }
    const clock_count clocks =
        cycle_length(clock_, std::max(response, request) - request, payload.is_response_ok(), widths_.shortest_cycle());
    if (status != tlm::TLM_COMPLETED) {
        phase_ = tlm::END_RESP;
        delay_ = to_time(request + strobe_length(clock_, clocks) - now());
        forward_path_->nb_transport_fw(payload, phase_, delay_);
    }
    return clocks;
}

tlm::tlm_sync_enum transactor::nb_transport_bw(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_phase& phase,
                                               sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_RESP) {
        response_time_ = now() + delay.value();
        responded_.notify();
    }
    return tlm::TLM_ACCEPTED;
}

transactor::hints transactor::read_answer(bus_cycle& cycle, const bus_payload& payload) const {
    const bus_extension& signals = payload.signals;
    // Whatever else a target says, the cycle moves at least a byte.
    if (widths_.has_dynamic_sizing() && (signals.port_bytes == 1 || signals.port_bytes == 2))
        cycle.port_bytes = signals.port_bytes;
    if (cycle.dir == direction::read)
        cycle.data = boost::endian::load_big_u32(payload.data.data()) >> (32 - 8 * cycle.bytes_moved());
    if (!payload.is_response_ok() || (signals.late_error && notices_late_errors_))
        cycle.ending = signals.rerun ? cycle_ending::rerun : cycle_ending::berr;
    else if (signals.vpa)
        cycle.ending = cycle_ending::vpa;
    cycle.waited_for_e = payload.details.waited_for_e;
    if (payload.details.waited_for_bus != 0)
        cycle.waited_for_bus = static_cast<std::uint32_t>(
            std::min(clock_.first_clock_from(payload.details.waited_for_bus), cycle.clocks - widths_.shortest_cycle()));
    return {payload.is_dmi_allowed(), payload.details.port_allowed};
}

} // namespace vp68k::detail
