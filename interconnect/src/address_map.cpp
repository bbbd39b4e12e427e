#include <vp68k/interconnect/address_map.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k {
namespace {

void check_shape(const region& checked) {
    if (checked.size == 0)
        throw map_error{fmt::format("\"{}\" has a size of 0; give it at least one byte", checked.name)};
    if (!std::has_single_bit(checked.stride))
        throw map_error{fmt::format("\"{}\" has a stride of {}; use a power of two", checked.name, checked.stride)};
    if (checked.span != 0 && checked.span <= std::uint64_t{checked.size - 1} * checked.stride)
        throw map_error{
            fmt::format("the span of \"{}\" is smaller than the device; enlarge it or leave it out", checked.name)};
    if (checked.last() > address_mask)
        throw map_error{
            fmt::format("{} goes past $FFFFFF, the last address; lower its base or its size", checked.description())};
}

bool overlap(const region& one, const region& other) {
    const region& sparse = one.stride >= other.stride ? one : other;
    const region& dense = one.stride >= other.stride ? other : one;
    // Strides are powers of two: if the sparse region's first address among the dense one's misses, they all do.
    const std::uint64_t gap = std::max(sparse.base, dense.base) - sparse.base;
    const std::uint64_t first = sparse.base + (gap + sparse.stride - 1) / sparse.stride * sparse.stride;
    return first <= std::min(sparse.last(), dense.last()) && (first - dense.base) % dense.stride == 0;
}

} // namespace

std::string region::description() const {
    return fmt::format("\"{}\" (${:06X}-${:06X})", name, base, last());
}

std::size_t address_map::add(const region& added) {
    check_shape(added);
    for (const entry& earlier : entries_)
        if (overlap(added, earlier))
            throw map_error{
                fmt::format("{} overlaps {}; move or shrink one of them", added.description(), earlier.description())};

    const entry& stored = entries_.emplace_back(entry{added, entries_.size(), static_cast<bus_address>(added.last())});
    for (bus_address block = stored.base >> block_bits; block <= stored.last_address >> block_bits; ++block)
        blocks_[block].push_back(&stored);
    return stored.index;
}

} // namespace vp68k
