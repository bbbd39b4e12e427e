#pragma once

#include <vp68k/interconnect/types.hpp>

#include <initializer_list>

namespace vp68k {

/// A set of function codes.
class function_codes {
public:
    constexpr function_codes() = default;
    constexpr function_codes(std::initializer_list<function_code> codes) {
        for (const function_code code : codes)
            bits_ |= bit_of(code);
    }

    /// All but CPU space. That includes the three reserved codes, which a DMA controller can give.
    static constexpr function_codes all() { return function_codes{0x7FU}; }

    [[nodiscard]] constexpr bool contains(function_code code) const {
        return (bits_ >> (static_cast<unsigned>(code) & 7U) & 1U) != 0;
    }
    [[nodiscard]] constexpr bool empty() const { return bits_ == 0; }

    constexpr function_codes operator|(function_codes other) const { return function_codes{0U | bits_ | other.bits_}; }
    constexpr function_codes operator&(function_codes other) const {
        return function_codes{0U | (bits_ & other.bits_)};
    }
    constexpr function_codes operator-(function_codes other) const {
        return function_codes{bits_ & ~unsigned{other.bits_}};
    }
    constexpr bool operator==(const function_codes&) const = default;

private:
    constexpr explicit function_codes(unsigned bits) : bits_{static_cast<std::uint8_t>(bits)} {}
    static constexpr std::uint8_t bit_of(function_code code) {
        return static_cast<std::uint8_t>(1U << (static_cast<unsigned>(code) & 7U));
    }

    std::uint8_t bits_ = 0;
};

} // namespace vp68k
