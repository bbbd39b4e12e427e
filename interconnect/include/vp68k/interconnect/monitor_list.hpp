#pragma once

#include <vp68k/interconnect/bus_monitor.hpp>
#include <vp68k/interconnect/clock_domain.hpp>

#include <tlm>

#include <optional>
#include <vector>

namespace vp68k {

/// The monitors of one place, and how a transaction is shown to them.
class monitor_list {
public:
    explicit monitor_list(const clock_domain& clock) : clock_{clock} {}

    /// Nothing removes it.
    void set(bus_monitor& monitor, std::optional<monitored> what);
    [[nodiscard]] bool empty() const { return monitors_.empty(); }
    /// What the most demanding one sees of master 0.
    [[nodiscard]] std::optional<monitored> demand() const;

    /// As far as it is known when AS is asserted, at `request`.
    [[nodiscard]] monitored_cycle describe(const tlm::tlm_generic_payload& payload, tick request) const;
    /// True if a monitor fails the cycle.
    [[nodiscard]] bool begin(const monitored_cycle& cycle) const;
    void end(monitored_cycle cycle, const tlm::tlm_generic_payload& answered, tick latency) const;

    void note_debug_write(const tlm::tlm_generic_payload& payload, bus_address address, unsigned bytes) const;
    void note_reset() const;

private:
    struct entry {
        bus_monitor* monitor;
        monitored what;

        [[nodiscard]] bool sees(const monitored_cycle& cycle) const {
            return what != monitored::other_masters || cycle.master != 0;
        }
    };

    clock_domain clock_;
    std::vector<entry> monitors_;
};

/// Of its first bytes, up to four.
std::uint32_t data_of(const tlm::tlm_generic_payload& payload, unsigned bytes);

} // namespace vp68k
