#include <vp68k/peripherals/device.hpp>

#include <vp68k/interconnect/payload_pool.hpp>

#include <algorithm>
#include <utility>

namespace vp68k {

device::device(const sc_core::sc_module_name& name, unsigned size) : sc_module{name}, size_{size}, table_{size} {
    socket.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    SC_METHOD(serve_waiting_request);
    sensitive << request_due_;
    dont_initialize();
}

std::string device::register_name(unsigned offset, direction dir) const {
    const register_spec* found = table_.find(offset, dir);
    return found != nullptr ? found->name : "";
}

void device::serve(tlm::tlm_generic_payload& payload) {
    bus_extension* signals = signals_of(payload);
    if (signals != nullptr && signals->space == function_code::cpu_space) {
        acknowledged_level_ = acknowledged_level(static_cast<bus_address>(payload.get_address()));
        const auto vector = payload.is_read() && payload.get_data_length() == 1 ? acknowledge() : std::nullopt;
        if (vector)
            *payload.get_data_ptr() = *vector;
        signals->vpa = std::exchange(autovectors_, false) || signals->vpa;
        payload.set_response_status(vector ? tlm::TLM_OK_RESPONSE : tlm::TLM_ADDRESS_ERROR_RESPONSE);
        return;
    }
    payload.set_response_status(check_plain_access(payload, size_));
    if (payload.is_response_ok() && payload.get_command() != tlm::TLM_IGNORE_COMMAND)
        access(payload);
    if (auto* details = port_ != nullptr ? payload.get_extension<response_details>() : nullptr)
        details->port_allowed = payload.is_response_ok();
}

void device::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    wait_until(kernel_time() + std::exchange(delay, sc_core::SC_ZERO_TIME).value());
    serve(payload);
}

tlm::tlm_sync_enum device::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                           sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_REQ && delay == sc_core::SC_ZERO_TIME && !response_open_) {
        serve(payload);
        return tlm::TLM_COMPLETED;
    }
    if (phase != tlm::BEGIN_REQ && phase != tlm::END_RESP)
        return tlm::TLM_ACCEPTED;

    if (phase == tlm::BEGIN_REQ)
        waiting_ = &payload;
    else
        response_open_ = false;
    waiting_until_ = std::max<tick>(waiting_until_, kernel_time() + delay.value());
    if (waiting_ != nullptr && !response_open_)
        request_due_.notify(to_time(waiting_until_ - kernel_time()));
    return phase == tlm::BEGIN_REQ ? tlm::TLM_ACCEPTED : tlm::TLM_COMPLETED;
}

void device::serve_waiting_request() {
    tlm::tlm_generic_payload& payload = *std::exchange(waiting_, nullptr);
    serve(payload);
    tlm::tlm_phase phase = tlm::BEGIN_RESP;
    sc_core::sc_time delay;
    response_open_ = socket->nb_transport_bw(payload, phase, delay) == tlm::TLM_ACCEPTED;
}

bool device::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
    if (port_ != nullptr && function_code_of(payload) != function_code::cpu_space && payload.get_data_length() <= 2 &&
        check_plain_access(payload, size_) == tlm::TLM_OK_RESPONSE)
        grant_port(payload, socket, *port_);
    return refuse_dmi(dmi, tlm::tlm_dmi::DMI_ACCESS_READ_WRITE, 0, ~std::uint64_t{0});
}

unsigned device::transport_dbg(tlm::tlm_generic_payload& payload) {
    unsigned count = 0; // which is all that a write gets: one without side effects cannot be done
    for (; payload.is_read() && count < payload.get_data_length() && payload.get_address() + count < size_; ++count)
        payload.get_data_ptr()[count] = inspect(static_cast<unsigned>(payload.get_address()) + count);
    return count;
}

bool device::poke(unsigned offset, std::span<const std::uint8_t> bytes) {
    if (offset > size_ || bytes.size() > size_ - offset)
        return false;
    for (bus_payload payload; !bytes.empty();) {
        const unsigned width = offset % 2 == 0 && bytes.size() > 1 ? 2 : 1;
        payload.prepare(tlm::TLM_WRITE_COMMAND, offset, width);
        std::copy_n(bytes.begin(), width, payload.data.begin());
        access(payload);
        bytes = bytes.subspan(width);
        offset += width;
    }
    return true;
}

void device::visit_state(state_visitor& /*visitor*/) {
    throw opaque_state{name()};
}

void device::visit_common_state(state_visitor& visitor) {
    if (waiting_ != nullptr || response_open_)
        visitor.refuse_for_now("a transaction");
    visitor("latches", table_);
}

} // namespace vp68k
