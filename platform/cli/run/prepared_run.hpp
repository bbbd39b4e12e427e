#pragma once

#include "serial_ports.hpp"

namespace vp68k::cli {

/// The board and the session that the options of `run` ask for, with all their tools.
class prepared_run {
public:
    /// `attach_models` may add to the board. Throws input_error.
    prepared_run(const run_options& options, serial_ports::standard_streams streams,
                 const std::function<void(board&)>& attach_models = {});

    session& running() { return *session_; }
    serial_ports& lines() { return *lines_; }

private:
    void make_session(const run_options& options, serial_ports::standard_streams streams);
    void attach_view(const run_options& options);
    void attach_tools(const run_options& options);

    std::optional<checkpoint> restored_;
    board board_;
    std::optional<session> session_;
    serial_ports* lines_ = nullptr;
};

} // namespace vp68k::cli
