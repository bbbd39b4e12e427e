#include "gdb_server.hpp"

#include "files.hpp"
#include "text.hpp"

#include <fmt/format.h>

#include <utility>

namespace vp68k::detail {
namespace {

gdb_signal signal_for(unsigned vector) {
    switch (vector) {
    case 2: return gdb_signal::segment;
    case 3: return gdb_signal::bus;
    case 4:
    case 8:
    case 10:
    case 11: return gdb_signal::illegal;
    case 5:
    case 6:
    case 7: return gdb_signal::arithmetic;
    default: return gdb_signal::abort;
    }
}

} // namespace

gdb_server::gdb_server(std::string_view port, const processor_views& views, supervisor& host,
                       std::function<report(const run_result&)> explain)
    : listener_{port, "--gdb"}, host_{host}, explain_{std::move(explain)},
      target_{views.front().symbols().first_elf_file()}, resumed_(views.size(), true) {
    for (const processor_view& view : views)
        target_.processors.emplace_back(
            view, target_.conditions, [this, index = view.index()] { stop(index); }, attention);
}

bool gdb_server::accept() {
    client_ = listener_.accept();
    stream_ = {};
    awaits_stop_reply_ = false;
    return client_ >= 0;
}

void gdb_server::detach() {
    listener_.hang_up();
    client_ = -1;
    target_.conditions = {};
    for (debugged_cpu& each : target_.processors)
        each.take_stop();
    target_.selected_to_resume.reset();
    resume(std::vector(resumed_.size(), thread_action::run));
}

void gdb_server::lose_client() {
    detach();
    if (on_departure)
        on_departure();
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

void gdb_server::begin() {
    while (!accept() && host_.serve_others(*this))
        host_.wait_for_host(listener_.descriptor());
    serve(0, {});
}

void gdb_server::stop(std::size_t processor) {
    debugged_cpu& cpu = target_.processors[processor];
    if (resumed_[processor])
        serve(processor, cpu.take_stop());
    else
        cpu.defer_stop();
}

void gdb_server::serve(std::size_t processor, const stop_event& event) {
    if (client_ < 0)
        return;
    target_.selected = processor;
    stop_reply_ =
        fmt::format("T{:02x}thread:{:x};{}", static_cast<unsigned>(event.signal), processor + 1, event.reason);
    bool going_on = host_.serve_others(*this); // the console's output comes first
    if (std::exchange(awaits_stop_reply_, false)) {
        print(event.message);
        send(stop_reply_);
    }
    while (client_ >= 0 && going_on) {
        if (const auto packet = stream_.next()) {
            if (handle(*packet))
                break;
        } else {
            flush();
            host_.wait_for_host(client_);
            going_on = host_.serve_others(*this);
            if (client_ >= 0)
                receive();
        }
    }
    flush();
    if (!going_on || killed_) {
        detach();
        attention.notify(sc_core::SC_ZERO_TIME);
    }
}

bool gdb_server::handle(std::string_view packet) {
    if (asks_to_resume(packet)) {
        const auto actions = take_resumption(target_, packet);
        actions ? resume(*actions) : send("E01");
        return awaits_stop_reply_ = actions.has_value();
    }
    if (packet == "k" || packet.starts_with("vKill;") || packet == "D" || packet.starts_with("D;")) {
        if (packet != "k")
            send("OK");
        killed_ = packet[0] != 'D';
        detach();
        return true;
    }
    if (packet == "?") {
        send(stop_reply_);
    } else if (packet == "QStartNoAckMode") {
        send("OK");
        stream_.stop_acknowledging();
    } else if (packet.starts_with("qRcmd,")) {
        print(run_monitor_command(target_, from_hex(packet.substr(6)).value_or("")));
        send("OK");
    } else if (packet != packet_stream::interrupt) {
        send(answer_query(target_, packet));
    }
    return false;
}

void gdb_server::resume(const std::vector<thread_action>& actions) {
    has_revived_ = false;
    for (std::size_t index = 0; index < actions.size(); ++index) {
        resumed_[index] = actions[index] != thread_action::none;
        has_revived_ = target_.processors[index].resume(actions[index] == thread_action::step) || has_revived_;
    }
    attention.notify(sc_core::SC_ZERO_TIME); // for a stop that has had to wait
}

void gdb_server::attend() {
    for (debugged_cpu& each : target_.processors) {
        each.attend();
        if (each.has_stop() && each.is_idle() && resumed_[each.view().index()])
            stop(each.view().index());
    }
}

bool gdb_server::poll_host() {
    bool is_interrupted = client_ < 0 && !killed_ && accept();
    if (client_ >= 0 && !is_interrupted) {
        receive();
        // While the board runs, anything but Ctrl-C is out of turn. Until its first stop, a newcomer is kept waiting.
        while (const auto packet = awaits_stop_reply_ && client_ >= 0 ? stream_.next() : std::nullopt)
            is_interrupted = is_interrupted || packet == packet_stream::interrupt;
        flush();
    }
    if (!is_interrupted || client_ < 0)
        return false;
    const auto first_resumed =
        static_cast<std::size_t>(std::find(resumed_.begin(), resumed_.end(), true) - resumed_.begin());
    target_.processors.at(resumed_[target_.selected] ? target_.selected : first_resumed)
        .request_stop({awaits_stop_reply_ ? gdb_signal::interrupt : gdb_signal::trap});
    return true;
}

bool gdb_server::will_reset() const {
    return std::ranges::any_of(target_.processors, &debugged_cpu::is_being_reset);
}

void gdb_server::show(const report& found) {
    if (client_ >= 0)
        target_.processors.at(found.processor).request_stop({signal_for(found.vector), "", found.text()});
}

bool gdb_server::veto_end(const run_result& result) {
    if (client_ < 0 || !result.is_dead_end())
        return false;
    const auto will_stop = [&](const debugged_cpu& each) { return each.has_stop() && resumed_[each.view().index()]; };
    if (std::exchange(has_revived_, false) ||
        std::any_of(target_.processors.begin(), target_.processors.end(), will_stop)) {
        attention.notify(sc_core::SC_ZERO_TIME);
        return true;
    }
    serve(resumed_[result.processor] ? result.processor : target_.selected,
          {gdb_signal::abort, "", explain_(result).text()});
    return has_revived_;
}

// GDB numbers SIGHUP, SIGINT and SIGTERM as POSIX does.
void gdb_server::finish(int exit_status, int signal) {
    if (client_ >= 0 && awaits_stop_reply_)
        send(signal != 0 ? fmt::format("X{:02x}", signal) : fmt::format("W{:02x}", exit_status));
}

} // namespace vp68k::detail
