#include <vp68k/peripherals/cache_lines.hpp>

#include <boost/endian/arithmetic.hpp>

#include <algorithm>
#include <bit>

namespace vp68k {
namespace {

/// A field for each member of each tag would make a checkpoint slow.
struct packed_tag {
    boost::endian::little_uint64_t location;
    boost::endian::little_uint32_t address;
    boost::endian::little_uint64_t used;
    std::uint8_t fc;
    std::uint8_t is_valid;
    std::uint8_t is_dirty;
};

} // namespace

cache_lines::cache_lines(const cache_geometry& shape)
    : shape_{shape}, line_bits_{static_cast<unsigned>(std::countr_zero(shape.line))},
      last_set_{shape.size / shape.line / shape.ways - 1}, tags_(shape.size / shape.line), bytes_(shape.size) {}

cache_lines::tag& cache_lines::victim_for(std::uint64_t location) {
    const std::span<tag> set = set_of(location);
    return *std::ranges::min_element(set, {}, [](const tag& each) { return each.is_valid ? each.used : 0; });
}

void cache_lines::visit_state(state_visitor& state) {
    std::vector<packed_tag> packed(tags_.size());
    std::ranges::transform(tags_, packed.begin(), [](const tag& each) {
        return packed_tag{each.location, each.address, each.used, static_cast<std::uint8_t>(each.fc),
                          each.is_valid, each.is_dirty};
    });
    state("tags bytes uses", std::span{reinterpret_cast<std::uint8_t*>(packed.data()), std::span{packed}.size_bytes()},
          std::span{bytes_}, uses_);
    std::ranges::transform(packed, tags_.begin(), [](const packed_tag& each) {
        return tag{each.location,      each.address,      each.used, static_cast<function_code>(each.fc % 7),
                   each.is_valid != 0, each.is_dirty != 0};
    });
}

} // namespace vp68k
