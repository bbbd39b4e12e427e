#pragma once

// Asynchronous characters, as every serial chip sends and receives them.

#include <vp68k/interconnect/clock_domain.hpp>

#include <optional>

namespace vp68k {

enum class parity_kind : std::uint8_t { none, even, odd };

struct frame_format {
    unsigned data_bits = 8;
    parity_kind parity = parity_kind::none;
    unsigned stop_bits = 1;
    tick bit_time = 1;

    /// The start bit is number 0.
    [[nodiscard]] unsigned first_stop_bit() const { return 1 + data_bits + (parity == parity_kind::none ? 0 : 1); }
    [[nodiscard]] tick duration() const { return (first_stop_bit() + stop_bits) * bit_time; }
    [[nodiscard]] std::uint8_t data_of(unsigned byte) const {
        return static_cast<std::uint8_t>(byte & ((1U << data_bits) - 1));
    }
    /// The line's level in each bit time, the start bit lowest.
    [[nodiscard]] unsigned levels_of(std::uint8_t byte) const;
};

/// One character on a line.
struct serial_frame {
    frame_format format;
    tick start = 0;
    unsigned levels = 0;

    [[nodiscard]] tick end() const { return start + format.duration(); }
    [[nodiscard]] tick middle_of_bit(unsigned number) const {
        return start + number * format.bit_time + format.bit_time / 2;
    }
    [[nodiscard]] bool level_of_bit(unsigned number) const { return (levels >> number & 1U) != 0; }
    [[nodiscard]] std::uint8_t data() const { return format.data_of(levels >> 1U); }
    [[nodiscard]] bool has_framing_error() const { return !level_of_bit(format.first_stop_bit()); }
    [[nodiscard]] bool has_parity_error() const;
};

/// The far end of a serial line, as whole bytes: a terminal, a file, a test.
class serial_peer {
public:
    virtual ~serial_peer() = default;

    /// The chip has sent this byte.
    virtual void put(std::uint8_t byte) = 0;
    /// The byte that the peer wants to send. It stays on offer until taken.
    virtual std::optional<std::uint8_t> offered() = 0;
    /// The firmware has read the byte on offer.
    virtual void take() = 0;
};

} // namespace vp68k
