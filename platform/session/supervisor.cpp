#include <vp68k/platform/supervisor.hpp>

#include "pacer.hpp"

#include <vp68k/interconnect/detail/kernel.hpp>

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace vp68k {
namespace {

/// How often the supervisor looks in. Its looking changes no result.
constexpr clock_count fewest_clocks_between_looks = 1U << 16U;
constexpr clock_count most_clocks_between_looks = 1U << 20U;
/// More than any of our models needs to settle. A bound, since somebody else's may be waiting for us to.
constexpr unsigned most_delta_cycles = 64;
/// The tools, and a user's hooks, run in its thread. Only what is used costs memory.
constexpr std::size_t stack_size = std::size_t{4} << 20U;

/// Calls each end_of_simulation(), without the kernel's note that the user has stopped it.
void end_simulation() {
    constexpr const char* kernel_notes = "/OSCI/SystemC";
    const sc_core::sc_actions usual =
        sc_core::sc_report_handler::set_actions(kernel_notes, sc_core::SC_INFO, sc_core::SC_DO_NOTHING);
    if (sc_core::sc_get_status() != sc_core::SC_STOPPED)
        sc_core::sc_stop();
    sc_core::sc_report_handler::set_actions(kernel_notes, sc_core::SC_INFO, usual);
}

/// What it sees, and what the run ends with, must not depend on the order of processes.
void let_board_settle() {
    for (unsigned delta = 0; delta < most_delta_cycles && sc_core::sc_pending_activity_at_current_time(); ++delta)
        sc_core::wait(sc_core::SC_ZERO_TIME);
}

} // namespace

clock_count supervisor::longest_run(const clock_domain& clock) {
    return clock.clock_at(sc_core::sc_max_time().value() / 16 * 15);
}

supervisor::supervisor(const sc_core::sc_module_name& name, board& target, run_limits limits)
    : sc_module{name}, board_{target}, limits_{std::move(limits)},
      pacer_{std::make_unique<detail::pacer>(limits_.realtime)},
      async_waiter_{std::make_unique<detail::async_waiter>("async_waiter")} {
    SC_METHOD(notice_rest);
    for (const board::processor& each : board_.processors())
        sensitive << each.cpu->came_to_rest();
    dont_initialize();
    SC_THREAD(watch);
    set_stack_size(stack_size);
    limit_to(limits_.until);
}

supervisor::~supervisor() = default;

void supervisor::limit_to(clock_count until) {
    has_limit_ = has_limit_ || until != never;
    limits_.until = std::min({limits_.until, until, longest_run(board_.clock())});
    if (has_limit_)
        limit_processors();
}

void supervisor::set_realtime(bool keeps_to_wall_clock) {
    limits_.realtime = keeps_to_wall_clock;
    *pacer_ = detail::pacer{keeps_to_wall_clock};
}

void supervisor::plan_end(tick moment, std::vector<clock_count> clocks) {
    if (clocks.size() != board_.processors().size())
        return;
    planned_end_ = moment;
    planned_clocks_ = std::move(clocks);
}

/// A processor that is at rest before the planned end is not limited by it, since the others would end there too.
clock_count supervisor::limit_of(std::size_t processor) const {
    const clock_domain& clock = board_.processors()[processor].clock;
    const clock_count limit = clock.first_clock_from(board_.clock().start_of(limits_.until));
    const bool runs_to_plan =
        planned_end_ != never && planned_clocks_[processor] >= clock.first_clock_from(planned_end_);
    return runs_to_plan ? std::min(limit, planned_clocks_[processor]) : limit;
}

void supervisor::limit_processors() {
    for (std::size_t index = 0; index < board_.processors().size(); ++index)
        board_.processors()[index].cpu->run_until(limit_of(index));
}

void supervisor::end_processors() {
    const bool is_as_planned = end_requested_at_ == planned_end_ && !(limits_.interrupted && limits_.interrupted());
    for (std::size_t index = 0; index < board_.processors().size(); ++index)
        if (m68000& cpu = *board_.processors()[index].cpu; !cpu.paused())
            cpu.run_until(is_as_planned ? std::min(planned_clocks_[index], limit_of(index)) : 0);
}

void supervisor::drive_kernel() {
    if (std::exchange(drives_kernel_, true))
        return;
    if (!board_.exit_status())
        limit_processors();
    for (const board::processor& each : board_.processors())
        each.cpu->assume_single_start(limits_.adaptive_polling ? most_clocks_between_looks
                                                               : fewest_clocks_between_looks);
}

void supervisor::start_kernel() {
    if (std::exchange(is_paused_, false))
        resumed_.notify(sc_core::SC_ZERO_TIME);
    try {
        sc_core::sc_start();
    } catch (...) {
        if (is_cut_off_) // it must not remove the files of the process that it is a copy of
            std::_Exit(EXIT_FAILURE);
        if (sc_core::sc_start_of_simulation_invoked() && !sc_core::sc_end_of_simulation_invoked())
            simcontext()->end(); // after an error, sc_stop() would not
        throw;
    }
}

std::optional<run_result> supervisor::resume() {
    if (sc_core::sc_end_of_simulation_invoked())
        return result_;
    drive_kernel();
    result_.reset();
    start_kernel();
    if (!is_paused_)
        result_ = {board_.exit_status() ? run_ending::firmware_exit : run_ending::model_request,
                   board_.clock().clock_at(current_tick())};
    return result_;
}

void supervisor::call(const std::function<void()>& job) {
    if (!is_paused_ || sc_core::sc_get_status() != sc_core::SC_PAUSED)
        return job();
    std::exception_ptr failure;
    job_ = [&] {
        try {
            job();
        } catch (...) { // the kernel would end the simulation
            failure = std::current_exception();
        }
    };
    start_kernel();
    if (failure)
        std::rethrow_exception(failure);
}

run_result supervisor::end() {
    if (is_cut_off_)
        std::_Exit(EXIT_FAILURE);
    end_simulation();
    return result_.value_or(run_result{run_ending::host_request, board_.clocks()});
}

run_result supervisor::run() {
    while (!resume()) {
    }
    return end();
}

void supervisor::wake_on(const sc_core::sc_event& event) {
    if (std::ranges::count(further_events_, &event) != 0)
        return;
    further_events_.push_back(&event);
    if (sc_core::sc_is_running())
        rested_.notify(sc_core::SC_ZERO_TIME);
}

void supervisor::revive() {
    board_.forget_exit();
    limit_processors();
}

void supervisor::cut_off() {
    is_cut_off_ = true;
    pauses_ = false;
    before_end = nullptr;
    limits_.interrupted = nullptr;
    pacer_ = std::make_unique<detail::pacer>(false);
}

void supervisor::start_of_simulation() {
    has_custom_channel_ = detail::has_custom_channel();
    if (before_begin)
        before_begin();
    for (attendant* each : attendants_)
        each->begin();
    if (after_begin)
        after_begin();
}

void supervisor::pause_kernel() {
    for (;;) {
        is_paused_ = true;
        sc_core::sc_pause();
        sc_core::wait(resumed_);
        if (!job_)
            return;
        std::exchange(job_, nullptr)();
        let_board_settle();
    }
}

/// A processor that has paused for the end would leave the others a bus that the unbroken run has not.
bool supervisor::puts_off_end() {
    const bool is_at_limit = current_tick() >= board_.clock().start_of(limits_.until);
    if (!before_end || !(is_at_limit || host_wants_end()))
        return false;
    if (before_end()) {
        before_end = nullptr;
        return false;
    }
    if (is_at_limit && !board_.exit_status()) {
        limits_.until = board_.clock().clock_at(current_tick()) + 1;
        limit_processors();
    }
    return true;
}

void supervisor::watch() {
    std::optional<sc_core::sc_event_or_list> anything_notable;
    for (std::size_t events = 0;;) {
        let_board_settle();
        for (attendant* each : attendants_)
            each->attend();
        if (std::exchange(attends_again_, false))
            continue;
        if (std::exchange(pauses_, false) && drives_kernel_) {
            pause_kernel();
            continue;
        }
        const bool goes_on_for_a_clock = puts_off_end();
        for (const board::processor& each : board_.processors())
            each.cpu->end_break();
        if (!anything_notable || std::exchange(events, further_events_.size()) != further_events_.size()) {
            anything_notable.emplace(rested_);
            for (const attendant* each : attendants_)
                *anything_notable |= each->attention;
            for (const sc_core::sc_event* each : further_events_)
                *anything_notable |= *each;
        }

        result_ = goes_on_for_a_clock ? std::nullopt : check();
        if (result_ && any_attendant([&](attendant* each) { return each->veto_end(*result_); }))
            result_.reset();
        if (!result_) {
            next_look_ = goes_on_for_a_clock ? board_.clock().start_of(board_.clock().clock_at(current_tick()) + 1)
                                             : next_look();
            sc_core::wait(to_time(next_look_ - current_tick()), *anything_notable);
        } else if (drives_kernel_) {
            pause_kernel();
        } else { // whoever starts the kernel may yet wake the board
            for (const board::processor& each : board_.processors())
                *anything_notable |= each.cpu->woke();
            sc_core::wait(*anything_notable);
        }
    }
}

clock_count supervisor::clocks_between_looks() const {
    constexpr clock_count looks_in_the_run_so_far = 64;
    return std::clamp(limits_.adaptive_polling && !expects_input()
                          ? board_.clock().clock_at(current_tick()) / looks_in_the_run_so_far
                          : 0,
                      fewest_clocks_between_looks, most_clocks_between_looks);
}

/// A STOP with an event ahead of the next look is no end.
void supervisor::notice_rest() {
    const tick quiet = sc_core::sc_time_to_pending_activity().value();
    const bool only_stop = std::ranges::all_of(board_.processors(), [](const board::processor& each) {
        return !each.cpu->paused() && !each.cpu->is_at_break() &&
               each.cpu->core().state().activity != core_activity::halted;
    });
    if (!only_stop || quiet == 0 || quiet >= next_look_ - current_tick() || pacer_->is_pacing() ||
        clocks_between_looks() == fewest_clocks_between_looks)
        rested_.notify();
}

tick supervisor::next_due() const {
    tick due = never;
    for (const attendant* each : attendants_)
        due = std::min(due, each->due());
    return due;
}

tick supervisor::next_look() const {
    const tick now = current_tick();
    const clock_domain& clock = board_.clock();
    tick next = now + clock.start_of(clocks_between_looks());
    if (pacer_->is_pacing())
        next = std::min(
            next, now + clock.start_of(1 + static_cast<clock_count>(detail::pacer::longest_slice * clock.hertz())));
    else if (!any_is(condition::running) && !any_is(condition::held) && !expects_input())
        // What comes may bring it to rest again.
        next += std::min<tick>(sc_core::sc_time_to_pending_activity().value(), sc_core::sc_max_time().value() - next);
    if (now < clock.start_of(limits_.until))
        next = std::min(next, clock.start_of(limits_.until));
    for (const attendant* each : attendants_)
        next = std::min(next, std::max(each->next_sample(), now));
    return std::min(next, std::max(next_due(), now));
}

supervisor::condition supervisor::condition_of(const board::processor& which) const {
    const master_port* port = which.shared_port;
    if ((which.bus != nullptr && which.bus->hung_address()) ||
        (port != nullptr && port->busy() && board_.shared_bus()->hung_address()))
        return condition::hung;
    if (!which.cpu->at_rest())
        return which.cpu->held() || which.waits_for_bus() ? condition::held : condition::running;
    if (which.cpu->core().state().activity == core_activity::halted)
        return condition::halted;
    return which.cpu->paused() ? condition::paused : condition::stopped;
}

bool supervisor::any_is(condition wanted) const {
    return std::any_of(board_.processors().begin(), board_.processors().end(),
                       [&](const board::processor& each) { return condition_of(each) == wanted; });
}

bool supervisor::is_dead(const board::processor& which) const {
    const condition now = condition_of(which);
    return (now == condition::hung || now == condition::halted) && !which.resettable &&
           !any_attendant(&attendant::will_reset);
}

run_result supervisor::dead_end() const {
    const auto& all = board_.processors();
    const auto worst = std::min_element(all.begin(), all.end(), [&](const auto& one, const auto& other) {
        return condition_of(one) < condition_of(other);
    });
    run_result result{run_ending::hung, board_.clocks(), static_cast<std::size_t>(worst - all.begin())};
    switch (condition_of(*worst)) {
    case condition::running: // and yet nothing is pending: a target has swallowed its request
    case condition::hung: break;
    case condition::halted: result.ending = run_ending::double_fault; break;
    case condition::held: result.ending = run_ending::held; break;
    case condition::stopped:
    case condition::paused: result.ending = run_ending::stopped; break;
    }
    return result;
}

bool supervisor::has_pending_activity() const {
    return sc_core::sc_pending_activity() || next_due() != never;
}

bool supervisor::host_wants_end() {
    if (end_requested_at_ == never &&
        (any_attendant(&attendant::wants_end) || (limits_.interrupted && limits_.interrupted())))
        end_requested_at_ = current_tick();
    return end_requested_at_ != never;
}

std::optional<run_result> supervisor::check() {
    const auto& all = board_.processors();
    if (board_.exit_status() && !any_is(condition::running))
        return run_result{run_ending::firmware_exit, board_.clocks()};
    if (std::all_of(all.begin(), all.end(), [&](const board::processor& each) { return is_dead(each); }))
        return dead_end();

    if (!is_cut_off_)
        keep_pace();
    if (!any_is(condition::running))
        return check_idle_board();
    if (host_wants_end())
        end_processors();
    return has_pending_activity() ? std::nullopt : wait_for_input();
}

/// The instruction of a processor that is held may never end, so the run cannot wait for that.
std::optional<run_result> supervisor::check_idle_board() {
    const clock_count clocks = board_.clocks();
    const bool is_over = any_is(condition::paused);
    if (is_over && clocks >= limits_.until)
        return run_result{run_ending::limit_reached, clocks};
    if (is_over || host_wants_end())
        return run_result{run_ending::host_request, clocks};
    const bool could_wake = any_is(condition::stopped) && any_attendant(&attendant::could_wake);
    if (!has_pending_activity() && !(could_wake && limits_.realtime))
        return wait_for_input();
    if (current_tick() >= board_.clock().start_of(limits_.until))
        return run_result{run_ending::limit_reached, std::max(limits_.until, clocks)};
    return std::nullopt;
}

} // namespace vp68k
