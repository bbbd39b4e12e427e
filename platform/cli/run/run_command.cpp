#include "commands.hpp"

#include "debug_tools.hpp"
#include "media.hpp"
#include "terminal.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

#include <csignal>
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

std::vector<std::string> inputs_of(const run_options& options) {
    std::vector<std::string> inputs;
    for (const auto& path : {std::optional{options.board.name}, options.script_file, options.replay_file})
        if (path)
            inputs.push_back(*path);
    for (const std::string& argument : options.files)
        inputs.push_back(parse_image_source(argument).path);
    return inputs;
}

std::vector<image> read_firmware(const run_options& options, const setting* needed) {
    const std::string advice = needed != nullptr ? "this board needs " + printable(needed->value())
                                                 : "name an ELF, S-record, Intel HEX or raw file";
    if (options.files.empty() && !options.gdb_port)
        throw input_error{"run", "no firmware was given; " + advice};
    std::vector<image> images;
    images.reserve(options.files.size());
    for (const std::string& argument : options.files) {
        const image_source source = parse_image_source(argument);
        if (std::error_code error; needed != nullptr && !std::filesystem::exists(source.path, error) && !error)
            throw input_error{source.path, "there is no such file; " + advice};
        images.push_back(read_image(source));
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

std::string cause_of_end() {
    const int number = terminal_guard::pending_signal();
    return number == 0 ? "" : number == SIGINT ? ", by SIGINT" : number == SIGTERM ? ", by SIGTERM" : ", by SIGHUP";
}

/// Says how the run has ended. Gives its status, or nothing if the host has ended it.
std::optional<int> report_ending(board& target, debug_tools& tools, const run_result& result, clock_count limit) {
    for (std::size_t index = 0; index < target.processors().size(); ++index)
        if (tools.view(index).state().activity == core_activity::halted &&
            (index != result.processor || result.ending != run_ending::double_fault))
            tools.report_dead_end({run_ending::double_fault, result.clocks, index});

    const auto where = [&] {
        const detail::processor_view& first = tools.view(0);
        const register_set registers =
            first.cpu().at_rest() ? first.cpu().registers() : first.registers_in_instruction();
        return fmt::format("at clock {}, PC {}", result.clocks,
                           first.describe_code(registers.pc & first.address_mask()));
    };
    if (result.ending == run_ending::limit_reached && limit == never) {
        say("run: simulated time has run out after 200 days; end the run with --until");
        return exit_status::refused;
    }
    if (result.ending == run_ending::limit_reached)
        say("reached --until " + where());
    else if (result.ending == run_ending::host_request && !tools.script_has_ended())
        say("ended " + where() + cause_of_end());
    else if (result.ending == run_ending::model_request)
        say("ended " + where() + ", by a model's sc_stop() or sc_pause()");
    else if (result.is_dead_end())
        tools.report_dead_end(result);
    return exit_status_of(target, result);
}

} // namespace

int run(const run_options& options) {
    const setting description = describe_board(options.board);
    board target{"board", description, options.mode == "lt" ? timing_mode::lt : timing_mode::at,
                 options.check_protocol ? protocol_checks::on : protocol_checks::off};
    clock_count limit = read_limit(options.until, target.clock());
    const std::vector<image> images = read_firmware(options, description.find("firmware"));
    if (options.ram_seed)
        randomise_ram(target, *options.ram_seed);
    filled_bytes loaded = load_images(target, images);
    for (const image& file : images)
        for (const std::string& warning : file.warnings)
            say("warning: " + warning);

    output_files outputs{inputs_of(options)};
    serial_ports lines{options, target, outputs};
    limit = std::min(limit, lines.recorded_limit());
    supervisor host{"supervisor",
                    target,
                    {limit, options.realtime, [] { return terminal_guard::pending_signal() != 0; }, !options.gdb_port}};
    host.add(outputs);
    lines.join(host, limit);
    media attached{options, target, lines, outputs};
    host.add(attached);
    debug_tools tools{options, target, images, std::move(loaded), host, lines, outputs};

    const auto began = std::chrono::steady_clock::now();
    const run_result result = [&] {
        const terminal_guard terminal{lines.reads_standard_input()};
        if (terminal.is_raw())
            say(lines.key_help());
        const run_result ended = host.run();
        lines.finish(ended);
        return ended;
    }();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;

    tools.check_measurements();
    const std::optional<int> own_status = report_ending(target, tools, result, limit);
    attached.finish();
    tools.finish_measuring(result, elapsed.count());
    const int status = tools.finish(result, own_status);
    outputs.commit();
    attached.check_disks();
    lines.check_output();
    tools.say_goodbye(status);
    return status;
}

} // namespace vp68k::cli
