#pragma once

// Answers that the base protocol prescribes for a target.

#include <tlm>

#include <cstdint>

namespace vp68k {

/// Why a target that takes only plain runs of bytes must refuse the payload, or TLM_OK_RESPONSE.
inline tlm::tlm_response_status check_plain_access(const tlm::tlm_generic_payload& payload, std::uint64_t size) {
    if (payload.get_address() >= size || payload.get_data_length() > size - payload.get_address())
        return tlm::TLM_ADDRESS_ERROR_RESPONSE;
    if (payload.get_byte_enable_ptr() != nullptr)
        return tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;
    // Many initiators leave the streaming width at zero, and mean no streaming.
    if (payload.get_streaming_width() != 0 && payload.get_streaming_width() < payload.get_data_length())
        return tlm::TLM_BURST_ERROR_RESPONSE;
    return tlm::TLM_OK_RESPONSE;
}

inline bool is_byte_or_aligned_word(const tlm::tlm_generic_payload& payload) {
    return payload.get_data_length() == 2 ? payload.get_address() % 2 == 0 : payload.get_data_length() == 1;
}

/// Whether a port of that many bytes, a power of two, moves all of it in one cycle.
inline bool fits_port(const tlm::tlm_generic_payload& payload, unsigned port_bytes) {
    return payload.get_data_length() - 1 < port_bytes - (payload.get_address() & (port_bytes - 1));
}

inline bool is_byte_enabled(const tlm::tlm_generic_payload& payload, unsigned byte) {
    return payload.get_byte_enable_ptr() == nullptr || payload.get_byte_enable_length() == 0 ||
           payload.get_byte_enable_ptr()[byte % payload.get_byte_enable_length()] != TLM_BYTE_DISABLED;
}

/// From the payload's address, with streaming.
inline unsigned offset_of_byte(const tlm::tlm_generic_payload& payload, unsigned byte) {
    return payload.get_streaming_width() != 0 ? byte % payload.get_streaming_width() : byte;
}

/// Its ports are numbered in the order of their binding, so that cannot be put off.
template <class Socket>
bool is_multi_socket(Socket& socket) {
    const auto* known = dynamic_cast<const tlm::tlm_base_socket_if*>(&socket);
    return known == nullptr || (known->get_socket_category() & tlm::TLM_MULTI_SOCKET) != 0;
}

/// What a bridge answers, once its own target has. One that has set no status has not done the access.
inline tlm::tlm_response_status status_to_pass_on(const tlm::tlm_generic_payload& answered) {
    const tlm::tlm_response_status status = answered.get_response_status();
    return status == tlm::TLM_INCOMPLETE_RESPONSE ? tlm::TLM_GENERIC_ERROR_RESPONSE : status;
}

inline tlm::tlm_dmi::dmi_access_e access_asked_by(const tlm::tlm_generic_payload& payload) {
    return payload.is_write() ? tlm::tlm_dmi::DMI_ACCESS_WRITE : tlm::tlm_dmi::DMI_ACCESS_READ;
}

/// Returns false. A refusal's descriptor says what is refused, and where, so that an initiator need not ask again.
inline bool refuse_dmi(tlm::tlm_dmi& dmi, tlm::tlm_dmi::dmi_access_e refused, std::uint64_t first, std::uint64_t last) {
    dmi.init();
    dmi.set_granted_access(refused);
    dmi.set_start_address(first);
    dmi.set_end_address(last);
    return false;
}

} // namespace vp68k
