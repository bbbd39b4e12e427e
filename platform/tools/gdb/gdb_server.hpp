#pragma once

#include "listener.hpp"
#include "packet_stream.hpp"
#include "resumption.hpp"
#include "reverse/history.hpp"

namespace vp68k::detail {

/// Lets one GDB at a time stop and resume a board. The run begins once the first has told it to.
class gdb_server : public tool {
public:
    /// Throws input_error.
    gdb_server(session_parts& parts, std::string_view port);

    [[nodiscard]] std::string address() const { return listener_.address(); }

    /// Gives the host's signal that has ended the run, or 0.
    std::function<int()> ending_signal = [] { return 0; };

    void prepare() override;
    void visit_state(state_visitor& state) override;
    void start() override;
    /// Stops for it, if a debugger is attached.
    void note_report(const report& found) override;
    void note_change() override;
    void close(const verdict& outcome) override;

    void attend() override;
    [[nodiscard]] tick due() const override { return history_->due(); }
    [[nodiscard]] tick next_sample() const override { return history_->next_sample(); }
    bool poll_host() override;
    [[nodiscard]] int descriptor() const override { return client_; }
    [[nodiscard]] bool will_reset() const override;
    [[nodiscard]] bool wants_end() const override { return killed_ && client_ < 0; }
    bool veto_end(const run_result& result) override;

private:
    bool accept();
    void detach();
    void lose_client();
    void receive();
    void send(std::string_view payload);
    void flush();
    void print(std::string_view text);
    /// Takes what has come while the board runs. True if Ctrl-C is among it.
    bool take_interrupt();
    bool wait_for_replay(int descriptor);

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
    debugged_board target_;
    std::optional<history> history_;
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
