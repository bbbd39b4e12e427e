#include "commands.hpp"

#include "live_view.hpp"
#include "prepared_run.hpp"
#include "script_runner.hpp"
#include "terminal.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <csignal>

namespace vp68k::cli {
namespace {

std::string cause_of_end() {
    const int number = terminal_guard::pending_signal();
    return number == 0 ? "" : number == SIGINT ? ", by SIGINT" : number == SIGTERM ? ", by SIGTERM" : ", by SIGHUP";
}

void say_ending(const detail::session_parts& parts, detail::verdict& outcome) {
    const run_ending ending = outcome.result.ending;
    const auto where = [&] {
        const detail::processor_view& first = parts.views.front();
        const register_set registers =
            first.cpu().at_rest() ? first.cpu().registers() : first.registers_in_instruction();
        return fmt::format("at clock {}, PC {}", outcome.result.clocks,
                           first.describe_code(registers.pc & first.address_mask()));
    };
    const auto* script = parts.find<detail::script_runner>();
    if (ending == run_ending::limit_reached && parts.host.limit() == never) {
        say("run: simulated time has run out after 200 days; end the run with --until");
        outcome.own_status = exit_status::refused;
    } else if (ending == run_ending::limit_reached) {
        say("reached --until " + where());
    } else if (ending == run_ending::host_request && (script == nullptr || !script->wants_end())) {
        say("ended " + where() + cause_of_end());
    } else if (ending == run_ending::model_request) {
        say("ended " + where() + ", by a model's sc_stop() or sc_pause()");
    }
}

} // namespace

int run(const run_options& options) {
    const statistics_options& figures = options.statistics;
    if (figures.profile && !figures.file && !figures.report && !figures.callgrind && !figures.chrome_trace)
        throw input_error{"--profile", "the profile has nowhere to go; add --stats FILE or --chrome-trace FILE"};
    prepared_run prepared{options, serial_ports::standard_streams::free};
    detail::session_parts& parts = prepared.running().parts();
    parts.on_ending = [&](detail::verdict& outcome) { say_ending(parts, outcome); };

    auto* view = parts.find<detail::live_view>();
    const run_result result = [&] {
        const terminal_guard terminal{prepared.lines().reads_standard_input()};
        if (terminal.is_raw())
            say(prepared.lines().key_help());
        if (view != nullptr)
            view->serve();
        else
            parts.host.resume();
        return parts.end();
    }();
    const int status = parts.conclude(result);
    prepared.lines().check_output();
    if (const auto handover = view != nullptr ? view->handover() : std::nullopt)
        throw restart_request{*handover}; // NOLINT(bugprone-std-exception-baseclass): nothing but main may catch it
    return status;
}

} // namespace vp68k::cli
