#pragma once

#include "platform/tools/measure/measuring.hpp"

namespace vp68k::test {

/// In a folder of its own, where a journal goes by default.
inline command sweep_command(const command& arguments) {
    std::filesystem::create_directories(scratch("here"));
    std::filesystem::current_path(scratch("here"));
    return command{built("bin/vp68k"), "sweep"} + arguments;
}

inline finished_process sweep(const command& arguments) {
    return run(sweep_command(arguments));
}

inline std::vector<std::string> csv_of(const command& arguments, int status = 0) {
    const finished_process result = sweep(arguments + command{"--csv", scratch("table.csv")});
    BOOST_TEST_REQUIRE(result.status == status, result.errors);
    return lines_of(content_of(scratch("table.csv")));
}

/// With reset it takes 60 clocks, and reads the ROM ten times.
inline std::string shortest_program() {
    return make_rom("move.w #0,EXIT");
}

using lines = std::vector<std::string>;
inline constexpr auto per_element = boost::test_tools::per_element{};

} // namespace vp68k::test
