#include "prepared_run.hpp"

#include "displays.hpp"
#include "end_of_input.hpp"
#include "engine_statistics.hpp"
#include "gdb_server.hpp"
#include "live_view.hpp"
#include "mode_switcher.hpp"
#include "terminal.hpp"
#include "text.hpp"
#include "trace_outputs.hpp"

#include <vp68k/peripherals/nor_flash.hpp>
#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/loader.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

#include <filesystem>
#include <random>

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

std::vector<image> read_firmware(const run_options& options, const board& target, bool can_be_loaded_later) {
    const setting* needed = target.description().find("firmware");
    const auto assembly_for = [&](const image_source& source) {
        const auto named = std::ranges::find(target.processors(), source.target, &board::processor::name);
        assembly_options chosen = options.assembly;
        chosen.instructions =
            (named != target.processors().end() ? *named : target.processors().front()).cpu->model().instructions;
        return chosen;
    };
    const std::string advice = needed != nullptr ? "this board needs " + printable(needed->value())
                                                 : "name a source, or an ELF, S-record, Intel HEX or raw file";
    if (options.files.empty() && !can_be_loaded_later)
        throw input_error{"run", "no firmware was given; " + advice};
    std::vector<image> images;
    images.reserve(options.files.size());
    for (const std::string& argument : options.files) {
        const image_source source = parse_image_source(argument);
        if (std::error_code error; needed != nullptr && !std::filesystem::exists(source.path, error) && !error)
            throw input_error{source.path, "there is no such file; " + advice};
        images.push_back(read_image(source, assembly_for(source)));
    }
    for (const std::string& argument : options.symbol_files) {
        const image_source source = parse_image_source(argument);
        images.push_back(read_symbols(source, assembly_for(source)));
    }
    return images;
}

void randomise_ram(const board& target, const std::string& seed_text) {
    const auto seed = parse_number(seed_text);
    if (!seed)
        throw input_error{"--random-ram", in_quotes(seed_text) + " is not a seed; give a whole number"};
    std::mt19937_64 random{*seed}; // the standard fixes its sequence, so a seed means the same on any host
    for (const board::fitted_device& each : target.devices())
        if (each.storage != nullptr && each.storage->writable())
            std::ranges::generate(each.storage->bytes(), [&] { return static_cast<std::uint8_t>(random()); });
}

std::optional<checkpoint> read_checkpoint(const run_options& options) {
    if (!options.restored_file)
        return std::nullopt;
    if (!options.files.empty() || !options.symbol_files.empty() || options.board.given_name || options.ram_seed)
        throw input_error{"--restore", "the checkpoint has the board and its memories; leave out the firmware, "
                                       "--symbols, --board and --random-ram"};
    return checkpoint{*options.restored_file};
}

setting description_for(const run_options& options, const std::optional<checkpoint>& restored) {
    if (!restored)
        return describe_board(options.board);
    setting description = restored->description();
    for (const std::string& assignment : options.board.overrides)
        override_setting(description, assignment);
    return description;
}

void check_recorders(const run_options& options) {
    const trace_options& traces = options.traces;
    const statistics_options& figures = options.statistics;
    const bool has_lines = traces.instructions || traces.bus;
    const bool has_timeline = figures.report || figures.chrome_trace;
    if (!traces.sockets.empty() && !traces.tlm && !figures.chrome_trace)
        throw input_error{"--trace-sockets",
                          "their calls would go nowhere; add --trace-tlm FILE or --chrome-trace FILE"};
    if ((!has_lines && !traces.tlm && !traces.waveform && !has_timeline && (traces.from || traces.to)) ||
        (!has_lines && !traces.only.empty()))
        throw input_error{"command line", "there is no trace to limit; add --trace-insn FILE or --trace-bus FILE"};
    if (options.script_file && (options.record_file || options.replay_file))
        throw input_error{"--script", "a script repeats exactly by itself; leave out --record and --replay"};
}

void refuse_time_of_host(const setting& description) {
    for (const setting& device : description.require("device", "").entries())
        if (const setting* time = device.find("time");
            time != nullptr && detail::lower_case(detail::trimmed(time->text)) == "host")
            time->refuse_value("a recording has to repeat exactly, so give a date");
}

} // namespace

