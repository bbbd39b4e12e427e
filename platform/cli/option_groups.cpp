#include "option_groups.hpp"

#include "plugins/plugin_loader.hpp"

namespace vp68k::cli {
namespace {

void add_mode_option(CLI::App& command, std::string& mode, const char* description) {
    command.add_option("--mode", mode, description)
        ->transform(CLI::IsMember({"at", "lt"}, CLI::ignore_case).description(""))
        ->type_name("at|lt");
}

void add_translate_option(CLI::App& command, std::string& translate, const char* description) {
    command.add_option("--translate", translate, description)
        ->transform(CLI::IsMember({"on", "off", "eager"}, CLI::ignore_case).description(""))
        ->type_name("on|off|eager");
}

void add_assembly_options(CLI::App& command, assembly_options& options) {
    const std::map<std::string, assembly_dialect> dialects{{"easy68k", assembly_dialect::easy68k},
                                                           {"motorola", assembly_dialect::motorola}};
    command
        .add_option_function<std::string>(
            "--dialect", [&options, dialects](const std::string& name) { options.dialect = dialects.at(name); },
            "EASy68K's (default), or that of Motorola's Cross Macro Assembler")
        ->transform(CLI::IsMember(dialects, CLI::ignore_case).description(""))
        ->type_name("easy68k|motorola");
    command.add_flag("--as-written", options.as_written, "Replace no instruction by its quick or immediate form");
    command.add_option("-D,--define", options.definitions, "Define a symbol, as 1 if it has no value")
        ->type_name("NAME[=VALUE]")
        ->allow_extra_args(false);
    command.add_option("-I,--include", options.include_folders, "Look for included files in this folder too")
        ->type_name("FOLDER")
        ->allow_extra_args(false);
}

void add_line_rate_option(CLI::App& command, board_options& options) {
    command.add_flag_callback(
        "--line-rate", [&options] { options.overrides.emplace_back("line_rate=true"); },
        "Serial input keeps to its line's rate, and so may overrun the firmware");
}

void add_main_options(CLI::App& run_command, run_options& running) {
    add_board_options(run_command, running.board);
    add_mode_option(run_command, running.mode,
                    "Approximately timed (default), or loosely timed: faster, with the same results");
    add_translate_option(run_command, running.translate,
                         "Whether LT translates the firmware to host code (default: on); the results are the same");
    run_command.add_option("--switch", running.mode_switches, "Change the mode while running, such as at@main")
        ->type_name("MODE@WHEN")
        ->allow_extra_args(false);
    run_command.add_option("--until", running.until, "End at this simulated time: 2s, 500ms, 1000000clk")
        ->type_name("TIME");
    run_command.add_option("--save", running.saved_file, "Write a checkpoint when the run ends")->type_name("FILE");
    run_command
        .add_option("--restore", running.restored_file, "Go on from a checkpoint, which has the board and the firmware")
        ->type_name("FILE");
    run_command.add_flag("--check-protocol", running.check_protocol,
                         "Hold every socket to the rules of TLM-2.0 (slow)");
}

void add_measuring_options(CLI::App& command, run_options& running) {
    command.add_option("--stats", running.statistics.file, "Write where the clocks went, bus traffic and latencies")
        ->type_name("FILE.json");
    command
        .add_option("--engine-stats", running.engine_statistics_file,
                    "Write how much of the run was translated, and how much skipped as idle")
        ->type_name("FILE.json");
    command.add_option("--variable", running.variables, "Add a variable of the firmware to --stats, and set it first")
        ->type_name("NAME[=VALUE]")
        ->allow_extra_args(false);
    command.add_flag("--profile", running.statistics.profile,
                     "Add each function to --stats and --chrome-trace (slower)");
    command
        .add_option("--report", running.statistics.report, "Write the statistics and the profile as a page with charts")
        ->type_name("FILE.html");
    command.add_option("--vcd", running.traces.waveform, "Write the pins as waveforms, for GTKWave")->type_name("FILE");
    command.add_option("--chrome-trace", running.statistics.chrome_trace, "Write a timeline, for Perfetto")
        ->type_name("FILE.json");
    command.add_option("--callgrind", running.statistics.callgrind, "Write the profile, for KCachegrind")
        ->type_name("FILE");
}

void add_host_options(CLI::App& command, run_options& running) {
    command
        .add_option("--serial", running.serial_ports,
                    "Where a serial chip goes: stdio, pty, telnet:PORT, tcp:PORT, file:PATH, input:PATH or none")
        ->type_name("[CHIP=]WHERE")
        ->allow_extra_args(false);
    add_line_rate_option(command, running.board);
    command.add_option("--send", running.sent_file, "Ctrl-\\ on the terminal sends this file, as to a monitor")
        ->type_name("FILE");
    command.add_option("--files", running.folder, "Let the firmware read and change the files in this folder")
        ->type_name("FOLDER");
    const auto add_files = [&](const char* name, std::vector<std::string>& list, const char* type,
                               const char* description) {
        command.add_option(name, list, description)->type_name(type)->allow_extra_args(false);
    };
    add_files("--disk", running.disks, "[DRIVE=]IMAGE",
              "Insert a disk, a card or a flash's image, or its changes; what is written to it goes to IMAGE.changes");
    add_files("--write-disk", running.written_disks, "[DRIVE=]IMAGE",
              "Insert a disk, and let the firmware change the file");
    command.add_flag("--discard-writes", running.discard_writes, "Keep nothing of what is written to a --disk");
    add_files("--pcap-in", running.pcap_inputs, "[CHIP=]FILE[@TIME]", "Put the frames of a capture on the Ethernet");
    add_files("--pcap", running.pcap_outputs, "[CHIP=]FILE", "Capture the frames on the Ethernet");
    add_files("--screen", running.screens, "[CHIP=]FILE.png", "Write what the screen shows when the run ends");
    command.add_flag("--show-leds", running.show_leds, "Say when each LED goes on or off");
    command.add_flag("--realtime", running.realtime, "Run no faster than the real board");
    command.add_flag("--no-progress", running.no_progress, "Show no progress line on long runs");
    auto* record = command.add_option("--record", running.record_file, "Keep the serial input, and when it came")
                       ->type_name("FILE");
    command.add_option("--replay", running.replay_file, "Repeat a recorded run to the clock")
        ->type_name("FILE")
        ->excludes(record);
}

void add_debugging_options(CLI::App& command, run_options& running, bool is_served) {
    command.add_option("--gdb", running.gdb_port, "Wait for GDB on this loopback port; 0 for any")->type_name("PORT");
    if (!is_served) {
        auto* view = command
                         .add_option("--view", running.view_port,
                                     "Show the board in a browser, on this loopback port; 0 for any")
                         ->type_name("PORT");
        command
            .add_option("--view-pins", running.view_pins, "Pins for its logic analyser, beside those that are wired")
            ->type_name("A,B")
            ->delimiter(',')
            ->allow_extra_args(false)
            ->needs(view);
    }
    add_symbols_option(command, running.symbol_files);
    command.add_flag("--check", running.check, "Catch reads of unwritten RAM, stack overflow, and running data");
    command.add_option("--random-ram", running.ram_seed, "Power RAM up with random contents")->type_name("SEED");
    command.add_option("--trace-insn", running.traces.instructions, "Trace instructions; FILE.jsonl for JSON lines")
        ->type_name("FILE");
    command.add_option("--trace-bus", running.traces.bus, "Trace bus cycles; FILE.jsonl for JSON lines")
        ->type_name("FILE");
    command.add_option("--trace-tlm", running.traces.tlm, "Trace TLM calls and phases; FILE.jsonl for JSON lines")
        ->type_name("FILE");
    command
        .add_option("--trace-sockets", running.traces.sockets,
                    "The sockets for --trace-tlm and --chrome-trace (default: the processors')")
        ->type_name("NAME,...")
        ->delimiter(',')
        ->allow_extra_args(false);
    command.add_option("--trace-from", running.traces.from, "Begin the traces there")->type_name("TIME|SYMBOL");
    command.add_option("--trace-to", running.traces.to, "End the traces there")->type_name("TIME|SYMBOL");
    command.add_option("--trace-only", running.traces.only, "Trace only these devices, symbols or ranges of addresses")
        ->type_name("WHAT,...")
        ->delimiter(',')
        ->allow_extra_args(false);
    command.add_option("--coverage", running.coverage_file, "Write line and function coverage for lcov")
        ->type_name("FILE");
    auto* script = command.add_option("--script", running.script_file, "Drive and test the board")->type_name("FILE");
    command.add_option("--junit", running.junit_file, "Write the script's results")
        ->type_name("FILE.xml")
        ->needs(script);
}

} // namespace

void add_board_options(CLI::App& command, board_options& options) {
    command
        .add_option("--board", options.given_name,
                    "A built-in board or a TOML file (default: reference, or easy68k for FILE.X68)")
        ->type_name("NAME|FILE");
    command.add_option("--set", options.overrides, "Override a key of the board, such as device.ram.wait=2")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    command
        .add_option_function<std::vector<std::string>>("--plugin-path", detail::add_plugin_folders,
                                                       "Let the board load plugins, and so run code, from this folder")
        ->type_name("FOLDER")
        ->allow_extra_args(false);
}

void add_symbols_option(CLI::App& command, std::vector<std::string>& files) {
    command
        .add_option("--symbols", files, "Take symbols from an ELF file, a source, a listing, a map or a list of names")
        ->type_name("FILE")
        ->allow_extra_args(false);
}

void add_asm_options(CLI::App& command, asm_options& options) {
    command.add_option("FILE", options.file, "The source")->required()->type_name("");
    command
        .add_option("-o,--output", options.output_file,
                    "Write S-records (.s68, .srec), Intel HEX (.hex), raw (.bin) or ELF (.elf)")
        ->type_name("FILE");
    command.add_option("-l,--listing", options.listing_file, "Write the listing; - for standard output")
        ->type_name("FILE");
    command.add_flag("--clocks", options.shows_clocks, "List each instruction's clocks");
    command.add_option("--model", options.model, "The processor (default: 68000)")->type_name("NAME");
    add_assembly_options(command, options.assembly);
}

void add_run_options(CLI::App& command, run_options& running) {
    add_main_options(command, running);
    add_measuring_options(*command.add_option_group("Measuring"), running);
    add_host_options(*command.add_option_group("The host"), running);
    add_debugging_options(*command.add_option_group("Debugging and testing"), running, command.get_name() == "serve");
    add_assembly_options(*command.add_option_group("For a source"), running.assembly);
}

void add_sweep_options(CLI::App& command, sweep_options& sweeping) {
    const auto add_list = [](CLI::App& group, const char* name, std::vector<std::string>& list, const char* type,
                             const char* description) {
        group.add_option(name, list, description)->type_name(type)->allow_extra_args(false);
    };
    command.add_option("FILE", sweeping.files, "As for run; with --merge, journals")->type_name("");
    CLI::App& points = *command.add_option_group("The points");
    add_board_options(points, sweeping.board);
    add_list(points, "--vary", sweeping.varied, "KEY=A,B,LOW..HIGH[:STEP]",
             "A key of the board, or variables.NAME, or board, or firmware");
    add_list(points, "--in-step", sweeping.in_step, "KEY=A,B", "The same, but all such lists advance together");
    points.add_option("--points", sweeping.points_file, "A table with a column for each key, and a row for each point")
        ->type_name("FILE.csv");
    auto* least =
        points.add_option("--least", sweeping.least, "Search for the least value that meets the requirements")
            ->type_name("KEY=LOW..HIGH");
    points.add_option("--greatest", sweeping.greatest, "The same, for the greatest")
        ->type_name("KEY=LOW..HIGH")
        ->excludes(least);
    points.add_flag("--bisect", sweeping.bisect, "Search by halving, if no value beyond a good one is bad");
    points
        .add_option("--phases", sweeping.phases, "Run each point with N phases of its interrupts, and show the worst")
        ->check(CLI::Range(std::size_t{1}, detail::sweep_grid::most_points).description(""))
        ->type_name("N");
    add_line_rate_option(points, sweeping.board);
    add_mode_option(points, sweeping.mode, "As for run, but lt by default");
    add_translate_option(points, sweeping.translate, "As for run");
    points.add_option("--until", sweeping.until, "As for run")->type_name("TIME");
    points.add_option("--script", sweeping.script_file, "As for run")->type_name("FILE");
    points.add_option("--disk", sweeping.disk, "As for run, in the first drive")->type_name("IMAGE");
    points.add_option("--restore", sweeping.restored_file, "Start each point from a checkpoint; only timing can vary")
        ->type_name("FILE");
    points.add_option("--input", sweeping.input_file, "What is typed at the console")->type_name("FILE");
    points.add_flag("--profile", sweeping.profile, "Measure each function, even if no FIGURE names one");
    points.add_option("--jobs", sweeping.jobs, "How many run at once (default: one on each core)")
        ->check(CLI::Range(1, 256).description(""))
        ->type_name("N");
    points.add_flag("--no-progress", sweeping.no_progress, "Show no progress");
    points.add_option("--journal", sweeping.journal_file, "Keep each point's results there")->type_name("FILE");
    points.add_option("--shard", sweeping.shard, "Run only the Ith of N parts, and keep its journal")->type_name("I/N");
    points.excludes(command.add_flag("--merge", sweeping.merge, "Run nothing, but compare the points of journals"));

    add_assembly_options(*command.add_option_group("For a source"), sweeping.assembly);

    CLI::App& results = *command.add_option_group("The results");
    add_list(results, "--show", sweeping.questions.shown, "FIGURE", "Add a column, such as time.wait_states:us");
    add_list(results, "--require", sweeping.questions.required, "FIGURE<=LIMIT", "Rule out the points beyond a limit");
    add_list(results, "--minimise,--minimize", sweeping.questions.minimised, "FIGURE|KEY",
             "A goal for the Pareto front: less is better");
    add_list(results, "--maximise,--maximize", sweeping.questions.maximised, "FIGURE|KEY",
             "A goal for the Pareto front: more is better");
    results.add_option("--csv", sweeping.csv_file, "Write the table for a spreadsheet")->type_name("FILE");
    results.add_option("--json", sweeping.json_file, "Write the table for a program")->type_name("FILE");
    results.add_option("--report", sweeping.report_file, "Write the table as a page with a plot")
        ->type_name("FILE.html");
}

} // namespace vp68k::cli
