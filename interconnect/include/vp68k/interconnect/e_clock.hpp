#pragma once

#include <vp68k/interconnect/bus_timing.hpp>

namespace vp68k {

/// The idle clocks between the read and the write of TAS.
inline constexpr clock_count pause_in_tas = 2;

/// Whether the write of a TAS that starts at this clock comes straight after a 6800 cycle.
constexpr bool follows_vpa_read(clock_count start) {
    return start % clocks_per_e_cycle == pause_in_tas;
}

/// The 6800 clock that a 68000 derives from its own: low for six clocks, high for four.
/// E cycle n ends when E falls, half a clock before clock 10 (n + 1).
class e_clock {
public:
    explicit e_clock(const clock_domain& processor) : processor_{processor} {}

    /// The cycle under way, which is also the number of times that E has fallen.
    [[nodiscard]] std::uint64_t cycle_at(tick moment) const { return (moment + processor_.period() / 2) / period(); }
    [[nodiscard]] tick fall(std::uint64_t cycle) const { return (cycle + 1) * period() - processor_.period() / 2; }
    [[nodiscard]] tick rise(std::uint64_t cycle) const { return fall(cycle) - 4 * processor_.period(); }
    [[nodiscard]] tick period() const { return clocks_per_e_cycle * processor_.period(); }

    /// When the data moves in the 6800 cycle that ends at that clock: one clock before E falls, which is the last
    /// moment for a response that ends the cycle with that fall.
    [[nodiscard]] tick transfer_before(clock_count end) const {
        return processor_.start_of(end - shortest_bus_cycle + clocks_before_request) + free_latency(processor_);
    }

private:
    clock_domain processor_;
};

} // namespace vp68k
