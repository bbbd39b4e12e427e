#include <vp68k/peripherals/four_phase_memory.hpp>

#include <algorithm>
#include <utility>

namespace vp68k {

four_phase_memory::four_phase_memory(const sc_core::sc_module_name& name, memory_kind kind, std::size_t size)
    : memory{name, kind, size} {
    SC_METHOD(answer_request);
    sensitive << progress_;
}

tlm::tlm_sync_enum four_phase_memory::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                      sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_REQ) {
        request_ = &payload;
        request_time_ = sc_core::sc_time_stamp() + delay;
    } else if (phase == tlm::END_RESP) {
        free_since_ = sc_core::sc_time_stamp() + delay;
    }
    if (request_ != nullptr)
        progress_.notify();
    return phase == tlm::END_RESP ? tlm::TLM_COMPLETED : tlm::TLM_ACCEPTED;
}

tlm::tlm_sync_enum four_phase_memory::send(tlm::tlm_generic_payload& payload, tlm::tlm_phase phase,
                                           sc_core::sc_time& moment) {
    sc_core::sc_time delay = moment - sc_core::sc_time_stamp();
    const tlm::tlm_sync_enum status = socket->nb_transport_bw(payload, phase, delay);
    moment = sc_core::sc_time_stamp() + delay;
    return status;
}

void four_phase_memory::answer_request() {
    if (request_ == nullptr || !free_since_)
        return;
    tlm::tlm_generic_payload& payload = *std::exchange(request_, nullptr);
    sc_core::sc_time moment = std::max({request_time_, *free_since_, sc_core::sc_time_stamp()});
    if (send(payload, tlm::END_REQ, moment) == tlm::TLM_COMPLETED)
        return;
    complete(payload);
    free_since_.reset();
    if (send(payload, tlm::BEGIN_RESP, moment) != tlm::TLM_ACCEPTED)
        free_since_ = moment;
}

} // namespace vp68k