prepared_run::prepared_run(const run_options& options, serial_ports::standard_streams streams,
                           const std::function<void(board&)>& attach_models)
    : restored_{read_checkpoint(options)},
      board_{"board", description_for(options, restored_), options.mode == "lt" ? timing_mode::lt : timing_mode::at,
             options.check_protocol ? protocol_checks::on : protocol_checks::off} {
    if (options.translate != "on")
        board_.set_translation(options.translate == "off" ? translation::off : translation::eager);
    if (attach_models)
        attach_models(board_);
    make_session(options, streams);
    detail::session_parts& parts = session_->parts();
    parts.say_lines = say_lines;
    for (const auto& path : {std::optional{options.board.name()}, options.script_file, options.replay_file})
        if (path)
            parts.outputs.protect(*path, "run");
    for (const std::string& path : board_.description().bases)
        parts.outputs.protect(path, "--board");
    lines_ = &parts.add<serial_ports>(options, streams);
    if (options.view_port)
        attach_view(options);
    attach_tools(options);
    if (const auto* view = parts.find<detail::live_view>())
        say("the board is at " + view->address());
    for (const image& file : parts.images)
        for (const std::string& warning : file.warnings)
            parts.say("warning: " + warning);
    // A script, a recording, a debugger or a client may yet type.
    const bool has_typist = options.script_file || options.replay_file || options.gdb_port || options.view_port ||
                            streams == serial_ports::standard_streams::taken;
    if (const sim68k* simulator = parts.find<detail::host_calls>()->simulator(); simulator != nullptr && !has_typist)
        parts.add<end_of_input>(*simulator);
}

void prepared_run::make_session(const run_options& options, serial_ports::standard_streams streams) {
    const session_options wanted{.until = read_limit(options.until, board_.clock()),
                                 .console_output = nullptr,
                                 .realtime = options.realtime,
                                 .interrupted = [] { return terminal_guard::pending_signal() != 0; }};
    if (restored_) {
        session_.emplace(board_, *restored_, wanted);
        return restored_.reset();
    }
    const bool may_have_image =
        !(options.disks.empty() && options.written_disks.empty()) && !detail::slots_for<nor_flash>(board_).empty();
    std::vector<image> images = read_firmware(
        options, board_, may_have_image || options.gdb_port || streams == serial_ports::standard_streams::taken);
    if (options.ram_seed)
        randomise_ram(board_, *options.ram_seed);
    session_.emplace(board_, std::move(images), wanted);
}

void prepared_run::attach_view(const run_options& options) {
    detail::session_parts& parts = session_->parts();
    const char* handover = std::getenv(restart_request::variable);
    const auto check_firmware = [this, &options] {
        if (!options.restored_file)
            check_images(board_, read_firmware(options, board_, true));
    };
    parts.add<detail::live_view>(
        *session_,
        detail::view_options{.port = options.view_port.value(),
                             .handover = handover != nullptr ? std::optional<std::string>{handover} : std::nullopt,
                             .title = options.restored_file.value_or(
                                 fmt::format("{} on {}", fmt::join(options.files, ", "), options.board.name())),
                             .pins = options.view_pins,
                             .takes_input = !options.script_file && !options.replay_file,
                             .is_recorded = options.record_file || options.replay_file,
                             .check_firmware = check_firmware});
}

void prepared_run::attach_tools(const run_options& options) {
    session& run = *session_;
    detail::session_parts& parts = run.parts();
    check_recorders(options);
    if (options.record_file || options.replay_file)
        refuse_time_of_host(board_.description());
    const bool discards = options.discard_writes || options.script_file;
    parts.disks.writes_of_restored = discards ? detail::disk_writes::discarded : detail::disk_writes::to_side_file;
    for (const std::string& argument : options.disks)
        attach_disk(run, argument, discards ? disk_mode::discard_writes : disk_mode::keep_changes);
    for (const std::string& argument : options.written_disks)
        attach_disk(run, argument, disk_mode::write_to_image);
    attach_pcaps(run, options.pcap_inputs, options.pcap_outputs);
    if (options.folder)
        attach_files(run, *options.folder);
    parts.add<displays>(options);
    if (options.saved_file)
        attach_save_at_end(run, *options.saved_file);
    if (!options.mode_switches.empty())
        parts.add<detail::mode_switcher>(options.mode_switches);
    if (options.gdb_port) {
        attach_gdb(run, *options.gdb_port);
        parts.find<detail::gdb_server>()->ending_signal = terminal_guard::pending_signal;
        if (options.view_port)
            parts.find<detail::gdb_server>()->begin_alone();
    }
    if (options.script_file)
        attach_script(run, *options.script_file, options.junit_file);
    if (options.check)
        attach_checks(run);
    if (options.coverage_file)
        attach_coverage(run, *options.coverage_file);
    if (options.engine_statistics_file)
        parts.add<engine_statistics>(*options.engine_statistics_file);
    if (!options.variables.empty())
        attach_variables(run, options.variables);
    attach_traces(run, options.traces);
    const statistics_options& figures = options.statistics;
    if (figures.file || figures.profile || figures.report || figures.callgrind || figures.chrome_trace)
        attach_statistics(run, figures);
    auto& names = parts.find<detail::trace_outputs>()->names;
    names = {options.restored_file ? names.firmware : options.files,
             options.restored_file.value_or(options.board.name()), options.board.overrides};
}

} // namespace vp68k::cli
