#include "board_logic.hpp"

#include "strobed_cycles.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

/// Far more than a ripple through all of a board's nets and chips takes.
constexpr unsigned most_changes_in_an_instant = 100'000;

setting place_of(const std::string& origin) {
    return {.key = {}, .path = {}, .origin = origin};
}

} // namespace

board_logic::pin_holder::pin_holder(const sc_core::sc_module_name& name, const std::vector<std::string>& names)
    : sc_module{name} {
    for (const std::string& each : names)
        pins.emplace_back(each.c_str());
}

board_logic::board_logic(const sc_core::sc_module_name& name, const setting* table, std::vector<bus> buses)
    : sc_module{name}, table_{table}, buses_{std::move(buses)},
      reader_{network_, table, {buses_.begin(), buses_.end()}} {
    std::array<std::vector<std::string>, 2> names;
    for (const logic_network::output& each : network_.outputs)
        names.at(each.request.empty() ? 0 : 1).push_back(each.name);
    auto net = nets_.emplace("nets", names[0]).pins.begin();
    auto request = requests_.emplace("requests", names[1]).pins.begin();
    for (const logic_network::output& each : network_.outputs)
        outputs_.push_back({&each, &*(each.request.empty() ? net : request)++});
}

const decoding& board_logic::add_select(const setting& equation, const system_bus& on) try {
    const auto index = static_cast<std::size_t>(std::ranges::find(buses_, &on, &bus::model) - buses_.begin());
    const logic_function selects =
        select_function(network_, reader_.read(equation, index), buses_[index].address_lines);
    if (const auto used = network_.functions.support(selects); used.upper_bound(bus_variable::word) != used.end())
        equation.refuse(fmt::format("{} depends on the data, which come too late to select a chip; latch them in a "
                                    "flip-flop first",
                                    equation.path));
    if (selects == logic_function::zero)
        equation.refuse(
            fmt::format(R"({} is true in no cycle of this bus; correct it, or give base = "none")", equation.path));
    return decodings_.emplace_back(network_, index, selects);
} catch (const decision_diagrams::too_complex& error) {
    equation.refuse(error.what());
}

void board_logic::offer_pins(netlist& nets) {
    if (table_ != nullptr && nets_)
        nets.add_module(std::string{name_in_pins}, *nets_);
}

void board_logic::start(netlist& nets) try {
    wire_pins(nets);
    refuse_loops(nets);
    for (std::size_t index = 0; index < buses_.size(); ++index)
        decode_strobes(index);
    state_ = std::make_unique<logic_state>(network_, buses_.size());
    update_decodings();
} catch (const decision_diagrams::too_complex& error) {
    throw input_error{table_ != nullptr ? table_->origin : "the board", error.what()};
}

/// A strobe is a pin only if the board file wires it, since its cycles lose their grants.
void board_logic::wire_pins(netlist& nets) {
    const std::string own{name_in_pins};
    std::erase_if(outputs_, [&](const output& each) {
        const logic_network::output& net = *each.net;
        if (!net.request.empty()) {
            nets.attach(net.request, *each.pin, place_of(net.origin));
        } else if (network_.uses_bus(net.level) && !nets.is_wired(own, net.name)) {
            nets.remove_pin(own, net.name);
            return true;
        } else if (network_.uses_bus(network_.between_cycles(net.level))) {
            throw input_error{net.origin, fmt::format("logic.{} has a wire, but depends on the bus's lines between "
                                                      "cycles; join them with read, write, iack or as",
                                                      net.name)};
        }
        return false;
    });
    for (const logic_network::input& each : network_.inputs)
        nets.attach(each.pin, inputs_.emplace_back(sc_core::sc_gen_unique_name("logic_input")), place_of(each.origin));
    sensed_.resize(inputs_.size());
}

/// Those that go out by a pin, and come back by its wire.
void board_logic::refuse_loops(netlist& nets) {
    std::multimap<const void*, std::size_t> drivers;
    for (std::size_t index = 0; index < outputs_.size(); ++index)
        drivers.emplace(nets.net_of(*outputs_[index].pin), index);
    std::vector<const void*> sensed_nets;
    sensed_nets.reserve(inputs_.size());
    for (const input_pin& each : inputs_)
        sensed_nets.push_back(nets.net_of(each));

    enum class mark : std::uint8_t { unseen, open, clear };
    std::vector<mark> marks(outputs_.size());
    const std::function<void(std::size_t)> visit = [&](std::size_t index) {
        const logic_network::output& net = *outputs_[index].net;
        if (marks[index] == mark::open)
            throw input_error{net.origin, fmt::format("logic.{} is wired to its own inputs with no clock between; to "
                                                      "hold a level, give a flip-flop ap and ar",
                                                      net.name)};
        if (std::exchange(marks[index], mark::open) == mark::unseen)
            for (const logic_variable each : network_.functions.support(net.level))
                if (kind_of(each) == variable_kind::pin)
                    for (auto [driver, end] = drivers.equal_range(sensed_nets[index_of(each)]); driver != end; ++driver)
                        visit(driver->second);
        marks[index] = mark::clear;
    };
    for (std::size_t index = 0; index < outputs_.size(); ++index)
        visit(index);
}

