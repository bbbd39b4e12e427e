// What a bus segment puts between a master and its port, and between its bus and a target.

#include "bus_segment.hpp"

#include <vp68k/interconnect/inline_model.hpp>
#include <vp68k/peripherals/empty_socket.hpp>

#include <boost/range/adaptor/reversed.hpp>

namespace vp68k::detail {
namespace {

bool is_foreign(const line_stage& stage) {
    return dynamic_cast<inline_model*>(stage.socket->get_base_export().get_parent_object()) == nullptr;
}

} // namespace

void bus_segment::put_behind(const std::string& master, const line_stage& added) {
    if (!cpu_ || master != name_) {
        const auto line = master_lines_.find(master);
        if (line == master_lines_.end() || line->second.master == nullptr)
            throw std::invalid_argument{"no master on that bus is named \"" + master + "\", or it has a multi-socket"};
        return line->second.stages.push_back(added);
    }
    if (arbiter_is_wired_)
        throw std::invalid_argument{"the processor's pins have been tapped; put the model in line before that"};
    if (tap_ == nullptr) {
        tap_ = &add_glue<cycle_tap>("cycle_tap", clock_);
        default_port_ = &arbiter().add_default_master(module_name("own_port").c_str(), model_.data_bits);
    }
    own_line_.push_back(added);
}

void bus_segment::put_before(const board::fitted_device& target, const line_stage& added) {
    target_lines_.try_emplace(target.region_index, target_line{&target}).first->second.stages.push_back(added);
}

counted* bus_segment::dram_counters(const board::fitted_device& target) {
    const auto line = target_lines_.find(target.region_index);
    const bool has_own_bus = line != target_lines_.end() && line->second.own_bus != nullptr;
    return has_own_bus ? line->second.own_bus->counters_of(0) : bus_.counters_of(target.region_index);
}

std::vector<std::string> bus_segment::initiator_and_line_sockets() const {
    std::vector<std::string> names(cpu_ ? 1 : 0, name_);
    const auto add = [&](const std::vector<line_stage>& stages) {
        for (const line_stage& each : stages)
            names.insert(names.end(), {each.name, each.name + ".onward"});
    };
    add(own_line_);
    for (const auto& [master, line] : master_lines_) {
        if (line.master != nullptr)
            names.push_back(master + ".master");
        add(line.stages);
    }
    for (const auto& [region, line] : target_lines_)
        add(line.stages);
    return names;
}

socket_probe& bus_segment::probe(const std::string& socket, std::optional<std::size_t> region_index) {
    if (const auto known = probes_.find(socket); known != probes_.end())
        return *known->second;
    auto& added = add_glue<socket_probe>("probe");
    if (region_index)
        bind(added.to_target, bus_.put_in_front(*region_index, added.from_initiator));
    return *(probes_[socket] = &added);
}

system_bus::target_socket& bus_segment::probed(system_bus::target_socket& target, const std::string& socket) {
    const auto wanted = probes_.find(socket);
    if (wanted == probes_.end())
        return target;
    bind(wanted->second->to_target, target);
    return wanted->second->from_initiator;
}

system_bus::target_socket& bus_segment::synchronised(system_bus::target_socket& target) {
    auto& added = add_glue<synchroniser>("synchroniser", clock_);
    bind(added.onward, target);
    return added.socket;
}

/// Two foreign models are bound to one another, so that their own extensions pass.
system_bus::target_socket& bus_segment::chain(const std::vector<line_stage>& stages, system_bus::target_socket& end,
                                              bool is_foreign_end) {
    system_bus::target_socket* next = &end;
    bool next_is_foreign = is_foreign_end;
    for (const line_stage& each : boost::adaptors::reverse(stages)) {
        if (std::exchange(next_is_foreign, is_foreign(each)) && !is_foreign(each))
            next = &synchronised(*next);
        bind(*each.onward, probed(*next, each.name + ".onward"));
        next = &probed(checked(*each.socket, each.name,
                               [name = each.name](const protocol_checker::request&) { return "to \"" + name + '"'; }),
                       each.name);
    }
    return next_is_foreign ? synchronised(*next) : *next;
}

/// A memory gets a bus of its own, so that its wait states lie behind the models, and bursts become cycles.
void bus_segment::connect_target_line(std::size_t region_index, target_line& line) {
    const board::fitted_device& target = *line.target;
    // Each put_in_front() gives back what the last has put there.
    system_bus::target_socket& end = bus_.put_in_front(region_index, bus_.socket);
    bus_.synchronise_target(region_index, target.storage != nullptr);
    if (target.storage == nullptr) {
        bus_.put_in_front(region_index, chain(line.stages, end, true));
        return;
    }
    line.own_bus =
        &add_glue<system_bus>("bus_of_line", clock_,
                              bus_options{.unmapped = unmapped_policy::hang,
                                          .widths = bus_.widths().has_dynamic_sizing() ? bus_.widths() : bus_widths{}});
    line.own_bus->map(end, {.name = target.where.name,
                            .size = static_cast<std::uint32_t>(target.storage->size()),
                            .wait = target.where.wait,
                            .timing = target_timing::immediate,
                            .read_wait = target.where.read_wait,
                            .write_wait = target.where.write_wait,
                            .refresh = target.where.refresh,
                            .dram = target.where.dram,
                            .port_bits = target.where.port_bits});
    line.own_bus->map(add_glue<empty_socket>("beyond_memory", 1U).socket,
                      {.name = "beyond",
                       .size = static_cast<std::uint32_t>(
                           std::min<std::uint64_t>(bus_.widths().address_count(), 2 * std::uint64_t{largest_target})),
                       .layer = region_layer::fallback});
    auto& arbiter = add_glue<bus_arbiter>("arbiter_of_line", clock_);
    arbiter.to_bus.bind(line.own_bus->socket);
    master_port& port = arbiter.add_default_master(sc_core::sc_gen_unique_name("port_of_line"),
                                                   target.where.stride == 1 ? model_.data_bits : 8);
    bus_.put_in_front(region_index, chain(line.stages, checked_on_way(port.socket), false));
}

void bus_segment::connect_lines() {
    if (tap_ != nullptr)
        bind(tap_->onward, chain(own_line_, checked_on_way(default_port_->socket), false));
    for (const auto& [name, line] : master_lines_)
        if (line.master != nullptr)
            bind(*line.master, probed(chain(line.stages, *line.port, false), name + ".master"));
    for (auto& [region_index, line] : target_lines_)
        connect_target_line(region_index, line);
}

} // namespace vp68k::detail
