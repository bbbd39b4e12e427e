#include "bus_segment.hpp"

#include <vp68k/peripherals/backplane_window.hpp>
#include <vp68k/peripherals/write_buffer.hpp>

#include <fmt/format.h>

#include <utility>

namespace vp68k::detail {
namespace {

/// Leads a DMA channel's ACK to the chip select and register lines of one device.
class ack_decoder : public sc_core::sc_module {
public:
    tlm_utils::simple_target_socket<ack_decoder> socket{"socket"};

    ack_decoder(const sc_core::sc_module_name& name, system_bus& bus, bus_address address)
        : sc_module{name}, bus_{bus}, address_{address} {
        socket.register_b_transport(this, &ack_decoder::access);
    }

private:
    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
        payload.set_address(address_);
        bus_.access_implicitly(payload, delay);
    }

    system_bus& bus_;
    bus_address address_;
};

} // namespace

bus_segment::bus_segment(std::string name, const clock_domain& clock, const std::vector<const setting*>& bus_tables,
                         protocol_checks checks, const cpu_model& model)
    : name_{std::move(name)}, clock_{clock}, model_{model}, checks_{checks},
      description_{read_bus(bus_tables, clock, model)}, bus_{module_name("bus").c_str(), clock, description_.options} {}

/// What a socket's own bind() does, which its base class lacks.
void bus_segment::bind(initiator_socket& initiator, system_bus::target_socket& target) {
    initiator.get_base_port()(target.get_base_interface());
    target.get_base_port()(initiator.get_base_interface());
}

std::string bus_segment::module_name(std::string_view kind) const {
    return name_ == first_name ? std::string{kind} : fmt::format("{}_of_{}", kind, name_);
}

void bus_segment::add_processor(timing_mode mode, netlist& nets) {
    cpu_ = std::make_unique<m68000>(module_name("cpu").c_str(), clock_, cpu_options{.mode = mode, .model = model_});
    cpu_->ipl.bind(bus_.interrupts.ipl);
    reset_ = &add_glue<reset_circuit>("reset_circuit", clock_);
    nets.add_module(name_, *cpu_);
    nets.add_module(name_, *reset_);
    nets.add_request_lines(name_, bus_.interrupts);
    if (!model_.has_bgack)
        nets.remove_pin(name_, "bgack");
    for (interrupt_level level = 1; level <= highest_interrupt_level; ++level)
        if (model_.level_seen(level) != level)
            nets.remove_pin(name_, fmt::format("irq{}", level));
}

void bus_segment::add_mmu(const setting& keys, address_translator& mmu) {
    if (!cpu_ || mmu_ != nullptr)
        keys.refuse(
            fmt::format("[{}] has no processor to itself; give each at most one MMU, on its own bus", keys.path));
    if (bus_.widths().has_dynamic_sizing())
        keys.refuse(fmt::format("[{}] is made for a 68000's bus, and this is a {}; remove it", keys.path, model_.name));
    mmu_ = &mmu;
}

system_bus::target_socket& bus_segment::checked(system_bus::target_socket& target, const std::string& owner,
                                                describer describe) {
    if (checks_ == protocol_checks::off)
        return target;
    protocol_checker*& known = checkers_[&target];
    if (known == nullptr) {
        const std::string module = target.get_base_export().get_parent_object()->basename();
        known = &add_glue<protocol_checker>(("checker_of_" + module).c_str());
        known->to_target.bind(target);
        known->describe_request = std::move(describe);
        checkers_by_owner_.emplace(owner, known);
    }
    return known->from_initiator;
}

system_bus::target_socket& bus_segment::checked(system_bus::target_socket& target, const std::string& device) {
    // A device sees addresses from 0, so the checker in front of the bus has the one that the master gave.
    return checked(target, device, [this, device](const protocol_checker::request&) {
        return fmt::format(R"(to "{}" {})", device, describe(checkers_.at(&bus_.socket)->last_request()));
    });
}

system_bus::target_socket& bus_segment::checked_on_way(system_bus::target_socket& target) {
    return checked(target, "", [this](const protocol_checker::request& faulty) { return describe(faulty); });
}

std::string bus_segment::describe(const protocol_checker::request& faulty) const {
    const bool is_guest = faulty.master != 0 && faulty.master <= masters_.size();
    const m68000* master = is_guest ? processors_of_masters_[faulty.master - 1] : cpu_.get();
    const std::string text =
        fmt::format(R"(at ${:06X}, from "{}")", faulty.address, is_guest ? masters_[faulty.master - 1].name : name_);
    if (master != nullptr)
        return fmt::format("{} at PC ${:06X}", text,
                           master->core().state().instruction_address & bus_.widths().last_address());
    return cpu_ ? fmt::format(R"({}, with "{}" at PC ${:06X})", text, name_,
                              cpu_->core().state().instruction_address & bus_.widths().last_address())
                : text;
}

void bus_segment::waive(const std::string& owner, protocol_rule rule) {
    for (auto [each, end] = checkers_by_owner_.equal_range(owner); each != end; ++each)
        each->second->waive(rule);
}

std::size_t bus_segment::map(system_bus::target_socket& target, const region& where) {
    return bus_.map(checked(target, where.name), where);
}

bus_arbiter& bus_segment::arbiter() {
    if (!arbiter_)
        arbiter_ = std::make_unique<bus_arbiter>(module_name("arbiter").c_str(), clock_, description_.arbitration);
    return *arbiter_;
}

