#pragma once

// Not for users: it is here so that a processor can have it inline.

#include <vp68k/interconnect/byte_registers.hpp>
#include <vp68k/interconnect/memory_window.hpp>

namespace vp68k {
class system_bus;
} // namespace vp68k

namespace vp68k::detail {

class cycle_runner;

/// A cycle to chips that can be called ahead of the kernel, or an acknowledge.
struct early_cycle {
    clock_count start;
    tick quiet_until; ///< the kernel's next event
    bus_address address;
    std::uint16_t data; ///< a byte is in the low half
    std::uint8_t bytes;
    direction way;
    function_code space;
    bool asks_if_steady;

    // The answer, with the data of a read. See bus_extension.
    bool vpa = false;
    bool waited_for_e = false;
    clock_count clocks = 0;
    steadiness steady = {};
    cycle_tally* tally = nullptr;
};

/// The way through a system_bus for a processor that is bound straight to it. Such a bus is free whenever a cycle
/// begins, and nothing could see its phases, so only the targets get their transactions.
class bus_shortcut {
public:
    /// Before any other call.
    void lead_through(system_bus& bus);

    /// For AT. The window of a memory that is expected to complete this cycle at once, or null.
    template <direction Way>
    [[nodiscard]] const memory_window* window_for(bus_address address, function_code space) const {
        const memory_window& near = (*windows_)[address >> window_bits];
        return address - near.first < near.size && near.prompt_codes[static_cast<unsigned>(Way)].contains(space)
                   ? &near
                   : nullptr;
    }

    /// Sends BEGIN_REQ with that delay. False if the target has done anything but complete it at once, as plain
    /// memory: the cycle then needs follow().
    template <direction Way, unsigned Bytes>
    [[gnu::always_inline]] bool transfer(const memory_window& through, bus_address address, function_code space,
                                         tick delay, std::uint32_t& data) {
        constexpr std::size_t kind = kind_of(Way, Bytes);
        bus_payload& payload = *ready_[kind];
        payload.set_address(address - through.first + through.target_first);
        payload.set_dmi_allowed(false);
        payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
        payload.signals.space = space;
        if constexpr (Way == direction::write)
            payload.data = {static_cast<std::uint8_t>(Bytes == 2 ? data >> 8U : data), static_cast<std::uint8_t>(data)};
        phase_ = tlm::BEGIN_REQ;
        delay_ = to_time(sent_ = delay);
        const tlm::tlm_sync_enum status = through.target->nb_transport_fw(payload, phase_, delay_);
        if (status != tlm::TLM_COMPLETED || delay_.value() != sent_ || !payload.is_dmi_allowed() ||
            !payload.is_response_ok() || payload.signals.vpa || payload.get_ref_count() != 1) [[unlikely]] {
            unfinished_ = {&through, kind, status};
            return false;
        }
        if constexpr (Way == direction::read)
            data = Bytes == 2 ? static_cast<std::uint16_t>(payload.data[0] << 8U | payload.data[1]) : payload.data[0];
        return true;
    }

    /// Counts a cycle that transfer() has done, and returns its wait states.
    template <direction Way>
    static clock_count count(const memory_window& through, function_code space) {
        const clock_count wait = through.wait[static_cast<unsigned>(Way)];
        if (through.route != nullptr)
            through.route->by_function_code[static_cast<unsigned>(space) % 8] += {1, wait};
        return wait;
    }

    [[nodiscard]] bool is_unfinished() const { return unfinished_.through != nullptr; }
    [[nodiscard]] bus_payload& unfinished_payload() const { return *ready_.at(unfinished_.kind); }
    /// Returns what the bus's nb_transport_fw() would have. The rest of the protocol goes through its socket.
    tlm::tlm_sync_enum follow(tlm::tlm_phase& phase, sc_core::sc_time& delay);
    /// Once the answer in that payload has been read.
    void renew_payload() { renew(unfinished_.kind); }

    /// For LT. Borrowed alarms before the access ring first. False if the cycle must go through the socket.
    bool run_early(early_cycle& cycle);

private:
    static constexpr std::size_t kinds = 4;
    static constexpr std::size_t kind_of(direction way, unsigned bytes) {
        return 2 * static_cast<std::size_t>(way) + bytes - 1;
    }
    void renew(std::size_t kind);

    const window_table* windows_ = nullptr;
    std::array<bus_payload*, kinds> ready_{}; ///< each has its command and length already
    tlm::tlm_phase phase_;
    sc_core::sc_time delay_;
    tick sent_ = 0;
    struct {
        const memory_window* through = nullptr;
        std::size_t kind = 0;
        tlm::tlm_sync_enum status = tlm::TLM_COMPLETED;
    } unfinished_;
    system_bus* bus_ = nullptr;
    cycle_runner* runner_ = nullptr;
    std::array<payload_pool, kinds> pools_;
};

} // namespace vp68k::detail
