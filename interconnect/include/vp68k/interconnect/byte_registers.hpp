#pragma once

// Not for users.

#include <vp68k/interconnect/clock_domain.hpp>

namespace vp68k::detail {

struct steadiness {
    tick until = 0;
    std::uint64_t* reads = nullptr; ///< if not null, it gets the count of those that are left out
};

/// A target whose accesses cannot fail or take time. A bus that is bound straight to it needs no payload for one that
/// comes early: the kernel has nothing to do up to that moment.
class byte_registers {
public:
    [[nodiscard]] virtual bool has_register(std::uint32_t index) const = 0;
    /// Fills in `asked`, unless that is null.
    virtual std::uint8_t read_early(unsigned index, tick moment, steadiness* asked) = 0;
    virtual void write_early(unsigned index, std::uint8_t value, tick moment) = 0;

protected:
    ~byte_registers() = default;
};

} // namespace vp68k::detail
