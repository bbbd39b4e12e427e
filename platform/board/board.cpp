#include <vp68k/platform/board.hpp>

#include "board_builder.hpp"
#include "keys/board_merging.hpp"
#include "text.hpp"

#include <vp68k/peripherals/empty_socket.hpp>
#include <vp68k/platform/input_error.hpp>

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include <algorithm>

namespace vp68k {

board::board(const sc_core::sc_module_name& name, const setting& description, timing_mode mode, protocol_checks checks)
    : sc_module{name}, description_{description}, nets_{std::make_unique<detail::netlist>()} {
    detail::copied_board copied = detail::make_copies(description);
    with_copies_ = std::move(copied.description);
    detail::board_builder{*this, with_copies_, mode, checks}.build();
    for (processor& each : processors_)
        each.original = copied.originals[each.name];
    for (std::size_t index = 1; index < processors_.size(); ++index)
        processors_[index].cpu->join_peers(cpu());
    SC_METHOD(pause_processors);
    sensitive << exited_;
    dont_initialize();
}

board::board(const sc_core::sc_module_name& name, m68000& cpu, const std::vector<memory_range>& memories)
    : sc_module{name}, foreign_map_{std::make_unique<address_map>(cpu.model().widths())},
      nets_{std::make_unique<detail::netlist>()} {
    processors_.push_back({std::string{detail::bus_segment::first_name}, cpu.clock(), &cpu, nullptr});
    for (const memory_range& each : memories) {
        const region where{.name = each.name, .base = each.base, .size = each.size};
        devices_.push_back({each.kind == memory_kind::ram ? "ram" : "rom", where, 0, nullptr});
        devices_.back().region_index = foreign_map_->add(where);
    }
}

board::~board() = default;

pin_group board::tap(std::string_view pins, const std::string& place) {
    return nets_->tap(detail::lower_case(pins), {.key = {}, .path = {}, .origin = place});
}

void board::drive(const pin_group& pins, unsigned levels) {
    nets_->drive(pins, levels);
}

unsigned board::levels_of(const pin_group& pins) {
    unsigned levels = 0;
    for (std::size_t bit = 0; bit < pins.size(); ++bit)
        levels |= (pins[bit]->value() ? 1U : 0U) << bit;
    return levels;
}

std::map<std::string, unsigned> board::driven_pins() const {
    return nets_->driven_pins();
}

std::vector<board::named_wire> board::tap_all() {
    return list_wires(true);
}

std::vector<board::named_wire> board::wired_pins() {
    return list_wires(false);
}

std::vector<board::named_wire> board::list_wires(bool with_idle_outputs) {
    std::vector<named_wire> wires;
    for (const auto& each : segments_)
        each->wire_processor(*nets_);
    for (const processor& each : processors_)
        nets_->tap_all(each.name, false, wires);
    for (const fitted_device& each : devices_)
        if (each.model)
            nets_->tap_all(each.where.name, with_idle_outputs, wires);
    if (with_copies_.find(detail::board_logic::name_in_pins) != nullptr)
        nets_->tap_all(std::string{detail::board_logic::name_in_pins}, with_idle_outputs, wires);
    return wires;
}

std::vector<board::segment> board::segments() const {
    std::vector<segment> all;
    all.reserve(segments_.size());
    for (const auto& each : segments_)
        all.push_back({each->name(), &each->bus(), each->masters(), each->description().standard});
    return all;
}

detail::bus_segment& board::segment_named(std::string_view name) {
    std::vector<std::string_view> names;
    for (const auto& each : segments_) {
        if (each->name() == name)
            return *each;
        names.push_back(each->name());
    }
    throw std::invalid_argument{"no bus is named " + in_quotes(name) + "; " + suggest(name, names)};
}

void board::attach(system_bus::target_socket& target, const region& where, std::string_view bus) {
    detail::bus_segment& segment = segment_named(bus);
    const std::size_t index = segment.map(target, where);
    devices_.push_back({"own", where, 0, nullptr, nullptr, segment.name(), &segment.bus(), index});
    sc_core::sc_object* model = target.get_base_export().get_parent_object();
    devices_.back().socket = &target;
    devices_.back().chip = dynamic_cast<device*>(model);
    devices_.back().counters = dynamic_cast<counted*>(model);
    guests_.push_back({where.name, model});
}

board::fitted_device& board::add_guest_in_line(system_bus::target_socket& socket, const std::string& name,
                                               detail::bus_segment& segment) {
    attach(segment.add_glue<empty_socket>("no_socket", 1U).socket, {.name = name, .size = 1, .spaces = {}},
           segment.name());
    guests_.back().model = socket.get_base_export().get_parent_object();
    devices_.back().chip = nullptr;
    devices_.back().counters = dynamic_cast<counted*>(guests_.back().model);
    return devices_.back();
}

void board::attach_behind(const std::string& master, system_bus::target_socket& socket,
                          tlm::tlm_base_initiator_socket_b<>& onward, const std::string& name) {
    const auto has_master = [&](const auto& each) {
        return each->name() == master || std::ranges::count(each->masters(), master, &segment::master::name) != 0;
    };
    const auto own = std::ranges::find_if(segments_, has_master);
    if (own == segments_.end())
        throw std::invalid_argument{"no processor or master is named " + in_quotes(master)};
    (*own)->put_behind(master, {name, &socket, &onward});
    add_guest_in_line(socket, name, **own).behind = master;
    note_lines_of_processors();
}

void board::attach_before(const std::string& target, system_bus::target_socket& socket,
                          tlm::tlm_base_initiator_socket_b<>& onward, const std::string& name) {
    const auto found = std::ranges::find_if(devices_, [&](const fitted_device& each) {
        return each.where.name == target && each.where.has_address() && each.where.leads_to.map == nullptr;
    });
    if (found == devices_.end() || found->bus == nullptr)
        throw std::invalid_argument{"no target is named " + in_quotes(target)};
    detail::bus_segment& own = segment_named(found->bus_name);
    own.put_before(*found, {name, &socket, &onward});
    add_guest_in_line(socket, name, own).before = target;
}

void board::note_lines_of_processors() {
    for (processor& each : processors_) {
        each.tap = segment_named(each.name).tap();
        each.own_port = segment_named(each.name).default_port();
    }
}

socket_probe& board::probe(const std::string& socket) {
    std::vector<std::string> known;
    for (const auto& each : segments_) {
        const std::vector<std::string> own = each->initiator_and_line_sockets();
        if (std::ranges::count(own, socket) != 0)
            return each->probe(socket, std::nullopt);
        known.insert(known.end(), own.begin(), own.end());
    }
    for (const fitted_device& each : devices_) {
        if (each.socket == nullptr || !each.where.has_address())
            continue;
        if (each.where.name == socket)
            return segment_named(each.bus_name).probe(socket, each.region_index);
        known.push_back(each.where.name);
    }
    throw std::invalid_argument{"no socket is named " + in_quotes(socket) + "; " +
                                suggest(socket, {known.begin(), known.end()})};
}

std::vector<std::pair<std::string, counted*>> board::counters() const {
    std::vector<std::pair<std::string, counted*>> all;
    for (const auto& each : segments_) {
        all.emplace_back(each->name(), each->posted_writes());
        for (const fitted_device& fitted : devices_)
            if (fitted.bus == &each->bus())
                all.emplace_back(fitted.where.name, fitted.where.dram ? each->dram_counters(fitted) : fitted.counters);
    }
    for (const guest& each : guests_)
        if (std::ranges::count(all, each.name, &decltype(all)::value_type::first) == 0)
            all.emplace_back(each.name, dynamic_cast<counted*>(each.model));
    std::erase_if(all, [](const auto& each) { return each.second == nullptr; });
    return all;
}

void board::note_host_resource(const std::string& name, const std::string& resource) {
    const auto found = std::ranges::find(guests_, name, &guest::name);
    if (found == guests_.end())
        throw std::invalid_argument{"no attached model is named " + in_quotes(name)};
    found->host_resource = resource;
}

master_port& board::attach_master(tlm::tlm_base_initiator_socket_b<>& master, const std::string& name,
                                  std::string_view bus) try {
    master_port& port = segment_named(bus).add_master({.key = name, .path = name, .origin = name}, master);
    guests_.push_back({name, master.get_base_port().get_parent_object()});
    return port;
} catch (const input_error& error) {
    throw std::invalid_argument{error.what()};
}

void board::attach_interrupt(sc_core::sc_signal_in_if<bool>& line, interrupt_level level, polarity sense,
                             std::string_view vector_from, std::string_view bus) {
    detail::bus_segment& segment = segment_named(bus);
    const auto responder = std::find_if(devices_.begin(), devices_.end(), [&](const fitted_device& each) {
        return each.where.name == vector_from && each.bus == &segment.bus();
    });
    if (segment.cpu() == nullptr)
        throw std::invalid_argument{"an interrupt goes to a processor; name its bus"};
    if (!vector_from.empty() && responder == devices_.end())
        throw std::invalid_argument{"no target on that bus is named " + in_quotes(vector_from) + "; attach it first"};
    const auto* signal = dynamic_cast<sc_core::sc_object*>(&line);
    segment.bus().interrupts.add(
        line, {level, vector_from.empty() ? std::nullopt : std::optional{responder->region_index},
               !vector_from.empty() || signal == nullptr ? std::string{vector_from} : signal->name(), sense});
}

void board::waive(const std::string& name, protocol_rule rule) {
    bool is_known = std::ranges::any_of(devices_, [&](const fitted_device& each) { return each.where.name == name; });
    for (const auto& each : segments_) {
        is_known = is_known || std::ranges::count(each->masters(), name, &segment::master::name) != 0;
        each->waive(name, rule);
    }
    if (!is_known)
        throw std::invalid_argument{"no target or master is named " + in_quotes(name) + "; attach it first"};
}

void board::set_mode(timing_mode mode) {
    for (const processor& each : processors_)
        each.cpu->set_mode(mode);
}

void board::set_translation(translation wanted) {
    for (const processor& each : processors_)
        each.cpu->set_translation(wanted);
}

void board::before_end_of_elaboration() {
    for (const auto& segment : segments_)
        segment->connect(*nets_);
    nets_->connect();
}

void board::exit(std::uint16_t status, detail::bus_segment& from) {
    if (exit_status_)
        return;
    exit_status_ = status;
    exit_time_ = current_tick();
    // The writer must not begin another instruction. The others may be due at this instant too, in any order.
    if (from.processor_has_bus())
        from.cpu()->run_until(0);
    exited_.notify(sc_core::SC_ZERO_TIME);
}

void board::pause_processors() {
    for (const processor& each : processors_)
        each.cpu->run_until(0);
}

clock_count board::clocks() const {
    tick reached = exit_time_;
    for (const processor& each : processors_)
        reached = std::max(reached, each.clock.start_of(each.cpu->clocks()));
    return clock().first_clock_from(reached);
}

std::uint64_t board::state_digest() const {
    constexpr std::uint64_t ones = ~std::uint64_t{0};
    boost::crc_optimal<64, 0x42F0'E1EB'A9EA'3693, ones, ones, true, true> crc; // CRC-64/XZ
    const auto add = [&crc](std::uint32_t value) {
        const std::uint32_t big_endian = boost::endian::native_to_big(value);
        crc.process_bytes(&big_endian, sizeof big_endian);
    };
    for (const processor& each : processors_) {
        const register_set registers = each.cpu->core().registers();
        std::for_each(registers.d.begin(), registers.d.end(), add);
        std::for_each(registers.a.begin(), registers.a.end(), add);
        for (const std::uint32_t value : {registers.usp, registers.ssp, registers.pc, std::uint32_t{registers.sr}})
            add(value);
        if (each.cpu->model().has_vbr())
            for (const std::uint32_t value : {registers.vbr, registers.sfc, registers.dfc})
                add(value);
        if (each.cpu->model().has_master_stack()) {
            for (const std::uint32_t value :
                 {registers.msp, registers.cacr, registers.caar, registers.fpcr, registers.fpsr, registers.fpiar})
                add(value);
            for (const fp_register& number : registers.fp)
                std::ranges::for_each(number.in_memory(), add);
        }
    }
    for (const fitted_device& each : devices_)
        if (each.storage != nullptr && each.storage->writable())
            crc.process_bytes(each.storage->bytes().data(), each.storage->size());
    return crc.checksum();
}

} // namespace vp68k
