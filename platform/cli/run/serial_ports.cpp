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

struct serial_choice {
    std::string where;
    std::string option;
};

/// By the chip's name, or by nothing for the console of a board that has none.
std::map<std::string, serial_choice> read_choices(const std::vector<std::string>& arguments, board& target) {
    std::vector<std::string_view> chips;
    for (const board::host_line& each : target.host_lines())
        chips.push_back(each.name);
    const std::string console = target.console_line() != nullptr ? target.console_line()->name : "";
    std::map<std::string, serial_choice> choices;
    bool stdio_is_taken = false;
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

serial_ports::serial_ports(const run_options& options, board& target, output_files& outputs)
    : options_{options}, board_{target}, outputs_{outputs} {
    for (const auto& [name, choice] : read_choices(options.serial_ports, target)) {
        const auto chip = std::ranges::find(target.host_lines(), name, &board::host_line::name);
        connect(chip != target.host_lines().end() ? &*chip : nullptr, choice.where, choice.option);
    }
    for (detail::serial_link& each : links_)
        if (reads_standard_input_ && ::isatty(STDIN_FILENO) != 0)
            each.be_pressed_by(*on_standard_streams_);
    if (const auto& path = options.replay_file) {
        replayed_ = detail::parse_recording(detail::read_file(*path, detail::recording::size_limit), *path);
        if (replayed_.outcome.empty() && !options.until)
            replayed_.quit_time = std::min(replayed_.quit_time, replayed_.reached);
        player_.emplace(replayed_, *path, links_);
    }
    if (detail::output_file* file = outputs.open(options.record_file, "--record", detail::output_content::recording))
        recorder_.emplace(*file, links_);
}

void serial_ports::connect(const board::host_line* chip, const std::string& where, const std::string& option) {
    const std::string kind = detail::lower_case(where.substr(0, where.find(':')));
    const bool has_argument = kind.size() < where.size();
    const std::string argument = has_argument ? where.substr(kind.size() + 1) : "";
    if (kind == "stdio" && !has_argument) {
        reads_standard_input_ = !options_.script_file && !options_.replay_file && terminal_guard::may_read_input();
        on_standard_streams_ = &links_.emplace_back(
            board_, chip, detail::console{reads_standard_input_ ? STDIN_FILENO : nothing, STDOUT_FILENO});
    } else if (kind == "none" && !has_argument) {
        links_.emplace_back(board_, chip, detail::console{nothing, nothing});
    } else if (kind == "file" && has_argument) {
        links_.emplace_back(board_, chip, detail::console{nothing, nothing}).line().before_writing =
            [file = outputs_.open(argument, "--serial", detail::output_content::any_bytes)](std::string_view bytes) {
                file->write(bytes);
            };
    } else if (kind == "input" && has_argument) {
        outputs_.protect(argument, "--serial");
        const int file = input_files_.emplace_back(argument, detail::open_file::reading).descriptor();
        links_.emplace_back(board_, chip, detail::console{options_.replay_file ? nothing : file, nothing});
    } else if (kind == (has_argument ? "tcp" : "pty")) {
        if (options_.replay_file)
            throw input_error{option, "a replay takes no live input; use stdio, file:PATH or none"};
        std::unique_ptr<detail::listener> port;
        if (has_argument)
            port = std::make_unique<detail::tcp_listener>(argument, option);
        else
            port = std::make_unique<detail::pty_listener>(option);
        invitations_.push_back(fmt::format("\"{}\" waits on {}", chip->name, port->address()));
        const std::string farewell = fmt::format(
            "the client of \"{}\" has gone; the run goes on, and another can come to {}", chip->name, port->address());
        links_.emplace_back(board_, chip, detail::console{std::move(port)}).line().on_departure = [farewell] {
            say(farewell);
        };
    } else {
        throw input_error{
            option, in_quotes(where) +
                        " is no place for a serial line; use stdio, pty, tcp:PORT, file:PATH, input:PATH or none"};
    }
}

void serial_ports::join(supervisor& host, clock_count until) {
    host_ = &host;
    until_ = until;
    for (detail::serial_link& each : links_)
        host.add(each);
    host.add(*this);
    if (recorder_)
        host.add(*recorder_);
    if (player_)
        host.add(*player_);
    if (options_.no_progress || options_.realtime || ::isatty(STDERR_FILENO) == 0)
        return;
    host.add(progress_.emplace(until == never ? never : board_.clock().start_of(until), [this] {
        return std::any_of(links_.begin(), links_.end(),
                           [](const auto& each) { return each.waiting() != input_wait::none; });
    }));
    if (on_standard_streams_ != nullptr && ::isatty(STDOUT_FILENO) != 0)
        on_standard_streams_->line().before_writing = [this](std::string_view bytes) { progress_->make_way(bytes); };
}

void serial_ports::begin() {
    std::for_each(invitations_.begin(), invitations_.end(), say);
    const auto lacks_client = [](detail::serial_link& each) { return each.line().lacks_client(); };
    while (std::any_of(links_.begin(), links_.end(), lacks_client)) {
        for (detail::serial_link& each : links_)
            each.poll_host();
        if (!host_->goes_on())
            return;
        host_->wait_for_host(nothing);
    }
}

std::string serial_ports::key_help() const {
    std::string text = "Ctrl-] quits";
    for (const board::host_line& each : board_.host_lines())
        if (each.key)
            text += fmt::format(", Ctrl-{} presses {}", static_cast<char>(*each.key | 0x40), each.name);
    return text;
}

void serial_ports::flush() {
    for (detail::serial_link& each : links_)
        each.line().flush();
}

void serial_ports::finish(const run_result& result) {
    for (detail::serial_link& each : links_)
        each.finish();
    if (recorder_)
        recorder_->finish(board_, result, host_->end_requested_at(), until_);
    if (!replayed_.outcome.empty())
        compare_with_recording(result);
}

void serial_ports::compare_with_recording(const run_result& result) {
    const std::string outcome = detail::outcome_of(board_, result);
    const bool is_ended_by_user = result.ending == run_ending::limit_reached
                                      ? until_ != replayed_.until
                                      : result.ending == run_ending::host_request && !(player_ && player_->wants_end());
    if (is_ended_by_user && result.clocks < replayed_.outcome_clocks)
        return say(fmt::format("the replay was cut short, so it is not compared; the recording has {} clocks",
                               replayed_.outcome_clocks));
    replay_differs_ = outcome != replayed_.outcome;
    if (replay_differs_)
        say(fmt::format("the replay ends with clocks and digest {}, and the recording with {}; the firmware or the "
                        "board differs",
                        outcome, replayed_.outcome));
}

void serial_ports::check_output() {
    if (on_standard_streams_ != nullptr && !on_standard_streams_->line().failure().empty())
        throw input_error{"standard output",
                          fmt::format("cannot write the console's output {}", on_standard_streams_->line().failure())};
}

} // namespace vp68k::cli
