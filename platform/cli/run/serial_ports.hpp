#pragma once

#include "commands.hpp"
#include "files.hpp"
#include "output_files.hpp"
#include "recording.hpp"

#include <vp68k/platform/supervisor.hpp>

namespace vp68k::cli {

/// The serial lines of a run, where they go, and the recording of their input.
class serial_ports : public attendant {
public:
    /// Throws input_error.
    serial_ports(const run_options& options, board& target, output_files& outputs);

    /// The limit of a replayed run that reached one.
    [[nodiscard]] clock_count recorded_limit() const { return replayed_.until; }
    void join(supervisor& host, clock_count until);

    detail::serial_links& links() { return links_; }
    /// What the keys of a terminal do.
    [[nodiscard]] std::string key_help() const;
    [[nodiscard]] bool reads_standard_input() const { return reads_standard_input_; }

    /// Writes out what the chips have sent so far.
    void flush();
    /// Delivers the last output, and completes the recording or compares the run with it.
    void finish(const run_result& result);
    [[nodiscard]] bool replay_differs() const { return replay_differs_; }
    /// Throws input_error if output was lost.
    void check_output();

    /// Waits until each port has a client.
    void begin() override;

private:
    void connect(const board::host_line* chip, const std::string& where, const std::string& option);
    void compare_with_recording(const run_result& result);

    const run_options& options_;
    board& board_;
    output_files& outputs_;
    supervisor* host_ = nullptr;
    clock_count until_ = never;
    std::deque<detail::open_file> input_files_;
    detail::serial_links links_;
    detail::serial_link* on_standard_streams_ = nullptr;
    bool reads_standard_input_ = false;
    bool replay_differs_ = false;
    std::vector<std::string> invitations_;
    detail::recording replayed_;
    std::optional<detail::player> player_;
    std::optional<detail::recorder> recorder_;
    std::optional<progress_line> progress_;
};

} // namespace vp68k::cli
