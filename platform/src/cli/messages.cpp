#include "messages.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <utility>

namespace vp68k::cli {
namespace {

using namespace std::chrono_literals;

constexpr auto silence_before_progress = 2s;
constexpr auto time_between_updates = 250ms;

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

} // namespace vp68k::cli
