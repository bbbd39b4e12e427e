#pragma once

// Equations as a bus takes them: as sets of cycles.

#include "logic_network.hpp"

#include <vp68k/interconnect/region.hpp>

#include <utility>

namespace vp68k::detail {

/// The cycles for which a function of the address, the function code and R/W is true.
class function_of_cycle final : public cycle_set {
public:
    function_of_cycle(const decision_diagrams& functions, logic_function own) : function{own}, functions_{functions} {}

    [[nodiscard]] bool contains(bus_address address, function_code fc, direction dir) const override;
    [[nodiscard]] cycle_range around(bus_address address) const override;

    logic_function function;

private:
    struct block {
        bus_address first;
        bus_address last;
        logic_function rest; ///< of the function code and R/W
    };
    [[nodiscard]] block block_at(bus_address address) const;

    const decision_diagrams& functions_;
};

/// A set of cycles that depends on the state of the logic. Making one may throw too_complex.
class decoding final : public chip_select {
public:
    decoding(logic_network& network, std::size_t bus_index, logic_function whole);

    [[nodiscard]] const cycle_set& now() const override { return now_; }
    [[nodiscard]] const cycle_set& ever() const override { return ever_; }
    [[nodiscard]] std::optional<bus_address> conflict(const region& own, const region& other) const override;

    /// Takes what the present state leaves of `function`. True if that is new.
    bool set(logic_function present) { return std::exchange(now_.function, present) != present; }

    std::size_t bus;
    logic_function function;
    bus_address lowest_address; ///< of any of its cycles
    /// Outside these addresses, the state makes no difference.
    std::pair<bus_address, bus_address> changeable;

private:
    logic_network& network_;
    function_of_cycle now_;
    function_of_cycle ever_;
};

/// The cycles that any of them has now.
class sum_of_decodings final : public cycle_set {
public:
    [[nodiscard]] bool contains(bus_address address, function_code fc, direction dir) const override;
    [[nodiscard]] cycle_range around(bus_address address) const override;

    std::vector<const decoding*> terms;
};

/// From an equation: the function with which a byte of a cycle selects a chip. It may not depend on data.
logic_function select_function(logic_network& network, logic_function equation, bus_address address_lines);

bus_levels levels_in(const strobe_decoder::cycle& strobed);

} // namespace vp68k::detail