void board_logic::decode_strobes(std::size_t bus_index) {
    std::vector<logic_function> levels;
    for (const output& each : outputs_)
        if (each.net->bus == bus_index)
            levels.push_back(each.net->level);
    std::set<logic_variable> resets;
    for (std::size_t index = 0; index < network_.inputs.size(); ++index)
        if (network_.inputs[index].pin == buses_[bus_index].processor + ".in_reset")
            resets.insert(variable_of(variable_kind::pin, index));
    system_bus& model = *buses_[bus_index].model;
    const strobed_cycles cycles = find_strobed_cycles(network_, bus_index, model.widths().data_bits, levels, resets);
    std::map<logic_function, const decoding*> known;
    const auto sum_of = [&](const std::set<logic_function>& terms) {
        sum_of_decodings sum;
        for (const logic_function each : terms) {
            const decoding*& term = known[each];
            term = term != nullptr ? term : &decodings_.emplace_back(network_, bus_index, each);
            sum.terms.push_back(term);
        }
        return sum;
    };
    if (!cycles.watched.empty())
        model.set_strobes(strobes_.emplace_back(*this, bus_index, sum_of(cycles.wanted), sum_of(cycles.watched)));
}

void board_logic::before_end_of_elaboration() {
    SC_METHOD(react);
    sensitive << due_;
    for (input_pin& each : inputs_)
        sensitive << each;
}

void board_logic::catch_up() {
    const tick now = current_tick();
    // One that has begun before now has changed nothing so far, so it may as well have begun at the last change.
    for (strobes& each : strobes_)
        if (each.next_begins_at() < now)
            each.begin_expected(now);
    state_->advance_to(now);
    for (strobes& each : strobes_)
        if (each.next_begins_at() == now)
            each.begin_expected(now);
    update_decodings();
}

void board_logic::react() {
    catch_up();
    std::ranges::transform(inputs_, sensed_.begin(), &input_pin::level);
    state_->set_pins(sensed_);
    publish();
}

void board_logic::strobes::take(const cycle& strobed) {
    owner_.catch_up();
    owner_.state_->begin_cycle(bus_, levels_in(strobed), strobed.ends_at);
    owner_.publish();
}

void board_logic::strobes::expect(const cycle& strobed, tick begins_at) {
    expected_ = {strobed, begins_at};
    if (!wanted().contains(strobed.address, strobed.fc, strobed.dir))
        return;
    // The logic has changed while the target took its delta cycles.
    expected_ = {strobed, std::max(begins_at, current_tick())};
    owner_.catch_up();
    owner_.publish();
}

void board_logic::strobes::begin_expected(tick now) {
    if (const auto own = std::exchange(expected_, std::nullopt); own && now <= own->lines.ends_at)
        owner_.state_->begin_cycle(bus_, levels_in(own->lines), own->lines.ends_at);
}

void board_logic::update_decodings() {
    for (decoding& each : decodings_)
        if (each.set(state_->decoding_of(each.function)))
            buses_[each.bus].model->note_change_of_decoding(each.changeable.first, each.changeable.second);
}

void board_logic::publish() {
    update_decodings();
    const tick now = current_tick();
    if (std::exchange(changed_at_, now) != now)
        changes_in_instant_ = 0;
    tick next = state_->next_change();
    for (const strobes& each : strobes_)
        next = std::min(next, each.next_begins_at());
    for (const decoding& each : decodings_)
        next = std::min(next, state_->next_change_of(each.function));
    for (const output& each : outputs_) {
        if (!each.pin->connected())
            continue;
        const bool level = state_->level_of(each.net->level, each.net->bus);
        if (each.pin->would_change(level) && ++changes_in_instant_ > most_changes_in_an_instant)
            report_oscillation(each.net->name, each.net->origin);
        each.pin->drive(level);
        next = std::min(next, state_->next_change_of(each.net->level));
    }
    due_.cancel();
    if (next != never)
        due_.notify(to_time(next - now));
}

void board_logic::visit_state(state_visitor& state) {
    if (!state.is_restoring())
        catch_up();
    if (std::ranges::any_of(strobes_, [](const strobes& each) { return each.next_begins_at() != never; }))
        state.refuse_for_now("a cycle that has yet to reach the bus");
    state_->visit_state(state);
    update_decodings();
}

} // namespace vp68k::detail
