#pragma once

// What a board's own logic decodes from the address, the function code and R/W: chip selects and strobes.

#include <vp68k/interconnect/function_codes.hpp>

#include <optional>

namespace vp68k {

struct region;

/// Consecutive addresses, and the reads and writes for which something holds at all of them.
struct cycle_range {
    bus_address first;
    bus_address last;
    function_codes readers;
    function_codes writers;
};

/// Whoever changes one calls system_bus::note_change_of_decoding().
class cycle_set {
public:
    [[nodiscard]] virtual bool contains(bus_address address, function_code fc, direction dir) const = 0;
    /// Its cycles at that address, and neighbouring addresses at which it has just the same.
    [[nodiscard]] virtual cycle_range around(bus_address address) const = 0;

protected:
    ~cycle_set() = default;
};

/// Which of a region's cycles its target takes. For the others it is not there.
class chip_select {
public:
    [[nodiscard]] virtual const cycle_set& now() const = 0;
    /// In any state of the logic, and on either byte lane.
    [[nodiscard]] virtual const cycle_set& ever() const = 0;
    /// An address at which `own`, whose select this is, and `other` could take the same cycle.
    [[nodiscard]] virtual std::optional<bus_address> conflict(const region& own, const region& other) const = 0;

protected:
    ~chip_select() = default;
};

/// Logic that some bus cycles act on, whichever target they are for.
class strobe_decoder {
public:
    struct cycle {
        bus_address address;
        function_code fc;
        direction dir;
        bool is_word;
        std::uint16_t data;    ///< D0 to D15
        std::uint64_t ends_at; ///< the tick at which AS is negated
    };

    /// Those that could change something as the logic stands. They get no grants.
    [[nodiscard]] virtual const cycle_set& wanted() const = 0;
    /// Those, and the ones that could if an event changed the logic while they were under way.
    [[nodiscard]] virtual const cycle_set& watched() const = 0;
    /// A watched cycle, at the simulated time at which its target has answered.
    virtual void take(const cycle& strobed) = 0;
    /// In place of that, for one that is not wanted. It may be ahead of the kernel.
    virtual void expect(const cycle& strobed, std::uint64_t begins_at) = 0;

protected:
    ~strobe_decoder() = default;
};

} // namespace vp68k
