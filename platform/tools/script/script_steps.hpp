#pragma once

// What each command of a script means.

#include "script_bench.hpp"
#include "script_line.hpp"

namespace vp68k::detail {

struct script_step {
    /// How far the run has come, as a step may need to know it.
    struct progress {
        tick began = 0;
        bool has_settled = false; ///< whether the board has since reacted to what `begin` did
        std::optional<int> exit_status = {};
        bool is_over = false; ///< the simulation has ended
    };

    std::function<void()> begin = {};
    /// Nothing once it is done. Until then: what it sees instead.
    std::function<std::optional<std::string>(const progress&)> attempt = {};
    /// From when it began to when it has to be done. With `absolute`, from power-on.
    tick time_limit = 0;
    bool absolute = false;
    bool resets = false;
    bool saves = false;
    bool checks_exit = false;
    /// `one` takes a crash from the bench. A status other than 0 is how firmware answers any.
    enum class crashes : std::uint8_t { none, one, any } expected_crashes = crashes::none;

    std::string place = {};
    std::string text = {};
    std::size_t test = 0;
};

struct compiled_script {
    std::vector<std::string> tests;
    std::vector<script_step> steps;
};

/// Throws input_error. Steps before the first `test` belong to one named `first_test`.
compiled_script compile_script(std::vector<script_line> lines, const std::string& first_test, script_bench& bench);

} // namespace vp68k::detail
