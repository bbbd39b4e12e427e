#include "logic_reader.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::string_view own_prefix = "logic.";
constexpr unsigned pins_in_a_field = 8;
constexpr std::size_t net_limit = logic_network::net_limit;

const setting* key_of(const setting& entry, std::string_view key) {
    return entry.is_table ? entry.find(key) : nullptr;
}

tick read_period(const setting& frequency) {
    const auto hertz = parse_frequency(frequency.value());
    if (!hertz || *hertz < 0.001 || *hertz > 1e9)
        frequency.refuse_value(R"(give a frequency from 0.001 Hz to 1000 MHz with its unit, such as "100 Hz")");
    return clock_domain{*hertz}.period();
}

void check_net_name(const setting& entry) {
    const auto is_allowed = [](char each) {
        return std::isalnum(static_cast<unsigned char>(each)) != 0 || each == '_';
    };
    if (entry.key.empty() || std::isdigit(static_cast<unsigned char>(entry.key.front())) != 0 ||
        !std::ranges::all_of(entry.key, is_allowed))
        entry.refuse(fmt::format("a net cannot be named {}; begin with a letter, and go on with letters, digits and _",
                                 in_quotes(entry.key)));
}

} // namespace

logic_reader::logic_reader(logic_network& network, const setting* table, std::vector<bus> buses)
    : network_{network}, functions_{network.functions}, buses_{std::move(buses)}, terms_{bus_terms()} {
    if (table == nullptr)
        return;
    if (table->entries().size() > net_limit)
        table->entries()[net_limit].refuse(fmt::format("a board has at most {} nets; remove some", net_limit));
    for (const setting& entry : table->entries())
        declare(entry);
    for (const setting& entry : table->entries()) {
        try {
            define(nets_.at(entry.key));
            add_outputs(nets_.at(entry.key));
        } catch (const decision_diagrams::too_complex& error) {
            entry.refuse(error.what());
        }
    }
    find_sources();
}

std::map<std::string, logic_field, std::less<>> logic_reader::bus_terms() {
    std::map<std::string, logic_field, std::less<>> terms;
    const auto add_lines = [&](const char* field, const char* prefix, unsigned count, auto variable) {
        for (unsigned line = 0; line < count; ++line) {
            terms[field].push_back(functions_.of(variable(line)));
            terms[fmt::format("{}{}", prefix, line)] = {terms[field].back()};
        }
    };
    const unsigned address_bits = std::ranges::max(buses_, {}, &bus::address_bits).address_bits;
    add_lines("address", "a", address_bits, bus_variable::address);
    add_lines("fc", "fc", 3, bus_variable::fc);
    add_lines("data", "d", 16, bus_variable::data);
    terms["level"] = {terms["a1"][0], terms["a2"][0], terms["a3"][0]};

    const logic_function strobe = functions_.of(bus_variable::strobe);
    const logic_function writing = functions_.of(bus_variable::writing);
    const logic_function word = functions_.of(bus_variable::word);
    const logic_function in_cpu_space = is_within(functions_, terms["fc"], 7, 7);
    const auto add_strobe = [&](const char* name, logic_function condition) {
        terms[name] = {functions_.both(strobe, condition)};
    };
    add_strobe("as", logic_function::one);
    add_strobe("ds", logic_function::one);
    add_strobe("uds", functions_.either(word, functions_.negation(terms["a0"][0])));
    add_strobe("lds", functions_.either(word, terms["a0"][0]));
    add_strobe("write", writing);
    add_strobe("read", functions_.negation(functions_.either(writing, in_cpu_space)));
    add_strobe("iack", in_cpu_space);
    return terms;
}

logic_function logic_reader::oscillator(tick period) {
    std::vector<tick>& all = network_.oscillator_periods;
    const auto index = static_cast<std::size_t>(std::ranges::find(all, period) - all.begin());
    if (index == all.size())
        all.push_back(period);
    return functions_.of(variable_of(variable_kind::oscillator, index));
}

