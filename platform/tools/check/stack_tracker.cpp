#include "stack_tracker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::size_t most_stacks = 256;

/// MOVEA, EXG, MOVEM to registers, MOVEC, and LEA from anything but A7 or the frame pointer.
bool can_load_sp(std::uint16_t opcode) {
    const bool is_lea = (opcode & 0xFFC0U) == 0x4FC0 && (opcode & 0x3EU) != 0x2E;
    return is_lea || (opcode & 0xEFC0U) == 0x2E40 || (opcode & 0xF130U) == 0xC100 || (opcode & 0xFF80U) == 0x4C80 ||
           (opcode & 0xFFFEU) == 0x4E7A;
}

} // namespace

/// The highest of whatever could bound it.
stack_tracker::stack stack_tracker::stack_from(std::uint32_t top) const {
    const region& ram = *view_.find(top - 2, view_.likely_space(top - 2), direction::write).where;
    stack made{top, top, ram.base, fmt::format("the bottom of \"{}\"", ram.name)};
    const auto raise_floor = [&](std::uint32_t address, const std::string& what) {
        if (address > made.floor && address < top)
            made = {top, top, address, what};
    };
    const debug_info& symbols = view_.symbols();
    for (const image::section& each : symbols.sections())
        raise_floor(each.address + each.size, "the end of " + each.name);
    if (const image::section* home = symbols.section_at(top - 1))
        raise_floor(home->address, "the start of " + home->name);
    if (const debug_info::symbol* array = symbols.symbol_at(top - 1))
        raise_floor(array->address, "the start of " + array->name);
    if (const debug_info::symbol* limit = symbols.find("__stack_limit"))
        raise_floor(limit->address, limit->name);
    return made;
}

void stack_tracker::switch_to(std::uint32_t sp) {
    const auto known = std::find_if(stacks_.begin(), stacks_.end(),
                                    [&](const stack& each) { return each.lowest <= sp && sp <= each.top; });
    current_.reset();
    if (known != stacks_.end()) {
        current_ = known - stacks_.begin();
    } else if (stacks_.size() < most_stacks &&
               view_.find(sp - 2, view_.likely_space(sp - 2), direction::write).is_ram()) {
        current_ = stacks_.size();
        stacks_.push_back(stack_from(sp));
    }
}

const stack_tracker::stack* stack_tracker::follow(std::uint16_t last_opcode) {
    const core_state& state = view_.state();
    const std::uint32_t sp = state.r.back() & view_.address_mask();
    if (std::exchange(sp_, sp) == sp && supervisor_ == state.supervisor)
        return nullptr;
    // An exception from the user state has already stacked its frame.
    const bool has_entered = !supervisor_ && state.supervisor && master_ == state.master;
    const bool has_switched = std::exchange(master_, state.master) != state.master;
    if (std::exchange(supervisor_, state.supervisor) != state.supervisor || has_switched || !current_ ||
        can_load_sp(last_opcode))
        switch_to(has_entered ? state.ssp_before_exception & view_.address_mask() : sp);
    if (!current_)
        return nullptr;

    stack& own = stacks_[*current_];
    own.top = std::max(own.top, sp); // a task may begin by popping what was laid out for it
    const bool was_within = own.lowest >= own.floor;
    own.lowest = std::min(own.lowest, sp);
    return was_within && sp < own.floor ? &own : nullptr;
}

bool stack_tracker::holds(bus_address address) const {
    return std::any_of(stacks_.begin(), stacks_.end(), [&](const stack& each) {
        return std::max(each.lowest, each.floor) <= address && address < each.top;
    });
}

} // namespace vp68k::detail
