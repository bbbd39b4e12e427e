#include "command_line.hpp"

#include "commands.hpp"
#include "option_groups.hpp"
#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include <filesystem>

namespace vp68k::cli {
namespace {

constexpr const char* run_footer = R"(
Standard input and output are the board's console. On a terminal, Ctrl-] quits.

Exit status:
  the firmware's  it wrote to the control device (255 for anything larger)
  123             the script or a check failed, or a replay ended differently
  124             --until was reached
  125             vp68k refused its input or failed
  126             the machine can never continue)";

constexpr const char* sweep_footer = R"(
A FIGURE is a dotted path into what --stats writes. With :ns, :us, :ms or :s after it, clocks become time.
An interrupted sweep resumes when the same command is repeated.

Exit status:
  123  a point failed, was cut off or was not run, or none meets the requirements
  125  vp68k refused its input or failed)";

void choose_usual_board(const std::vector<std::string>& files, board_options& board) {
    if (!files.empty() && detail::lower_case(files.front()).ends_with(".x68"))
        board.usual_name = "easy68k";
}

/// The commands, and what the user has given to them.
struct command_line {
    command_line();

    CLI::App app{"A virtual platform for the Motorola 68000, exact to the bus cycle.", "vp68k"};
    run_options running;
    sweep_options sweeping;
    asm_options assembling;
    std::string installed;
    std::optional<std::string> named_board;
    board_options mapped;
    std::vector<std::string> listed;
    std::string model = "68000";
    std::optional<std::string> page_of_pair;
    std::string disk_changes;
    std::optional<std::string> merged_image;
};

command_line::command_line() {
    app.set_version_flag("--version", "vp68k " VP68K_VERSION);
    app.require_subcommand(0, 1);

    CLI::App& run_command = *app.add_subcommand("run", "Run firmware on a board")->footer(run_footer);
    CLI::App& demo_command = *app.add_subcommand("demo", "Run the demo firmware, with any options of run");
    CLI::App& sweep_command =
        *app.add_subcommand("sweep", "Run firmware on many variants of a board, and compare them");
    CLI::App& serve_command =
        *app.add_subcommand("serve", "Let a program drive a board, by JSON-RPC on standard input and output");
    for (CLI::App* each : {&run_command, &serve_command})
        each->add_option(
                "FILE", running.files,
                "A source, ELF, S-records, Intel HEX, or raw: FILE[@ADDRESS][:even|:odd|:swapped][:PROCESSOR|:MEMORY]")
            ->type_name("");
    for (CLI::App* each : {&run_command, &demo_command, &serve_command})
        add_run_options(*each, running);

    add_sweep_options(*sweep_command.footer(sweep_footer), sweeping);

    CLI::App& compare_command = *app.add_subcommand("compare", "Show how the statistics of two runs differ");
    compare_command.add_option("STATS", listed, "Two files of --stats")->required()->expected(2)->type_name("");
    compare_command.add_option("--report", page_of_pair, "Write that as a page with charts")->type_name("FILE.html");

    CLI::App& path_command = *app.add_subcommand("path", "Say where something is that comes with vp68k");
    path_command.add_option("WHAT", installed, fmt::format("One of {}", fmt::join(installed_names, ", ")))
        ->required()
        ->type_name("");
    path_command.add_option("BOARD", named_board, "The built-in board that the monitor is for")->type_name("");

    app.add_subcommand("boards", "List the built-in boards, or print the file of one")
        ->add_option("NAME", named_board, "The board to print")
        ->type_name("");
    add_board_options(*app.add_subcommand("map", "Show a board's memory map"), mapped);

    add_asm_options(*app.add_subcommand("asm", "Assemble a source in Motorola's syntax"), assembling);
    CLI::App& disasm_command = *app.add_subcommand("disasm", "Disassemble firmware, in Motorola's syntax");
    disasm_command.add_option("FILE", listed, "As for run")->required()->type_name("");
    disasm_command.add_option("--model", model, "The processor (default: 68000)")->type_name("NAME");
    add_symbols_option(disasm_command, running.symbol_files);

    CLI::App& merge_command =
        *app.add_subcommand("merge-disk", "Write the changes of a run with --disk into the image");
    merge_command.add_option("CHANGES", disk_changes, "The side file of that run")->required()->type_name("");
    merge_command.add_option("IMAGE", merged_image, "A copy of the image, to change instead")->type_name("");
}

