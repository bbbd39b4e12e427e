#pragma once

#include "output_file.hpp"
#include "processor_view.hpp"

#include <unordered_map>

namespace vp68k::detail {

/// Counts how often each instruction runs, and gives that by line and function in lcov's format.
class coverage {
public:
    /// Throws input_error if no firmware has a line table.
    explicit coverage(const processor_views& views);

    void write(output_file& file) const;

private:
    struct counter : cpu_observer {
        explicit counter(const processor_view& view) : view{view} {}
        void instruction_begins() override;
        [[nodiscard]] std::uint64_t count_at(bus_address address) const;

        const processor_view& view;
        std::unordered_map<bus_address, std::uint64_t> counts;
    };

    std::deque<counter> counters_;
};

} // namespace vp68k::detail
