#pragma once

#include <vp68k/interconnect/bus_extension.hpp>
#include <vp68k/interconnect/protocol_checker.hpp>

#include <tlm_utils/simple_target_socket.h>

#include <algorithm>
#include <array>
#include <utility>

namespace vp68k::test {

/// Each way in which the base protocol lets a target answer.
enum class answer_style : std::uint8_t {
    completed,
    updated,
    backward,
    four_phases,
    blocking_annotated,
    blocking_with_wait,
};

inline constexpr std::array all_answer_styles{answer_style::completed,          answer_style::updated,
                                              answer_style::backward,           answer_style::four_phases,
                                              answer_style::blocking_annotated, answer_style::blocking_with_wait};

/// Somebody else's model: 256 bytes behind a simple_target_socket and a protocol checker, with a record of what it saw.
class scripted_target : public sc_core::sc_module {
public:
    struct sighting {
        tick kernel_time;
        tick time;
        sc_dt::uint64 address;
        function_code fc;
        direction dir;
        unsigned bytes;
    };

    scripted_target(const sc_core::sc_module_name& name, answer_style style) : sc_module{name}, style_{style} {
        if (style >= answer_style::blocking_annotated)
            own_socket_.register_b_transport(this, &scripted_target::blocking);
        else
            own_socket_.register_nb_transport_fw(this, &scripted_target::non_blocking);
        checker.to_target.bind(own_socket_);
        SC_THREAD(answer_later);
    }

    protocol_checker checker{"checker"};
    tlm::tlm_target_socket<>& socket = checker.from_initiator;
    std::array<std::uint8_t, 256> bytes{};
    tick latency = 0;
    tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
    bool rerun = false;
    std::vector<sighting> requests;
    std::vector<tick> response_ends;

private:
    SC_HAS_PROCESS(scripted_target);

    void serve(tlm::tlm_generic_payload& payload, const sc_core::sc_time& delay) {
        requests.push_back({current_tick(), current_tick() + delay.value(), payload.get_address(),
                            function_code_of(payload), payload.is_write() ? direction::write : direction::read,
                            payload.get_data_length()});
        std::uint8_t* stored = &bytes.at(payload.get_address() % bytes.size());
        if (payload.is_read())
            std::copy_n(stored, payload.get_data_length(), payload.get_data_ptr());
        else
            std::copy_n(payload.get_data_ptr(), payload.get_data_length(), stored);
        payload.set_response_status(status);
        if (rerun)
            payload.get_extension<bus_extension>()->rerun = true;
    }

    void blocking(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
        serve(payload, delay);
        delay += to_time(latency);
        if (style_ == answer_style::blocking_with_wait)
            sc_core::wait(std::exchange(delay, sc_core::SC_ZERO_TIME));
    }

    tlm::tlm_sync_enum non_blocking(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
        if (phase == tlm::END_RESP) {
            response_ends.push_back(current_tick() + delay.value());
            return tlm::TLM_COMPLETED;
        }

        serve(payload, delay);
        if (style_ <= answer_style::updated) {
            delay += to_time(latency);
            phase = tlm::BEGIN_RESP;
            return style_ == answer_style::completed ? tlm::TLM_COMPLETED : tlm::TLM_UPDATED;
        }
        pending_ = &payload;
        requested_.notify(delay);
        return tlm::TLM_ACCEPTED;
    }

    void answer_later() {
        for (;;) {
            sc_core::wait(requested_);
            const tick due = current_tick() + latency;
            sc_core::sc_time delay;
            tlm::tlm_phase phase = tlm::END_REQ;
            if (style_ == answer_style::four_phases)
                own_socket_->nb_transport_bw(*pending_, phase, delay);
            wait_until(due);
            phase = tlm::BEGIN_RESP;
            own_socket_->nb_transport_bw(*std::exchange(pending_, nullptr), phase, delay);
        }
    }

    tlm_utils::simple_target_socket<scripted_target> own_socket_{"socket"};
    answer_style style_;
    tlm::tlm_generic_payload* pending_ = nullptr;
    sc_core::sc_event requested_;
};

} // namespace vp68k::test
