#pragma once

#include "output_file.hpp"
#include "processor_view.hpp"

namespace vp68k::detail {

/// Counts how often each instruction runs, and gives that by line and function in lcov's format.
class coverage {
public:
    /// Throws input_error if no firmware has a line table.
    explicit coverage(const processor_views& views);

    void write(output_file& file) const;

private:
    std::vector<const processor_view*> counted_;
};

} // namespace vp68k::detail
