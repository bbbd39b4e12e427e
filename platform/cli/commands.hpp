#pragma once

// The subcommands. Each returns the exit status, and throws what main() should report.

#include "comparison.hpp"
#include "messages.hpp"

#include <vp68k/platform/assembly.hpp>
#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/tools.hpp>

#include <array>
#include <optional>

namespace vp68k::cli {

struct board_options {
    std::optional<std::string> given_name;
    std::vector<std::string> overrides;
    std::string usual_name = "reference";

    [[nodiscard]] std::string name() const { return given_name.value_or(usual_name); }
};

struct run_options {
    std::vector<std::string> files;
    std::vector<std::string> symbol_files;
    assembly_options assembly;
    board_options board;
    std::string mode = "at";
    std::string translate = "on";
    std::optional<std::string> engine_statistics_file;
    std::vector<std::string> mode_switches;
    std::optional<std::string> until;
    bool check_protocol = false;

    std::optional<std::string> restored_file;
    std::optional<std::string> saved_file;
    statistics_options statistics;
    std::vector<std::string> variables;

    std::vector<std::string> serial_ports;
    std::optional<std::string> sent_file;
    std::optional<std::string> folder;
    std::vector<std::string> disks;
    std::vector<std::string> written_disks;
    bool discard_writes = false;
    std::vector<std::string> pcap_inputs;
    std::vector<std::string> pcap_outputs;
    std::vector<std::string> screens;
    bool show_leds = false;
    bool realtime = false;
    bool no_progress = false;
    std::optional<std::string> record_file;
    std::optional<std::string> replay_file;

    std::optional<std::string> gdb_port;
    std::optional<std::string> view_port;
    std::vector<std::string> view_pins;
    bool check = false;
    std::optional<std::string> ram_seed;
    trace_options traces;
    std::optional<std::string> coverage_file;
    std::optional<std::string> script_file;
    std::optional<std::string> junit_file;
};

struct sweep_options {
    std::vector<std::string> files;
    board_options board;
    std::vector<std::string> varied;
    std::vector<std::string> in_step;
    std::optional<std::string> points_file;
    std::optional<std::string> least;
    std::optional<std::string> greatest;
    bool bisect = false;
    std::size_t phases = 1;
    assembly_options assembly;
    std::string mode = "lt";
    std::string translate = "on";
    std::optional<std::string> until;
    std::optional<std::string> script_file;
    std::optional<std::string> input_file;
    std::optional<std::string> disk;
    std::optional<std::string> restored_file;
    bool profile = false;

    detail::sweep_questions questions;
    std::optional<std::string> csv_file;
    std::optional<std::string> json_file;
    std::optional<std::string> report_file;

    std::optional<std::size_t> jobs;
    bool no_progress = false;
    std::optional<std::string> journal_file;
    std::optional<std::string> shard;
    bool merge = false;
};

struct asm_options {
    std::string file;
    std::optional<std::string> output_file;
    std::optional<std::string> listing_file;
    bool shows_clocks = false;
    std::string model = "68000";
    assembly_options assembly;
};

/// Throws input_error if there is none.
const builtin_board& builtin_board_named(const std::string& name);
setting describe_board(const board_options& options);

/// Is thrown once the run has been finished, if a page has asked to start again. The program is to replace itself.
struct restart_request {
    static constexpr const char* variable = "VP68K_VIEW_HANDOVER";

    std::string handover; ///< for that variable of the environment
};

int run(const run_options& options);
int serve(const run_options& options);
int sweep(sweep_options options);
int compare_runs(const std::vector<std::string>& files, const std::optional<std::string>& report_file);
inline constexpr std::array<std::string_view, 6> installed_names{"boards",  "demo",   "examples",
                                                                 "monitor", "python", "sdk"};
/// Throws input_error if there is no such thing, or it is not installed.
std::string installed_path(const std::string& name, const std::optional<std::string>& board = {});
int merge_disk(const std::string& changes_path, const std::optional<std::string>& image_path);
int list_boards(const std::optional<std::string>& name);
int show_map(const board_options& options);
instruction_set instructions_of_model(const std::string& name);
int assemble_file(asm_options options);
int disassemble_files(const std::vector<std::string>& files, const std::vector<std::string>& symbol_files,
                      const std::string& model);

} // namespace vp68k::cli
