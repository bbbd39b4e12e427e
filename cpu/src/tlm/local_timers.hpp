#pragma once

#include <vp68k/cpu/core.hpp>
#include <vp68k/interconnect/detail/local_event_queue.hpp>

namespace vp68k::detail {

/// The processor's side of a local_event_queue: it keeps the core told of the next timer, which the core then asks for
/// between instructions. Until it has been granted a queue, it does nothing.
class local_timers {
public:
    local_timers(core& own, const clock_domain& clock) : core_{own}, clock_{clock} {}

    void use(local_event_queue& granted) { queue_ = &granted; }
    /// May be null.
    [[nodiscard]] local_event_queue* queue() const { return queue_; }
    [[nodiscard]] bool any() const { return queue_ != nullptr && queue_->has_taken_over(); }
    /// When the first is due, or `never`.
    [[nodiscard]] tick next() const { return expected_; }

    /// Takes over the kernel's next events, as long as they are such timers and come before `limit`. Returns the time
    /// of the event after them.
    tick take_over(const sc_core::sc_simcontext& kernel, tick next_event, tick limit) {
        while (queue_ != nullptr && next_event > kernel.time_stamp().value() && next_event < limit &&
               queue_->take_over(next_event))
            next_event = next_activity(kernel);
        follow_queue();
        return next_event;
    }
    void fire_before(tick moment) {
        queue_->fire_before(moment);
        follow_queue();
    }
    void give_back() {
        queue_->give_all_back();
        follow_queue();
    }
    /// After a chip may have set its timer.
    void follow_queue() {
        if (queue_ == nullptr || queue_->next() == expected_)
            return;
        expected_ = queue_->next();
        core_.expect_ipl(expected_ == never ? never : clock_.clock_at(expected_) + 1);
    }

private:
    core& core_;
    clock_domain clock_;
    local_event_queue* queue_ = nullptr;
    tick expected_ = never;
};

} // namespace vp68k::detail
