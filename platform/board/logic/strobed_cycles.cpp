#include "strobed_cycles.hpp"

#include <map>

namespace vp68k::detail {
namespace {

using variable_set = std::set<logic_variable>;

/// One variable for all the bits of a counter.
logic_variable register_of(logic_variable variable) {
    return kind_of(variable) == variable_kind::counter_bit
               ? variable_of(variable_kind::divider, logic_network::counter_of(variable))
               : variable;
}

/// The variables that can change during a cycle of one bus, though not through that cycle.
class changing_state {
public:
    /// With no event: those that follow from the time.
    explicit changing_state(logic_network& network) : network_{network} {}

    /// With events, also the pins, and the registers that any of these or another bus's strobes act on.
    changing_state(logic_network& network, std::size_t bus, variable_set steady_pins)
        : network_{network}, steady_pins_{std::move(steady_pins)} {
        std::multimap<logic_variable, logic_variable> acts_on;
        std::vector<logic_variable> pending;
        const auto add_input = [&](logic_variable own, std::size_t own_bus, logic_function input) {
            for (const logic_variable each :
                 network.functions.support(own_bus == bus ? network.between_cycles(input) : input)) {
                if (!is_state(each) || contains(each))
                    pending.push_back(own);
                else
                    acts_on.emplace(register_of(each), own);
            }
        };
        for (std::size_t index = 0; const logic_network::flip_flop& each : network.flip_flops) {
            const logic_variable own = variable_of(variable_kind::flip_flop, index++);
            for (const logic_function input : {each.ck, each.ar, each.ap})
                add_input(own, each.bus, input);
        }
        for (std::size_t index = 0; const logic_network::counter& each : network.counters) {
            const logic_variable own = variable_of(variable_kind::divider, index++);
            for (const logic_function input : {each.ck, each.ar})
                add_input(own, each.bus, input);
        }
        while (!pending.empty()) {
            const logic_variable next = pending.back();
            pending.pop_back();
            if (registers_.insert(next).second)
                for (auto [each, end] = acts_on.equal_range(next); each != end; ++each)
                    pending.push_back(each->second);
        }
    }

    /// True if the function could be so at some moment of the cycle.
    [[nodiscard]] logic_function ever(logic_function function) const {
        return network_.functions.for_some(function, [this](logic_variable each) { return contains(each); });
    }

private:
    [[nodiscard]] bool contains(logic_variable variable) const {
        return kind_of(variable) == variable_kind::pin
                   ? steady_pins_ && !steady_pins_->contains(variable)
                   : network_.follows_time(variable) || registers_.contains(register_of(variable));
    }

    logic_network& network_;
    std::optional<variable_set> steady_pins_; ///< all of them, if it has no value
    variable_set registers_;
};

class strobe_finder {
public:
    strobe_finder(logic_network& network, std::size_t bus, const variable_set& resets)
        : network_{network}, functions_{network.functions}, bus_{bus}, resets_{resets} {}

    void add_output(logic_function level) {
        if (!network_.uses_bus(level))
            return;
        found.wanted.insert(between_events_.ever(changes(level)));
        found.watched.insert(state_without({}).ever(changes(level)));
    }

    void add_flip_flop(const logic_network::flip_flop& own, logic_function q) {
        add_register(own, {own.ck, own.ar, own.ap, own.d}, [&](const changing_state& state) {
            const logic_function differs = functions_.difference(own.d, q);
            return std::array{
                acts(state, own.ck, functions_.either(differs, network_.between_cycles(differs))),
                acts(state, own.d, has_edges_of_its_own(own)),
                acts(state, own.ar, functions_.either(q, network_.between_cycles(own.ar))),
                acts(state, own.ap, functions_.either(functions_.negation(q), network_.between_cycles(own.ap)))};
        });
    }

    void add_counter(const logic_network::counter& own) {
        add_register(own, {own.ck, own.ar, own.ce}, [&](const changing_state& state) {
            return std::array{acts(state, own.ck, functions_.either(own.ce, network_.between_cycles(own.ce))),
                              acts(state, own.ce, has_edges_of_its_own(own)), acts(state, own.ar, logic_function::one)};
        });
    }

