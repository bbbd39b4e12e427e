#pragma once

#include <vp68k/interconnect/clock_domain.hpp>

#include <string_view>

namespace vp68k::detail {

/// Takes the levels of pins, in any order of time.
class pin_recorder {
public:
    using variable = std::uint32_t;

    struct value {
        std::uint32_t bits = 0;
        std::uint32_t floating = 0; ///< the bits that nothing drives

        bool operator==(const value&) const = default;
    };
    static constexpr value high_impedance{0, ~0U};

    virtual ~pin_recorder() = default;

    variable declare(std::string_view name, value initial, unsigned width = 1, unsigned lowest_bit = 0) {
        return add_variable(name, initial, width, lowest_bit);
    }
    /// Of several for one variable and time, the last counts.
    virtual void change(tick time, variable which, value to) = 0;

private:
    virtual variable add_variable(std::string_view name, value initial, unsigned width, unsigned lowest_bit) = 0;
};

} // namespace vp68k::detail
