#pragma once

#include "state.hpp"

namespace vp68k::detail::m68020 {

/// Makes bus cycles of operands and prefetches.
class bus_controller {
public:
    bus_controller(state& registers, core_bus& outside, bus_address address_lines)
        : state_{registers}, outside_{outside}, address_lines_{address_lines} {}

    /// In as many cycles as its alignment and the port take. Returns how the last has ended. After BERR, `operand` is
    /// what is left, from that cycle on.
    cycle_ending move(transfer& operand);
    /// Adds to the pipe, up to the end of a long word. Its address must be even.
    void prefetch();

    core_bus& outside() { return outside_; }

private:
    std::optional<std::uint32_t> fetch_long_word(std::uint32_t address);

    state& state_;
    core_bus& outside_;
    bus_address address_lines_;
};

constexpr std::uint32_t low_bytes(std::uint32_t value, unsigned bytes) {
    return bytes < 4 ? value & ((1U << 8 * bytes) - 1) : value;
}
/// `first`, followed by the low bytes of `more`.
constexpr std::uint32_t joined(std::uint32_t first, std::uint32_t more, unsigned bytes) {
    return static_cast<std::uint32_t>(std::uint64_t{first} << 8 * bytes) | low_bytes(more, bytes);
}

} // namespace vp68k::detail::m68020
