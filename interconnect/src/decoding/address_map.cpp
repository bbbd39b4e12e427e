#include <vp68k/interconnect/address_map.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k {
namespace {

/// The addresses that have `value` on the lines that are `decoded`: what one AND gate selects.
struct product_term {
    bus_address value;
    bus_address decoded;

    [[nodiscard]] bool meets(const product_term& other) const {
        return ((value ^ other.value) & decoded & other.decoded) == 0;
    }
};

/// Together, the region's addresses.
std::vector<product_term> terms_of(const region& where) {
    std::vector<product_term> terms;
    const bus_address lane = where.base & (where.stride - 1);
    const std::uint64_t end = where.last() - lane + where.stride;
    for (std::uint64_t next = where.base - lane; next < end;) {
        const std::uint64_t length =
            std::min(std::bit_floor(end - next), std::uint64_t{1} << std::countr_zero(next | 1U << 31U));
        terms.push_back({static_cast<bus_address>(next + lane),
                         (static_cast<bus_address>(~(length - 1)) | (where.stride - 1)) & ~where.ignored_lines});
        next += length;
    }
    return terms;
}

bool meets(const std::vector<product_term>& terms, const product_term& other) {
    return std::any_of(terms.begin(), terms.end(), [&](const product_term& each) { return each.meets(other); });
}

void check_shape(const region& checked, bus_address last_address) {
    if (checked.size == 0)
        throw map_error{fmt::format("\"{}\" has a size of 0; give it at least one byte", checked.name)};
    if (!std::has_single_bit(checked.stride))
        throw map_error{fmt::format("\"{}\" has a stride of {}; use a power of two", checked.name, checked.stride)};
    if (checked.port_bits != 8 && checked.port_bits != 16 && checked.port_bits != 32)
        throw map_error{fmt::format("\"{}\" has a port of {} bits; use 8, 16 or 32", checked.name, checked.port_bits)};
    if (checked.span != 0 && checked.span <= std::uint64_t{checked.size - 1} * checked.stride)
        throw map_error{
            fmt::format("the span of \"{}\" is smaller than the device; enlarge it or leave it out", checked.name)};
    if (checked.last() > last_address)
        throw map_error{fmt::format("{} goes past ${:06X}, the last address; lower its base or its size",
                                    checked.description(), last_address)};
    const auto own_lines = static_cast<bus_address>(std::bit_ceil((checked.base ^ checked.last()) + 1) - 1) | 1;
    if ((checked.ignored_lines & (own_lines | ~last_address)) != 0)
        throw map_error{fmt::format("{} ignores address lines that it needs; ignore only some of ${:06X}",
                                    checked.description(), last_address & ~own_lines)};
    if (checked.is_overlay() && checked.ignored_lines != 0 && checked.select == nullptr)
        throw map_error{fmt::format("the overlay \"{}\" ignores address lines; give it a span", checked.name)};
    if (checked.refresh.interval != 0 && checked.refresh.length >= checked.refresh.interval)
        throw map_error{fmt::format("\"{}\" would do nothing but refresh; make a refresh shorter than the time between "
                                    "two of them",
                                    checked.name)};
}

void check_selects(const region& added, const region& earlier) {
    const auto shared =
        added.select != nullptr ? added.select->conflict(added, earlier) : earlier.select->conflict(earlier, added);
    if (shared)
        throw map_error{fmt::format(R"("{}" and "{}" could both answer at ${:06X}; narrow the select of one of them)",
                                    added.name, earlier.name, *shared)};
}

bool may_select_within(const chip_select& select, bus_address first, bus_address last) {
    const cycle_range found = select.ever().around(first);
    return found.last < last || !(found.readers | found.writers).empty();
}

void narrow(cycle_range& range, const cycle_range& limits) {
    range.first = std::max(range.first, limits.first);
    range.last = std::min(range.last, limits.last);
}

} // namespace

std::string region::description() const {
    if (select != nullptr)
        return fmt::format("\"{}\" (selected by logic, from ${:06X})", name, base);
    const std::string mirrors = ignored_lines != 0 ? fmt::format(", ignoring ${:06X}", ignored_lines) : "";
    return fmt::format("\"{}\" (${:06X}-${:06X}{})", name, base, last(), mirrors);
}

void address_map::check_free(const region& added) const {
    const std::vector<product_term> terms = terms_of(added);
    for (const entry& earlier : entries_) {
        const bool same_layer = earlier.layer == added.layer || (earlier.is_overlay() && added.is_overlay());
        if (!same_layer || (earlier.spaces & added.spaces).empty())
            continue;
        if (added.select != nullptr || earlier.select != nullptr) {
            check_selects(added, earlier);
            continue;
        }
        for (const product_term& term : terms_of(earlier))
            if (meets(terms, term))
                throw map_error{fmt::format("{} overlaps {}; move or shrink one of them", added.description(),
                                            earlier.description())};
    }
}

std::size_t address_map::add(const region& added) {
    check_shape(added, widths_.last_address());
    check_free(added);

    const unsigned port_bits =
        widths_.has_dynamic_sizing() ? std::min(added.port_bits, added.is_contiguous() ? 32U : 16U) : 16;
    const entry& stored = entries_.emplace_back(entry{added, entries_.size(), static_cast<bus_address>(added.last()),
                                                      static_cast<std::uint8_t>(port_bits / 8)});
    if (stored.is_overlay())
        overlays_.push_back(&stored);
    const std::vector<product_term> terms = terms_of(added);
    for (bus_address block = 0; block < block_count; ++block) {
        const bus_address first = block << block_bits_;
        if (!added.has_address() || !meets(terms, {first, ~bus_address{0} << block_bits_}) ||
            (added.select != nullptr && !may_select_within(*added.select, first, first + (1U << block_bits_) - 1)))
            continue;
        std::vector<const entry*>& list = blocks_[block];
        list.insert(std::find_if(list.begin(), list.end(), [&](auto* each) { return each->layer > stored.layer; }),
                    &stored);
    }
    return stored.index;
}

address_map::stretch address_map::stretch_around(const entry& where, bus_address address) const {
    if (!where.is_contiguous() || where.layer == region_layer::fallback)
        return {address, address, {}, {}};

    const std::uint32_t offset = where.offset_of(address);
    stretch result{address - offset,
                   address + std::min(where.size - 1 - offset, where.last_address - where.folded(address)),
                   where.spaces & where.readers,
                   where.layer == region_layer::read_overlay ? function_codes{} : where.spaces & where.writers};
    if (where.select != nullptr) {
        const cycle_range selected = where.select->now().around(address);
        narrow(result, selected);
        result.readers = result.readers & selected.readers;
        result.writers = result.writers & selected.writers;
    }
    for (const entry* above : overlays_) {
        if (!above->enabled || where.is_overlay())
            continue;
        if (above->select != nullptr) {
            const cycle_range hidden = above->select->now().around(address);
            narrow(result, hidden);
            result.readers = result.readers - (above->spaces & hidden.readers);
            if (above->layer == region_layer::overlay)
                result.writers = result.writers - (above->spaces & hidden.writers);
        } else if (above->last_address < address) {
            result.first = std::max(result.first, above->last_address + 1);
        } else if (above->base > address) {
            result.last = std::min(result.last, above->base - 1);
        } else {
            narrow(result, {above->base, above->last_address, {}, {}});
            result.readers = result.readers - above->spaces;
            if (above->layer == region_layer::overlay)
                result.writers = result.writers - above->spaces;
        }
    }
    return result;
}

} // namespace vp68k
