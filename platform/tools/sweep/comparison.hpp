#pragma once

#include "journal.hpp"

#include <cstdint>

namespace vp68k::detail {

/// What the user wants to know of each point, as on the command line.
struct sweep_questions {
    std::vector<std::string> shown;
    std::vector<std::string> required;
    std::vector<std::string> minimised;
    std::vector<std::string> maximised;

    /// Throws input_error for one that cannot be read.
    void check() const;
    [[nodiscard]] bool need_profile() const;
    /// The NAME of each `regions.NAME.` in them, by the path up to there.
    [[nodiscard]] std::map<std::string, std::string> regions() const;
};

/// The points of a sweep side by side, each judged by the requirements and the goals.
struct comparison {
    enum class aim : std::uint8_t { none, minimise, maximise };

    struct column {
        std::string name;
        bool is_varied = false;
        aim goal = aim::none;
    };

    struct row {
        std::size_t point = 0;
        std::vector<std::optional<double>> numbers = {};
        std::string fault = {}; ///< why it is out of the running
        bool is_on_front = false;
        bool is_lost = false; ///< it has failed, was cut off or was not run

        [[nodiscard]] bool is_feasible() const { return fault.empty(); }
        [[nodiscard]] std::string verdict() const { return is_on_front ? "front" : is_feasible() ? "ok" : fault; }
    };

    /// Throws input_error for a figure that no point has.
    comparison(const sweep_results& swept, const sweep_questions& questions, const std::vector<std::size_t>& points);

    const sweep_results& results;
    std::vector<column> columns; ///< the axes come first
    std::vector<row> rows;
    std::vector<std::string> requirements;
};

} // namespace vp68k::detail
