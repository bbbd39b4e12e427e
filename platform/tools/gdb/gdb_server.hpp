#pragma once

#include "crashes/report.hpp"
#include "listener.hpp"
#include "packet_stream.hpp"
#include "resumption.hpp"

#include <vp68k/platform/supervisor.hpp>

namespace vp68k::detail {

/// Lets one GDB at a time stop and resume a board. The run begins once the first has told it to.
class gdb_server : public attendant {
public:
    /// Throws input_error. `explain` says why a machine can never continue.
    gdb_server(std::string_view port, const processor_views& views, supervisor& host,
               std::function<report(const run_result&)> explain);

    [[nodiscard]] std::string address() const { return listener_.address(); }
    debugged_board& target() { return target_; }

    /// Stops for it, if a debugger is attached.
    void show(const report& found);
    /// `signal` is the host's that has ended the run, or 0.
    void finish(int exit_status, int signal);

    /// The debugger has gone without detaching.
    std::function<void()> on_departure;

    void begin() override;
    void attend() override;
    bool poll_host() override;
    [[nodiscard]] int descriptor() const override { return client_; }
    [[nodiscard]] bool will_reset() const override;
    [[nodiscard]] bool wants_end() const override { return killed_; }
    bool veto_end(const run_result& result) override;

private:
    bool accept();
    void detach();
    void lose_client();
    void receive();
    void send(std::string_view payload);
    void flush();
    void print(std::string_view text);

    void stop(std::size_t processor);
    void serve(std::size_t processor, const stop_event& event);
    /// True if the board is to run.
    bool handle(std::string_view packet);
    void resume(const std::vector<thread_action>& actions);

    tcp_listener listener_;
    supervisor& host_;
    std::function<report(const run_result&)> explain_;
    debugged_board target_;
    int client_ = -1;
    packet_stream stream_;
    std::string stop_reply_;
    /// A debugger that has only just come asks by itself why the board has stopped.
    bool awaits_stop_reply_ = false;
    /// Those of which GDB expects to hear. The others run too, since stopping them would change the timing.
    std::vector<bool> resumed_;
    bool has_revived_ = false;
    bool killed_ = false;
};

} // namespace vp68k::detail
