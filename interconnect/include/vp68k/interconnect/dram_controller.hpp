#pragma once

#include <vp68k/interconnect/clock_domain.hpp>
#include <vp68k/interconnect/counted.hpp>
#include <vp68k/interconnect/dram_refresh.hpp>

namespace vp68k {

/// From the data sheet of dynamic RAM, with the delays of the board's multiplexers and buffers.
struct dram_timing {
    tick ras = 0;       ///< tRAC, from RAS to the data
    tick cas = 0;       ///< tCAC, from CAS to the data
    tick precharge = 0; ///< tRP, for which RAS must have been high
    /// The bytes in a row of one bank. Rows then stay open from cycle to cycle. 0 turns page mode off.
    std::uint32_t page = 0;
    std::uint32_t banks = 1;
    std::uint32_t interleave = 2; ///< the bytes that one bank has before the next has its turn
};

/// Drops RAS, or in an open row CAS, with AS, and holds DTACK back until the data will be there.
class dram_controller : public counted {
public:
    dram_controller(const clock_domain& clock, const dram_timing& timing, const bus_widths& bus = {});
    dram_controller(const dram_controller&) = delete;
    dram_controller& operator=(const dram_controller&) = delete;

    /// The wait states of a cycle from `start`, with `wait` of the board's own. Call it once for each, in their order.
    clock_count begin_access(std::uint32_t offset, clock_count start, clock_count wait, dram_refresh* refresh);
    /// Without a refresh, and the board's own.
    [[nodiscard]] clock_count longest_wait() const { return wait_for(timing_.precharge + timing_.ras); }

    void visit_state(state_visitor& state);

private:
    struct bank {
        std::optional<std::uint32_t> open_row;
        tick precharged_at = 0;

        void visit_state(state_visitor& state) { state("open_row precharged_at", open_row, precharged_at); }
    };

    /// For data that comes so long after AS.
    [[nodiscard]] clock_count wait_for(tick delay) const;
    tick open_row(bank& own, std::uint32_t row, tick strobe);

    clock_domain clock_;
    dram_timing timing_;
    tick free_delay_;
    clock_count shortest_cycle_;
    std::vector<bank> banks_;
    std::uint64_t page_hits_ = 0;
    std::uint64_t page_misses_ = 0;
    std::uint64_t precharge_waits_ = 0;
    std::uint64_t refresh_waits_ = 0;
};

} // namespace vp68k
