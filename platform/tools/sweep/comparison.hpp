#pragma once

#include "questions.hpp"

#include <cstdint>

namespace vp68k::detail {

/// The points of a sweep side by side, each judged by the requirements and the goals.
struct comparison {
    enum class aim : std::uint8_t { none, minimise, maximise };

    struct column {
        std::string name;
        bool is_varied = false;
        aim goal = aim::none;
    };

    struct row {
        std::size_t point = 0; ///< that of its first phase
        std::vector<std::string> values = {};
        std::vector<std::optional<double>> numbers = {};
        std::string fault = {};   ///< why it is out of the running
        bool is_on_front = false; ///< or the answer of a search
        bool is_lost = false;     ///< it has failed, was cut off or was not run

        [[nodiscard]] bool is_feasible() const { return fault.empty(); }
    };

    /// Throws input_error for a figure that no point has. A search chooses its own points.
    comparison(const sweep_results& swept, const sweep_questions& questions, std::vector<std::size_t> points);

    [[nodiscard]] std::string verdict_of(const row& judged) const;

    const sweep_results& results;
    std::vector<column> columns; ///< the axes come first
    std::vector<row> rows;
    std::vector<std::string> requirements;
    bool lacks_answer = false; ///< a search has found no value
};

} // namespace vp68k::detail
