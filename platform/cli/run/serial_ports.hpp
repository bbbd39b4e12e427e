#pragma once

#include "commands.hpp"
#include "files.hpp"
#include "serial/recording.hpp"
#include "session_parts.hpp"

namespace vp68k::cli {

/// The serial lines of a run, where they go, and the recording of their input.
class serial_ports : public detail::tool {
public:
    /// Whether the board can have standard input and output.
    enum class standard_streams : bool { taken, free };

    /// Throws input_error.
    serial_ports(detail::session_parts& parts, const run_options& options, standard_streams streams);

    /// What the keys of a terminal do.
    [[nodiscard]] std::string key_help() const;
    [[nodiscard]] bool reads_standard_input() const { return reads_standard_input_; }

    /// Waits until each port has a client.
    void begin() override;
    void note_change() override;
    /// Completes the recording, or compares the run with it.
    void finish(detail::verdict& outcome) override;
    /// Throws input_error if output was lost.
    void check_output();

private:
    void connect(detail::serial_link& link, const std::string& where, const std::string& option);
    void bind_sending_key(const std::string& path);
    void show_progress();
    [[nodiscard]] bool differs_from_recording(const run_result& result) const;

    const run_options& options_;
    detail::session_parts& parts_;
    std::deque<detail::open_file> input_files_;
    detail::serial_link* on_standard_streams_ = nullptr;
    bool reads_standard_input_ = false;
    std::vector<std::string> invitations_;
    detail::recording replayed_;
    std::optional<detail::player> player_;
    std::optional<detail::recorder> recorder_;
    std::optional<progress_line> progress_;
};

} // namespace vp68k::cli