master_port& bus_segment::add_port(const setting& keys, master_options options, const m68000* processor) {
    read_master_keys(keys, description_, options);
    const setting* priority = keys.find("priority");
    try {
        masters_.push_back({keys.key, &arbiter().add_master(("port_of_" + keys.key).c_str(), options),
                            options.transport_aside != nullptr});
        processors_of_masters_.push_back(processor);
        return *masters_.back().port;
    } catch (const std::invalid_argument& error) {
        (priority != nullptr ? *priority : keys).refuse(error.what());
    }
}

master_port& bus_segment::add_master(const setting& keys, initiator_socket& master) {
    master_port& port = add_port(keys, {});
    master_line& line = master_lines_[keys.key];
    if (line.master != nullptr) // a model may have several
        bind(*line.master, *line.port);
    line.master = &master;
    line.port = &checked(port.socket, keys.key, [this, &port](const protocol_checker::request& faulty) {
        return describe({faulty.address, port.number()});
    });
    if (is_multi_socket(master))
        bind(*std::exchange(line.master, nullptr), *line.port);
    return port;
}

void bus_segment::select_by_ack(initiator_socket& channel, bus_address address) {
    bind(channel, checked_on_way(add_glue<ack_decoder>("ack_decoder", bus_, address).socket));
}

master_port& bus_segment::fall_back_on(bus_segment& shared, const setting& processor_keys, bool takes_the_rest,
                                       netlist& nets) {
    master_port& port = shared.add_port(processor_keys, {.clock = clock_}, cpu_.get());
    way_out_ = &port.socket;
    if (shared.description_.is_backplane()) {
        auto& window = add_glue<backplane_window>("way_out", clock_, backplane_window::heading::outward);
        bind(window.onward, checked(*std::exchange(way_out_, &window.socket), shared.name_));
    }
    const setting* posted = processor_keys.find("posted_writes");
    if (const std::uint32_t depth = posted != nullptr ? posted->as_number(0, write_buffer::greatest_depth) : 0) {
        auto& buffer =
            add_glue<write_buffer>("posted_writes", clock_, depth, [](const tlm::tlm_generic_payload& payload) {
                return (payload.get_address() & backplane_window::unposted) == 0;
            });
        bind(buffer.onward, checked(*std::exchange(way_out_, &buffer.socket), shared.name_));
        nets.add_module(name_, buffer);
        posted_writes_ = &buffer;
    }
    fallback_region_ = map(*way_out_, {.name = shared.name_,
                                       .size = address_space_of_68000,
                                       .layer = region_layer::fallback,
                                       .spaces = takes_the_rest ? function_codes::all() : function_codes{},
                                       .leads_to = {&shared.bus_.regions()},
                                       .leaves_bus = true,
                                       .can_resume = true,
                                       .port_bits = 16});
    return port;
}

system_bus::target_socket& bus_segment::add_way_in(const setting& keys, const bus_segment& backplane,
                                                   const clock_domain& slowest) {
    // The bus timer takes AS away, and with it this board's reason to ask for its own bus.
    const bus_options& timer = backplane.description_.options;
    master_port& port = add_port(
        keys, {.clock = slowest,
               .data_bits = std::min(model_.data_bits, 16U),
               .timeout = timer.unmapped == unmapped_policy::hang ? never : backplane.clock_.start_of(timer.timeout),
               .transport_aside = [this](tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
                   bus_.transport_aside(payload, delay);
               }});
    bus_.when_left([this](tick since) { arbiter_->note_stall(since); });
    auto& window = add_glue<backplane_window>("way_in", clock_, backplane_window::heading::inward);
    bind(window.onward, checked(port.socket, keys.key));
    return window.socket;
}

std::vector<sc_core::sc_module*> bus_segment::parts() const {
    std::vector<sc_core::sc_module*> all{arbiter_.get(), default_port_};
    std::ranges::transform(masters_, std::back_inserter(all), &board::segment::master::port);
    std::ranges::transform(glue_, std::back_inserter(all), [](const auto& each) { return each.get(); });
    std::erase(all, nullptr);
    return all;
}

void bus_segment::wire_processor(netlist& nets) {
    if (cpu_ && arbiter_ && tap_ == nullptr && !std::exchange(arbiter_is_wired_, true)) {
        nets.attach(name_, "br", arbiter_->br_n);
        nets.attach(name_, "bg", arbiter_->bg_n);
        if (model_.has_bgack)
            nets.attach(name_, "bgack", arbiter_->bgack_n);
    }
    if (cpu_ && nets.is_wired(name_, "restart") && !std::exchange(reset_is_wired_, true)) {
        nets.attach(name_, "reset", reset_->drivers.reset_n);
        nets.attach(name_, "halt", reset_->drivers.halt_n);
    }
}

void bus_segment::connect(netlist& nets) {
    if (arbiter_)
        arbiter_->to_bus.bind(checked_on_way(bus_.socket));
    connect_lines();
    if (!cpu_)
        return;
    system_bus::target_socket& physical = tap_ != nullptr ? checked_on_way(tap_->socket)
                                          : arbiter_      ? checked_on_way(arbiter_->from_processor)
                                                          : checked_on_way(bus_.socket);
    cpu_->socket.bind(probed(mmu_ != nullptr ? checked_on_way(mmu_->from_processor) : physical, name_));
    if (mmu_ != nullptr)
        mmu_->to_bus.bind(physical);
    wire_processor(nets);
    if (nets.is_wired(name_, "halt"))
        nets.attach(name_, "in_reset", bus_.reset_n);
}

} // namespace vp68k::detail
