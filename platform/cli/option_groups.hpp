#pragma once

// The flags of the commands, and where each is stored.

#include "commands.hpp"

#include <CLI/CLI.hpp>

namespace vp68k::cli {

void add_board_options(CLI::App& command, board_options& options);
void add_symbols_option(CLI::App& command, std::vector<std::string>& files);
void add_asm_options(CLI::App& command, asm_options& options);
/// For `run`, `demo` and `serve`.
void add_run_options(CLI::App& command, run_options& running);
void add_sweep_options(CLI::App& command, sweep_options& sweeping);

} // namespace vp68k::cli
