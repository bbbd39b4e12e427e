#include "assumed_regions.hpp"

#include <algorithm>

namespace vp68k::detail {

assumed_regions::terms assumed_regions::terms_of(const direct_memory::region& found, unsigned width) const {
    return {found.first_word,
            found.bytes,
            found.host_of_words,
            found.fc,
            found.dir,
            width,
            found.port_bytes,
            memory_.widths().has_dynamic_sizing() ? packed::clocks(found.clocks_of_sized_cycle(width))
            : width == 1                          ? found.byte_cost
                                                  : found.word_cost,
            found.terms.refresh,
            found.terms.delay};
}

std::optional<unsigned> assumed_regions::lane_of(direct_memory::region& found, unsigned width) {
    const terms wanted = terms_of(found, width);
    for (unsigned lane = 1; lane < size(); ++lane)
        if (lanes_[lane].assumed == wanted)
            return lane;
    if (size() == lane_count)
        return std::nullopt;
    lanes_.push_back({.assumed = wanted, .present = &found});
    generation_ = 0;
    const auto is_same_dram = [&](const auto& each) { return each.first == wanted.refresh; };
    if (wanted.refresh != nullptr && std::ranges::none_of(drams_, is_same_dram))
        drams_.emplace_back(wanted.refresh, wanted.refresh->timing());
    return size() - 1;
}

void assumed_regions::clear() {
    lanes_.resize(1);
    drams_.clear();
}

clock_count assumed_regions::without_stalls(clock_count clocks) const {
    // Two refreshes may be left over from before, and one more fall due in what is left of an interval.
    clock_count stalls = 0;
    for (const auto& [dram, timing] : drams_)
        stalls += (clocks / timing.interval + 3) * timing.length;
    return std::max(clocks, stalls) - stalls;
}

bool assumed_regions::is_code_writable() const {
    return std::ranges::any_of(lanes_, [this](const lane& code) {
        return code.holds_code && std::ranges::any_of(lanes_, [&](const lane& data) {
                   return data.assumed.dir == direction::write &&
                          overlap(code.assumed.host, code.assumed.bytes, data.assumed.host, data.assumed.bytes);
               });
    });
}

bool assumed_regions::refresh() {
    if (std::exchange(generation_, memory_.generation()) == memory_.generation())
        return false;
    for (lane& each : std::span{lanes_}.subspan(1)) {
        each.present = nullptr;
        for (direct_memory::region& found : memory_.regions())
            if (found.first_word == each.assumed.first_word && terms_of(found, each.assumed.width) == each.assumed)
                each.present = &found;
    }
    return true;
}

void assumed_regions::count(const lane_counts& counts) {
    for (unsigned lane = 1; lane < size(); ++lane)
        if (counts[lane] != 0) {
            direct_memory::region& used = *lanes_[lane].present;
            const terms& assumed = lanes_[lane].assumed;
            if (memory_.widths().has_dynamic_sizing())
                used.count_sized_cycles(counts[lane], packed::clocks_in(assumed.cost));
            else
                (assumed.width == 1 ? used.uncounted_bytes : used.uncounted_words) += counts[lane];
        }
    memory_.note_use();
}

} // namespace vp68k::detail
