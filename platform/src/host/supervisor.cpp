#include <vp68k/platform/supervisor.hpp>

#include <algorithm>

namespace vp68k {
namespace {

using namespace std::chrono_literals;

/// How often the supervisor looks in. Its looking changes no result.
constexpr clock_count clocks_between_checks = 1U << 16U;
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
    board_.cpu().run_until(until_);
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
    for (;;) {
        if (const auto result = check()) {
            result_ = *result;
            sc_core::sc_pause();
            return;
        }
        tick interval = board_.clock().start_of(clocks_between_checks);
        if (board_.cpu().at_rest())
            interval = std::max<tick>(interval, sc_core::sc_time_to_pending_activity().value());
        if (current_tick() < limit)
            interval = std::min(interval, limit - current_tick());
        sc_core::wait(to_time(interval), board_.cpu().came_to_rest());
    }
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
    m68000& cpu = board_.cpu();
    const clock_count clocks = cpu.state().clock;
    if (board_.exit_status() && (cpu.at_rest() || cpu.held() || board_.bus().hung_address()))
        return run_result{run_ending::firmware_exit, clocks};
    if (board_.bus().hung_address())
        return run_result{run_ending::hung, clocks};
    if (cpu.at_rest() && cpu.state().activity == core_activity::halted)
        return run_result{run_ending::double_fault, clocks};
    if (cpu.paused())
        return run_result{clocks >= until_ ? run_ending::limit_reached : run_ending::host_request, clocks};

    if (host_clock::now() >= next_poll_)
        poll_host(0ms);
    if (cpu.held())
        return check_held_processor();
    if (host_wants_end()) {
        cpu.run_until(0);
        return std::nullopt;
    }
    if (cpu.at_rest())
        return check_idle_processor();
    // Otherwise the processor's own next event is pending, unless a target has swallowed its request.
    return sc_core::sc_pending_activity() ? std::nullopt : std::optional{run_result{run_ending::hung, clocks}};
}

/// Its instruction may never end, so the run cannot wait for that.
std::optional<run_result> supervisor::check_held_processor() {
    const clock_count clocks = board_.cpu().state().clock;
    if (host_wants_end())
        return run_result{run_ending::host_request, clocks};
    if (!sc_core::sc_pending_activity())
        return run_result{run_ending::held, clocks};
    if (current_tick() >= board_.clock().start_of(until_))
        return run_result{run_ending::limit_reached, std::max(until_, clocks)};
    return std::nullopt;
}

std::optional<run_result> supervisor::check_idle_processor() {
    if (sc_core::sc_pending_activity()) {
        const bool in_time = current_tick() < board_.clock().start_of(until_);
        return in_time ? std::nullopt : std::optional{run_result{run_ending::limit_reached, until_}};
    }
    return wait_for_input();
}

bool supervisor::input_could_wake() const {
    const mc6850* serial = board_.console();
    if (!host_.is_live() || serial == nullptr || !serial->would_interrupt_on_input() || !serial->irq_n.connected())
        return false;
    const auto& devices = board_.devices();
    const auto fitted =
        std::find_if(devices.begin(), devices.end(), [&](const auto& each) { return each.model.get() == serial; });
    // With no level of its own, its IRQ pin is wired to some other chip, which may interrupt for it.
    return fitted->irq == 0 || fitted->irq == highest_interrupt_level ||
           fitted->irq > board_.cpu().state().interrupt_mask;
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
            return run_result{run_ending::host_request, board_.cpu().state().clock};
    }
    return run_result{run_ending::stopped, board_.cpu().state().clock};
}

} // namespace vp68k
