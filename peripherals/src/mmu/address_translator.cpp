#include <vp68k/peripherals/address_translator.hpp>

#include <vp68k/interconnect/bus_timing.hpp>
#include <vp68k/interconnect/dmi_latency.hpp>
#include <vp68k/interconnect/payload_pool.hpp>

#include <utility>

namespace vp68k {
namespace {

bus_address address_of(const tlm::tlm_generic_payload& payload) {
    return static_cast<bus_address>(payload.get_address()) & address_translator::widths.last_address();
}

} // namespace

address_translator::address_translator(const sc_core::sc_module_name& name, table& segments, const clock_domain& clock,
                                       clock_count delay)
    : sc_module{name}, segments_{segments}, clock_{clock}, delay_{delay} {
    from_processor.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    to_bus.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
}

void address_translator::withdraw_grants() {
    if (std::exchange(has_granted_, false))
        from_processor->invalidate_direct_mem_ptr(0, widths.last_address());
}

bool address_translator::begin_cycle(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    if (open_cycle_) [[unlikely]] { // a restored processor has sent it again
        payload.set_address(*open_cycle_);
        return true;
    }
    logical_address_ = address_of(payload);
    earliest_response_ = 0;
    const function_code fc = function_code_of(payload);
    if (fc == function_code::cpu_space)
        return true;

    delay += to_time(clock_.start_of(delay_));
    const tick strobe = current_tick() + delay.value();
    earliest_response_ = strobe + free_latency(clock_);
    const auto found =
        segments_.note_cycle(logical_address_, fc, payload.is_write() ? direction::write : direction::read, strobe);
    is_settled_ = found && found->settled.at(payload.is_write() ? 1 : 0);
    if (found)
        payload.set_address(open_cycle_.emplace(found->physical(logical_address_)));
    else
        payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    return found.has_value();
}

/// The latency that costs nothing counts from the translated strobe.
void address_translator::amend_response(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    open_cycle_.reset();
    if (current_tick() + delay.value() < earliest_response_)
        delay = to_time(earliest_response_ - current_tick());
    if (!is_settled_)
        payload.set_dmi_allowed(false);
}

void address_translator::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    if (begin_cycle(payload, delay))
        to_bus->b_transport(payload, delay);
    amend_response(payload, delay);
}

tlm::tlm_sync_enum address_translator::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                       sc_core::sc_time& delay) {
    if (phase != tlm::BEGIN_REQ)
        return to_bus->nb_transport_fw(payload, phase, delay);
    const sc_core::sc_time sent = delay;
    const tlm::tlm_sync_enum status =
        begin_cycle(payload, delay) ? to_bus->nb_transport_fw(payload, phase, delay) : tlm::TLM_COMPLETED;
    if (status == tlm::TLM_ACCEPTED)
        delay = sent;
    else if (status == tlm::TLM_COMPLETED || phase == tlm::BEGIN_RESP)
        amend_response(payload, delay);
    return status;
}

tlm::tlm_sync_enum address_translator::nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                       sc_core::sc_time& delay) {
    const sc_core::sc_time sent = delay;
    if (phase == tlm::BEGIN_RESP)
        amend_response(payload, delay);
    const tlm::tlm_sync_enum status = from_processor->nb_transport_bw(payload, phase, delay);
    if (status == tlm::TLM_ACCEPTED)
        delay = sent;
    return status;
}

bool address_translator::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
    const bus_address address = address_of(payload);
    auto* request = payload.get_extension<grant_request>();
    has_granted_ = has_granted_ || request != nullptr; // which may remember a refusal
    if (function_code_of(payload) == function_code::cpu_space && request != nullptr &&
        request->wanted != grant_request::kind::memory) {
        to_bus->get_direct_mem_ptr(payload, dmi);
        request->pass_on(to_bus, from_processor);
        return false;
    }

    const auto found = segments_.look_up(address, function_code_of(payload));
    const bus_address physical = found ? found->physical(address) : 0;
    payload.set_address(physical);
    const bool granted = found && found->settled.at(payload.is_write() ? 1 : 0) &&
                         to_bus->get_direct_mem_ptr(payload, dmi) &&
                         (payload.is_write() ? dmi.is_write_allowed() : dmi.is_read_allowed());
    if (request != nullptr) {
        request->terms.delay += delay_;
        request->pass_on(to_bus, from_processor);
    }
    if (!granted)
        return refuse_dmi(dmi, access_asked_by(payload), address, address);

    const sc_dt::uint64 below = std::min<sc_dt::uint64>(physical - dmi.get_start_address(), address - found->first);
    dmi.set_dmi_ptr(dmi.get_dmi_ptr() + (physical - below - dmi.get_start_address()));
    dmi.set_start_address(address - below);
    dmi.set_end_address(address + std::min<sc_dt::uint64>(dmi.get_end_address() - physical, found->last - address));
    dmi.set_granted_access(access_asked_by(payload));
    add_wait_states(clock_, dmi, request, payload.is_write() ? direction::write : direction::read, delay_);
    return has_granted_ = true;
}

unsigned address_translator::transport_dbg(tlm::tlm_generic_payload& payload) {
    bus_payload piece;
    piece.signals.space = function_code_of(payload);
    unsigned done = 0;
    while (done < payload.get_data_length()) {
        const bus_address address = (address_of(payload) + done) & widths.last_address();
        const auto found = segments_.look_up(address, piece.signals.space);
        if (!found)
            break;
        const unsigned bytes = std::min(found->last - address + 1, payload.get_data_length() - done);
        piece.prepare(payload.get_command(), found->physical(address), bytes);
        piece.set_data_ptr(payload.get_data_ptr() + done);
        const unsigned moved = to_bus->transport_dbg(piece);
        done += moved;
        if (moved < bytes)
            break;
    }
    return done;
}

void address_translator::visit_state(state_visitor& visitor) {
    visitor.bookkeeping("logical_address open_cycle earliest_response is_settled", logical_address_, open_cycle_,
                        earliest_response_, is_settled_);
}

} // namespace vp68k
