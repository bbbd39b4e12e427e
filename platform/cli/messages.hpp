#pragma once

// vp68k's own words go to standard error, because standard output is the board's.

#include <vp68k/platform/attendant.hpp>

#include <chrono>
#include <functional>

namespace vp68k::cli {

void say(std::string_view message);
/// Lines that are already fit for a terminal.
void say_lines(std::string_view lines);

/// On a terminal, shows how far a long run has come, on a line that makes way for any other text.
class progress_line : public attendant {
public:
    /// `end` is `never` if there is no limit. `is_idle` says whether the firmware only waits for a key.
    progress_line(tick end, std::function<bool()> is_idle);
    ~progress_line() override;
    progress_line(const progress_line&) = delete;
    progress_line& operator=(const progress_line&) = delete;

    /// The console is about to write this to the same terminal.
    void make_way(std::string_view text);
    bool poll_host() override;

private:
    using host_clock = std::chrono::steady_clock;

    tick end_;
    std::function<bool()> is_idle_;
    bool at_line_start_ = true;
    host_clock::time_point next_ = {};
    host_clock::time_point last_ = {};
    tick last_time_ = 0;
};

/// Shows how much of a job is done: on a terminal in one line that changes, and elsewhere in a line now and then.
class task_progress {
public:
    task_progress(std::size_t done, std::size_t total, std::string_view things, bool is_wanted);
    ~task_progress();
    task_progress(const task_progress&) = delete;
    task_progress& operator=(const task_progress&) = delete;

    void advance(std::size_t count);

private:
    using host_clock = std::chrono::steady_clock;

    std::size_t done_before_;
    std::size_t done_;
    std::size_t total_;
    std::string_view things_;
    bool is_wanted_;
    host_clock::time_point began_ = host_clock::now();
    host_clock::time_point last_ = began_;
};

} // namespace vp68k::cli
