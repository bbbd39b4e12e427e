#include <vp68k/interconnect/tlm_to_pins.hpp>

#include "decoding/address_decoder.hpp"

#include <mutex>
#include <utility>

namespace vp68k {
namespace {

/// VMA comes two clocks before E rises.
constexpr std::uint64_t half_clocks_from_vma_to_s7 = 12;

bool is_locked(const tlm::tlm_generic_payload& payload) {
    const auto* signals = payload.get_extension<bus_extension>();
    return signals != nullptr && signals->read_modify_write;
}

} // namespace

tlm_to_pins::tlm_to_pins(const sc_core::sc_module_name& name, bus_pins& pins, bus_address base)
    : sc_module{name}, pins_{pins}, base_{base} {
    socket.register_b_transport(this, &tlm_to_pins::transport);
    SC_THREAD(run);
}

void tlm_to_pins::transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    payload.set_response_status(is_byte_or_aligned_word(payload) && (payload.get_data_length() == 1 || !is_narrow())
                                    ? check_plain_access(payload, address_space_of_68000)
                                    : tlm::TLM_BURST_ERROR_RESPONSE);
    if (!payload.is_response_ok() || payload.get_command() == tlm::TLM_IGNORE_COMMAND)
        return;
    const clock_domain& clock = pins_.clock.domain();
    const clock_count strobe =
        clock.first_clock_from(current_tick() + std::exchange(delay, sc_core::SC_ZERO_TIME).value());
    const std::scoped_lock guard{one_at_a_time_};
    start_ = std::max(std::max(strobe, clocks_before_request) - clocks_before_request,
                      clock.first_clock_from(current_tick()));
    request_ = &payload;
    requested_.notify();
    sc_core::wait(answered_);
}

void tlm_to_pins::next_state(std::uint64_t half_clocks) {
    for (; half_clocks != 0 && abort_n.level(); --half_clocks)
        pins_.clock.await(++edge_);
}

/// Up to the start of S4.
void tlm_to_pins::begin_cycle(const tlm::tlm_generic_payload& payload) {
    const function_code fc = function_code_of(payload);
    const auto address = static_cast<bus_address>(payload.get_address()) + (fc == function_code::cpu_space ? 0 : base_);
    const bool is_word = payload.get_data_length() == 2;
    const auto strobe = [&] { // an acknowledge has both, though it takes only the low byte
        pins_.uds_n.write(is_narrow() || (!is_word && address % 2 != 0 && fc != function_code::cpu_space));
        pins_.lds_n.write(!is_narrow() && !is_word && address % 2 == 0);
    };

    pins_.clock.await(edge_ = 2 * start_);
    pins_.fc.write(static_cast<unsigned>(fc));
    if (!is_locked(payload) || payload.is_read())
        pins_.as_n.write(true); // a TAS that never came to its write
    next_state();
    pins_.a.write(address >> 1U);
    pins_.a0.write(!is_narrow() || address % 2 != 0);
    next_state();
    pins_.as_n.write(false);
    pins_.rw.write(payload.is_read());
    if (payload.is_read())
        strobe();
    next_state();
    if (payload.is_write()) // a byte goes out on both lanes
        pins_.d.write((is_narrow() ? 0xFFU : payload.get_data_ptr()[0]) << 8U |
                      payload.get_data_ptr()[is_word ? 1 : 0]);
    // TAS holds AS, and so VPA, from its read. Its write then takes the very next E cycle.
    if (is_locked(payload) && payload.is_write() && follows_vpa_read(start_) && !pins_.vpa_n.read()) {
        pins_.vma_n.write(false);
        vma_since_ = edge_;
    }
    next_state();
    strobe();
}

/// From the start of S4 to that of S7.
tlm_to_pins::ending tlm_to_pins::await_termination() {
    for (next_state(); abort_n.level(); next_state(2)) {
        if (!pins_.berr_n.read()) {
            next_state(4);
            return ending::berr;
        }
        if (!pins_.dtack_n.read()) {
            next_state(2);
            return ending::dtack;
        }
        if (!pins_.avec_n.read() && !pins_.model().has_6800_interface) {
            if (function_code_of(*request_) != function_code::cpu_space)
                continue;
            next_state(2);
            return ending::vpa;
        }
        if (!pins_.vpa_n.read()) {
            vma_since_ = std::min(vma_since_, 2 * end_of_vpa_cycle(edge_ / 2 - 2) - 1 - half_clocks_from_vma_to_s7);
            next_state(std::max(vma_since_, edge_) - edge_);
            pins_.vma_n.write(false);
            next_state(vma_since_ + half_clocks_from_vma_to_s7 - edge_);
            return ending::vpa;
        }
    }
    return ending::aborted;
}

void tlm_to_pins::end_cycle(tlm::tlm_generic_payload& payload, ending how) {
    const bool succeeded = (how == ending::dtack || how == ending::vpa) && abort_n.level();
    const std::uint32_t data = pins_.d.read();
    for (unsigned byte = 0; succeeded && payload.is_read() && byte < payload.get_data_length(); ++byte)
        payload.get_data_ptr()[byte] = static_cast<std::uint8_t>(
            (payload.get_address() + base_ + byte) % 2 == 0 && !is_narrow() ? data >> 8U : data);
    payload.set_response_status(succeeded ? tlm::TLM_OK_RESPONSE : tlm::TLM_GENERIC_ERROR_RESPONSE);
    if (auto* signals = payload.get_extension<bus_extension>()) {
        // The answer has waited for E already. Only in an acknowledge does VPA say more.
        signals->vpa = how == ending::vpa && signals->space == function_code::cpu_space;
        signals->late_error = how == ending::dtack && !pins_.berr_n.read();
        signals->rerun = (how == ending::berr || signals->late_error) && !pins_.halt_n.read();
    }
    pins_.uds_n.write(true);
    pins_.lds_n.write(true);
    const bool keeps_bus = succeeded && is_locked(payload) && payload.is_read();
    pins_.as_n.write(!keeps_bus);

    request_ = nullptr;
    answered_.notify();
    next_state();
    pins_.d.let_go();
    pins_.rw.write(true);
    pins_.vma_n.write(true);
    vma_since_ = never;
    if (!keeps_bus) {
        pins_.a.let_go();
        pins_.a0.write(true);
    }
}

void tlm_to_pins::run() {
    for (;;) {
        while (request_ == nullptr) {
            if (!pins_.bg_n.read() && pins_.as_n.read())
                pins_.fc.let_go();
            sc_core::wait(requested_ | pins_.bg_n.negedge_event());
        }
        begin_cycle(*request_);
        end_cycle(*request_, await_termination());
    }
}

} // namespace vp68k
