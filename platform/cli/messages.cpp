#include "messages.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <unistd.h>

#include <utility>

namespace vp68k::cli {
namespace {

using namespace std::chrono_literals;

constexpr auto silence_before_progress = 2s;
constexpr auto time_between_updates = 250ms;
constexpr auto time_between_logged_updates = 10s;

bool progress_is_shown = false; // there is one terminal

void erase_progress() {
    if (std::exchange(progress_is_shown, false))
        std::fputs("\r\x1B[K", stderr);
}

} // namespace

void say_lines(std::string_view lines) {
    erase_progress();
    std::fwrite(lines.data(), 1, lines.size(), stderr);
}

void say(std::string_view message) {
    say_lines(fmt::format("vp68k: {}\n", printable(message)));
}

progress_line::progress_line(tick end, std::function<bool()> is_idle)
    : end_{end}, is_idle_{std::move(is_idle)}, next_{host_clock::now() + silence_before_progress},
      last_{host_clock::now()} {}

progress_line::~progress_line() {
    erase_progress();
}

void progress_line::make_way(std::string_view text) {
    erase_progress();
    at_line_start_ = text.ends_with('\n') || text.ends_with("\n\r");
    next_ = host_clock::now() + silence_before_progress;
}

bool progress_line::poll_host() {
    const host_clock::time_point now = host_clock::now();
    if (now < next_)
        return false;
    next_ = now + time_between_updates;
    const double host_seconds = std::chrono::duration<double>{now - std::exchange(last_, now)}.count();
    const double seconds = to_time(current_tick() - std::exchange(last_time_, current_tick())).to_seconds();
    erase_progress();
    if (!at_line_start_ || seconds == 0 || is_idle_())
        return false;
    const std::string share =
        end_ == never ? ""
                      : fmt::format(" ({:.0f}%)", 100 * static_cast<double>(last_time_) / static_cast<double>(end_));
    say_lines(fmt::format("vp68k: {:.1f} s simulated{}, at {:.1f} times real time", to_time(last_time_).to_seconds(),
                          share, seconds / host_seconds));
    progress_is_shown = true;
    return false;
}

task_progress::task_progress(std::size_t done, std::size_t total, std::string_view things, bool is_wanted)
    : done_before_{done}, done_{done}, total_{total}, things_{things}, is_wanted_{is_wanted} {}

task_progress::~task_progress() {
    erase_progress();
}

void task_progress::advance(std::size_t count) {
    done_ += count;
    const bool is_terminal = ::isatty(STDERR_FILENO) != 0;
    const host_clock::time_point now = host_clock::now();
    if (!is_wanted_ || (!is_terminal && (count == 0 || now - last_ < time_between_logged_updates)))
        return;
    last_ = now;
    std::string line = fmt::format("vp68k: {} of {} {}", done_, total_, things_);
    if (done_ != done_before_ && done_ != total_)
        line += fmt::format(", about {:.0f} s left", std::chrono::duration<double>{now - began_}.count() *
                                                         static_cast<double>(total_ - done_) /
                                                         static_cast<double>(done_ - done_before_));
    say_lines(is_terminal ? line : line + "\n");
    progress_is_shown = is_terminal;
}

} // namespace vp68k::cli
