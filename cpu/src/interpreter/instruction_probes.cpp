#include "instruction_probes.hpp"

#include <new>

namespace vp68k::detail {

void instruction_probes::announce_all(bool wanted) {
    announces_all_ = wanted;
    note_change();
}

void instruction_probes::set_breakpoints(std::vector<bus_address> addresses) {
    breakpoint_filter_.reset();
    for (bus_address& each : addresses) {
        each &= address_lines_;
        breakpoint_filter_.set(each / 2 % breakpoint_filter_.size());
    }
    std::ranges::sort(addresses);
    breakpoints_ = std::move(addresses);
    note_change();
}

void instruction_probes::announce_leaving(const std::optional<code_range>& range, late_observer* late,
                                          const core_state& state) {
    late_ = late;
    follows_range_ = range.has_value();
    range_ = range.value_or(code_range{});
    jumps_seen_ = state.jumps.count;
    halted_seen_ = state.delayed.halted;
    note_change();
}

instruction_probes::counter_block instruction_probes::make_block() {
    // calloc takes no memory for addresses where nothing runs.
    counter_block made{static_cast<std::uint64_t*>(std::calloc(address_space_of_68000 / 2, sizeof(std::uint64_t)))};
    if (!made)
        throw std::bad_alloc{};
    return made;
}

void instruction_probes::begin_counting() {
    if (!is_counting())
        counts_[0] = make_block();
    note_change();
}

} // namespace vp68k::detail
