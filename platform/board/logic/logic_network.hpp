#pragma once

// A board's equations once they have been read: functions of pins, registers, oscillators and the lines of a bus.

#include "decision_diagrams.hpp"

#include <vp68k/interconnect/clock_domain.hpp>

#include <optional>
#include <string>

namespace vp68k::detail {

using logic_function = decision_diagrams::node;
using logic_variable = decision_diagrams::variable;

/// In the order in which functions test them. What changes by itself comes after what does not, so that a closed gate
/// hides its oscillator. The bus comes last, so that the rest leads to a function of the cycle alone.
enum class variable_kind : std::uint8_t { pin, flip_flop, counter_bit, divider, oscillator, bus };

constexpr logic_variable variable_of(variable_kind kind, std::size_t index) {
    return static_cast<logic_variable>(static_cast<std::size_t>(kind) << 24U | index);
}
constexpr variable_kind kind_of(logic_variable variable) {
    return static_cast<variable_kind>(variable >> 24U);
}
constexpr std::size_t index_of(logic_variable variable) {
    return variable & 0xFF'FFFFU;
}

/// The index of each is its bit in a `bus_levels`.
namespace bus_variable {
inline constexpr unsigned address_lines = 32;
constexpr logic_variable address(unsigned line) {
    return variable_of(variable_kind::bus, address_lines - 1 - line);
}
constexpr logic_variable fc(unsigned line) {
    return variable_of(variable_kind::bus, address_lines + 2 - line);
}
inline constexpr logic_variable first = address(address_lines - 1);
inline constexpr logic_variable writing = fc(0) + 1;
inline constexpr logic_variable strobe = writing + 1; ///< AS is asserted
inline constexpr logic_variable word = strobe + 1;
constexpr logic_variable data(unsigned line) {
    return word + 16 - line;
}
} // namespace bus_variable

constexpr bool is_state(logic_variable variable) {
    return variable < bus_variable::first;
}

using bus_levels = std::uint64_t;

struct logic_network {
    static constexpr std::size_t net_limit = 1024;

    /// What every register has. `bus` is the one whose cycles its inputs mean.
    struct clocked {
        std::string name;
        std::string origin;
        std::size_t bus = 0;
        logic_function ck = logic_function::zero;
        logic_function ar = logic_function::zero;
    };
    struct flip_flop : clocked {
        logic_function d = logic_function::zero;
        logic_function ap = logic_function::zero;
        bool initial = false;
    };
    /// A counter, or a divider, which shows only whether its count is in the upper half.
    struct counter : clocked {
        struct edges {
            logic_variable of;
            bool are_rising;
        };
        static constexpr unsigned most_bits = 32;

        logic_function ce = logic_function::one;
        std::uint32_t modulus = 2;
        /// If an oscillator clocks it, directly or through dividers. Its count then follows from the time.
        std::optional<edges> source = {};

        [[nodiscard]] std::uint32_t upper_half() const { return modulus - modulus / 2; }
    };
    struct input {
        std::string pin;
        std::string origin;
    };
    struct output {
        std::string name;
        std::string origin;
        std::size_t bus;
        logic_function level;
        /// For a request line, the processor's pin that it is on. Any other is `logic.NAME`.
        std::string request = {};
    };

    static constexpr logic_variable bit_of_counter(std::size_t index, unsigned bit) {
        return variable_of(variable_kind::counter_bit, (index + 1) * counter::most_bits - 1 - bit);
    }
    /// Of a counter's bit, or of a divider.
    static constexpr std::size_t counter_of(logic_variable variable) {
        return index_of(variable) / (kind_of(variable) == variable_kind::divider ? 1 : counter::most_bits);
    }
    static constexpr unsigned bit_of(logic_variable variable) {
        return counter::most_bits - 1 - index_of(variable) % counter::most_bits;
    }

    /// Whether it changes with no event.
    [[nodiscard]] bool follows_time(logic_variable variable) const {
        const bool is_counted =
            kind_of(variable) == variable_kind::counter_bit || kind_of(variable) == variable_kind::divider;
        return kind_of(variable) == variable_kind::oscillator || (is_counted && counters[counter_of(variable)].source);
    }
    [[nodiscard]] bool uses_bus(logic_function function) {
        const auto used = functions.support(function);
        return used.lower_bound(bus_variable::first) != used.end();
    }
    logic_function between_cycles(logic_function function) {
        return functions.with(function, bus_variable::strobe, false);
    }

    decision_diagrams functions;
    std::vector<input> inputs;
    std::vector<flip_flop> flip_flops;
    std::vector<counter> counters;
    /// Those that have a source, each after the divider that is its source.
    std::vector<std::size_t> timed_counters;
    std::vector<tick> oscillator_periods;
    std::vector<output> outputs;
};

} // namespace vp68k::detail
