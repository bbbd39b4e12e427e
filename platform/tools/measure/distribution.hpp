#pragma once

#include <vp68k/interconnect/state_visitor.hpp>
#include <vp68k/interconnect/types.hpp>

#include <array>

namespace vp68k::detail {

/// Durations, in a fixed amount of memory.
struct distribution {
    std::uint64_t count = 0;
    clock_count total = 0;
    clock_count minimum = never;
    clock_count worst = 0;
    clock_count worst_at = 0; ///< when the first of the worst began

    /// The buckets begin at 0, and double in width until they hold the worst.
    std::array<std::uint64_t, 128> histogram{};
    unsigned bucket_bits = 0;

    void add(clock_count from, clock_count to) {
        const clock_count length = to > from ? to - from : 0;
        if (count++ == 0 || length > worst) {
            worst = length;
            worst_at = from;
        }
        total += length;
        minimum = length < minimum ? length : minimum;
        for (; length >> bucket_bits >= histogram.size(); ++bucket_bits)
            for (std::size_t index = 0; index < histogram.size(); ++index)
                histogram[index] = 2 * index < histogram.size() ? histogram[2 * index] + histogram[2 * index + 1] : 0;
        ++histogram[length >> bucket_bits];
    }

    void visit_state(state_visitor& state) {
        state("count total minimum worst worst_at histogram bucket_bits", count, total, minimum, worst, worst_at,
              histogram, bucket_bits);
        state.require(bucket_bits < 58 && worst >> bucket_bits < histogram.size() && (count == 0 || minimum <= worst));
    }
};

} // namespace vp68k::detail
