// How the supervisor polls the host, keeps to its clock, and waits for it.

#include <vp68k/platform/supervisor.hpp>

#include "pacer.hpp"

#include <vp68k/interconnect/detail/kernel.hpp>

#include <poll.h>

#include <thread>
#include <utility>

namespace vp68k {
namespace {

using namespace std::chrono_literals;

constexpr auto host_time_between_polls = 1ms;
constexpr auto longest_sleep = 20ms;
constexpr auto longest_wait_for_host_threads = 5ms;
/// Leaves the rest of the run some of the two seconds that the manual allows.
constexpr auto longest_wait_for_a_pipe = 1800ms;

} // namespace

/// How much longer the run waits for input from there.
supervisor::host_clock::duration supervisor::longest_wait_for(const attendant& source) const {
    if (!has_limit_ || !source.reads_pipe())
        return host_clock::duration::max();
    return std::max<host_clock::duration>(longest_wait_for_a_pipe - waited_, 0ms);
}

bool supervisor::expects_input() const {
    return any_attendant([this](attendant* each) { return each->expects_input() && longest_wait_for(*each) != 0ms; });
}

// Not by Asio, which would make standard input non-blocking for the shell that shares it.
void supervisor::sleep(host_clock::duration longest, int also_watched) const {
    std::vector<pollfd> watched{{also_watched, POLLIN, 0}};
    for (const attendant* each : attendants_)
        watched.push_back({each->descriptor(), POLLIN, 0});
    ::poll(watched.data(), watched.size(),
           static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(longest).count()));
}

bool supervisor::poll_host(const attendant* except) {
    bool has_changed = false;
    for (attendant* each : attendants_)
        has_changed = (each != except && each->poll_host()) || has_changed;
    next_poll_ = host_clock::now() + host_time_between_polls;
    if (has_changed)
        waited_ = 0ms;
    return has_changed;
}

bool supervisor::serve_others(const attendant& asking) {
    poll_host(&asking);
    return !host_wants_end();
}

void supervisor::wait_for_host(int descriptor) const {
    sleep(longest_sleep, descriptor);
}

void supervisor::keep_pace() {
    input_wait firmware = input_wait::none;
    host_clock::duration longest_wait = limits_.realtime ? host_clock::duration::max() : 0ms;
    for (const attendant* each : attendants_) {
        if (each->waiting() != input_wait::none && longest_wait_for(*each) != 0ms) {
            firmware = std::max(firmware, each->waiting());
            longest_wait = std::max(longest_wait, longest_wait_for(*each));
        }
    }
    const host_clock::time_point now = host_clock::now();
    const auto [lead, rest] = pacer_->pause_at(sc_core::sc_time_stamp().to_seconds(), firmware, now);
    if (lead + rest != 0ms) {
        const bool has_input = poll_host(); // first, so that the output is seen during the pause
        std::this_thread::sleep_for(std::min(lead, longest_wait));
        if (!has_input && rest != 0ms && longest_wait > lead)
            sleep(std::min(rest, longest_wait - lead));
    }
    const host_clock::time_point after = lead + rest != 0ms ? host_clock::now() : now;
    if (firmware != input_wait::none)
        waited_ += after - last_paced_;
    last_paced_ = after;
    if (lead + rest != 0ms || now >= next_poll_)
        poll_host();
}

/// False if no model has told the kernel to wait for a thread of the host's.
bool supervisor::wait_for_host_threads() {
    if (!has_custom_channel_ || !async_waiter_->wait_for_update(longest_wait_for_host_threads))
        return false;
    sc_core::wait(sc_core::SC_ZERO_TIME); // for the update
    return true;
}

/// Only the host can wake the machine now. Simulated time stands still, but the limit draws near in real time.
std::optional<run_result> supervisor::wait_for_input() {
    const std::chrono::duration<double> time_left{
        static_cast<double>(limits_.until - std::min(limits_.until, board_.clock().clock_at(current_tick()))) /
        board_.clock().hertz()};
    const host_clock::time_point began = last_paced_ = host_clock::now();
    for (;;) {
        const bool awaits_thread = wait_for_host_threads();
        if (has_pending_activity())
            return std::nullopt;
        const bool awaits_line = any_is(condition::stopped) && any_attendant(&attendant::could_wake);
        if (!awaits_thread && !awaits_line)
            return dead_end();
        const host_clock::time_point now = host_clock::now();
        waited_ += now - std::exchange(last_paced_, now);
        const bool is_patient = awaits_thread || any_attendant([this](attendant* each) {
                                    return each->could_wake() && longest_wait_for(*each) != 0ms;
                                });
        if (poll_host())
            return std::nullopt;
        if (!is_patient || now - began >= time_left)
            return run_result{run_ending::limit_reached, limits_.until};
        if (host_wants_end())
            return run_result{run_ending::host_request, board_.clocks()};
        if (!awaits_thread)
            sleep(longest_sleep);
    }
}

} // namespace vp68k
