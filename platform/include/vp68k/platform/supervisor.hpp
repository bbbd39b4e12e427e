#pragma once

#include <vp68k/platform/attendant.hpp>
#include <vp68k/platform/board.hpp>

#include <algorithm>
#include <chrono>
#include <functional>

namespace vp68k {

namespace detail {
class async_waiter;
class pacer;
} // namespace detail

struct run_limits {
    /// The run ends with the instruction under way at this clock of the first processor.
    clock_count until = never;
    /// Simulated time then passes no faster than the wall clock's.
    bool realtime = false;
    /// The run ends soon after this gives true.
    std::function<bool()> interrupted = {};
    /// As the run grows long, attendants are then called less often than they are promised, down to once in 2^20
    /// clocks, and not for each STOP. That makes an idle board quicker.
    bool adaptive_polling = false;
};

/// Runs a board, pauses it, and knows when its run has ended. All of the host's input and requests enter the simulation
/// through it, at moments when everything else that happens at that time has happened.
class supervisor : public sc_core::sc_module {
public:
    /// The longest run that SystemC's time can hold, with a margin.
    static clock_count longest_run(const clock_domain& clock);

    supervisor(const sc_core::sc_module_name& name, board& target, run_limits limits = {});
    ~supervisor() override;

    /// Before the run. A later limit than it has changes nothing.
    void limit_to(clock_count until);
    [[nodiscard]] clock_count limit() const { return has_limit_ ? limits_.until : never; }
    /// Before a replay. If the host ends the run at that moment, each processor ends at its clock. Otherwise its last
    /// instruction depends on how far ahead of the kernel it is, and so on the tools.
    void plan_end(tick moment, std::vector<clock_count> clocks);
    void set_realtime(bool keeps_to_wall_clock);
    [[nodiscard]] bool is_realtime() const { return limits_.realtime; }
    /// Before the run, which it must outlive.
    void add(attendant& added) { attendants_.push_back(&added); }

    /// Starts the simulation or lets it go on, until pause() or an ending. After an ending it can go on if something
    /// has changed. Without this call, the user has to start the kernel.
    std::optional<run_result> resume();
    /// How the run has ended, unless it can go on.
    [[nodiscard]] const std::optional<run_result>& ending() const { return result_; }
    /// From attend(): resume() returns before anything else happens.
    void pause() { pauses_ = !is_cut_off_; }
    /// From attend(): the board settles, and all attendants are called again before any break ends.
    void attend_again() { attends_again_ = true; }
    /// Does the job in a process, and lets the board settle. Time stands still.
    void call(const std::function<void()>& job);
    /// Gives the models their end_of_simulation().
    run_result end();
    /// resume() up to an ending, and end().
    run_result run();

    /// The attendants are called at that event too.
    void wake_on(const sc_core::sc_event& event);
    /// After an exit of the firmware: the processors go on.
    void revive();
    /// For a copy of the process that repeats the past: it no longer looks at the host, or keeps to its clock.
    void cut_off();
    [[nodiscard]] bool is_cut_off() const { return is_cut_off_; }

    // Around the attendants' begin().
    std::function<void()> before_begin;
    std::function<void()> after_begin;
    /// Is called before the limit or the host ends the run, while no processor has paused for that. If it gives false,
    /// the run goes on for a clock.
    std::function<bool()> before_end;

    // For an attendant that keeps the simulation waiting.
    /// Lets the others exchange what they have with the host. False if the run is to end.
    bool serve_others(const attendant& asking);
    bool goes_on() { return !host_wants_end(); }
    /// Sleeps a moment, or until that descriptor or an attendant's has input.
    void wait_for_host(int descriptor) const;

    /// When it first told the processors to end the run, or `never`.
    [[nodiscard]] tick end_requested_at() const { return end_requested_at_; }

private:
    SC_HAS_PROCESS(supervisor);
    using host_clock = std::chrono::steady_clock;

    /// If no processor can go on, the first of these that any of them is in says why.
    enum class condition : std::uint8_t { running, hung, halted, held, stopped, paused };

    void start_of_simulation() override;
    void watch();
    void drive_kernel();
    void start_kernel();
    void pause_kernel();
    bool puts_off_end();
    void limit_processors();
    void end_processors();
    [[nodiscard]] clock_count limit_of(std::size_t processor) const;
    void notice_rest();
    [[nodiscard]] clock_count clocks_between_looks() const;
    [[nodiscard]] tick next_look() const;
    [[nodiscard]] tick next_due() const;
    template <class Test>
    [[nodiscard]] bool any_attendant(Test test) const {
        return std::any_of(attendants_.begin(), attendants_.end(),
                           [&](attendant* each) { return std::invoke(test, each); });
    }

    [[nodiscard]] condition condition_of(const board::processor& which) const;
    [[nodiscard]] bool any_is(condition wanted) const;
    [[nodiscard]] bool is_dead(const board::processor& which) const;
    [[nodiscard]] bool has_pending_activity() const;
    [[nodiscard]] run_result dead_end() const;
    std::optional<run_result> check();
    std::optional<run_result> check_idle_board();
    bool host_wants_end();

    // host_waiting.cpp
    [[nodiscard]] host_clock::duration longest_wait_for(const attendant& source) const;
    [[nodiscard]] bool expects_input() const;
    void keep_pace();
    void sleep(host_clock::duration longest, int also_watched = -1) const;
    bool poll_host(const attendant* except = nullptr);
    bool wait_for_host_threads();
    std::optional<run_result> wait_for_input();

    board& board_;
    run_limits limits_;
    std::vector<attendant*> attendants_;
    std::unique_ptr<detail::pacer> pacer_;
    std::unique_ptr<detail::async_waiter> async_waiter_;
    bool has_limit_ = false;
    bool has_custom_channel_ = false;
    host_clock::time_point next_poll_;
    host_clock::time_point last_paced_;
    host_clock::duration waited_ = {}; ///< for live input, since some last came
    tick next_look_ = 0;
    sc_core::sc_event rested_;
    sc_core::sc_event resumed_;
    std::vector<const sc_core::sc_event*> further_events_;
    std::function<void()> job_;
    bool drives_kernel_ = false;
    bool pauses_ = false;
    bool attends_again_ = false;
    bool is_paused_ = false;
    bool is_cut_off_ = false;
    tick end_requested_at_ = never;
    tick planned_end_ = never;
    std::vector<clock_count> planned_clocks_;
    std::optional<run_result> result_;
};

} // namespace vp68k
