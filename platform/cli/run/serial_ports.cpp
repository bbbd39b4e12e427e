#include "serial_ports.hpp"

#include "terminal.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <unistd.h>

#include <map>

namespace vp68k::cli {
namespace {

constexpr int nothing = detail::console::nothing;
constexpr char sending_key = 0x1C;
constexpr std::size_t largest_sent_file = std::size_t{64} << 20U;

struct serial_choice {
    std::string where;
    std::string option;
};

/// By the chip's name, or by nothing for the console of a board that has none.
std::map<std::string, serial_choice> read_choices(const std::vector<std::string>& arguments, board& target,
                                                  serial_ports::standard_streams streams) {
    std::vector<std::string_view> chips;
    for (const board::host_line& each : target.host_lines())
        chips.push_back(each.name);
    const std::string console = target.console_line() != nullptr ? target.console_line()->name : "";
    std::map<std::string, serial_choice> choices;
    bool stdio_is_taken = streams == serial_ports::standard_streams::taken;
    for (const std::string& argument : arguments) {
        const std::string option = "--serial " + argument;
        const std::size_t equals = argument.find('=') < argument.find(':') ? argument.find('=') : std::string::npos;
        const std::string name = equals == std::string::npos ? console : detail::lower_case(argument.substr(0, equals));
        const std::string where = argument.substr(equals + 1);
        if (std::find(chips.begin(), chips.end(), name) == chips.end())
            throw input_error{option, fmt::format("the board has no {}; {}",
                                                  name.empty() ? "console" : "serial chip " + in_quotes(name),
                                                  suggest(name, chips))};
        const bool is_stdio = detail::lower_case(where) == "stdio";
        if (!choices.emplace(name, serial_choice{where, option}).second || (is_stdio && stdio_is_taken))
            throw input_error{option, "that is taken; give each chip one place, and stdio to one chip"};
        stdio_is_taken = stdio_is_taken || is_stdio;
    }
    choices.emplace(console, serial_choice{stdio_is_taken ? "none" : "stdio", ""});
    for (const std::string_view name : chips)
        choices.emplace(name, serial_choice{"none", ""});
    return choices;
}

} // namespace

serial_ports::serial_ports(detail::session_parts& parts, const run_options& options, standard_streams streams)
    : options_{options}, parts_{parts} {
    for (const auto& [name, choice] : read_choices(options.serial_ports, parts.target, streams))
        if (const auto link = std::ranges::find(parts.links, name, &detail::serial_link::name);
            link != parts.links.end())
            connect(*link, choice.where, choice.option);
    for (detail::serial_link& each : parts_.links)
        if (reads_standard_input_ && ::isatty(STDIN_FILENO) != 0)
            each.be_pressed_by(*on_standard_streams_);
    if (options.sent_file)
        bind_sending_key(*options.sent_file);
    if (const auto& path = options.replay_file) {
        replayed_ = detail::parse_recording(detail::read_file(*path, detail::recording::size_limit), *path);
        if (replayed_.outcome.empty() && !options.until)
            replayed_.quit_time = std::min(replayed_.quit_time, replayed_.reached);
        parts.host.plan_end(replayed_.quit_time, replayed_.last_clocks);
        parts.host.limit_to(replayed_.until);
        parts.host.add(player_.emplace(replayed_, *path, parts.links));
    }
    if (detail::output_file* file =
            parts.outputs.open(options.record_file, "--record", detail::output_content::recording))
        parts.host.add(recorder_.emplace(*file, parts.links));
    if (streams == standard_streams::free && !options.no_progress && !options.view_port && !options.realtime &&
        ::isatty(STDERR_FILENO) != 0)
        show_progress();
}

void serial_ports::connect(detail::serial_link& link, const std::string& where, const std::string& option) {
    const std::string kind = detail::lower_case(where.substr(0, where.find(':')));
    const bool has_argument = kind.size() < where.size();
    const std::string argument = has_argument ? where.substr(kind.size() + 1) : "";
    if (kind == "stdio" && !has_argument) {
        reads_standard_input_ = !options_.script_file && !options_.replay_file && terminal_guard::may_read_input() &&
                                !(options_.view_port && ::isatty(STDIN_FILENO) != 0); // Ctrl-C is then to end the run
        on_standard_streams_ = &link;
        link.line().connect(reads_standard_input_ ? STDIN_FILENO : nothing, STDOUT_FILENO);
    } else if (kind == "file" && has_argument) {
        link.line().before_writing = [file =
                                          parts_.outputs.open(argument, "--serial", detail::output_content::any_bytes)](
                                         std::string_view bytes) { file->write(bytes); };
    } else if (kind == "input" && has_argument) {
        parts_.outputs.protect(argument, "--serial");
        const int file = input_files_.emplace_back(argument, detail::open_file::reading).descriptor();
        link.line().connect(options_.replay_file ? nothing : file, nothing);
    } else if (has_argument ? kind == "tcp" || kind == "telnet" : kind == "pty") {
        if (options_.replay_file)
            throw input_error{option, "a replay takes no live input; use stdio, file:PATH or none"};
        std::unique_ptr<detail::listener> port;
        if (has_argument)
            port = std::make_unique<detail::tcp_listener>(argument, option);
        else
            port = std::make_unique<detail::pty_listener>(option);
        invitations_.push_back(fmt::format("\"{}\" waits on {}", link.name(), port->address()));
        const std::string farewell = fmt::format(
            "the client of \"{}\" has gone; the run goes on, and another can come to {}", link.name(), port->address());
        link.line().connect(std::move(port));
        if (kind == "telnet")
            link.line().speak_telnet();
        link.line().on_departure = [farewell] { say(farewell); };
    } else if (kind != "none" || has_argument) {
        throw input_error{
            option,
            in_quotes(where) +
                " is no place for a serial line; use stdio, pty, telnet:PORT, tcp:PORT, file:PATH, input:PATH or none"};
    }
}

/// The file is read at each press, so that it can be built again during the run.
void serial_ports::bind_sending_key(const std::string& path) {
    if (!reads_standard_input_ || ::isatty(STDIN_FILENO) == 0 || on_standard_streams_->end() == nullptr)
        throw input_error{"--send", "no terminal leads to a serial chip, to press its key on; give the file as input"};
    for (const board::host_line& each : parts_.target.host_lines())
        if (each.key == sending_key)
            throw input_error{"--send", fmt::format("Ctrl-\\ presses {}; give that button another key", each.name)};
    std::ignore = detail::read_file(path, largest_sent_file);
    parts_.outputs.protect(path, "--send");
    on_standard_streams_->line().bind_key(sending_key, [&line = on_standard_streams_->line(), path] {
        try {
            const std::string bytes = detail::read_file(path, largest_sent_file);
            line.type(bytes);
            if (!bytes.empty())
                line.announce(bytes);
        } catch (const input_error& error) {
            say(error.what());
        }
    });
}

void serial_ports::show_progress() {
    const clock_count until = parts_.host.limit();
    parts_.host.add(progress_.emplace(until == never ? never : parts_.target.clock().start_of(until), [this] {
        return std::any_of(parts_.links.begin(), parts_.links.end(),
                           [](const auto& each) { return each.waiting() != input_wait::none; });
    }));
    if (on_standard_streams_ != nullptr && ::isatty(STDOUT_FILENO) != 0)
        on_standard_streams_->line().before_writing = [this](std::string_view bytes) { progress_->make_way(bytes); };
}

void serial_ports::begin() {
    std::for_each(invitations_.begin(), invitations_.end(), say);
    const auto lacks_client = [](detail::serial_link& each) { return each.line().lacks_client(); };
    while (std::any_of(parts_.links.begin(), parts_.links.end(), lacks_client)) {
        for (detail::serial_link& each : parts_.links)
            each.poll_host();
        if (!parts_.host.goes_on())
            return;
        parts_.host.wait_for_host(nothing);
    }
}

std::string serial_ports::key_help() const {
    std::string text = "Ctrl-] quits";
    if (options_.sent_file)
        text += ", Ctrl-\\ sends " + printable(*options_.sent_file);
    for (const board::host_line& each : parts_.target.host_lines())
        if (each.key)
            text += fmt::format(", Ctrl-{} presses {}", static_cast<char>(*each.key | 0x40), each.name);
    return text;
}

void serial_ports::note_change() {
    if (recorder_)
        recorder_->note_change();
}

void serial_ports::finish(detail::verdict& outcome) {
    if (recorder_)
        recorder_->finish(parts_.target, outcome.result, parts_.host.end_requested_at(), parts_.host.limit());
    if (!replayed_.outcome.empty() && differs_from_recording(outcome.result))
        outcome.status = exit_status::test_failed;
}

bool serial_ports::differs_from_recording(const run_result& result) const {
    const std::string outcome = detail::outcome_of(parts_.target, result);
    const bool is_ended_by_user = result.ending == run_ending::limit_reached
                                      ? parts_.host.limit() != replayed_.until
                                      : result.ending == run_ending::host_request && !(player_ && player_->wants_end());
    if (is_ended_by_user && result.clocks < replayed_.outcome_clocks) {
        say(fmt::format("the replay was cut short, so it is not compared; the recording has {} clocks",
                        replayed_.outcome_clocks));
        return false;
    }
    const std::string cause =
        replayed_.changed == never
            ? "the firmware or the board differs"
            : fmt::format(
                  "a debugger, a script or a program changed that run at clock {}, and has to change this one too",
                  parts_.target.clock().clock_at(replayed_.changed));
    if (outcome != replayed_.outcome)
        say(fmt::format("the replay ends with clocks and digest {}, and the recording with {}; {}", outcome,
                        replayed_.outcome, cause));
    return outcome != replayed_.outcome;
}

void serial_ports::check_output() {
    if (on_standard_streams_ != nullptr && !on_standard_streams_->line().failure().empty())
        throw input_error{"standard output",
                          fmt::format("cannot write the console's output {}", on_standard_streams_->line().failure())};
}

} // namespace vp68k::cli
