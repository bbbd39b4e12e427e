#include "gdb_server.hpp"

#include "files.hpp"
#include "text.hpp"

#include <vp68k/platform/session.hpp>

#include <fmt/format.h>

#include <utility>

namespace vp68k::detail {
namespace {

constexpr const char* refused = "E01";

} // namespace

gdb_server::gdb_server(session_parts& parts, std::string_view port)
    : parts_{parts}, listener_{port, "--gdb"}, shared_{debugger::of(parts)} {
    shared_.serve_stops = [this] { serve_stops(); };
    if (parts.target.foreign_map() != nullptr)
        return;
    parts.checkpoints.allow_saving("--gdb");
    std::ranges::for_each(target_.processors, &debugged_cpu::wire_reset);
}

void gdb_server::start() {
    target_.restarts.keep_memories();
    parts_.say(
        fmt::format("{}: target remote {}", awaits_first_client_ ? "waiting for GDB" : "GDB can attach", address()));
}

bool gdb_server::accept() {
    client_ = listener_.accept();
    stream_ = {};
    awaits_stop_reply_ = is_extended_ = false;
    shared_.has_gdb = client_ >= 0;
    return shared_.has_gdb;
}

void gdb_server::detach() {
    listener_.hang_up();
    client_ = -1;
    shared_.has_gdb = false;
    target_.restarts.end_stop(target_.processors);
    target_.selected_to_resume.reset();
    has_revived_ = will_reset();
    target_.let_go();
    attention.notify(sc_core::SC_ZERO_TIME);
}

void gdb_server::lose_client() {
    detach();
    if (!killed_ && !parts_.target.exit_status())
        parts_.say("GDB has gone; the run goes on, and another can come to " + address());
}

void gdb_server::receive() {
    if (const std::optional<std::string> bytes = listener_.receive())
        stream_.receive(*bytes);
    else
        lose_client();
}

void gdb_server::flush() {
    if (client_ >= 0 && !write_all(client_, stream_.take_output()))
        lose_client();
}

void gdb_server::send(std::string_view payload) {
    stream_.send(payload);
    flush();
}

void gdb_server::print(std::string_view text) {
    constexpr std::size_t piece = 512;
    for (std::size_t at = 0; at < text.size(); at += piece)
        send("O" + to_hex(text.substr(at, piece)));
}

void gdb_server::show(const thread_stop& stop) {
    target_.selected = stop.processor;
    ++target_.stops_shown;
    stop_reply_ = fmt::format("T{:02x}thread:{:x};{}", static_cast<unsigned>(stop.event.signal), stop.processor + 1,
                              stop.event.reason);
    if (!shared_.past().is_in_past())
        parts_.host.serve_others(*this); // the console's output comes first
    if (std::exchange(awaits_stop_reply_, false)) {
        print(stop.event.message);
        send(stop_reply_);
    }
}

void gdb_server::serve() {
    bool going_on = parts_.host.goes_on();
    target_.is_held = true;
    while (client_ >= 0 && going_on) {
        if (const auto packet = stream_.next()) {
            if (handle(*packet))
                break;
        } else {
            flush();
            parts_.host.wait_for_host(client_);
            going_on = parts_.host.serve_others(*this);
            if (client_ >= 0)
                receive();
        }
    }
    flush();
    shared_.past().return_to_present();
    target_.is_held = false;
    if (!going_on)
        detach();
}

bool gdb_server::handle(std::string_view packet) {
    if (asks_to_resume(packet))
        return handle_resumption(packet);
    if (packet == "k" || packet.starts_with("vKill;") || packet == "D" || packet.starts_with("D;"))
        return handle_end(packet);
    if (packet == "bs" || packet == "bc") {
        go_back(packet == "bs");
    } else if (packet.starts_with("vRun;")) {
        restart();
    } else if (packet == "?") {
        send(stop_reply_);
    } else if (packet == "!") {
        is_extended_ = true;
        send("OK");
    } else if (packet == "QStartNoAckMode") {
        send("OK");
        stream_.stop_acknowledging();
    } else if (packet.starts_with("qRcmd,")) {
        run_command(from_hex(packet.substr(6)).value_or(""));
    } else if (packet != packet_stream::interrupt) {
        send(answer(packet));
    }
    return false;
}

std::string gdb_server::answer(std::string_view packet) {
    if (shared_.past().is_in_past() && packet.find_first_of("gpm") == 0)
        return shared_.past().ask(replay_request::kind::query, packet).value_or(refused);
    return shared_.past().is_in_past() && packet.find_first_of("GPMX") == 0 ? refused : answer_query(target_, packet);
}

void gdb_server::run_command(const std::string& command) {
    const std::string name = name_of_monitor_command(command);
    if (name == "reset")
        shared_.past().return_to_present();
    if (shared_.past().is_in_past() && name != "catch" && name != "uncatch" && name != "mode")
        print(
            shared_.past().ask(replay_request::kind::monitor, command).value_or("the copy of the process has ended\n"));
    else
        print(run_monitor_command(target_, command));
    send("OK");
}

bool gdb_server::handle_resumption(std::string_view packet) {
    const bool can_run = !killed_ && !(shared_.past().is_in_past() && names_address(packet));
    const auto actions = can_run ? take_resumption(target_, packet) : std::nullopt;
    if (!actions) {
        send(refused);
        return false;
    }
    awaits_stop_reply_ = true;
    flush();
    if (const auto stop =
            shared_.past().is_in_past() ? shared_.past().go_forward(as_client(), *actions) : std::nullopt) {
        show(*stop);
        return false;
    }
    if (client_ < 0)
        return true;
    target_.restarts.end_stop(target_.processors);
    has_revived_ = target_.resume(*actions);
    attention.notify(sc_core::SC_ZERO_TIME); // for a stop that has had to wait
    return true;
}

bool gdb_server::handle_end(std::string_view packet) {
    if (packet != "k")
        send("OK");
    killed_ = killed_ || packet[0] != 'D';
    if (packet[0] != 'D' && is_extended_) {
        shared_.past().return_to_present();
        stop_reply_ = "X09";
        return false;
    }
    detach();
    return true;
}

void gdb_server::go_back(bool steps) {
    thread_actions actions(target_.processors.size(), thread_action::run);
    if (steps)
        actions.at(target_.selected_to_resume.value_or(target_.selected)) = thread_action::step;
    awaits_stop_reply_ = true;
    flush();
    show(shared_.past().go_back(as_client(), actions));
}

void gdb_server::restart() {
    if (!target_.current().can_be_reset())
        return send(refused);
    shared_.past().return_to_present();
    target_.restarts.restart(target_.processors);
    killed_ = false;
    awaits_stop_reply_ = true;
    show({});
}

void gdb_server::serve_stops() {
    std::optional<thread_stop> stop;
    if (std::exchange(awaits_first_client_, false)) {
        while (!accept() && parts_.host.serve_others(*this))
            parts_.host.wait_for_host(listener_.descriptor());
        stop.emplace();
    }
    for (stop = stop ? stop : target_.take_stop(); stop && client_ >= 0; stop = target_.take_stop()) {
        shared_.past().note_stop(target_.processors[stop->processor]);
        show(*stop);
        serve();
    }
}

bool gdb_server::take_interrupt() {
    bool is_interrupted = false;
    if (client_ >= 0)
        receive();
    // Anything but Ctrl-C is out of turn. Until its first stop, a newcomer is kept waiting.
    while (const auto packet = awaits_stop_reply_ && client_ >= 0 ? stream_.next() : std::nullopt)
        is_interrupted = is_interrupted || packet == packet_stream::interrupt;
    flush();
    return is_interrupted;
}

history::client gdb_server::as_client() {
    return {target_.conditions, [this](int descriptor) {
                parts_.host.wait_for_host(descriptor);
                return parts_.host.serve_others(*this) && !take_interrupt() && client_ >= 0;
            }};
}

bool gdb_server::poll_host() {
    const bool is_interrupted = client_ < 0 ? !killed_ && accept() : take_interrupt();
    if (!is_interrupted || client_ < 0)
        return false;
    target_.interrupt(awaits_stop_reply_ ? gdb_signal::interrupt : gdb_signal::trap);
    return true;
}

bool gdb_server::will_reset() const {
    return std::ranges::any_of(target_.processors, &debugged_cpu::is_being_reset);
}

bool gdb_server::veto_end(const run_result& result) {
    const bool has_exited = is_extended_ && result.ending == run_ending::firmware_exit;
    if (client_ < 0 || !(result.is_dead_end() || has_exited))
        return false;
    const auto will_stop = [&](const debugged_cpu& each) {
        return each.has_stop() && target_.is_resumed(each.view().index());
    };
    if (std::exchange(has_revived_, false) ||
        std::any_of(target_.processors.begin(), target_.processors.end(), will_stop)) {
        attention.notify(sc_core::SC_ZERO_TIME);
        return true;
    }
    const std::size_t processor = target_.is_resumed(result.processor) ? result.processor : target_.selected;
    shared_.past().note_stop(target_.processors[processor]);
    if (has_exited) {
        parts_.flush_transmitters();
        awaits_stop_reply_ = false;
        send(stop_reply_ = fmt::format("W{:02x}", exit_status_of(parts_.target, result).value_or(0)));
    } else {
        show({processor, {gdb_signal::abort, "", parts_.explain(result).text()}});
    }
    serve();
    return has_revived_;
}

// GDB numbers SIGHUP, SIGINT and SIGTERM as POSIX does.
void gdb_server::tell_exit(int status) {
    if (client_ >= 0 && std::exchange(awaits_stop_reply_, false))
        send(ending_signal() != 0 ? fmt::format("X{:02x}", ending_signal()) : fmt::format("W{:02x}", status));
}

} // namespace vp68k::detail
