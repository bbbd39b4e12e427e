#pragma once

#include <vp68k/interconnect/types.hpp>

#include <bit>
#include <deque>
#include <stdexcept>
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
    /// At once, with the time as an annotation and the initiator's own payload. Only for a target that behaves as
    /// plain memory, and never fails to answer.
    annotated,
};

/// Where a target answers, and how the board's logic ends its cycles.
struct region {
    std::string name;
    bus_address base = 0;
    std::uint32_t size = 0;   ///< the target's bytes or registers
    std::uint32_t stride = 1; ///< addresses from one of them to the next: a power of two
    std::uint32_t span = 0;   ///< if not 0, mirrors of the target fill this many addresses
    clock_count wait = 0;     ///< wait states on top of the target's own
    termination ending = termination::dtack;
    target_timing timing = target_timing::synchronised;

    /// The last address at which the target answers.
    [[nodiscard]] std::uint64_t last() const {
        return base + (span != 0 ? std::uint64_t{span - 1} / stride : size - 1) * stride;
    }
    /// The target's own address for one that the region contains.
    [[nodiscard]] std::uint32_t offset_of(bus_address address) const;
    /// Such as `"ram" ($100000-$1FFFFF)`.
    [[nodiscard]] std::string description() const;
};

struct map_error : std::invalid_argument {
    using std::invalid_argument::invalid_argument;
};

/// Finds the region for an address, at a cost that depends only on how many regions lie close to it.
class address_map {
public:
    struct entry : region {
        std::size_t index;
        bus_address last_address;
    };

    /// Returns its index. Throws map_error if it is malformed or overlaps an earlier one.
    std::size_t add(const region& added);

    [[nodiscard]] const entry* find(bus_address address) const {
        if (address < address_space_size)
            for (const entry* candidate : blocks_[address >> block_bits])
                if (address >= candidate->base && address <= candidate->last_address &&
                    ((address - candidate->base) & (candidate->stride - 1)) == 0)
                    return candidate;
        return nullptr;
    }

    [[nodiscard]] const std::deque<entry>& entries() const { return entries_; }

private:
    static constexpr unsigned block_bits = 14;

    std::deque<entry> entries_;
    std::vector<std::vector<const entry*>> blocks_{address_space_size >> block_bits};
};

inline std::uint32_t region::offset_of(bus_address address) const {
    const std::uint32_t index = stride == 1 ? address - base : (address - base) >> std::countr_zero(stride);
    return index < size ? index : index % size;
}

} // namespace vp68k
