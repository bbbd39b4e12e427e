#pragma once

#include "support/tools.hpp"

#include <nlohmann/json.hpp>

namespace vp68k::test {

using nlohmann::json;

inline json statistics_of(const command& arguments) {
    const finished_run result = run_in_both_modes(arguments);
    BOOST_TEST_REQUIRE(result.status != 125, result.errors);
    return json::parse(result.statistics);
}

/// The first frames of the data logger.
inline command logger(const std::string& firmware = "logger_dma.elf", const std::string& until = "30ms") {
    return {built("examples/" + firmware), "--board", example_board("logger"), "--until", until};
}

} // namespace vp68k::test
