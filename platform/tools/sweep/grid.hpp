#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace vp68k::detail {

/// The points of a sweep: every combination of the values of its axes, with the last axis changing fastest.
struct sweep_grid {
    static constexpr std::size_t most_points = 10'000;

    struct axis {
        std::string key;                 ///< or `KEY+KEY`, for several that change together
        std::vector<std::string> values; ///< an empty one leaves the key as the board has it
        bool is_in_step = false;         ///< with the axis before it, and so no dimension of its own

        [[nodiscard]] std::vector<std::string> keys() const;
        /// In the unit of its first value, so that 8MHz is plotted as 8.
        [[nodiscard]] std::optional<double> number_of(const std::string& value) const;
    };
    /// Along the last axis but that of the phases.
    enum class search : std::uint8_t { none, least, greatest };

    // These throw input_error.
    /// From `KEY=VALUE,LOW..HIGH:STEP,...`, which that option has given.
    void add_axis(const std::string& argument, std::string_view option = "--vary", bool is_in_step = false);
    void add_axis(axis added, const std::string& place);
    /// After all other axes, and in this order.
    void add_search(const std::string& argument, search wanted);
    void add_phases(std::size_t count);

    [[nodiscard]] std::size_t size() const;
    [[nodiscard]] std::vector<std::string> values_at(std::size_t point) const;
    /// `KEY=VALUE KEY=VALUE`
    [[nodiscard]] std::string name_of(std::size_t point) const;

    /// Those of a row of the table, which stands for all the phases of a point.
    [[nodiscard]] std::size_t shown_axes() const { return axes.size() - (phases > 1 ? 1 : 0); }

    std::vector<axis> axes;
    std::size_t phases = 1; ///< if more, the last axis has them
    search sought = search::none;
    bool bisects = false;
};

} // namespace vp68k::detail
