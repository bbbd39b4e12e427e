#pragma once

#include "ir/trace.hpp"

namespace vp68k::detail {

using head_id = std::uint32_t;
using link_id = std::uint32_t;
inline constexpr link_id no_link = 0;

/// What translated code and the translator share. It lies in host_pages, so all begins as zeros.
struct run_frame {
    static constexpr std::size_t most_heads = 1U << 16U;
    /// In clocks. A 68000's bus cycle takes four or more, and so does its instruction, so the lanes and the logs have
    /// room. A 68020's instruction may take one.
    static constexpr clock_count longest_run = 240'000;
    static constexpr clock_count longest_68020_run = longest_run / 4;
    static constexpr std::size_t most_logged = 1U << 16U;

    /// For a jump to a target that varies.
    struct recent_head {
        std::uint32_t key; ///< the address, plus 1 for the supervisor
        head_id head;
    };
    /// The budget and the lane are as a run counts them.
    struct logged_crossing {
        std::int32_t budget;
        std::uint16_t instructions;
        std::uint8_t why; ///< 0, or one more than a jump::cause
        std::uint32_t from;
        std::uint32_t to;
        std::uint32_t sp;
    };

    /// Cycles to dynamic RAM with the same varying clocks.
    struct logged_stretch {
        std::int32_t budget; ///< after those clocks, and before the fixed ones
        std::uint32_t stretch;
    };

    std::array<std::uint32_t, variable::count> variables;
    /// An instruction begins only while this is above 0. It loses each clock.
    std::int32_t budget;
    link_id last_link;
    /// The link that has deferred the flags, if their variables are out of date.
    link_id flags_link;
    std::uint32_t validated_count;
    std::uint32_t crossing_bytes;
    std::uint32_t stretch_bytes;
    lane_set absent_lanes;
    const void* leave; ///< the code that returns to the translator
    const void* write_pages;
    alignas(16) lane_counts counts;
    std::array<const void*, lane_count> regions;
    std::array<std::uint32_t, expression_graph::capacity> spills;
    std::array<recent_head, 4096> recent;
    std::array<carry_over, 4096> recent_carries;
    /// Links jump through these, so no code is ever patched: to `leave`, to a translation's validation, or past that.
    std::array<const void*, most_heads> entries;
    /// The heads whose entries lead past their validation.
    std::array<head_id, most_heads> validated;
    std::array<logged_crossing, most_logged> crossings;
    std::array<logged_stretch, most_logged> stretches;
};

} // namespace vp68k::detail
