#pragma once

#include "questions.hpp"

namespace vp68k::detail {

/// How far the searches of a sweep have come: one for each combination of its other axes. Each list has the first
/// points of rows, in their order.
struct search_state {
    std::size_t count = 0;
    std::vector<std::size_t> visited = {};
    std::vector<std::size_t> answers = {};
    std::vector<std::size_t> wanted = {}; ///< to be run next
};

/// A search that tries each value in turn wants up to `ahead` of them at a time.
search_state follow_search(const sweep_grid& grid, const point_judge& judge, std::size_t ahead);

} // namespace vp68k::detail
