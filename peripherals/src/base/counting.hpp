#pragma once

#include <cstdint>

namespace vp68k {

/// Takes `steps` from a count that starts again at `reload` whenever it reaches 0. Returns how often it has.
/// Neither may be 0.
constexpr std::uint64_t count_down(std::uint32_t& count, std::uint64_t steps, std::uint32_t reload) {
    if (steps < count) {
        count -= static_cast<std::uint32_t>(steps);
        return 0;
    }
    steps -= count;
    count = reload - static_cast<std::uint32_t>(steps % reload);
    return 1 + steps / reload;
}

} // namespace vp68k
