#pragma once

#include "host_pages.hpp"

#include <vp68k/interconnect/types.hpp>

#include <algorithm>
#include <limits>

namespace vp68k::detail {

/// For each byte of host memory, how many translations have fetched it. By the host's address, it is the same through
/// any mirror or MMU. Addresses that lie a multiple of 64 MiB apart share a mark, which can only cost speed.
class code_marks {
public:
    /// The marks of a region follow in a row from that of its first byte.
    [[nodiscard]] const std::uint8_t* of_region(const std::uint8_t* host) const {
        return pages_.data() + index_of(host);
    }
    [[nodiscard]] bool any(const std::uint8_t* host, unsigned bytes) const {
        return std::any_of(of_region(host), of_region(host) + bytes, [](std::uint8_t each) { return each != 0; });
    }

    /// By 1 or -1. A mark that has reached its most stays there.
    void change_word(const std::uint8_t* host, int by) {
        for (const std::uint8_t* byte : {host, host + 1})
            for (std::size_t index = index_of(byte); index < pages_.size(); index += period)
                if (std::uint8_t& mark = pages_.data()[index]; mark != std::numeric_limits<std::uint8_t>::max())
                    mark = static_cast<std::uint8_t>(mark + by);
    }

private:
    static constexpr std::size_t period = std::size_t{4} * address_space_of_68000;

    static std::size_t index_of(const std::uint8_t* host) { return reinterpret_cast<std::uintptr_t>(host) % period; }

    /// The start comes again after the end, for a region that runs over it.
    host_pages pages_{period + address_space_of_68000};
};

} // namespace vp68k::detail
