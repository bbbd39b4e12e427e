#pragma once

#include <span>
#include <string>
#include <vector>

namespace vp68k::cli {

/// Returns the exit status, and throws what main() should report.
int obey_command_line(int argc, char** argv);

struct option_summary {
    std::vector<std::string> flags; ///< none for a positional argument
    std::string argument;           ///< such as `KEY=VALUE`; empty if it takes none
    std::string description;
};

struct command_summary {
    std::string name;
    std::string usage; ///< what follows the name
    std::string description;
    std::string footer;
    std::vector<option_summary> options;
};

/// What --help says, for the man page and for completion.
std::vector<command_summary> summarise_commands();

std::string man_page(std::span<const command_summary> commands);

/// What the last of the words after `vp68k` could be. None means a file, or something that cannot be foreseen.
std::vector<std::string> complete(std::span<const command_summary> commands, std::span<const std::string> typed);

} // namespace vp68k::cli