void logic_reader::declare(const setting& entry) {
    constexpr auto words = std::to_array<std::string_view>({"clk", "in", "low", "high", "true", "false"});
    check_net_name(entry);
    if (terms_.contains(entry.key) || std::ranges::count(words, entry.key) != 0)
        entry.refuse(fmt::format("a net cannot be named {}, which means something else; choose another name",
                                 in_quotes(entry.key)));
    std::vector<std::string_view> bus_names;
    std::ranges::transform(buses_, std::back_inserter(bus_names),
                           [](const bus& each) -> std::string_view { return each.name; });
    const setting* on_bus = key_of(entry, "bus");
    net& added = nets_[entry.key] = {&entry, net_kind::gate, on_bus != nullptr ? on_bus->as_choice(bus_names) : 0};
    if (!entry.is_table)
        return;

    if (entry.find("is") != nullptr) {
        entry.allow_only({"is", "irq", "bus"});
    } else if (const setting* frequency = entry.find("frequency")) {
        entry.allow_only({"frequency", "bus"});
        added.kind = net_kind::oscillator;
        added.bits = {oscillator(read_period(*frequency))};
    } else if (entry.find("count") != nullptr || entry.find("divide") != nullptr) {
        declare_counter(added);
    } else {
        entry.allow_only(
            {"d", "ck", "ar", "ap", "initial", "edge", "irq", "bus", "is", "frequency", "count", "divide"});
        added.kind = entry.find("edge") != nullptr ? net_kind::edge : net_kind::flip_flop;
        if (added.kind == net_kind::edge)
            entry.allow_only({"edge", "ar", "irq", "bus"});
        added.index = network_.flip_flops.size();
        network_.flip_flops.push_back({{entry.key, entry.origin, added.bus}});
        added.bits = {functions_.of(variable_of(variable_kind::flip_flop, added.index))};
    }
}

void logic_reader::declare_counter(net& added) {
    const setting& entry = *added.keys;
    added.kind = entry.find("count") != nullptr ? net_kind::counter : net_kind::divider;
    const std::string_view key = added.kind == net_kind::counter ? "count" : "divide";
    entry.allow_only({key, "ck", "ce", "ar", "bus"});
    added.index = network_.counters.size();
    network_.counters.push_back({{entry.key, entry.origin, added.bus}});
    const std::uint32_t modulus = network_.counters.back().modulus = entry.require(key, "").as_number(2, ~0U);
    if (added.kind == net_kind::divider) {
        added.bits = {functions_.of(variable_of(variable_kind::divider, added.index))};
        return;
    }
    for (unsigned bit = 0; (modulus - std::uint64_t{1}) >> bit != 0; ++bit) {
        added.bits.push_back(functions_.of(logic_network::bit_of_counter(added.index, bit)));
        const std::string name = fmt::format("{}{}", entry.key, bit);
        if (nets_.contains(name) || !terms_.emplace(name, logic_field{added.bits.back()}).second)
            entry.refuse(fmt::format("bit {} of {} would be named {}, which is taken; choose another name", bit,
                                     entry.path, in_quotes(name)));
    }
}

logic_function logic_reader::read(const setting& equation, std::size_t bus_index) { // NOLINT(misc-no-recursion)
    const std::size_t outer = std::exchange(bus_, bus_index);
    const logic_function result = parse_equation(equation, functions_, *this);
    bus_ = outer;
    return result;
}

void logic_reader::require_strobe(logic_function function, const setting& equation) {
    if (network_.uses_bus(network_.between_cycles(function)))
        equation.refuse(fmt::format("{} depends on the bus's lines between cycles, when they mean nothing; join them "
                                    "with read, write, iack or as",
                                    equation.path));
}

logic_function logic_reader::read_input(const net& owner, std::string_view key, logic_function usual) {
    const setting* equation = owner.keys->find(key);
    if (equation == nullptr)
        return usual;
    const logic_function function = read(*equation, owner.bus);
    require_strobe(function, *equation);
    return function;
}

void logic_reader::define(net& defined) {
    if (defined.kind == net_kind::flip_flop || defined.kind == net_kind::edge)
        return define_flip_flop(defined);
    if (defined.kind != net_kind::counter && defined.kind != net_kind::divider)
        return;
    std::ignore = defined.keys->require("ck", R"(ck = "clk")");
    logic_network::counter& own = network_.counters[defined.index];
    own.ck = read_input(defined, "ck", own.ck);
    own.ce = read_input(defined, "ce", own.ce);
    own.ar = read_input(defined, "ar", own.ar);
}

void logic_reader::define_flip_flop(const net& defined) {
    const setting& keys = *defined.keys;
    logic_network::flip_flop& own = network_.flip_flops[defined.index];
    if (defined.kind == net_kind::edge) {
        if (keys.find("ar") == nullptr) {
            const unsigned level = keys.require("irq", "irq = 5").as_number(1, highest_interrupt_level);
            own.ar = functions_.either(
                functions_.both(terms_.at("iack")[0], is_within(functions_, terms_.at("level"), level, level)),
                functions_.negation(pin_named(buses_[defined.bus].processor + ".reset", keys)));
        }
        own.d = logic_function::one;
        own.ck = read_input(defined, "edge", own.ck);
    } else if (keys.find("d") != nullptr || keys.find("ck") != nullptr || keys.find("ap") == nullptr) {
        const setting& data = keys.require("d", R"(d = "d0")");
        std::ignore = keys.require("ck", R"(ck = "write & address == $F00001")");
        own.ck = read_input(defined, "ck", own.ck);
        own.d = read(data, defined.bus);
        if (!network_.uses_bus(own.ck))
            require_strobe(own.d, data);
    }
    own.ar = read_input(defined, "ar", own.ar);
    own.ap = read_input(defined, "ap", own.ap);
    if (const setting* initial = keys.find("initial"))
        own.initial = initial->as_number(0, 1) != 0;
}

