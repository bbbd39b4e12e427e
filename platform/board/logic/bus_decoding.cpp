#include "bus_decoding.hpp"

#include "equation_parser.hpp"

#include <vp68k/interconnect/address_map.hpp>

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

constexpr unsigned function_code_count = 8;
/// A function that tests low address lines would have a range grow for a long time.
constexpr unsigned most_blocks_in_a_range = 64;

unsigned address_line_of(logic_variable variable) {
    return bus_variable::address(0) - variable;
}

bus_levels levels_of_field(unsigned value, unsigned width, logic_variable (*variable)(unsigned)) {
    bus_levels levels = 0;
    for (unsigned line = 0; line < width; ++line)
        levels |= bus_levels{value >> line & 1U} << index_of(variable(line));
    return levels;
}

bool holds_for(const decision_diagrams& functions, logic_function rest, unsigned fc, direction dir) {
    return functions.follow(rest, decision_diagrams::no_variable, [&](logic_variable variable) {
        return variable == bus_variable::writing ? dir == direction::write
                                                 : (fc >> (bus_variable::fc(0) - variable) & 1U) != 0;
    }) == logic_function::one;
}

logic_field lines_of(decision_diagrams& functions, unsigned width, logic_variable (*variable)(unsigned)) {
    logic_field lines;
    for (unsigned line = 0; line < width; ++line)
        lines.push_back(functions.of(variable(line)));
    return lines;
}

logic_function is_among_codes(decision_diagrams& functions, function_codes codes) {
    const logic_field lines = lines_of(functions, 3, bus_variable::fc);
    logic_function result = logic_function::zero;
    for (unsigned code = 0; code < function_code_count; ++code)
        if (codes.contains(static_cast<function_code>(code)))
            result = functions.either(result, is_within(functions, lines, code, code));
    return result;
}

/// The lowest address at which a function can be true, or the highest.
bus_address outermost_address(decision_diagrams& functions, logic_function function, bool highest) {
    function = functions.for_some(function, is_state);
    bus_address address = highest ? highest_address : 0;
    while (functions.top(function) <= bus_variable::address(0)) {
        const bool level = (functions.branch(function, highest) != logic_function::zero) == highest;
        address ^= (level != highest ? 1U : 0U) << address_line_of(functions.top(function));
        function = functions.branch(function, level);
    }
    return address;
}

logic_function cycles_of(decision_diagrams& functions, const region& where) {
    logic_field lines = lines_of(functions, bus_variable::address_lines, bus_variable::address);
    for (unsigned line = 0; line < lines.size(); ++line)
        if ((where.ignored_lines >> line & 1U) != 0)
            lines[line] = decision_diagrams::of_constant((where.base >> line & 1U) != 0);
    const auto lane = std::span{lines}.first(std::min<std::size_t>(std::countr_zero(where.stride), lines.size()));
    const auto* own = dynamic_cast<const decoding*>(where.select);
    logic_function result = own != nullptr ? own->function : logic_function::one;
    for (const logic_function condition :
         {is_within(functions, lines, where.base, where.last()),
          is_within(functions, lane, where.base % where.stride, where.base % where.stride),
          is_among_codes(functions, where.spaces)})
        result = functions.both(result, condition);
    return result;
}

} // namespace

function_of_cycle::block function_of_cycle::block_at(bus_address address) const {
    bus_address untested = highest_address;
    const logic_function rest = functions_.follow(function, bus_variable::fc(2), [&](logic_variable variable) {
        untested = (bus_address{1} << address_line_of(variable)) - 1;
        return (address >> address_line_of(variable) & 1U) != 0;
    });
    return {address & ~untested, address | untested, rest};
}

bool function_of_cycle::contains(bus_address address, function_code fc, direction dir) const {
    return holds_for(functions_, block_at(address).rest, static_cast<unsigned>(fc), dir);
}

cycle_range function_of_cycle::around(bus_address address) const {
    const block own = block_at(address);
    cycle_range range{own.first, own.last, {}, {}};
    for (unsigned code = 0; code < function_code_count; ++code) {
        const function_codes alone{static_cast<function_code>(code)};
        range.readers = holds_for(functions_, own.rest, code, direction::read) ? range.readers | alone : range.readers;
        range.writers = holds_for(functions_, own.rest, code, direction::write) ? range.writers | alone : range.writers;
    }
    for (unsigned joined = 0; joined < most_blocks_in_a_range; ++joined) {
        if (const block below = block_at(range.first - 1); range.first != 0 && below.rest == own.rest)
            range.first = below.first;
        else if (const block above = block_at(range.last + 1); range.last < highest_address && above.rest == own.rest)
            range.last = above.last;
        else
            break;
    }
    return range;
}

decoding::decoding(logic_network& network, std::size_t bus_index, logic_function whole)
    : bus{bus_index}, function{whole}, lowest_address{outermost_address(network.functions, whole, false)},
      network_{network}, now_{network.functions, logic_function::zero},
      ever_{network.functions, network.functions.for_some(whole, [](logic_variable variable) {
                return is_state(variable) || variable == bus_variable::address(0);
            })} {
    decision_diagrams& functions = network.functions;
    const logic_function depends =
        functions.both(functions.for_some(whole, is_state), functions.for_some(functions.negation(whole), is_state));
    changeable = {outermost_address(functions, depends, false), outermost_address(functions, depends, true)};
}

std::optional<bus_address> decoding::conflict(const region& own, const region& other) const try {
    decision_diagrams& functions = network_.functions;
    const logic_function shared = functions.both(cycles_of(functions, own), cycles_of(functions, other));
    return shared != logic_function::zero ? std::optional{outermost_address(functions, shared, false)} : std::nullopt;
} catch (const decision_diagrams::too_complex& error) {
    throw map_error{error.what()};
}

bool sum_of_decodings::contains(bus_address address, function_code fc, direction dir) const {
    return std::ranges::any_of(terms, [&](const decoding* each) { return each->now().contains(address, fc, dir); });
}

cycle_range sum_of_decodings::around(bus_address address) const {
    cycle_range sum{0, highest_address, {}, {}};
    for (const decoding* each : terms) {
        const cycle_range own = each->now().around(address);
        sum = {std::max(sum.first, own.first), std::min(sum.last, own.last), sum.readers | own.readers,
               sum.writers | own.writers};
    }
    return sum;
}

logic_function select_function(logic_network& network, logic_function equation, bus_address address_lines) {
    decision_diagrams& functions = network.functions;
    const logic_function in_a_byte =
        functions.with(functions.with(equation, bus_variable::strobe, true), bus_variable::word, false);
    const logic_field lines = lines_of(functions, bus_variable::address_lines, bus_variable::address);
    return functions.both(in_a_byte, functions.both(is_within(functions, lines, 0, address_lines),
                                                    is_among_codes(functions, function_codes::all())));
}

bus_levels levels_in(const strobe_decoder::cycle& strobed) {
    return levels_of_field(strobed.address, bus_variable::address_lines, bus_variable::address) |
           levels_of_field(static_cast<unsigned>(strobed.fc), 3, bus_variable::fc) |
           levels_of_field(strobed.data, 16, bus_variable::data) |
           bus_levels{strobed.dir == direction::write} << index_of(bus_variable::writing) |
           bus_levels{strobed.is_word} << index_of(bus_variable::word);
}

} // namespace vp68k::detail
