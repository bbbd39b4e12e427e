#pragma once

// Not for users. It lets a processor in LT take interrupts from our chips without going back to the kernel.

#include <vp68k/interconnect/clock_domain.hpp>

#include <functional>
#include <vector>

namespace vp68k {
class interrupt_encoder;
} // namespace vp68k

namespace vp68k::detail {

class local_event_queue;

/// The next moment at which a chip changes by itself. It is an event of the kernel, unless an agenda has borrowed it.
class device_timer {
public:
    /// Only for a chip whose outputs lead to that agenda's encoder, and are seen by nothing else. `ring` has it go
    /// through its steps at that moment, ahead of the kernel.
    void join(local_event_queue& keeper, std::function<void(tick)> ring);

    /// Whether an agenda is calling the chip, which must then change its pins at once.
    [[nodiscard]] bool is_ahead() const;
    void note_change_of_pin();

    [[nodiscard]] tick due() const { return due_; }
    /// `may_be_borrowed` says that the chip will then change nothing but itself and its pins.
    void set(tick moment, bool may_be_borrowed) {
        if (moment != due_ || may_be_borrowed != may_be_borrowed_)
            change(moment, may_be_borrowed);
    }
    [[nodiscard]] const sc_core::sc_event& event() const { return event_; }

private:
    friend local_event_queue;
    enum class place : std::uint8_t { nowhere, on_offer, borrowed };

    void change(tick moment, bool may_be_borrowed);
    void give_to_kernel();

    tick due_ = never;
    bool may_be_borrowed_ = false;
    place place_ = place::nowhere;
    local_event_queue* agenda_ = nullptr;
    std::function<void(tick)> ring_;
    sc_core::sc_event event_;
};

/// The alarms that can only change one encoder's requests. Its processor borrows those that would stop it from running
/// ahead, and rings them itself. It must return them all before it lets the kernel or any other target run.
class local_event_queue {
public:
    explicit local_event_queue(interrupt_encoder& requests) : requests_{requests} {}

    /// Is told of each change of IPL that the kernel does not see.
    std::function<void(tick moment, interrupt_level level)> on_change_of_ipl;

    /// Takes the alarms that are due just then out of the kernel. False if there are none.
    bool borrow(tick moment);
    [[nodiscard]] bool has_borrowed() const { return !borrowed_.empty(); }
    void return_all();
    /// The first of those borrowed, or `never`.
    [[nodiscard]] tick next() const { return next_; }

    // The kernel must have nothing to do before these moments.
    void ring_before(tick moment) {
        while (next_ < moment)
            ring_at(next_);
    }
    /// Around an access to chips at that moment.
    void begin_access(tick moment) {
        ring_before(moment);
        is_calling_ = true;
    }
    void end_access(tick moment) {
        if (has_changed_ || next_ == moment)
            ring_at(moment);
        is_calling_ = false;
    }

private:
    friend device_timer;

    void ring_at(tick moment);
    void move(device_timer& moved, device_timer::place to);
    void find_next();

    tick next_ = never;
    bool is_calling_ = false;
    bool has_changed_ = false; ///< a request, since the encoder last looked
    interrupt_encoder& requests_;
    std::vector<device_timer*> on_offer_;
    std::vector<device_timer*> borrowed_;
};

inline bool device_timer::is_ahead() const {
    return agenda_ != nullptr && agenda_->is_calling_;
}

inline void device_timer::note_change_of_pin() {
    agenda_->has_changed_ = true;
}

} // namespace vp68k::detail
