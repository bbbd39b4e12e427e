#pragma once

#include "arguments.hpp"
#include "live_lines.hpp"
#include "logic_analyser.hpp"
#include "navigator.hpp"
#include "web_server.hpp"

#include <nlohmann/json.hpp>

#include <filesystem>

namespace vp68k::detail {

struct view_options {
    std::string port;
    std::optional<std::string> handover = {}; ///< from the process before, in place of the port
    std::string title = {};
    std::vector<std::string> pins = {}; ///< for the logic analyser, beside those that are wired
    bool takes_input = true;
    bool is_recorded = false;
    /// Throws input_error if the firmware, as its files are now, could not be run.
    std::function<void()> check_firmware = [] {};
};

/// Lets pages in a browser drive a session, by the protocol. They ask for all that they show, so it keeps nothing
/// about any of them.
class live_view : public tool, private past_observer {
public:
    static constexpr std::size_t most_messages = 200;

    /// After the serial lines have been connected, and before anything records them. Throws input_error.
    live_view(session_parts& parts, session& run, view_options options);

    [[nodiscard]] std::string address() const { return server_->address(); }
    /// Until a page or the host ends the run, which can then be finished.
    void serve();
    /// If a page has asked to start again: what the new process needs for that.
    [[nodiscard]] std::optional<std::string> handover() const;

    void note_report(const report& found) override;
    void note_change() override { ++changes_; }
    bool poll_host() override;
    [[nodiscard]] bool wants_end() const override { return farewell_ != farewell::none; }

private:
    struct method;
    enum class farewell : std::uint8_t { none, finish, restart };

    bool take_calls(std::chrono::milliseconds longest_wait = {});
    json move(const std::function<json()>& action);
    void note_end(const json& stop);
    [[nodiscard]] bool is_wanted_by_gdb() const;
    void take_leave(farewell kind);

    // view_methods.cpp
    json answer(const std::string& name, const json& parameters);
    json call_session(const std::string& name, const json& parameters);
    json look(const std::string& name, const json& parameters);
    [[nodiscard]] std::size_t processor_in(const arguments& given);
    json open(const arguments& given);
    json status(const arguments& given);
    json go(const arguments& given);
    json capture_cycles(const arguments& given);
    json restart(const arguments& given);
    [[nodiscard]] bool is_edited() const;

    // In a copy of the process.
    std::string answer_in_past(std::string_view call) override;
    void begin_observing(std::string_view wanted, tick from) override;
    void sample() override { analyser_.value().sample(); }
    std::string end_observing() override { return compact_text(analyser_.value().capture()); }

    session_parts& parts_;
    session& run_;
    view_options options_;
    std::unique_ptr<web_server> server_;
    live_lines lines_;
    debugger& shared_;
    navigator navigator_;
    std::vector<board::named_wire> wires_;
    std::optional<logic_analyser> analyser_;
    std::map<std::string, std::filesystem::file_time_type> files_; ///< as they were loaded

    std::deque<std::string> messages_;
    std::uint64_t messages_said_ = 0;
    /// It grows whenever what a page shows of a board that stands still may have changed.
    std::uint64_t changes_ = 0;
    std::int64_t began_; ///< which tells a page that this is another run
    json last_stop_;
    bool is_moving_ = true;
    bool has_new_input_ = false;
    farewell farewell_ = farewell::none;
};

} // namespace vp68k::detail
