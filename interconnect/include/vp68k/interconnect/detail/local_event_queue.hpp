#pragma once

// Lets a processor in LT take the interrupts of chips without going back to the kernel.

#include <vp68k/interconnect/clock_domain.hpp>

#include <functional>
#include <vector>

namespace vp68k {
class interrupt_encoder;
class wire;
} // namespace vp68k

namespace vp68k::detail {

class local_event_queue;

/// The next moment at which a chip changes by itself. It is an event of the kernel, unless a queue has taken it over.
class device_timer {
public:
    /// `outputs` are all the wires that the chip can drive, and lead to nothing but that queue's encoder. `fire` has
    /// the chip go through its steps at that moment, ahead of the kernel.
    void join(local_event_queue& queue, std::vector<const wire*> outputs, std::function<void(tick)> fire);

    /// Whether its queue is calling the chip ahead of the kernel. The chip must then change its wires locally.
    [[nodiscard]] bool is_local() const;
    void note_change_of_pin();

    /// `may_be_taken_over` says that the chip will then change nothing but itself and its pins.
    void set(tick moment, bool may_be_taken_over) {
        if (moment != due_ || may_be_taken_over != may_be_taken_over_)
            change(moment, may_be_taken_over);
    }
    [[nodiscard]] const sc_core::sc_event& event() const { return event_; }

private:
    friend local_event_queue;
    enum class place : std::uint8_t { kernel, on_offer, taken_over };

    void change(tick moment, bool may_be_taken_over);
    void give_to_kernel();

    tick due_ = never;
    bool may_be_taken_over_ = false;
    place place_ = place::kernel;
    local_event_queue* queue_ = nullptr;
    std::function<void(tick)> fire_;
    std::vector<const wire*> outputs_;
    sc_core::sc_event event_;
};

/// The timers that can only change one encoder's requests. Its processor takes over those that would stop it from
/// running ahead, and fires them itself. It must give them all back before it lets the kernel or any other target run.
class local_event_queue {
public:
    explicit local_event_queue(interrupt_encoder& encoder) : encoder_{encoder} {}

    /// For the processor that `ipl` is bound to. It is told of each change of IPL that the kernel does not see.
    /// False, and no more may be called, if that is not this encoder's IPL or has other ports.
    bool open(const sc_core::sc_interface* ipl, std::function<void(tick moment, interrupt_level level)> on_change);

    /// Call it whenever other processes may have run. Timers whose wires have come to be watched leave the queue.
    void review() {
        if (needs_review_ && !has_taken_over()) [[unlikely]]
            drop_watched_timers();
    }
    /// Takes the timers that are due just then out of the kernel. False if there are none.
    bool take_over(tick moment);
    [[nodiscard]] bool has_taken_over() const { return !taken_over_.empty(); }
    void give_all_back();
    /// When the first timer that it has taken over is due, or `never`.
    [[nodiscard]] tick next() const { return next_; }

    // The kernel must have nothing to do before these moments.
    void fire_before(tick moment) {
        while (next_ < moment)
            fire_at(next_);
    }
    /// Around an access to chips at that moment.
    void begin_access(tick moment) {
        fire_before(moment);
        is_calling_ = true;
    }
    void end_access(tick moment) {
        if (has_changed_ || next_ == moment)
            fire_at(moment);
        is_calling_ = false;
    }
    /// An acknowledge that asserts AS at that moment. False unless its answer is the autovector.
    bool acknowledge_by_autovector(tick moment, interrupt_level level);

private:
    friend device_timer;

    void fire_at(tick moment);
    void move(device_timer& moved, device_timer::place to);
    void find_next();
    void drop_watched_timers();

    tick next_ = never;
    bool is_calling_ = false;
    bool has_changed_ = false; ///< a request line, since the encoder last looked
    bool needs_review_ = false;
    interrupt_encoder& encoder_;
    std::function<void(tick, interrupt_level)> on_change_of_ipl_;
    std::vector<device_timer*> members_;
    std::vector<device_timer*> on_offer_;
    std::vector<device_timer*> taken_over_;
};

inline bool device_timer::is_local() const {
    return queue_ != nullptr && queue_->is_calling_;
}

inline void device_timer::note_change_of_pin() {
    queue_->has_changed_ = true;
}

} // namespace vp68k::detail
