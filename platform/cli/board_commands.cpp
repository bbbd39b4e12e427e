// vp68k boards, and vp68k map.

#include "commands.hpp"

#include "map_text.hpp"
#include "text.hpp"

#include <vp68k/platform/board.hpp>
#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

namespace vp68k::cli {

setting describe_board(const board_options& options) {
    setting description = read_board(options.name());
    for (const std::string& assignment : options.overrides)
        override_setting(description, assignment);
    return description;
}

const builtin_board& builtin_board_named(const std::string& name) {
    std::vector<std::string_view> names;
    for (const builtin_board& each : builtin_boards()) {
        if (each.name == detail::lower_case(name))
            return each;
        names.push_back(each.name);
    }
    throw input_error{name, "no built-in board has this name; " + suggest(name, names)};
}

int list_boards(const std::optional<std::string>& name) {
    if (name)
        fmt::print("{}", builtin_board_named(*name).text);
    else
        for (const builtin_board& each : builtin_boards())
            fmt::print("{:<11} {}\n", each.name, read_board(std::string{each.name}).find("description")->text);
    return exit_status::success;
}

int show_map(const board_options& options) {
    board shown{"board", describe_board(options), timing_mode::at};
    fmt::print("{}", detail::map_text(shown));
    return exit_status::success;
}

} // namespace vp68k::cli
