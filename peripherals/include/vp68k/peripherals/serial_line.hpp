#pragma once

// Asynchronous characters, as every serial chip sends and receives them.

#include <vp68k/interconnect/clock_domain.hpp>
#include <vp68k/interconnect/state_visitor.hpp>

#include <optional>
#include <string>

namespace vp68k {

enum class parity_kind : std::uint8_t { none, even, odd, low, high };

constexpr unsigned bit_if(bool condition, unsigned bit) {
    return condition ? bit : 0;
}

struct frame_format {
    unsigned data_bits = 8;
    parity_kind parity = parity_kind::none;
    unsigned stop_bits = 1;
    tick bit_time = 1;
    int extra_sixteenths = 0; ///< of a bit, for the stop bits
    /// With a clock on a pin, times are counts of its edges.
    bool counts_edges = false;

    /// With a bit for each `divisor` periods of a clock on a pin.
    void take_clock_from_pin(unsigned divisor) {
        bit_time = tick{2} * divisor;
        counts_edges = true;
    }
    /// The start bit is number 0.
    [[nodiscard]] unsigned first_stop_bit() const { return 1 + data_bits + (parity == parity_kind::none ? 0 : 1); }
    [[nodiscard]] tick duration() const {
        return static_cast<tick>(static_cast<int>(16 * (first_stop_bit() + stop_bits)) + extra_sixteenths) * bit_time /
               16;
    }
    [[nodiscard]] std::uint8_t data_of(unsigned byte) const {
        return static_cast<std::uint8_t>(byte & ((1U << data_bits) - 1));
    }
    /// The line's level in each bit time, the start bit lowest.
    [[nodiscard]] unsigned levels_of(std::uint8_t byte) const;
    /// Such as "9600 baud, 8N1".
    [[nodiscard]] std::string description() const;

    void visit_state(state_visitor& visitor);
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
    [[nodiscard]] bool is_break() const { return (levels & ((2U << format.first_stop_bit()) - 1)) == 0; }

    void visit_state(state_visitor& visitor);
};

/// The far end of a serial line, as whole bytes: a terminal, a file, a test.
class serial_peer {
public:
    virtual ~serial_peer() = default;

    /// The chip has sent this byte.
    virtual void put(std::uint8_t byte) = 0;
    /// The byte that the peer wants to send. It stays on offer until taken.
    virtual std::optional<std::uint8_t> offered() = 0;
    /// The byte on offer has been delivered.
    virtual void take() = 0;
};

/// The end of a serial line that is on the board.
class serial_port {
public:
    virtual ~serial_port() = default;

    /// The peer gets what is sent, and its own bytes arrive in real character times, each once the firmware has read
    /// the one before. It works beside TxD and RxD, and must outlive the simulation.
    virtual void attach(serial_peer& peer) = 0;
    /// The peer's bytes then follow one another without that wait, and may be lost. A line with flow control stays as
    /// it is.
    virtual void keep_line_rate() {}
    [[nodiscard]] virtual bool has_peer() const { return false; }
    /// Tells the chip that the peer has a byte on offer where it had none.
    virtual void peer_has_data() = 0;
    /// Whether a byte from the peer would make the chip assert IRQ.
    [[nodiscard]] virtual bool would_interrupt_on_input() const = 0;
    /// How often the status has been read with nothing received and nothing waiting to be sent.
    [[nodiscard]] virtual std::uint64_t empty_polls() const = 0;
    /// At the end of a run: gives the peer what is still in the transmitter.
    virtual void flush() = 0;
};

} // namespace vp68k
