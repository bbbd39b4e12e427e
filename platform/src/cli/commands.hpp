#pragma once

// The subcommands. Each returns the exit status, and throws what main() should report.

#include <vp68k/platform/setting.hpp>

#include <optional>

namespace vp68k::cli {

namespace exit_status {
inline constexpr int success = 0;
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
};

setting describe_board(const board_options& options);

int run(const run_options& options);
int list_boards(const std::optional<std::string>& name);
int show_map(const board_options& options);
int disassemble_files(const std::vector<std::string>& files);

/// vp68k's own words go to standard error, because standard output is the board's.
void say(std::string_view message);

} // namespace vp68k::cli
