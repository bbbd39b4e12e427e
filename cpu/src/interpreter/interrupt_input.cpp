#include <vp68k/cpu/interrupt_input.hpp>

namespace vp68k {

void interrupt_input::change(clock_count clock, interrupt_level level) {
    const auto slot = [this](std::size_t index) -> pin_change& { return changes_[(first_ + index) % changes_.size()]; };
    // The synchroniser wants the same level on two successive clocks, so a shorter one is never seen.
    if (count_ != 0 && slot(count_ - 1).seen_at > clock)
        --count_;
    if (count_ == changes_.size())
        advance_to(next_change());
    slot(count_++) = {clock + latency, level};
}

void interrupt_input::advance_to(clock_count clock) {
    for (; count_ != 0 && changes_[first_].seen_at <= clock; --count_) {
        const interrupt_level level = changes_[first_].level;
        if (level != level_)
            level_seven_edge_ = level == highest_interrupt_level;
        level_ = level;
        first_ = (first_ + 1) % changes_.size();
    }
}

void interrupt_input::acknowledge(interrupt_level level) {
    if (level == highest_interrupt_level)
        level_seven_edge_ = false;
}

} // namespace vp68k
