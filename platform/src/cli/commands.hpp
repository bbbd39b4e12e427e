#pragma once

// The subcommands. Each returns the exit status, and throws what main() should report.

#include "../trace/trace_filter.hpp"
#include "messages.hpp"

#include <vp68k/platform/setting.hpp>

#include <optional>

namespace vp68k::cli {

namespace exit_status {
inline constexpr int success = 0;
inline constexpr int test_failed = 123;
inline constexpr int limit_reached = 124;
inline constexpr int refused = 125;
inline constexpr int cannot_continue = 126;
inline constexpr int largest = 255;
} // namespace exit_status

struct board_options {
    std::string name = "reference";
    std::vector<std::string> overrides;
};

struct run_options {
    std::vector<std::string> files;
    board_options board;
    std::string mode = "at";
    std::optional<std::string> until;
    std::optional<std::string> statistics_file;
    bool check_protocol = false;

    std::vector<std::string> serial_ports;
    bool realtime = false;
    bool no_progress = false;
    std::optional<std::string> record_file;
    std::optional<std::string> replay_file;

    std::optional<std::string> gdb_port;
    bool check = false;
    std::optional<std::string> ram_seed;
    std::optional<std::string> instruction_trace_file;
    std::optional<std::string> bus_trace_file;
    detail::trace_limits trace;
    std::optional<std::string> coverage_file;
    std::optional<std::string> script_file;
    std::optional<std::string> junit_file;
};

setting describe_board(const board_options& options);

int run(const run_options& options);
int list_boards(const std::optional<std::string>& name);
int show_map(const board_options& options);
int disassemble_files(const std::vector<std::string>& files);

} // namespace vp68k::cli
