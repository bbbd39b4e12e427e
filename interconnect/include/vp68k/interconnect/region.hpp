#pragma once

#include <vp68k/interconnect/address_modifier.hpp>
#include <vp68k/interconnect/decoded_cycles.hpp>
#include <vp68k/interconnect/dram_controller.hpp>

#include <bit>
#include <string>
#include <vector>

namespace vp68k {

enum class termination : std::uint8_t {
    dtack,
    vpa, ///< a 6800 cycle, synchronised to E
};

/// When the bus calls a target.
enum class target_timing : std::uint8_t {
    /// At the simulated time of the access, and by nb_transport in both modes. Right for any model.
    synchronised,
    /// At once, with the time as an annotation, and by the interface that the cycle came by. Only for a target that
    /// behaves as plain memory, and never fails to answer.
    annotated,
    /// The same, with the initiator's own payload. Only for a target that also adds no delay and no extension, as class
    /// memory: the watchdog could not overrule its response, and nothing would free the extension.
    immediate,
};

/// Regions of different layers may lie at one address, and the first in this order answers.
enum class region_layer : std::uint8_t {
    overlay,
    read_overlay, ///< writes go to whatever lies below
    ordinary,
    /// Takes what nothing else does.
    fallback,
};

/// How a target's own address lines are wired to those of its place in a region, if not one for one.
struct line_order {
    /// For each of the target's lines from its lowest, the bit of the place that drives it. Empty for the same bit.
    std::vector<std::uint8_t> bits = {};
    /// A mask of the target's lines. With the lowest inverted, its byte lanes are swapped.
    std::uint32_t inverted = 0;

    [[nodiscard]] bool is_straight() const { return inverted == 0 && bits.empty(); }
    [[nodiscard]] std::uint32_t offset_at(std::uint32_t place) const {
        std::uint32_t offset = bits.empty() ? place : 0;
        for (std::size_t line = 0; line < bits.size(); ++line)
            offset |= (place >> bits[line] & 1U) << line;
        return offset ^ inverted;
    }
};

class address_map;

/// The other bus that a region's target passes its cycles to, at the target's own addresses.
struct bridged_bus {
    const address_map* map = nullptr;
    space_change change = space_change::none;
};

/// Where a target answers, and how the board's logic ends its cycles.
struct region {
    std::string name;
    bus_address base = 0;
    std::uint32_t size = 0;   ///< the target's bytes or registers; of a banked one, those of a bank
    std::uint32_t stride = 1; ///< addresses from one of them to the next: a power of two
    std::uint32_t span = 0;   ///< if not 0, mirrors of the target fill this many addresses
    clock_count wait = 0;     ///< wait states on top of the target's own
    termination ending = termination::dtack;
    target_timing timing = target_timing::synchronised;

    clock_count read_wait = 0;  ///< on top of `wait`
    clock_count write_wait = 0; ///< on top of `wait`
    refresh_timing refresh = {};
    /// Address lines above the region's own that its decoder leaves out, so that it answers whatever they are.
    bus_address ignored_lines = 0;
    region_layer layer = region_layer::ordinary;
    /// The codes that select it. For the others it is not there, and another region may be.
    function_codes spaces = function_codes::all();
    /// Any other code that selects it gets a bus error.
    function_codes readers = function_codes::all();
    function_codes writers = function_codes::all();
    const chip_select* select = nullptr; ///< must outlive the bus
    line_order lines = {};
    std::optional<dram_timing> dram = {}; ///< adds to the wait states, and rules out DMI
    std::uint32_t target_base = 0;        ///< the target's own address for the first
    bridged_bus leads_to = {};
    /// It leads to a bus that has a watchdog of its own, so this one's does not end the cycle.
    bool leaves_bus = false;
    /// After a restore, its target knows a request that it has had before, so it can be saved in mid-cycle.
    bool can_resume = false;
    /// On a bus of 32 bits, the width that it answers with: 8, 16 or 32. Only a contiguous region has more than 16.
    unsigned port_bits = 32;

    [[nodiscard]] bool has_address() const { return !spaces.empty(); }
    /// Whether consecutive addresses lead to consecutive bytes.
    [[nodiscard]] bool is_contiguous() const { return stride == 1 && lines.is_straight(); }
    /// The last address at which the target answers, but for ignored lines.
    [[nodiscard]] std::uint64_t last() const {
        return base + (span != 0 ? std::uint64_t{span - 1} / stride : size - 1) * stride;
    }
    /// The address with its ignored lines as they are in `base`.
    [[nodiscard]] bus_address folded(bus_address address) const {
        return (address & ~ignored_lines) | (base & ignored_lines);
    }
    /// The target's own address, within a bank, for one that the region contains.
    [[nodiscard]] std::uint32_t offset_of(bus_address address) const {
        const std::uint32_t index = (folded(address) - base) >> std::countr_zero(stride);
        return lines.offset_at(index < size ? index : index % size);
    }
    [[nodiscard]] clock_count wait_for(direction dir) const {
        return wait + (dir == direction::read ? read_wait : write_wait);
    }
    [[nodiscard]] bool permits(function_code fc, direction dir) const {
        return (dir == direction::read ? readers : writers).contains(fc);
    }
    [[nodiscard]] bool is_overlay() const { return layer < region_layer::ordinary; }
    /// Such as `"ram" ($100000-$1FFFFF)`.
    [[nodiscard]] std::string description() const;
};

} // namespace vp68k
