#pragma once

#include "distribution.hpp"
#include "timeline.hpp"

#include <map>

namespace vp68k::detail {

/// The stretches of time that one processor's firmware marks through the control device.
class marked_regions {
public:
    static constexpr std::size_t most_regions = 256;
    static constexpr std::size_t longest_name = 64;

    struct region {
        distribution lengths;
        delays delayed; ///< in all of those
        std::size_t lane = 0;

        unsigned depth = 0; ///< only the outermost of nested marks counts
        clock_count began = 0;
        delays delayed_before;

        void visit_state(state_visitor& state) {
            state("lengths delayed depth began delayed_before", lengths, delayed, depth, began, delayed_before);
        }
    };

    /// `lanes` may be null.
    marked_regions(const processor_view& view, timeline* lanes) : view_{view}, lanes_{lanes} {}

    /// The processor is writing this to MARK.
    void mark(std::uint32_t value);
    void visit_state(state_visitor& state);

    [[nodiscard]] const std::map<std::string, region>& regions() const { return regions_; }
    /// Marks that ended what had not begun, or named one region too many.
    [[nodiscard]] std::uint64_t ignored_marks() const { return ignored_marks_; }

private:
    [[nodiscard]] std::string name_at(bus_address address) const;

    const processor_view& view_;
    timeline* lanes_;
    std::map<std::string, region> regions_;
    std::uint64_t ignored_marks_ = 0;
};

} // namespace vp68k::detail
