#pragma once

#include "journal.hpp"

namespace vp68k::detail {

/// `a.b.` for `a.b.c` and for `a.b.c.`, and nothing for `a`.
std::string owner_of(const std::string& path);

/// A figure of the statistics, as `PATH`, or in a unit of time as `PATH:UNIT`.
struct metric {
    explicit metric(std::string_view text);

    [[nodiscard]] std::optional<double> in(const figure_map& figures) const;

    std::string name;
    std::string path;
    std::optional<double> seconds_per_unit;
    bool is_sum = false;
};

struct requirement {
    /// Throws input_error.
    explicit requirement(const std::string& given);

    [[nodiscard]] bool allows(const figure_map& figures) const;

    std::string text;
    metric figure{""};
    double bound = 0;
    bool is_upper_bound = true;
    bool allows_equal = true;
};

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
    /// The NAME of each `variables.NAME`.
    [[nodiscard]] std::set<std::string> variables() const;

private:
    [[nodiscard]] std::vector<std::string> paths() const;
};

/// Says whether a point has run properly and meets the requirements, in each of its phases.
class point_judge {
public:
    struct finding {
        std::string fault = {}; ///< empty if it does
        bool has_failed = false;
        /// It has not been run, or something other than the firmware has failed it.
        bool is_undecided = false;
        bool is_pending = false; ///< it has not been run
    };

    point_judge(const sweep_results& results, const sweep_questions& questions);

    [[nodiscard]] finding judge(std::size_t first_point) const;

private:
    const sweep_results& results_;
    std::vector<requirement> requirements_;
    bool has_finishers_;
};

} // namespace vp68k::detail
