#pragma once

#include "scanner.hpp"
#include "snapshots.hpp"

namespace vp68k::detail {

/// What a copy of the process does. As a snapshot it waits, and each copy of that repeats a stretch of the past.
class replay {
public:
    replay(debugged_board& target, input_log& inputs, snapshot_timer& timer);

    struct made_snapshot {
        snapshot_note note;
        std::unique_ptr<channel> link;
    };
    /// It also returns in each replay that is started from the snapshot, and gives nothing there. Throws
    /// std::system_error.
    std::optional<made_snapshot> make_snapshot(const moment& covers_from);

    // In a copy, these take the place of the GDB server's.
    void attend();
    [[nodiscard]] tick due() const;

private:
    void wait_as_snapshot();
    void take_task();
    [[nodiscard]] std::string run_command(const std::string& command) const;
    /// Nothing while it has further to go.
    std::optional<replay_reply> work();
    std::optional<replay_reply> search();
    std::optional<replay_reply> advance();
    std::optional<replay_reply> observe();
    void send(replay_reply reply) const;
    /// True in a replay that has been started from it.
    bool leave_snapshot();
    void stop_scanning();
    [[nodiscard]] tick start_of_scanning() const;

    debugged_board& target_;
    input_log& inputs_;
    snapshot_timer& timer_;
    std::unique_ptr<channel> link_;
    std::optional<replay_request> task_;
    std::optional<past_event> last_event_;
    std::deque<scanner> scanners_;
    bool is_scanning_ = false;
    tick began_ = 0; ///< when it was started from its snapshot
};

} // namespace vp68k::detail