    strobed_cycles found;

private:
    void add_register(const logic_network::clocked& own, const std::vector<logic_function>& inputs,
                      const auto& cycles_in) {
        if (own.bus != bus_ || std::ranges::none_of(inputs, [&](auto each) { return network_.uses_bus(each); }))
            return;
        for (const logic_function cycles : cycles_in(between_events_))
            found.wanted.insert(cycles);

        // A reset that comes in mid-cycle ends it with the register clear, whatever else it changes. If
        // that counted, a boot counter would watch every cycle for ever.
        variable_set holding;
        logic_function is_released = logic_function::one;
        for (const logic_variable each : resets_) {
            if (functions_.with(own.ar, each, false) == logic_function::one) {
                holding.insert(each);
                is_released = functions_.both(is_released, functions_.of(each));
            }
        }
        for (const logic_function cycles : cycles_in(state_without(holding)))
            found.watched.insert(cycles);
        if (!holding.empty())
            for (const logic_function cycles : cycles_in(state_without({})))
                found.watched.insert(functions_.both(functions_.negation(is_released), cycles));
    }

    const changing_state& state_without(const variable_set& steady_pins) {
        return states_.try_emplace(steady_pins, network_, bus_, steady_pins).first->second;
    }

    /// The cycles in which that input differs from what it is between them.
    logic_function changes(logic_function input) {
        return functions_.difference(functions_.with(input, bus_variable::strobe, true),
                                     network_.between_cycles(input));
    }

    /// The two need not hold at the same moment, since a register takes its inputs from before an edge.
    logic_function acts(const changing_state& state, logic_function input, logic_function matters) {
        return functions_.both(state.ever(changes(input)), state.ever(matters));
    }

    logic_function has_edges_of_its_own(const logic_network::clocked& own) {
        return decision_diagrams::of_constant(functions_.top(network_.between_cycles(own.ck)) !=
                                              decision_diagrams::no_variable);
    }

    logic_network& network_;
    decision_diagrams& functions_;
    std::size_t bus_;
    const variable_set& resets_;
    changing_state between_events_{network_};
    std::map<variable_set, changing_state> states_;
};

/// With no more than the bus knows as it asks.
logic_function as_bus_asks(decision_diagrams& functions, logic_function found, unsigned data_bits) {
    // It has no data yet, and a grant is for whole words.
    const logic_function cycles = functions.for_some(found, [&](logic_variable variable) {
        return variable > bus_variable::writing || (variable == bus_variable::address(0) && data_bits != 8);
    });
    // An acknowledge counts in any state, since revoking its grant would revoke all. It counts at any address too,
    // since the lines that carry its level would cut each memory's grant into single words.
    logic_function in_cpu_space = logic_function::one;
    for (unsigned line = 0; line < 3; ++line)
        in_cpu_space = functions.both(in_cpu_space, functions.of(bus_variable::fc(line)));
    const auto is_state_or_address = [](logic_variable variable) { return variable <= bus_variable::address(0); };
    return functions.choose(in_cpu_space, functions.for_some(cycles, is_state_or_address), cycles);
}

/// Those that depend on no state become one.
std::set<logic_function> as_bus_asks(decision_diagrams& functions, const std::set<logic_function>& found,
                                     unsigned data_bits) {
    std::set<logic_function> terms;
    logic_function in_any_state = logic_function::zero;
    for (const logic_function each : found) {
        if (const logic_function term = as_bus_asks(functions, each, data_bits); is_state(functions.top(term)))
            terms.insert(term);
        else
            in_any_state = functions.either(in_any_state, term);
    }
    if (in_any_state != logic_function::zero)
        terms.insert(in_any_state);
    return terms;
}

} // namespace

strobed_cycles find_strobed_cycles(logic_network& network, std::size_t bus, unsigned data_bits,
                                   const std::vector<logic_function>& outputs, const variable_set& resets) {
    decision_diagrams& functions = network.functions;
    strobe_finder finder{network, bus, resets};
    for (std::size_t index = 0; index < network.flip_flops.size(); ++index)
        finder.add_flip_flop(network.flip_flops[index], functions.of(variable_of(variable_kind::flip_flop, index)));
    for (const logic_network::counter& each : network.counters)
        finder.add_counter(each);
    for (const logic_function each : outputs)
        finder.add_output(each);
    return {as_bus_asks(functions, finder.found.wanted, data_bits),
            as_bus_asks(functions, finder.found.watched, data_bits)};
}

} // namespace vp68k::detail
