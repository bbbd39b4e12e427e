#include <vp68k/interconnect/memory_view.hpp>

namespace vp68k {

void memory_view::cover_target(std::uint32_t size, bool is_ram) {
    target_size_ = size;
    target_is_ram_ = is_ram;
}

void memory_view::cover(const system_bus& bus, std::size_t region_index, const memory& added) {
    auto& regions = std::ranges::find(buses_, &bus, &shared_way::bus)->by_region;
    regions.resize(std::max(regions.size(), region_index + 1));
    regions[region_index] = added;
}

std::optional<memory_view::place> memory_view::find(std::uint64_t address, function_code fc, direction dir) const {
    if (fc == function_code::cpu_space ||
        address >= (buses_.empty() ? target_size_ : buses_.front().bus->widths().address_count()))
        return std::nullopt;
    if (buses_.empty())
        return place{address, target_is_ram_ || dir == direction::read, false, target_is_ram_, true};
    return place_of(buses_.front().bus->regions().follow(static_cast<bus_address>(address), fc, dir, 1));
}

std::optional<memory_view::place> memory_view::place_of(const address_map::destination& found) const {
    const shared_way& way = found.map == &buses_.front().bus->regions() ? buses_.front() : buses_.back();
    if (found.where == nullptr || found.map != &way.bus->regions() || found.where->index >= way.by_region.size())
        return std::nullopt;
    const std::optional<memory>& own = way.by_region[found.where->index];
    if (!own)
        return std::nullopt;
    const bus_address home = own->base + found.where->target_address(found.address);
    return place{std::uint64_t{own->number} << 32U | home, found.is_permitted, found.where->is_overlay(), own->is_ram,
                 own->is_local};
}

} // namespace vp68k
