#pragma once

#include "platform/tools/measure/measuring.hpp"

#include <fmt/format.h>

namespace vp68k::test {

/// The arguments that run these programs, one for each processor, on the reference board with these further lines.
inline command on_reference(const std::string& lines, const std::vector<std::string>& programs) {
    static unsigned count = 0;
    command arguments{"--board", make_file(fmt::format("board-{}.toml", ++count), "extends = 'reference'\n" + lines)};
    for (std::size_t index = 0; index < programs.size(); ++index)
        arguments.push_back(make_rom(programs[index]) + (index == 0 ? "" : fmt::format("@0:cpu_{}", index + 1)));
    return arguments;
}

inline command on_reference(const std::string& lines, const char* program) {
    return on_reference(lines, std::vector<std::string>{program});
}

/// That field of each bus cycle to the device, with blanks between them.
inline std::string cycles_to(const std::string& device, const std::string& field, const command& arguments) {
    std::vector<std::string> values;
    for (const std::string& line : lines_of(written_by(arguments, "--trace-bus", "bus.jsonl")))
        if (const json cycle = json::parse(line); cycle["device"] == device)
            values.push_back(cycle[field].is_string() ? cycle[field].get<std::string>() : cycle[field].dump());
    return fmt::format("{}", fmt::join(values, " "));
}

/// What `vp68k map` says of the reference board with these further lines.
inline std::string refusal_of_lines(const std::string& lines) {
    const finished_process result =
        run(command{built("bin/vp68k"), "map"} + on_reference(lines, std::vector<std::string>{}));
    BOOST_TEST(result.status == 125, lines);
    return result.errors;
}

} // namespace vp68k::test
