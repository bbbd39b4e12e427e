#include "marked_regions.hpp"

#include <algorithm>

namespace vp68k::detail {
namespace {

constexpr std::uint32_t ends_region = 0x8000'0000;
constexpr std::uint32_t first_name_address = 0x100;

} // namespace

std::string marked_regions::name_at(bus_address address) const {
    const function_code fc = view_.likely_space(address);
    if (address >= first_name_address && view_.find(address, fc).is_memory()) {
        const std::vector<std::uint8_t> bytes = view_.peek(address, longest_name, fc);
        if (const auto end = std::ranges::find(bytes, 0); end != bytes.begin())
            return {bytes.begin(), end};
    }
    return std::to_string(address);
}

void marked_regions::visit_state(state_visitor& state) {
    state("regions ignored_marks", regions_, ignored_marks_);
    state.require(regions_.size() <= most_regions);
    for (auto& [name, each] : regions_)
        if (state.is_restoring() && lanes_ != nullptr)
            each.lane = lanes_->add_lane(view_.processor().name, name, timeline::activity::region);
}

void marked_regions::mark(std::uint32_t value) {
    const core_state& state = view_.state();
    const bool ends = (value & ends_region) != 0;
    const std::string name = name_at(value & view_.address_mask());
    auto known = regions_.find(name);
    if (known == regions_.end() && !ends && regions_.size() < most_regions) {
        known = regions_.emplace(name, region{}).first;
        if (lanes_ != nullptr)
            known->second.lane = lanes_->add_lane(view_.processor().name, name, timeline::activity::region);
    }
    if (known == regions_.end() || (ends && known->second.depth == 0)) {
        ++ignored_marks_;
        return;
    }

    region& own = known->second;
    if (!ends && own.depth++ == 0) {
        own.began = state.clock;
        own.delayed_before = state.delayed;
    } else if (ends && --own.depth == 0) {
        own.lengths.add(own.began, state.clock);
        for (const auto cause : delays::causes)
            own.delayed.*cause += state.delayed.*cause - own.delayed_before.*cause;
        const clock_domain& clock = view_.processor().clock;
        if (lanes_ != nullptr)
            lanes_->add(own.lane, clock.start_of(own.began), clock.start_of(state.clock));
    }
}

} // namespace vp68k::detail
