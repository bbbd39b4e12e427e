#include "command_line.hpp"
#include "commands.hpp"
#include "run/terminal.hpp"

#include "files.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>
#include <systemc>

#include <unistd.h>

#include <csignal>

namespace vp68k::cli {
namespace {

/// In our form, with the further lines of its message indented.
void say_report(const sc_core::sc_report& report) {
    constexpr std::array severities{"info", "warning", "error", "fatal"};
    std::string text;
    detail::for_each_line(
        fmt::format("{}: {}: {}", severities.at(report.get_severity()), report.get_msg_type(), report.get_msg()),
        [&](std::string_view line, unsigned number) {
            text += fmt::format("{}{}\n", number == 1 ? "vp68k: " : "  ", printable(line));
        });
    say_lines(text);
}

/// The kernel's own handler would print on the board's console. What is thrown is said by whoever catches it.
void report_on_standard_error(const sc_core::sc_report& report, const sc_core::sc_actions& actions) {
    const bool is_note_of_stop = report.get_msg_type() == std::string_view{"/OSCI/SystemC"};
    if ((actions & sc_core::SC_DISPLAY) != 0 && (actions & sc_core::SC_THROW) == 0 && !is_note_of_stop)
        say_report(report);
    sc_core::sc_report_handler::default_handler(report, actions & ~sc_core::sc_actions{sc_core::SC_DISPLAY});
}

/// The two hidden commands are for the build and for the shells.
int dispatch(int argc, char** argv) {
    const std::vector<std::string> words{argv + std::min(argc, 1), argv + argc};
    if (words.empty() || (words.front() != "__man-page" && words.front() != "__complete"))
        return obey_command_line(argc, argv);
    if (words.front() == "__man-page")
        fmt::print("{}", man_page(summarise_commands()));
    else
        for (const std::string& each : complete(summarise_commands(), std::span{words}.subspan(1)))
            fmt::print("{}\n", each);
    return exit_status::success;
}

int run_and_report(int argc, char** argv) try {
    const int status = dispatch(argc, argv);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
        detail::refuse_file("standard output", "write", errno);
    return status;
} catch (const restart_request& request) {
    setenv(restart_request::variable, request.handover.c_str(), 1);
    lseek(STDIN_FILENO, 0, SEEK_SET);
    execvp(argv[0], argv);
    say(fmt::format("{}: cannot start it again {}", argv[0], detail::explain_error(errno)));
    return exit_status::refused;
} catch (const std::system_error& error) {
    say(std::ferror(stdout) != 0 ? "standard output: cannot write it " + detail::explain_error(error.code().value())
                                 : error.what());
    return exit_status::refused;
} catch (const assembly_error& error) {
    say_lines(error.report);
    return exit_status::refused;
} catch (const sc_core::sc_report& report) {
    say_report(report);
    return exit_status::refused;
} catch (const std::exception& error) {
    say(error.what());
    return exit_status::refused;
}

} // namespace
} // namespace vp68k::cli

int sc_main(int argc, char** argv) {
    using namespace vp68k::cli;
    sc_core::sc_report_handler::set_handler(report_on_standard_error);
    const int status = run_and_report(argc, argv);
    if (terminal_guard::pending_signal() != 0) // so that the shell sees what ended the run
        std::raise(terminal_guard::pending_signal());
    return status;
}

int main(int argc, char** argv) {
    vp68k::cli::prepare_process();
    setenv("SC_COPYRIGHT_MESSAGE", "DISABLE", 1);
    return sc_core::sc_elab_and_sim(argc, argv);
}
