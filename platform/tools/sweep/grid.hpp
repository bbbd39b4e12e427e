#pragma once

#include <string>
#include <vector>

namespace vp68k::detail {

/// The points of a sweep: every combination of the values of its axes, with the last axis changing fastest.
struct sweep_grid {
    static constexpr std::size_t most_points = 10'000;

    struct axis {
        std::string key; ///< or `KEY+KEY`, for several that change together
        std::vector<std::string> values;

        [[nodiscard]] std::vector<std::string> keys() const;
    };

    /// From `KEY=VALUE,LOW..HIGH:STEP,...`. Throws input_error.
    void add_axis(const std::string& argument);

    [[nodiscard]] std::size_t size() const;
    [[nodiscard]] std::vector<std::string> values_at(std::size_t point) const;
    /// `KEY=VALUE KEY=VALUE`
    [[nodiscard]] std::string name_of(std::size_t point) const;

    std::vector<axis> axes;
};

} // namespace vp68k::detail
