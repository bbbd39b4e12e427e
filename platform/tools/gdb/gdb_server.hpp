#pragma once

#include "debugger.hpp"
#include "lines/listener.hpp"
#include "packet_stream.hpp"
#include "resumption.hpp"

namespace vp68k::detail {

/// Lets one GDB at a time stop and resume a board. The run begins once the first has told it to.
class gdb_server : public tool {
public:
    /// Throws input_error.
    gdb_server(session_parts& parts, std::string_view port);

    [[nodiscard]] std::string address() const { return listener_.address(); }

    /// Gives the host's signal that has ended the run, or 0.
    std::function<int()> ending_signal = [] { return 0; };

    /// The run can begin without GDB, since somebody else holds it.
    void begin_alone() { awaits_first_client_ = false; }
    void tell_exit(int status);

    void start() override;
    void close(const verdict& outcome) override { tell_exit(outcome.status); }

    bool poll_host() override;
    [[nodiscard]] int descriptor() const override { return client_; }
    [[nodiscard]] bool will_reset() const override;
    [[nodiscard]] bool wants_end() const override { return killed_ && client_ < 0; }
    bool veto_end(const run_result& result) override;

private:
    void serve_stops();
    bool accept();
    void detach();
    void lose_client();
    void receive();
    void send(std::string_view payload);
    void flush();
    void print(std::string_view text);
    /// Takes what has come while the board runs. True if Ctrl-C is among it.
    bool take_interrupt();
    [[nodiscard]] history::client as_client();

    void show(const thread_stop& stop);
    /// Until the board is to run.
    void serve();
    // These give true if it is.
    bool handle(std::string_view packet);
    bool handle_resumption(std::string_view packet);
    bool handle_end(std::string_view packet);
    void go_back(bool steps);
    void restart();
    void run_command(const std::string& command);
    std::string answer(std::string_view packet);

    session_parts& parts_;
    tcp_listener listener_;
    debugger& shared_;
    debugged_board& target_ = shared_.target;
    int client_ = -1;
    packet_stream stream_;
    std::string stop_reply_;
    bool awaits_first_client_ = true;
    /// A debugger that has only just come asks by itself why the board has stopped.
    bool awaits_stop_reply_ = false;
    /// The debugger then stays when the program has ended, and may start it again.
    bool is_extended_ = false;
    bool has_revived_ = false;
    bool killed_ = false;
};

} // namespace vp68k::detail