void logic_reader::add_outputs(net& shown) {
    const setting& entry = *shown.keys;
    const logic_field& bits = bits_of(shown);
    for (std::size_t bit = 0; bit < bits.size(); ++bit)
        network_.outputs.push_back({shown.kind == net_kind::counter ? fmt::format("{}{}", entry.key, bit) : entry.key,
                                    entry.origin, shown.bus, bits[bit]});
    if (const setting* irq = key_of(entry, "irq")) {
        require_strobe(bits[0], entry);
        network_.outputs.push_back(
            {entry.key, irq->origin, shown.bus, functions_.negation(bits[0]),
             fmt::format("{}.irq{}", buses_[shown.bus].processor, irq->as_number(1, highest_interrupt_level))});
    }
}

void logic_reader::find_sources() {
    for (bool has_found = true; std::exchange(has_found, false);) {
        for (std::size_t index = 0; index < network_.counters.size(); ++index) {
            logic_network::counter& each = network_.counters[index];
            const logic_variable clock = functions_.top(each.ck);
            const auto is_constant = [&](bool level) {
                return functions_.top(functions_.branch(each.ck, level)) == decision_diagrams::no_variable;
            };
            if (each.source || clock == decision_diagrams::no_variable || !is_constant(false) || !is_constant(true) ||
                kind_of(clock) == variable_kind::counter_bit || !network_.follows_time(clock))
                continue;
            each.source = {clock, functions_.branch(each.ck, true) == logic_function::one};
            network_.timed_counters.push_back(index);
            has_found = true;
        }
    }
}

const logic_field& logic_reader::bits_of(net& named) { // NOLINT(misc-no-recursion)
    if (!named.bits.empty())
        return named.bits;
    if (const auto open = std::ranges::find(open_gates_, &named); open != open_gates_.end()) {
        std::string loop;
        for (const net* each : std::span{open, open_gates_.end()})
            loop += each->keys->key + ", ";
        named.keys->refuse(fmt::format("{} depends on itself with no clock between ({}{}); to hold a level, give a "
                                       "flip-flop ap and ar",
                                       named.keys->path, loop, named.keys->key));
    }
    open_gates_.push_back(&named);
    named.bits = {read(named.keys->is_table ? named.keys->require("is", "") : *named.keys, named.bus)};
    open_gates_.pop_back();
    return named.bits;
}

logic_function logic_reader::pin_named(const std::string& name, const setting& equation) {
    std::vector<logic_network::input>& all = network_.inputs;
    const auto index = static_cast<std::size_t>(std::ranges::find(all, name, &logic_network::input::pin) - all.begin());
    if (index == net_limit)
        equation.refuse(fmt::format("the logic can read at most {} pins; remove some", net_limit));
    if (index == all.size())
        all.push_back({name, equation.origin});
    return functions_.of(variable_of(variable_kind::pin, index));
}

logic_function logic_reader::bit_named(const std::string& name, const setting& equation) { // NOLINT(misc-no-recursion)
    if (name.find('.') != std::string::npos && !name.starts_with(own_prefix))
        return pin_named(name, equation);
    const logic_field bits = field_named(name, equation);
    if (bits.size() != 1)
        equation.refuse(
            fmt::format("in {0}, {1} has {2} bits; compare it, as in {1} == 1", equation.path, name, bits.size()));
    return bits[0];
}

logic_field logic_reader::field_named(const std::string& name, const setting& equation) { // NOLINT(misc-no-recursion)
    const std::string own = name.starts_with(own_prefix) ? name.substr(own_prefix.size()) : name;
    if (own.find('.') != std::string::npos) {
        logic_field port;
        for (unsigned bit = 0; bit < pins_in_a_field; ++bit)
            port.push_back(pin_named(fmt::format("{}{}", own, bit), equation));
        return port;
    }
    if (own == "clk")
        return {oscillator(buses_[bus_].clock.period())};
    if (const auto found = terms_.find(own); found != terms_.end())
        return found->second;
    if (const auto found = nets_.find(own); found != nets_.end())
        return bits_of(found->second);
    std::vector<std::string_view> known{"address", "fc", "data", "level", "read", "write", "iack", "as", "clk"};
    for (const auto& each : nets_)
        known.push_back(each.first);
    equation.refuse(fmt::format("in {}, no net is named {}; {}", equation.path, in_quotes(own), suggest(own, known)));
}

} // namespace vp68k::detail
