#pragma once

#include <vp68k/interconnect/region.hpp>

#include <deque>
#include <stdexcept>
#include <vector>

namespace vp68k {

struct map_error : std::invalid_argument {
    using std::invalid_argument::invalid_argument;
};

/// Finds the region for an address, at a cost that depends only on how many regions lie close to it.
class address_map {
public:
    struct entry : region {
        std::size_t index;
        bus_address last_address;
        std::uint8_t port_bytes; ///< 2 on a bus without dynamic sizing
        bool enabled = true;
        std::uint32_t bank = 0;

        [[nodiscard]] bool contains(bus_address address) const {
            const bus_address own = folded(address);
            return own >= base && own <= last_address && ((own - base) & (stride - 1)) == 0;
        }
        [[nodiscard]] std::uint32_t target_address(bus_address address) const {
            return target_base + bank * size + offset_of(address);
        }
    };

    /// Where a cycle ends up.
    struct destination {
        const address_map* map;
        const entry* where;  ///< null if nothing answers
        bus_address address; ///< on that bus
        bool is_permitted;
    };

    /// Addresses that reach consecutive bytes of one target, and the codes for which that holds and is permitted.
    using stretch = cycle_range;

    explicit address_map(const bus_widths& widths = {})
        : widths_{widths}, block_bits_{std::max(widths.address_bits, 24U) - block_count_bits} {}

    /// Returns its index. Throws map_error if it is malformed or overlaps an earlier one.
    std::size_t add(const region& added);
    /// Throws map_error if a region of the same layer has an address and a function code in common with this one.
    void check_free(const region& added) const;

    void enable(std::size_t index, bool enabled) { entries_.at(index).enabled = enabled; }
    void select_bank(std::size_t index, std::uint32_t bank) { entries_.at(index).bank = bank; }
    /// For changes that leave its addresses as they are.
    region& amend(std::size_t index) { return entries_.at(index); }

    /// The region that such a cycle selects, whether or not it permits it.
    [[nodiscard]] const entry* find(bus_address address, function_code fc = function_code::supervisor_data,
                                    direction dir = direction::read) const {
        for (const entry* candidate : near(address))
            if (candidate->contains(address) && candidate->enabled && candidate->spaces.contains(fc) &&
                (dir == direction::read || candidate->layer != region_layer::read_overlay) &&
                (candidate->select == nullptr || candidate->select->now().contains(address, fc, dir)))
                return candidate;
        return nullptr;
    }
    /// The same, through so many bridges to other buses at most.
    [[nodiscard]] destination follow(bus_address address, function_code fc, direction dir, unsigned bridges) const {
        for (destination found{this, nullptr, address, true};; --bridges) {
            found.where = found.map->find(found.address, fc, dir);
            found.is_permitted = found.is_permitted && found.where != nullptr && found.where->permits(fc, dir);
            if (found.where == nullptr || found.where->leads_to.map == nullptr || bridges == 0)
                return found;
            found.map = found.where->leads_to.map;
            found.address = found.where->target_address(found.address) & found.map->widths_.last_address();
            fc = changed(fc, found.where->leads_to.change);
        }
    }
    /// All the regions that contain the address and some that do not, in the order of their layers.
    [[nodiscard]] const std::vector<const entry*>& near(bus_address address) const {
        return blocks_[std::min(address >> block_bits_, block_count)];
    }
    [[nodiscard]] stretch stretch_around(const entry& where, bus_address address) const;

    [[nodiscard]] const bus_widths& widths() const { return widths_; }
    [[nodiscard]] const std::deque<entry>& entries() const { return entries_; }

private:
    static constexpr unsigned block_count_bits = 10;
    static constexpr bus_address block_count = 1U << block_count_bits;

    bus_widths widths_;
    unsigned block_bits_;
    std::deque<entry> entries_;
    std::vector<const entry*> overlays_;
    std::vector<std::vector<const entry*>> blocks_{block_count + 1}; ///< the last, for addresses too high, is empty
};

} // namespace vp68k
