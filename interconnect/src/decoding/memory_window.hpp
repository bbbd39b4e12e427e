#pragma once

#include <vp68k/interconnect/function_codes.hpp>
#include <vp68k/interconnect/payload_pool.hpp>
#include <vp68k/interconnect/traffic.hpp>

namespace vp68k::detail {

class target_link;

/// Whole words, or long words, of one stretch of a memory. Nearly every cycle lies in one, and needs no more of the bus
/// than a new address: its payload passes through.
struct alignas(64) memory_window {
    bus_address first = 0;
    std::uint32_t size = 0;
    std::uint32_t target_first = 0;
    std::array<function_codes, 2> codes{}; ///< by direction, as is `wait`
    std::array<std::uint32_t, 2> wait{};
    target_link* link = nullptr;
    traffic_route* route = nullptr; ///< that of the processor, or null unless traffic is counted
    /// A bit for each TLM command and function code for which the target has so far completed at once.
    std::uint32_t prompt_cycles = 0;
    std::array<function_codes, 2> watched{}; ///< by the bus's strobes
    bool needs_follow_up = false;            ///< for wait states, a route or strobes
    std::uint8_t port_bytes = 2;
    tlm::tlm_fw_nonblocking_transport_if<>* target = nullptr;

    [[nodiscard]] bool is_ever_prompt() const { return prompt_cycles != 0; }
    [[nodiscard]] bool is_prompt(const bus_payload& payload) const {
        return payload.get_address() - first < size && fits_port(payload, port_bytes) &&
               (prompt_cycles >> (8 * payload.get_command() + static_cast<unsigned>(payload.signals.space)) % 32 &
                1U) != 0;
    }

    [[nodiscard]] bool takes(const tlm::tlm_generic_payload& payload, function_code fc) const {
        return payload.get_address() - first < size && fits_port(payload, port_bytes) &&
               codes[payload.is_write() ? 1 : 0].contains(fc);
    }
    [[nodiscard]] bool is_watched() const { return watched != decltype(watched){}; }
    [[nodiscard]] clock_count wait_for(const tlm::tlm_generic_payload& payload) const {
        return wait[payload.is_write() ? 1 : 0];
    }
    void translate(tlm::tlm_generic_payload& payload) const {
        payload.set_address(payload.get_address() - first + target_first);
    }
};

inline constexpr unsigned window_bits = 14;
/// The one last used in each part of the address space. Parts that lie 16 MiB apart share one.
using window_table = std::array<memory_window, (address_space_of_68000 >> window_bits)>;

} // namespace vp68k::detail
