#pragma once

#include <vp68k/interconnect/counted.hpp>

#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <utility>

namespace vp68k::test {

/// A model in line as anybody would write it, with nothing of ours but its counter. It reads eight bytes at a time
/// below $80000, and keeps them for the next reads.
struct line_reader : sc_core::sc_module, counted {
    tlm_utils::simple_target_socket<line_reader> socket{"socket"};
    tlm_utils::simple_initiator_socket<line_reader> onward{"onward"};

    explicit line_reader(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.register_b_transport(this, &line_reader::access);
        socket.register_transport_dbg(this, &line_reader::inspect);
        declare_counter("bursts", bursts);
    }

    unsigned inspect(tlm::tlm_generic_payload& payload) { return onward->transport_dbg(payload); }
    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
        if (!payload.is_read() || payload.get_address() >= 0x80000)
            return onward->b_transport(payload, delay);
        const std::uint64_t offset = payload.get_address() % bytes.size();
        if (std::exchange(first, payload.get_address() - offset) != first) {
            tlm::tlm_generic_payload burst;
            burst.set_read();
            burst.set_address(first);
            burst.set_data_ptr(bytes.data());
            burst.set_data_length(8);
            burst.set_streaming_width(8);
            onward->b_transport(burst, delay);
            ++bursts;
        }
        std::copy_n(&bytes.at(offset), payload.get_data_length(), payload.get_data_ptr());
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    std::array<std::uint8_t, 8> bytes{};
    std::uint64_t first = 1;
    std::uint64_t bursts = 0;
};

} // namespace vp68k::test
