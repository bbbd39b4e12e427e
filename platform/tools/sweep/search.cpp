#include "search.hpp"

#include <algorithm>

namespace vp68k::detail {

search_state follow_search(const sweep_grid& grid, const point_judge& judge, std::size_t ahead) {
    const std::size_t values = grid.axes.at(grid.shown_axes() - 1).values.size();
    search_state state{grid.size() / grid.phases / values};
    for (std::size_t search = 0; search < state.count; ++search) {
        const auto point_of = [&](std::size_t step) {
            return (search * values + (grid.sought == sweep_grid::search::least ? step : values - 1 - step)) *
                   grid.phases;
        };
        // Those before `low` are ruled out, and `high` is the first that is known to do.
        std::size_t low = 0;
        std::size_t high = values;
        while (low < high) {
            const std::size_t step = grid.bisects ? low + (high - low) / 2 : low;
            const point_judge::finding found = judge.judge(state.visited.emplace_back(point_of(step)));
            for (std::size_t next = step; found.is_pending && next < std::min(step + (grid.bisects ? 1 : ahead), high);
                 ++next)
                state.wanted.push_back(point_of(next));
            if (found.is_pending)
                break;
            if (found.fault.empty())
                high = step;
            else
                low = step + 1;
        }
        if (low == high && high != values)
            state.answers.push_back(point_of(high));
    }
    std::ranges::sort(state.visited);
    return state;
}

} // namespace vp68k::detail
