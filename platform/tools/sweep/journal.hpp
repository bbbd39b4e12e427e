#pragma once

// The results of a sweep, and the file that keeps each as it comes. All of this throws input_error.

#include "grid.hpp"
#include "json_text.hpp"

#include <map>
#include <optional>
#include <set>

namespace vp68k::detail {

/// The numbers of a run's statistics, by their dotted paths.
using figure_map = std::map<std::string, double>;

/// But for histograms, series and the host's time.
figure_map figures_in(const nlohmann::json& statistics);

struct point_result {
    int status = 0;           ///< as for process_pool
    std::string failure = {}; ///< empty if the run ended as it should
    figure_map figures = {};
    std::vector<std::string> warnings = {};

    /// What counts as a proper end, beyond status 0.
    struct expectations {
        bool limit = false;      ///< reaching --until
        bool has_script = false; ///< which says for itself whether a crash is expected
    };
    /// From what `vp68k run` has left.
    static point_result of_run(int status, const std::string& statistics, const std::string& errors,
                               expectations expected);
};

struct sweep_results {
    /// Is the same for two sweeps that must give the same results.
    std::string fingerprint;
    std::string title;
    sweep_grid grid;
    std::map<std::size_t, point_result> points = {};
    /// Paths such as `regions.overrun.` whose names the firmware has, though no point may have run them.
    std::set<std::string> known_regions = {};
};

/// The points of all these journals, which must be of one sweep.
sweep_results merge_journals(const std::vector<std::string>& paths);

class sweep_journal {
public:
    /// Makes the file, or adds what it holds to `results`.
    sweep_journal(std::string path, sweep_results& results);
    ~sweep_journal();
    sweep_journal(const sweep_journal&) = delete;
    sweep_journal& operator=(const sweep_journal&) = delete;

    void add(std::size_t point, const point_result& result);

private:
    void lock();

    std::string path_;
    int descriptor_ = -1;
};

} // namespace vp68k::detail
