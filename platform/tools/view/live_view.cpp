// How the view takes calls, and gets the board moved.

#include "live_view.hpp"

#include "gdb_server.hpp"
#include "page.hpp"
#include "rpc_peer.hpp"

#include <boost/scope_exit.hpp>

namespace vp68k::detail {
namespace {

using namespace std::chrono_literals;

constexpr auto longest_idle_wait = 20ms;
/// Enough for all that a page asks at once.
constexpr unsigned most_calls_in_a_turn = 16;

std::unique_ptr<web_server> server_for(const view_options& options) {
    check_view_is_built("--view");
    std::string page = page_of(page_kind::view, nullptr);
    return options.handover ? std::make_unique<web_server>(web_server::successor_of{*options.handover}, std::move(page))
                            : std::make_unique<web_server>(options.port, std::move(page));
}

} // namespace

live_view::live_view(session_parts& parts, session& run, view_options options)
    : parts_{parts}, run_{run}, options_{std::move(options)}, server_{server_for(options_)},
      lines_{parts, options_.takes_input}, shared_{debugger::of(parts)},
      navigator_{run, shared_,
                 [this](std::size_t processor) {
                     return look("locate", {{"processor", parts_.views.at(processor).processor().name}});
                 },
                 [this](int descriptor) {
                     take_calls();
                     parts_.host.wait_for_host(descriptor);
                 }},
      began_{std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::system_clock::now().time_since_epoch())
                 .count()} {
    shared_.target.observer = this;
    parts.checkpoints.allow_saving("--view");
    for (const std::string& each : options_.pins)
        parts.target.tap(each, "--view-pins");
    wires_ = parts.target.wired_pins();
    for (const image& file : parts.images) {
        files_[file.source.path];
        for (const std::string& path : file.included_files)
            files_[path];
    }
    std::error_code ignored;
    for (auto& [path, time] : files_)
        time = std::filesystem::last_write_time(path, ignored);
    parts.say_lines = [this, on_terminal = parts.say_lines](std::string_view lines) {
        on_terminal(lines);
        ++messages_said_;
        messages_.emplace_back(lines);
        if (messages_.size() > most_messages)
            messages_.pop_front();
    };
}

/// True if a call has given the board input.
bool live_view::take_calls(std::chrono::milliseconds longest_wait) {
    for (unsigned count = 0; count < most_calls_in_a_turn && farewell_ == farewell::none; ++count) {
        std::optional<web_server::call> call = server_->take_call(count == 0 ? longest_wait : 0ms);
        if (!call)
            break;
        std::optional<std::string> request = std::move(call->body);
        std::string response;
        rpc_peer client;
        client.read_line = [&] { return std::exchange(request, std::nullopt); };
        client.write_line = [&](const std::string& line) { response = line; };
        client.answer = [this](const std::string& name, const json& parameters) { return answer(name, parameters); };
        client.serve();
        call->reply(std::move(response));
    }
    return std::exchange(has_new_input_, false);
}

bool live_view::poll_host() {
    return !parts_.host.is_cut_off() && take_calls();
}

json live_view::move(const std::function<json()>& action) {
    if (std::exchange(is_moving_, true))
        throw std::logic_error{shared_.target.is_held ? "GDB has stopped the board; let it go on there"
                                                      : "the board is running; pause it first"};
    BOOST_SCOPE_EXIT_ALL(this) {
        is_moving_ = false;
        ++changes_;
    };
    json stop = action();
    note_end(stop);
    return last_stop_ = std::move(stop);
}

/// The run is finished only when the user leaves, but they want to know now how it has ended.
void live_view::note_end(const json& stop) {
    const std::optional<run_result>& result = parts_.host.ending();
    if (stop["reason"] != "end" || !result)
        return;
    if (result->is_dead_end() && (last_stop_["reason"] != "end" || last_stop_["clocks"] != stop["clocks"])) {
        ++messages_said_;
        messages_.push_back(parts_.explain(*result).text());
    }
    if (auto* gdb = parts_.find<gdb_server>(); gdb != nullptr && farewell_ == farewell::none)
        gdb->tell_exit(exit_status_of(parts_.target, *result).value_or(exit_status::success));
}

void live_view::note_report(const report& found) {
    if (is_moving_ && !shared_.has_gdb && !parts_.host.is_cut_off() && !parts_.has_ended())
        navigator_.pause(found.processor);
}

bool live_view::is_wanted_by_gdb() const {
    return shared_.has_gdb && std::ranges::any_of(shared_.target.processors, &debugged_cpu::has_stop);
}

void live_view::take_leave(farewell kind) {
    farewell_ = kind;
    attention.notify(sc_core::SC_ZERO_TIME);
    has_new_input_ = true;
    if (shared_.past().is_in_past())
        navigator_.pause(0);
}

void live_view::serve() {
    run_.start();
    shared_.past().note_stop(shared_.target.processors.front());
    is_moving_ = false;
    last_stop_ = {{"reason", "start"}, {"processor", parts_.views.front().processor().name}};
    while (farewell_ == farewell::none && parts_.host.serve_others(*this)) {
        if (is_wanted_by_gdb()) {
            shared_.past().return_to_present();
            move([this] { return navigator_.go(navigator::motion::run, navigator::unit::instruction, 0); });
        }
        take_calls(longest_idle_wait);
    }
    std::ignore = server_->take_call(); // which sends the last reply
    shared_.past().return_to_present();
    is_moving_ = true;
    while (!parts_.host.ending() && run_.run().reason != stop_reason::end) {
    }
}

std::optional<std::string> live_view::handover() const {
    return farewell_ == farewell::restart ? std::optional{server_->hand_over()} : std::nullopt;
}

} // namespace vp68k::detail
