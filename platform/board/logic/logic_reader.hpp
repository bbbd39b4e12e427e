#pragma once

#include "equation_parser.hpp"

#include <map>

namespace vp68k::detail {

/// Makes a logic_network of a board's `[logic]` table. All of it throws input_error.
class logic_reader final : private equation_names {
public:
    struct bus {
        std::string name;
        std::string processor; ///< the one that its requests go to
        clock_domain clock;
        unsigned address_bits = bus_widths{}.address_bits;
    };

    /// The table may be null.
    logic_reader(logic_network& network, const setting* table, std::vector<bus> buses);

    /// An equation from elsewhere in the board file.
    logic_function read(const setting& equation, std::size_t bus_index);

private:
    enum class net_kind : std::uint8_t { gate, oscillator, flip_flop, edge, counter, divider };
    struct net {
        const setting* keys;
        net_kind kind;
        std::size_t bus;
        std::size_t index = 0; ///< among the network's flip-flops or counters
        logic_field bits = {}; ///< empty for a gate that has yet to be read
    };

    void declare(const setting& entry);
    void declare_counter(net& added);
    void define(net& defined);
    void define_flip_flop(const net& defined);
    void add_outputs(net& shown);
    void find_sources();
    logic_function read_input(const net& owner, std::string_view key, logic_function usual);
    void require_strobe(logic_function function, const setting& equation);

    logic_function bit_named(const std::string& name, const setting& equation) override;
    logic_field field_named(const std::string& name, const setting& equation) override;
    const logic_field& bits_of(net& named);
    logic_function pin_named(const std::string& name, const setting& equation);
    logic_function oscillator(tick period);
    std::map<std::string, logic_field, std::less<>> bus_terms();

    logic_network& network_;
    decision_diagrams& functions_;
    std::vector<bus> buses_;
    std::map<std::string, logic_field, std::less<>> terms_; ///< the bus's, and the bits of counters
    std::map<std::string, net, std::less<>> nets_;
    std::vector<const net*> open_gates_; ///< those being read, the outermost first
    std::size_t bus_ = 0;                ///< that of the equation being read
};

} // namespace vp68k::detail
