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
    void announce_leaving(const std::optional<code_range>& range, late_observer* late, const core_state& state);
    /// While it follows a range: the next instruction counts as outside that.
    void announce_next() { range_ = {}; }
    void begin_counting();

    [[nodiscard]] bool any() const { return any_; }
    [[nodiscard]] bool announces_all() const { return announces_all_; }
    [[nodiscard]] bool follows_range() const { return follows_range_; }
    /// Null unless the range's observer can be told late.
    [[nodiscard]] late_observer* late() const { return late_; }
    /// With the upper bits of that address.
    [[nodiscard]] code_range function_around(std::uint32_t address) const {
        const code_range found = late_->function_around(address & address_lines_);
        return {found.first | (address & ~address_lines_), found.size};
    }
    /// Sorted, and on the processor's address lines.
    [[nodiscard]] const std::vector<bus_address>& breakpoints() const { return breakpoints_; }

    /// May be true for an address that is no breakpoint.
    [[nodiscard]] bool may_be_breakpoint(std::uint32_t address) const {
        return breakpoint_filter_[address / 2 % breakpoint_filter_.size()];
    }
    [[nodiscard]] bool is_breakpoint(std::uint32_t address) const {
        return may_be_breakpoint(address) && std::ranges::binary_search(breakpoints_, address & address_lines_);
    }
    [[nodiscard]] bool has_left_range(std::uint32_t address, const core_state& state) const {
        return ((address - range_.first) & address_lines_) >= range_.size || state.jumps.count != jumps_seen_;
    }
    /// Whether the instruction that is about to begin is to be announced.
    [[nodiscard]] bool wants_next(const core_state& state) const {
        const std::uint32_t address = state.next_instruction();
        return announces_all_ ||
               (follows_range_ && (has_left_range(address, state) || state.delayed.halted != halted_seen_)) ||
               is_breakpoint(address);
    }

    [[nodiscard]] bool is_counting() const { return counts() != nullptr; }
    /// One for each word of a 68000's address space. Null unless it is counting.
    [[nodiscard]] std::uint64_t* counts() const { return counts_[0].get(); }
    /// Null unless it is counting.
    [[nodiscard]] std::uint64_t* counter_of(std::uint32_t address) const {
        if (!is_counting())
            return nullptr;
        address &= address_lines_;
        counter_block& block = counts_[address / address_space_of_68000];
        if (!block) [[unlikely]]
            block = make_block();
        return block.get() + address % address_space_of_68000 / 2;
    }
    void count(std::uint32_t address, std::uint64_t times) const {
        if (is_counting())
            *counter_of(address) += times;
    }
    [[nodiscard]] std::uint64_t count_at(std::uint32_t address) const {
        const bool has_counter = counts_[(address & address_lines_) / address_space_of_68000] != nullptr;
        return has_counter && address % 2 == 0 ? *counter_of(address) : 0;
    }

private:
    struct free_block {
        void operator()(std::uint64_t* block) const { std::free(block); }
    };
    using counter_block = std::unique_ptr<std::uint64_t, free_block>;

    static counter_block make_block();
    void note_change() { any_ = announces_all_ || follows_range_ || is_counting() || !breakpoints_.empty(); }

    bool any_ = false;
    bool announces_all_ = false;
    bool follows_range_ = false;
    bus_address address_lines_;
    code_range range_;
    late_observer* late_ = nullptr;
    // As they were when the range was set.
    std::uint64_t jumps_seen_ = 0;
    clock_count halted_seen_ = 0;
    std::vector<bus_address> breakpoints_;
    std::bitset<8192> breakpoint_filter_;
    /// One for each 16 MiB, made when it is first needed.
    mutable std::array<counter_block, 256> counts_;
};

} // namespace vp68k::detail