std::vector<const CLI::App*> parts_of(const CLI::App& whole) {
    return whole.get_subcommands([](const CLI::App*) { return true; });
}

void summarise_options(const CLI::App& group, command_summary& command) {
    for (const CLI::Option* each : group.get_options()) {
        option_summary option{{}, each->get_expected_max() != 0 ? each->get_type_name() : "", each->get_description()};
        for (const std::string& name : each->get_snames())
            option.flags.push_back("-" + name);
        for (const std::string& name : each->get_lnames())
            option.flags.push_back("--" + name);
        if (each->get_positional()) {
            option.argument = each->get_name();
            command.usage += fmt::format(fmt::runtime(each->get_required() ? "{}{} " : "[{}]{} "), option.argument,
                                         each->get_expected_max() > 1 ? "..." : "");
        }
        if (each != group.get_help_ptr())
            command.options.push_back(option);
    }
}

/// The word that no command or option has taken.
[[noreturn]] void refuse_extra(const CLI::App& app) {
    const std::string word = app.remaining(true).front();
    const std::vector<command_summary> commands = summarise_commands();
    std::vector<std::string_view> known;
    for (const command_summary& command : commands) {
        if (!app.got_subcommand(command.name)) {
            known.push_back(command.name);
            continue;
        }
        known.clear();
        for (const option_summary& option : command.options)
            known.insert(known.end(), option.flags.begin(), option.flags.end());
        const std::string guess = word.starts_with('-') ? suggest(word.substr(0, word.find('=')), known) : "";
        throw input_error{"command line",
                          fmt::format("{} does not take {}; {}", command.name, in_quotes(word),
                                      guess.ends_with('?') ? guess : "see vp68k " + command.name + " --help")};
    }
    std::error_code ignored;
    throw input_error{"command line", fmt::format("{} is not a command; {}", in_quotes(word),
                                                  std::filesystem::is_regular_file(word, ignored)
                                                      ? "to run that file, write vp68k run FILE"
                                                      : suggest(word, known))};
}

} // namespace

int obey_command_line(int argc, char** argv) {
    command_line given;
    try {
        given.app.parse(argc, argv);
    } catch (const CLI::Success& request) {
        return given.app.exit(request);
    } catch (const CLI::ParseError& error) {
        if (error.get_exit_code() == static_cast<int>(CLI::ExitCodes::ExtrasError) &&
            !given.app.remaining(true).empty())
            refuse_extra(given.app);
        throw input_error{"command line", fmt::format("{}; see vp68k --help", error.what())};
    }

    const auto is = [&](const char* command) { return given.app.got_subcommand(command); };
    choose_usual_board(given.running.files, given.running.board);
    choose_usual_board(given.sweeping.files, given.sweeping.board);
    if (is("demo"))
        given.running.files = {installed_path("demo")};
    if (is("run") || is("demo"))
        return run(given.running);
    if (is("serve"))
        return serve(given.running);
    if (is("sweep"))
        return sweep(given.sweeping);
    if (is("compare"))
        return compare_runs(given.listed, given.page_of_pair);
    if (is("path")) {
        fmt::print("{}\n", installed_path(given.installed, given.named_board));
        return exit_status::success;
    }
    if (is("boards"))
        return list_boards(given.named_board);
    if (is("map"))
        return show_map(given.mapped);
    if (is("asm"))
        return assemble_file(given.assembling);
    if (is("disasm"))
        return disassemble_files(given.listed, given.running.symbol_files, given.model);
    if (is("merge-disk"))
        return merge_disk(given.disk_changes, given.merged_image);
    std::fputs(given.app.help().c_str(), stderr);
    return exit_status::refused;
}

std::vector<command_summary> summarise_commands() {
    const command_line all;
    std::vector<command_summary> commands;
    for (const CLI::App* each : parts_of(all.app)) {
        command_summary command{each->get_name(), "", each->get_description(), each->get_footer(), {}};
        summarise_options(*each, command);
        for (const CLI::App* group : parts_of(*each))
            summarise_options(*group, command);
        if (!command.options.back().flags.empty())
            command.usage += "[OPTION]...";
        commands.push_back(command);
    }
    return commands;
}

} // namespace vp68k::cli
