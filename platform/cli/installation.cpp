// vp68k path: where the files are that come with the program.

#include "commands.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>

#include <filesystem>

namespace vp68k::cli {

namespace fs = std::filesystem;

namespace {

std::string monitor_for(const std::string& board) {
    const std::string_view name = builtin_board_named(board).name;
    return name == "reference" ? "monitor.elf" : "monitor-" + std::string{name} + ".elf";
}

} // namespace

/// The build folder has the same layout as an installation.
std::string installed_path(const std::string& name, const std::optional<std::string>& board) {
    const std::vector<std::string_view> names{installed_names.begin(), installed_names.end()};
    const std::string lower = detail::lower_case(name);
    if (std::find(names.begin(), names.end(), lower) == names.end())
        throw input_error{name, "nothing of this name comes with vp68k; " + suggest(lower, names)};
    if (board && lower != "monitor")
        throw input_error{*board, "only the monitor is built for each board; leave this out"};
    const std::string file = board                                   ? monitor_for(*board)
                             : lower == "demo" || lower == "monitor" ? lower + ".elf"
                                                                     : lower;
    const fs::path path = fs::read_symlink("/proc/self/exe").parent_path() / VP68K_DATA_FROM_BIN / file;
    if (!fs::exists(path))
        throw input_error{path.lexically_normal().string(),
                          "this is missing; build or install vp68k with its firmware"};
    return fs::canonical(path).string();
}

} // namespace vp68k::cli
