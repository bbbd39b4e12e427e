#pragma once

#include <vp68k/cpu/core.hpp>
#include <vp68k/interconnect/clock_domain.hpp>

#include <csetjmp>

namespace vp68k::detail {

/// What a sleeping processor will do when it wakes.
enum class wake_for : bool {
    own_memory, ///< nothing that another processor could notice
    anything,
};

/// Lets the processors of a board run ahead of one another.
///
/// A processor whose horizon is only a peer's next cycle in its own memory saves its state, and runs on in direct
/// memory until it needs anything else. It then sleeps until that time, its claim, so the peers can run ahead up to
/// there. A peer that is about to do something noticeable before the claim first recalls it: it goes back to the saved
/// state, and runs up to the kernel's time. So no other process ever sees speculative state.
class speculation {
public:
    speculation(core& own, const clock_domain& clock) : core_{own}, clock_{clock} {}

    void join(speculation& other);
    [[nodiscard]] bool has_peers() const { return group_ != nullptr; }
    [[nodiscard]] bool is_active() const { return is_active_; }
    [[nodiscard]] bool has_active_peer() const { return group_ != nullptr && group_->active > (is_active_ ? 1 : 0); }

    /// Every timed wait of the processor's thread. Returns early at `interrupt`, unless that is null.
    void sleep_until(tick moment, wake_for purpose, const sc_core::sc_event* interrupt);
    /// A chip may have scheduled an event before a peer's claim.
    void note_port_access() { has_reached_port_ = true; }

    /// Whether the kernel's next event is close, and only a peer's.
    [[nodiscard]] bool is_worth_trying(tick next_event) const;
    /// Between steps. If it begins, it returns the time before which the core may make direct cycles.
    std::optional<tick> try_to_begin(tick lead_until);
    /// The core needs the outside, and has made no cycle after `claim`. Returns once that can no longer be undone, or
    /// jumps to `on_recall`.
    void confirm(tick claim, wake_for purpose);
    /// After the jump to `on_recall`.
    void roll_back();

    /// The processor's thread sets it, outside the core. An exception would cost as much as a thousand instructions of
    /// the 68000, and no frame on the way has a destructor.
    std::jmp_buf on_recall{};

private:
    struct group {
        std::vector<speculation*> members;
        int active = 0;
        sc_core::sc_event changed; ///< a member has been recalled, or has rolled back
    };

    [[nodiscard]] tick next_foreign_event();
    [[nodiscard]] bool shares_memory_with_peer() const;
    void recall_peers_from(tick moment);
    void end(clock_count reached);

    core& core_;
    clock_domain clock_;
    std::shared_ptr<group> group_;
    sc_core::sc_event wake_;
    tick sleeps_for_own_memory_until_ = 0;
    bool has_reached_port_ = false;

    bool is_active_ = false;
    bool is_recalled_ = false;
    clock_count began_at_ = 0;
    tick bound_ = 0;
    tick claim_ = 0;
    clock_count window_ = 0;
    clock_count next_try_ = 0;
    clock_count pause_ = 0;
};

} // namespace vp68k::detail
