#include "commands.hpp"

#include "../host/files.hpp"
#include "terminal.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/loader.hpp>
#include <vp68k/platform/quantity.hpp>
#include <vp68k/platform/supervisor.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <unistd.h>

#include <csignal>
#include <filesystem>

namespace vp68k::cli {
namespace {

clock_count read_limit(const std::optional<std::string>& text, const clock_domain& clock) {
    if (!text)
        return never;
    const auto clocks = parse_duration(*text, clock.hertz());
    if (!clocks)
        throw input_error{"--until",
                          in_quotes(*text) +
                              " is not a time; give a number with its unit, such as 2s, 500ms or 1000000clk"};
    if (*clocks > supervisor::longest_run(clock))
        throw input_error{"--until", in_quotes(*text) + " is past the 200 days that a run can last; give less"};
    return *clocks;
}

void check_output(const std::string& path, const run_options& options) {
    std::vector<std::string> inputs{options.board.name};
    for (const std::string& argument : options.files)
        inputs.push_back(parse_image_source(argument).path);
    for (const std::string& input : inputs)
        if (std::error_code ignored; std::filesystem::equivalent(path, input, ignored))
            throw input_error{path, "--stats would overwrite this input of the run; give it another name"};
    detail::check_replaceable(path);
}

void load_firmware(board& target, const std::vector<std::string>& files) {
    if (files.empty())
        throw input_error{"run", "no firmware was given; name an ELF, S-record, Intel HEX or raw file"};
    std::vector<image> images;
    images.reserve(files.size());
    for (const std::string& argument : files)
        images.push_back(read_image(parse_image_source(argument)));
    load_images(target, images);
    for (const image& file : images)
        for (const std::string& warning : file.warnings)
            say("warning: " + warning);
}

std::string statistics_of(board& target, const run_result& result, double host_seconds) {
    nlohmann::ordered_json figures{
        {"clocks", result.clocks},
        {"instructions", target.cpu().state().instructions},
        {"bus_cycles", target.cpu().state().bus_cycles},
        {"simulated_seconds", static_cast<double>(result.clocks) / target.clock().hertz()},
        {"host_seconds", host_seconds},
        {"state_digest", fmt::format("{:016x}", target.state_digest())},
    };
    if (target.processors().size() > 1)
        for (const board::processor& each : target.processors())
            figures["processors"][each.name] = {{"clocks", each.cpu->state().clock},
                                                {"instructions", each.cpu->state().instructions},
                                                {"bus_cycles", each.cpu->state().bus_cycles}};
    return figures.dump(2) + "\n";
}

std::string describe(const access_fault& fault) {
    return fmt::format("{} {} ${:06X}",
                       fault.why == access_fault::cause::bus_error ? "a bus error" : "an address error",
                       fault.way == direction::read ? "reading" : "writing", fault.address & address_mask);
}

std::string explain_double_fault(const core_state& state) {
    if (!state.last_fault)
        return describe(state.double_fault) + " during reset; check the reset vectors at addresses 0 to 7";
    return fmt::format("{} while taking {} near PC ${:06X}; check the stack pointer and vectors 2 and 3",
                       describe(state.double_fault), describe(*state.last_fault),
                       state.last_fault->stacked_pc & address_mask);
}

/// Begins a message about one of several processors.
std::string subject(board& target, const board::processor& which) {
    return target.processors().size() > 1 ? which.name + ": " : "";
}

std::string explain_double_fault(board& target, const board::processor& which) {
    const core_state& state = which.cpu->state();
    return fmt::format("{}double bus fault at clock {}: {}", subject(target, which), state.clock,
                       explain_double_fault(state));
}

std::string explain_dead_end(board& target, const board::processor& which, run_ending ending) {
    const core_state& state = which.cpu->state();
    if (ending == run_ending::double_fault)
        return explain_double_fault(target, which);
    if (ending == run_ending::stopped)
        return fmt::format("{}STOP at clock {}, PC ${:06X}, interrupt mask {}, and nothing is pending that could wake "
                           "the processor",
                           subject(target, which), state.clock, which.cpu->registers().pc & address_mask,
                           state.interrupt_mask);
    if (ending == run_ending::held)
        return fmt::format("{}RESET, HALT or another master keeps the processor off the bus from clock {}, and nothing "
                           "is pending that could release it",
                           subject(target, which), state.clock);
    const system_bus& bus =
        which.bus->hung_address() || which.shared_port == nullptr ? *which.bus : *target.shared_bus();
    return fmt::format(
        R"({}the bus hangs at clock {}: nothing answers ${:06X}, and with unmapped = "hang" there is no watchdog)",
        subject(target, which), state.clock, bus.hung_address().value_or(0));
}

int report_ending(board& target, const run_result& result, clock_count limit) {
    const board::processor& concerned = target.processors().at(result.processor);
    for (const board::processor& each : target.processors())
        if (each.cpu->state().activity == core_activity::halted &&
            (&each != &concerned || result.ending != run_ending::double_fault))
            say("warning: " + explain_double_fault(target, each));

    const std::string where =
        fmt::format("at clock {}, PC ${:06X}", result.clocks, target.cpu().registers().pc & address_mask);
    switch (result.ending) {
    case run_ending::firmware_exit: return std::min<int>(target.exit_status().value_or(0), exit_status::largest);
    case run_ending::host_request: say("ended " + where); return exit_status::success;
    case run_ending::limit_reached:
        if (limit == never)
            throw input_error{"run", "simulated time has run out after 200 days; end the run with --until"};
        say("reached --until " + where);
        return exit_status::limit_reached;
    default: say(explain_dead_end(target, concerned, result.ending)); return exit_status::cannot_continue;
    }
}

} // namespace

int run(const run_options& options) {
    board target{"board", describe_board(options.board), options.mode == "lt" ? timing_mode::lt : timing_mode::at,
                 options.check_protocol ? protocol_checks::on : protocol_checks::off};
    const clock_count limit = read_limit(options.until, target.clock());
    load_firmware(target, options.files);
    if (options.statistics_file)
        check_output(*options.statistics_file, options);

    console host{terminal_guard::may_read_input() ? STDIN_FILENO : console::no_input, STDOUT_FILENO};
    supervisor watcher{"supervisor", target, host, limit, [] { return terminal_guard::pending_signal() != 0; }};
    const auto began = std::chrono::steady_clock::now();
    const run_result result = [&] {
        const terminal_guard terminal;
        if (terminal.is_raw())
            say("Ctrl-] quits");
        return watcher.run();
    }();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;

    if (options.statistics_file)
        detail::replace_file(*options.statistics_file, statistics_of(target, result, elapsed.count()));
    if (!host.failure().empty())
        throw input_error{"standard output",
                          fmt::format("cannot write the console's output ({}); check where it goes", host.failure())};
    const int status = report_ending(target, result, limit);
    if (terminal_guard::pending_signal() != 0) // so that the shell sees what ended the run
        std::raise(terminal_guard::pending_signal());
    return status;
}

} // namespace vp68k::cli
