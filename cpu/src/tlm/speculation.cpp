#include "speculation.hpp"

#include "interpreter/processor.hpp"

#include <algorithm>
#include <functional>

namespace vp68k::detail {
namespace {

// In clocks. A rollback halves the window, and a run to its end doubles it.
constexpr clock_count shortest_window = 1024;
constexpr clock_count longest_window = 1U << 20U;
/// Less than this does not pay for the saving.
constexpr clock_count least_gain = 24;
// Each try that does not pay doubles the pause before the next.
constexpr clock_count shortest_pause = 4;
constexpr clock_count longest_pause = 32;

bool overlap(const direct_region& one, const direct_region& other) {
    const std::less_equal<const std::uint8_t*> is_not_after;
    return is_not_after(one.host, other.host + (other.last - other.first)) &&
           is_not_after(other.host, one.host + (one.last - one.first));
}

} // namespace

void speculation::join(speculation& other) {
    if (!other.group_) {
        other.group_ = std::make_shared<group>();
        other.group_->members.push_back(&other);
    }
    if (group_ == other.group_)
        return;
    for (speculation* each : group_ ? group_->members : std::vector{this}) {
        other.group_->members.push_back(each);
        each->group_ = other.group_;
    }
}

/// The kernel's next event, leaving out the peers that will wake only for their own memory.
tick speculation::next_foreign_event() {
    const tick now = current_tick();
    for (speculation* each : group_->members)
        if (each->sleeps_for_own_memory_until_ > now)
            each->wake_.cancel();
    const tick next = next_activity(*sc_core::sc_get_curr_simcontext());
    for (speculation* each : group_->members)
        if (each->sleeps_for_own_memory_until_ > now)
            each->wake_.notify(to_time(each->sleeps_for_own_memory_until_ - now));
    return next;
}

/// As with a dual-ported RAM that has granted DMI to both.
bool speculation::shares_memory_with_peer() const {
    for (const speculation* peer : group_->members)
        for (const direct_region& own : core_.engine().bus.memory().grants())
            for (const direct_region& other : peer->core_.engine().bus.memory().grants())
                if (peer != this && (own.dir == direction::write || other.dir == direction::write) &&
                    overlap(own, other))
                    return true;
    return false;
}

bool speculation::is_worth_trying(tick next_event) const {
    const clock_count clock = core_.state().clock;
    return clock >= next_try_ && next_event < clock_.start_of(clock + least_gain) &&
           std::ranges::any_of(group_->members, [&](const speculation* each) {
               return each->sleeps_for_own_memory_until_ == next_event;
           });
}

std::optional<tick> speculation::try_to_begin(tick lead_until) {
    began_at_ = core_.state().clock;
    window_ = std::clamp(window_, shortest_window, longest_window);
    bound_ = std::min({next_foreign_event(), lead_until, clock_.start_of(began_at_ + window_)});
    if (bound_ < clock_.start_of(began_at_ + least_gain) || !core_.engine().can_speculate() ||
        shares_memory_with_peer()) {
        end(began_at_);
        return std::nullopt;
    }
    core_.engine().begin_speculation();
    is_active_ = true;
    ++group_->active;
    return bound_;
}

void speculation::end(clock_count reached) {
    group_->active -= std::exchange(is_active_, false) ? 1 : 0;
    pause_ = reached >= began_at_ + least_gain ? 0 : std::clamp(2 * pause_, shortest_pause, longest_pause);
    next_try_ = reached + pause_;
}

void speculation::confirm(tick claim, wake_for purpose) {
    claim_ = std::min(claim, bound_ - 1);
    sleep_until(claim_, purpose, nullptr);
    core_.engine().commit();
    if (core_.state().clock + least_gain >= began_at_ + window_)
        window_ *= 2;
    end(core_.state().clock);
}

void speculation::roll_back() {
    core_.engine().roll_back();
    window_ /= 2;
    end(clock_.clock_at(current_tick()));
    is_recalled_ = false;
    // The peer is runnable from now on, so the horizon of the second run is the kernel's time.
    group_->changed.notify();
}

/// Those that claim that moment or a later one. Returns once they are back at the kernel's time.
void speculation::recall_peers_from(tick moment) {
    const auto is_awaited = [this](const speculation* each) { return each != this && each->is_recalled_; };
    for (speculation* each : group_->members) {
        if (each != this && each->is_active_ && each->claim_ >= moment) {
            each->is_recalled_ = true;
            each->wake_.notify();
            group_->changed.notify();
        }
    }
    while (!is_recalled_ && std::ranges::any_of(group_->members, is_awaited))
        sc_core::wait(group_->changed);
}

void speculation::sleep_until(tick moment, wake_for purpose, const sc_core::sc_event* interrupt) {
    const tick now = current_tick();
    const bool may_have_scheduled = std::exchange(has_reached_port_, false);
    if (has_active_peer())
        recall_peers_from(std::min(purpose == wake_for::anything ? std::max(moment, now) : never,
                                   may_have_scheduled ? next_foreign_event() : never));
    if (moment > now && !is_recalled_) {
        if (!is_active_ && (!group_ || purpose == wake_for::anything)) {
            interrupt != nullptr ? sc_core::wait(to_time(moment - now), *interrupt)
                                 : sc_core::wait(to_time(moment - now));
        } else {
            sleeps_for_own_memory_until_ = purpose == wake_for::own_memory ? moment : 0;
            wake_.notify(to_time(moment - now));
            interrupt != nullptr ? sc_core::wait(wake_ | *interrupt) : sc_core::wait(wake_);
            wake_.cancel();
            sleeps_for_own_memory_until_ = 0;
        }
    }
    if (is_recalled_)
        std::longjmp(on_recall, 1); // NOLINT(cert-err52-cpp)
}

} // namespace vp68k::detail
