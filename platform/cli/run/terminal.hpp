#pragma once

namespace vp68k::cli {

/// Before anything is opened: a standard stream that is closed must not become one of our files.
void prepare_process();

/// Takes over the process's terminal and signals for one run. A terminal on standard input goes into raw mode, and is
/// put back however the process ends. SIGINT, SIGTERM and SIGHUP ask for an orderly end; a second one does not wait.
class terminal_guard {
public:
    /// A terminal that is not going to be read is left as it is.
    explicit terminal_guard(bool reading);
    ~terminal_guard();
    terminal_guard(const terminal_guard&) = delete;
    terminal_guard& operator=(const terminal_guard&) = delete;

    [[nodiscard]] bool is_raw() const { return raw_; }

    /// False for a background job, which the system would stop for reading its terminal.
    static bool may_read_input();
    /// The signal that has asked for the end, or 0.
    static int pending_signal();

private:
    bool raw_ = false;
};

} // namespace vp68k::cli
