#pragma once

#include <vp68k/cpu/core.hpp>

#include <algorithm>
#include <bitset>
#include <cstdlib>

namespace vp68k::detail {

/// What tools want to know about instructions: which ones to announce, and how often each runs.
class instruction_probes {
public:
    explicit instruction_probes(const bus_widths& widths) : address_lines_{widths.last_address()} {}

    void announce_all(bool wanted);
    void set_breakpoints(std::vector<bus_address> addresses);
    void announce_leaving(const std::optional<code_range>& range, const core_state& state);
    void begin_counting();

    [[nodiscard]] bool any() const { return any_; }
    [[nodiscard]] bool announces_all() const { return announces_all_; }
    [[nodiscard]] bool follows_range() const { return follows_range_; }
    /// Sorted, and on the processor's address lines.
    [[nodiscard]] const std::vector<bus_address>& breakpoints() const { return breakpoints_; }

    /// May be true for an address that is no breakpoint.
    [[nodiscard]] bool may_be_breakpoint(std::uint32_t address) const {
        return breakpoint_filter_[address / 2 % breakpoint_filter_.size()];
    }
    [[nodiscard]] bool has_left_range(std::uint32_t address, const core_state& state) const {
        return ((address - range_.first) & address_lines_) >= range_.size || state.jumps.count != jumps_seen_;
    }
    /// Whether the instruction that is about to begin is to be announced.
    [[nodiscard]] bool wants_next(const core_state& state) const {
        const std::uint32_t address = state.next_instruction();
        return announces_all_ ||
               (follows_range_ && (has_left_range(address, state) || state.delayed.halted != halted_seen_)) ||
               (may_be_breakpoint(address) && std::ranges::binary_search(breakpoints_, address & address_lines_));
    }

    /// One for each word of the address space. Null unless it is counting.
    [[nodiscard]] std::uint64_t* counts() const { return counts_.get(); }
    void count(std::uint32_t address, std::uint64_t times) {
        if (counts_)
            counts_.get()[(address & address_lines_) / 2] += times;
    }
    [[nodiscard]] std::uint64_t count_at(std::uint32_t address) const {
        return counts_ && address % 2 == 0 ? counts_.get()[(address & address_lines_) / 2] : 0;
    }

private:
    void note_change() { any_ = announces_all_ || follows_range_ || counts_ || !breakpoints_.empty(); }

    bool any_ = false;
    bool announces_all_ = false;
    bool follows_range_ = false;
    bus_address address_lines_;
    code_range range_;
    // As they were when the range was set.
    std::uint64_t jumps_seen_ = 0;
    clock_count halted_seen_ = 0;
    std::unique_ptr<std::uint64_t, decltype(&std::free)> counts_{nullptr, &std::free};
    std::vector<bus_address> breakpoints_;
    std::bitset<8192> breakpoint_filter_;
};

} // namespace vp68k::detail
