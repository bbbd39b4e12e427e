#include <vp68k/platform/supervisor.hpp>

#include <algorithm>

namespace vp68k {
namespace {

using namespace std::chrono_literals;

/// How often the supervisor looks in. Its looking changes no result.
constexpr clock_count clocks_between_checks = 1U << 16U;
/// More than any of our models needs to settle. A bound, since somebody else's may be waiting for us to.
constexpr unsigned most_delta_cycles = 64;
constexpr auto host_time_between_polls = 1ms;

} // namespace

clock_count supervisor::longest_run(const clock_domain& clock) {
    return clock.clock_at(sc_core::sc_max_time().value() / 16 * 15);
}

supervisor::supervisor(const sc_core::sc_module_name& name, board& target, console& host, clock_count until,
                       std::function<bool()> interrupted)
    : sc_module{name}, board_{target}, host_{host}, until_{std::min(until, longest_run(target.clock()))},
      interrupted_{std::move(interrupted)} {
    if (board_.console() != nullptr)
        board_.console()->attach(host_);
    for (const board::processor& each : board_.processors())
        each.cpu->run_until(each.clock.first_clock_from(board_.clock().start_of(until_)));
    SC_THREAD(watch);
}

run_result supervisor::run() {
    sc_core::sc_start();
    if (board_.console() != nullptr)
        board_.console()->flush();
    host_.flush();
    return result_;
}

void supervisor::watch() {
    const tick limit = board_.clock().start_of(until_);
    sc_core::sc_event_or_list any_came_to_rest;
    for (const board::processor& each : board_.processors())
        any_came_to_rest |= each.cpu->came_to_rest();
    for (;;) {
        // What it sees, and what the run ends with, must not depend on the order of processes.
        for (unsigned delta = 0; delta < most_delta_cycles && sc_core::sc_pending_activity_at_current_time(); ++delta)
            sc_core::wait(sc_core::SC_ZERO_TIME);
        if (const auto result = check()) {
            result_ = *result;
            sc_core::sc_pause();
            return;
        }
        tick interval = board_.clock().start_of(clocks_between_checks);
        if (!any_is(condition::running) && !any_is(condition::held))
            interval = std::max<tick>(interval, sc_core::sc_time_to_pending_activity().value());
        if (current_tick() < limit)
            interval = std::min(interval, limit - current_tick());
        sc_core::wait(to_time(interval), any_came_to_rest);
    }
}

supervisor::condition supervisor::condition_of(const board::processor& which) const {
    const master_port* port = which.shared_port;
    if (which.bus->hung_address() || (port != nullptr && port->busy() && board_.shared_bus()->hung_address()))
        return condition::hung;
    if (!which.cpu->at_rest())
        return which.cpu->held() || (port != nullptr && port->waiting()) ? condition::held : condition::running;
    if (which.cpu->state().activity == core_activity::halted)
        return condition::halted;
    return which.cpu->paused() ? condition::paused : condition::stopped;
}

bool supervisor::any_is(condition wanted) const {
    return std::any_of(board_.processors().begin(), board_.processors().end(),
                       [&](const board::processor& each) { return condition_of(each) == wanted; });
}

bool supervisor::is_dead(const board::processor& which) const {
    const condition now = condition_of(which);
    return (now == condition::hung || now == condition::halted) && !which.resettable;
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

bool supervisor::host_wants_end() const {
    return host_.quit_requested() || !host_.failure().empty() || (interrupted_ && interrupted_());
}

bool supervisor::poll_host(std::chrono::milliseconds patience) {
    next_poll_ = host_clock::now() + host_time_between_polls;
    const bool has_input = host_.poll(patience) && board_.console() != nullptr;
    if (has_input)
        board_.console()->peer_has_data();
    return has_input;
}

std::optional<run_result> supervisor::check() {
    const auto& all = board_.processors();
    if (board_.exit_status() && !any_is(condition::running))
        return run_result{run_ending::firmware_exit, board_.clocks()};
    if (std::all_of(all.begin(), all.end(), [&](const board::processor& each) { return is_dead(each); }))
        return dead_end();

    if (host_clock::now() >= next_poll_)
        poll_host(0ms);
    if (!any_is(condition::running))
        return check_idle_board();
    if (host_wants_end())
        for (const board::processor& each : all)
            each.cpu->run_until(0);
    return sc_core::sc_pending_activity() ? std::nullopt : std::optional{dead_end()};
}

/// The instruction of a processor that is held may never end, so the run cannot wait for that.
std::optional<run_result> supervisor::check_idle_board() {
    const clock_count clocks = board_.clocks();
    const bool is_over = any_is(condition::paused);
    if (is_over && clocks >= until_)
        return run_result{run_ending::limit_reached, clocks};
    if (is_over || host_wants_end())
        return run_result{run_ending::host_request, clocks};
    if (!sc_core::sc_pending_activity())
        return wait_for_input();
    if (current_tick() >= board_.clock().start_of(until_))
        return run_result{run_ending::limit_reached, std::max(until_, clocks)};
    return std::nullopt;
}

bool supervisor::input_could_wake() const {
    const mc6850* serial = board_.console();
    if (!any_is(condition::stopped) || !host_.is_live() || serial == nullptr || !serial->would_interrupt_on_input() ||
        !serial->irq_n.connected())
        return false;
    const auto& devices = board_.devices();
    const auto fitted =
        std::find_if(devices.begin(), devices.end(), [&](const auto& each) { return each.model.get() == serial; });
    // With no level of its own, its IRQ pin is wired to some other chip, which may interrupt for it.
    return fitted->irq == 0 || fitted->irq == highest_interrupt_level ||
           fitted->irq > board_.processors()[fitted->irq_processor].cpu->state().interrupt_mask;
}

/// Only the host can wake the machine now. Simulated time stands still, but the limit draws near in real time.
std::optional<run_result> supervisor::wait_for_input() {
    const std::chrono::duration<double> time_left{
        static_cast<double>(until_ - std::min(until_, board_.clock().clock_at(current_tick()))) /
        board_.clock().hertz()};
    const host_clock::time_point began = host_clock::now();
    while (input_could_wake()) {
        if (host_clock::now() - began >= time_left)
            return run_result{run_ending::limit_reached, until_};
        if (poll_host(20ms))
            return std::nullopt;
        if (host_wants_end())
            return run_result{run_ending::host_request, board_.clocks()};
    }
    return dead_end();
}

} // namespace vp68k
