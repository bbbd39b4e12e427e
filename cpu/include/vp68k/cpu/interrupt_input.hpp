#pragma once

#include <vp68k/interconnect/types.hpp>

#include <array>

namespace vp68k {

class state_visitor;

/// The IPL pins and the synchroniser behind them. Changes keep their clocks, so that the core can ask after an
/// instruction what the chip saw in the middle of it.
class interrupt_input {
public:
    /// A new level must stand this long before the processor sees it.
    static constexpr clock_count latency = 2;

    /// The pins change at the start of `clock`, which is no earlier than their last change.
    void change(clock_count clock, interrupt_level level);

    /// Takes in the changes that the processor sees by `clock`.
    void advance_to(clock_count clock);

    /// The first clock at which advance_to() has more to take in.
    [[nodiscard]] clock_count next_change() const { return count_ == 0 ? never : changes_[first_].seen_at; }

    /// The level that interrupts a processor with this mask, or 0.
    [[nodiscard]] interrupt_level request(interrupt_level mask) const {
        if (level_seven_edge_)
            return highest_interrupt_level;
        return level_ > mask ? level_ : 0;
    }

    void acknowledge(interrupt_level level);

    void visit_state(state_visitor& state);

private:
    struct pin_change {
        clock_count seen_at = 0;
        interrupt_level level = 0;
    };

    std::array<pin_change, 64> changes_{};
    std::size_t first_ = 0;
    std::size_t count_ = 0;
    interrupt_level level_ = 0;
    bool level_seven_edge_ = false;
};

} // namespace vp68k
