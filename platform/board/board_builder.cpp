#include "board_builder.hpp"

#include "checksum.hpp"
#include "keys/cpu_keys.hpp"
#include "keys/region_keys.hpp"
#include "plugins/foreign_ports.hpp"
#include "plugins/plugin_loader.hpp"
#include "plugins/status_filler.hpp"
#include "process_resources.hpp"
#include "text.hpp"

#include <vp68k/interconnect/register_adapter.hpp>
#include <vp68k/peripherals/empty_socket.hpp>
#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

names processor_keys() {
    return names{"model", "package", "bus_width",  "clock",         "priority",
                 "pins",  "copies",  "host_calls", "posted_writes", "fpu"} +
           requester_keys();
}
names bus_keys() {
    return {"unmapped", "timeout", "arbiter", "arbitration"};
}

names names_of(const std::vector<key_spec>& keys) {
    names result;
    std::ranges::transform(keys, std::back_inserter(result), &key_spec::name);
    return result;
}

bool is_among(std::string_view name, const names& list) {
    return std::find(list.begin(), list.end(), name) != list.end();
}

void check_top_keys(const setting& description) {
    const names allowed{"description", "firmware", "cpu",    "bus",   "device",
                        "logic",       "led",      "button", "phase", "line_rate"};
    const setting* devices = description.find("device");
    for (const setting& each : description.entries())
        if (devices != nullptr && !is_among(each.key, allowed) && devices->find(each.key) != nullptr)
            each.refuse(fmt::format(R"(unknown key {}; did you mean "device.{}"?)", in_quotes(each.key), each.key));
    for (const setting* each : {description.find("extends"), description.find("remove")})
        if (each != nullptr)
            each->refuse(fmt::format("{} acts as a board file is read; write it there", each->key));
    description.allow_only(allowed + names{"extends", "remove"});
}

} // namespace

void check_name(const setting& entry, std::string_view kind, const names& taken) {
    const auto is_allowed = [](char each) {
        return std::isalnum(static_cast<unsigned char>(each)) != 0 || each == '_' || each == '-';
    };
    if (entry.key.empty() || !std::all_of(entry.key.begin(), entry.key.end(), is_allowed))
        entry.refuse(fmt::format("a {} cannot be named {}; use letters, digits, _ and -", kind, in_quotes(entry.key)));
    if (is_among(entry.key, taken))
        entry.refuse(fmt::format("a {} cannot be named {}, which means something else; choose another name", kind,
                                 in_quotes(entry.key)));
}

board_builder::board_builder(board& target, const setting& description, timing_mode mode, protocol_checks checks)
    : board_{target}, nets_{*target.nets_}, description_{description}, mode_{mode}, checks_{checks} {}

void board_builder::build() {
    check_top_keys(description_);
    if (const setting* phase = description_.find("phase"))
        phase_ = phase->as_number(0, ~0U);
    add_processors();
    check_bus_tables();
    entries_ = &description_.require("device", "[device.ram]").entries();
    if (entries_->size() > board::device_limit)
        entries_->at(board::device_limit)
            .refuse(fmt::format("a board has at most {} devices; remove some", board::device_limit));

    add_shared_bus();
    if (description_.find(board_logic::name_in_pins) != nullptr)
        logic().offer_pins(nets_);
    for (const setting& entry : *entries_)
        fit(entry);
    for (std::size_t index = 0; index < entries_->size(); ++index)
        if (const setting* overlay = entries_->at(index).find("overlay"))
            fit_overlay(*overlay, index);
    has_backplane() ? check_slave_windows() : check_shared_addresses();
    for (const pending_line& each : lines_)
        put_in_line(each);
    board_.note_lines_of_processors();
    find_named_memories();
    fit_panel();
    wire_up();
    fit_serial_lines();
}

bus_segment& board_builder::add_segment(const std::string& name, const clock_domain& clock, const cpu_model& model) {
    std::vector<const setting*> tables;
    if (const setting* all = description_.find("bus")) {
        tables.push_back(all);
        if (const setting* own = all->find(name))
            tables.push_back(own);
    }
    return *board_.segments_.emplace_back(std::make_unique<bus_segment>(name, clock, tables, checks_, model));
}

void board_builder::add_processors() {
    const setting& first = description_.require("cpu", R"([cpu] with clock = "8 MHz")");
    processor_keys_ = {&first};
    for (const setting& each : first.entries()) {
        if (!each.is_table || is_among(each.key, processor_keys()))
            continue;
        check_name(each, "processor", bus_keys() + reserved_names() + names{bus_segment::shared_name});
        if (processor_keys_.size() == board::processor_limit)
            each.refuse(fmt::format("a board has at most {} processors; remove some", board::processor_limit));
        each.allow_only(processor_keys());
        if (const setting* copies = each.find("copies"))
            copies->refuse("this processor is itself a copy; give its original more");
        processor_keys_.push_back(&each);
    }
    const names all = processor_names();
    first.allow_only(processor_keys() + names{all.begin() + 1, all.end()});

    for (const setting* keys : processor_keys_) {
        const cpu_model model = read_model(*keys);
        const setting& rate = (keys->find("clock") != nullptr ? *keys : first).require("clock", R"(clock = "8 MHz")");
        bus_segment& segment = add_segment(keys->key, clock_domain{rate.as_frequency()}, model);
        segment.add_processor(mode_, nets_);
        board_.processors_.push_back({keys->key, segment.clock(), segment.cpu(), &segment.bus()});
    }
}

names board_builder::processor_names() const {
    names result;
    for (const setting* keys : processor_keys_)
        result.push_back(keys->key);
    return result;
}

names board_builder::reserved_names() const {
    const bool has_nets = description_.find(board_logic::name_in_pins) != nullptr;
    return has_nets ? processor_names() + names{board_logic::name_in_pins} : processor_names();
}

board_logic& board_builder::logic() {
    if (board_.logic_)
        return *board_.logic_;
    std::vector<board_logic::bus> buses;
    buses.reserve(board_.segments_.size());
    for (const auto& each : board_.segments_)
        buses.push_back({{each->name(), each->cpu() != nullptr ? each->name() : board_.processors_.front().name,
                          each->clock(), each->bus().widths().address_bits},
                         &each->bus(),
                         each->model().address_lines()});
    board_.logic_ =
        std::make_unique<board_logic>("logic", description_.find(board_logic::name_in_pins), std::move(buses));
    return *board_.logic_;
}

ethernet& board_builder::network_of(const setting& entry) {
    const setting* name = entry.find("network");
    ethernet*& cable = networks_[name != nullptr ? lower_case(trimmed(name->value())) : "lan"];
    if (cable == nullptr)
        cable = &board_.segments_.front()->add_glue<ethernet>("ethernet");
    return *cable;
}

void board_builder::check_bus_tables() const {
    const setting* all = description_.find("bus");
    if (all == nullptr)
        return;
    all->allow_only(bus_keys() + processor_names() + names{bus_segment::shared_name});
    for (const setting& each : all->entries())
        if (!is_among(each.key, bus_keys()))
            each.allow_only(each.key == bus_segment::shared_name ? bus_keys() + names{"clock", "standard"}
                                                                 : bus_keys());
}

void board_builder::add_shared_bus() {
    const bool is_used = std::any_of(entries_->begin(), entries_->end(), [](const setting& entry) {
        const setting* bus = entry.find("bus");
        return bus != nullptr && lower_case(trimmed(bus->value())) == bus_segment::shared_name;
    });
    const setting* all = description_.find("bus");
    const setting* own = all != nullptr ? all->find(bus_segment::shared_name) : nullptr;
    const bool is_backplane = own != nullptr && own->find("standard") != nullptr;
    for (const setting* keys : is_backplane ? std::vector<const setting*>{} : processor_keys_)
        refuse_keys_of_backplane(*keys, requester_keys() + names{"posted_writes"});
    if (!is_used && own == nullptr)
        return;
    const setting* rate = own != nullptr ? own->find("clock") : nullptr;
    shared_ = &add_segment(std::string{bus_segment::shared_name}, rate != nullptr ? clock_domain{rate->as_frequency()}
                                                                  : is_backplane  ? clock_domain{backplane_hertz}
                                                                                  : board_.clock());
    board_.shared_bus_ = &shared_->bus();
    for (std::size_t index = 0; index < board_.processors_.size(); ++index) {
        bus_segment& local = *board_.segments_[index];
        board_.processors_[index].shared_port =
            &local.fall_back_on(*shared_, *processor_keys_[index], !has_master_window(local), nets_);
    }
}

bus_segment& board_builder::segment_of(const setting& device) {
    const setting* bus = device.find("bus");
    return *board_.segments_.at(bus != nullptr ? bus->as_choice(processor_names() + names{bus_segment::shared_name})
                                               : 0);
}

/// Also checks the keys, since the type says which there are.
model_type board_builder::read_type(const setting& entry) const {
    const setting* plugin = entry.find("plugin");
    const std::vector<model_type> types = plugin != nullptr ? load_plugin(*plugin) : builtin_types();
    const names common =
        names{"type", "bus", "plugin", "pins"} +
        (plugin != nullptr
             ? names{"priority", "register_width", "byte_order", "waive", "response_status"} + requester_keys()
             : names{});
    names type_names;
    names keys_of_any_type = common + region_keys();
    for (const model_type& type : types) {
        type_names.push_back(type.name);
        keys_of_any_type = keys_of_any_type + names_of(keys_of(type));
    }
    if (entry.find("type") == nullptr) {
        entry.allow_only(keys_of_any_type); // the likelier mistake is a misspelt "type"
        if (entry.is_override() && !board_.devices_.empty()) {
            names known;
            for (const board::fitted_device& each : board_.devices_)
                known.push_back(each.where.name);
            entry.refuse(fmt::format("no device is named {}; {}", in_quotes(entry.key), suggest(entry.key, known)));
        }
    }
    const model_type& type = types.at(entry.require("type", R"(type = "ram")").as_choice(type_names));
    for (const setting& each : entry.entries())
        if (!type.has_address && type.make && is_among(each.key, region_keys()))
            each.refuse(fmt::format("a device of the type {} has {}no address; remove {}", type.name,
                                    type.stands_in_line ? "" : "only pins, and ", each.key));
    entry.allow_only(common + (type.has_address ? region_keys() : names{}) + names_of(keys_of(type)));
    return type;
}

made_model board_builder::make(const setting& entry, const model_type& type, bus_segment& segment,
                               std::uint16_t& master_number) {
    // The prefix keeps a device's name from clashing with the board's own parts.
    const std::string name = "device_" + entry.key;
    const auto add_master = [&](bus_segment::initiator_socket& master) -> master_port& {
        master_port& port = segment.add_master(entry, master);
        master_number = port.number();
        return port;
    };
    return type.make({{.name = name.c_str(),
                       .clock = segment.clock(),
                       .widths = widths_for(entry, segment.bus().widths()),
                       .values = read_typed_keys(entry, type),
                       .add_master = add_master,
                       .select_by_ack = [&](bus_segment::initiator_socket& channel,
                                            bus_address address) { segment.select_by_ack(channel, address); },
                       .put_in_front_of_bus = [&](address_translator& mmu) { segment.add_mmu(entry, mmu); },
                       .memories = [&]() -> const memory_view& { return memories_of(entry, segment); },
                       .seed = seed_of(entry.key),
                       .has_random_phase = phase_ != 0,
                       .network = [&]() -> ethernet& { return network_of(entry); },
                       .exit = [target = &board_, &segment](std::uint16_t status) { target->exit(status, segment); },
                       .refuse =
                           [&](std::string_view key, std::string_view wanted) {
                               const setting* given = entry.find(key);
                               given != nullptr ? given->refuse_value(wanted) : entry.refuse(wanted);
                           }},
                      entry});
}

void board_builder::fit(const setting& entry) {
    check_name(entry, "device", reserved_names());
    const setting* plugin = entry.find("plugin");
    const process_resources before = plugin != nullptr ? process_resources::now() : process_resources{};
    const model_type type = read_type(entry);
    if (!type.make)
        return fit_window(entry, type);
    bus_segment& segment = segment_of(entry);
    region where = read_region(entry, segment.clock(), segment.bus().widths(), type.default_ending);
    std::uint16_t master_number = 0;
    made_model made = make(entry, type, segment, master_number);
    if (type.stands_in_line) {
        if (!made.model || made.socket == nullptr || made.onward == nullptr)
            entry.refuse("the plugin has made no model with both sockets; have it call make_inline_model()");
        lines_.push_back({board_.devices_.size(), {entry.key, made.socket, made.onward}});
        made.socket = &segment.add_glue<empty_socket>("no_socket", 1U).socket;
    }
    where.dram = made.dram;
    if (made.dram && entry.find("refresh") == nullptr)
        where.refresh = usual_refresh(*made.dram, segment.clock());
    if (plugin != nullptr) {
        adapt_foreign_model(entry, type, segment, made);
        board_.guests_.push_back(
            {entry.key, made.model.get(), find_plugin(*plugin), process_resources::now().gained_since(before)});
    }
    auto* storage = dynamic_cast<memory*>(made.model.get());
    const setting* window = entry.find("window");
    where.timing = storage != nullptr ? target_timing::immediate : target_timing::synchronised;
    place(entry, type, made, segment, where);
    segment.description().is_backplane() ? read_modifiers(entry, where)
                                         : refuse_keys_of_backplane(entry, {"modifiers"});

    board::fitted_device& device = board_.devices_.emplace_back(board::fitted_device{
        std::string{type.name}, where, 0, std::move(made.model), storage, segment.name(), &segment.bus()});
    device.master_number = master_number;
    device.chip = dynamic_cast<vp68k::device*>(device.model.get());
    device.socket = made.socket;
    device.counters = dynamic_cast<counted*>(device.model.get());
    if (const setting* select = entry.find("select"))
        device.select = trimmed(select->value());
    types_.push_back(type);
    device.region_index = map(entry, *made.socket, segment, where);
    if (const setting* waived = entry.find("waive"))
        for (const setting& rule : waived->items())
            segment.waive(entry.key, static_cast<protocol_rule>(
                                         rule.as_choice({protocol_rule_names.begin(), protocol_rule_names.end()})));
    nets_.add_module(entry.key, *device.model);
    if (window != nullptr)
        nets_.add_module(entry.key, segment.add_glue<bank_switch>("bank_switch", segment.bus(), device.region_index,
                                                                  made.size / where.size));
    if (const setting* size = entry.find("reload"); size != nullptr && storage != nullptr)
        fit_boot_copier(*size, device);
    fit_interrupt(entry, type, device);
}

void board_builder::fit_boot_copier(const setting& size, const board::fitted_device& device) {
    if (size.as_size() > device.storage->size())
        size.refuse_value("give no more than the memory's size");
    bus_segment& owner =
        device.bus == board_.shared_bus_ ? *board_.segments_.front() : board_.segment_named(device.bus_name);
    auto& copier = owner.add_glue<boot_copier>("boot_copier", device.storage->bytes().first(size.as_size()));
    nets_.attach(owner.name(), "in_reset", copier.in_reset_n);
}

void board_builder::adapt_foreign_model(const setting& entry, const model_type& type, bus_segment& segment,
                                        made_model& made) {
    if (made.socket == nullptr && !type.has_address) {
        made.socket = &segment.add_glue<empty_socket>("no_socket", 1U).socket;
        made.size = 1;
    }
    if (!made.model || made.socket == nullptr)
        entry.refuse("the plugin has made no model, or one with no socket; have it return both");
    nets_.add_module(entry.key, segment.add_glue<foreign_ports>("foreign_ports", *made.model, segment.clock()));
    if (const setting* status = entry.find("response_status");
        status != nullptr && status->as_choice({"own", "ok"}) != 0)
        made.socket = &segment.add_glue<status_filler>("status_filler", *made.socket).socket;
    const setting* width = entry.find("register_width");
    const setting* order = entry.find("byte_order");
    if (width == nullptr && order != nullptr)
        order->refuse("byte_order is that of a register; add register_width = 32");
    if (width == nullptr)
        return;
    const register_format format{1U << width->as_choice({"8", "16", "32", "64"}),
                                 static_cast<byte_order>(order != nullptr ? order->as_choice({"little", "big"}) : 0)};
    auto& adapter = segment.add_glue<register_adapter>("register_adapter", segment.clock(), format);
    adapter.to_model.bind(segment.checked(*made.socket, entry.key));
    made.socket = &adapter.socket;
}

std::uint64_t board_builder::seed_of(const std::string& name) const {
    return checksum_of(fmt::format("{} {}", name, phase_));
}

/// Once all devices are there, since a key may name a memory that comes later.
void board_builder::find_named_memories() {
    names known;
    std::vector<memory*> memories;
    for (const board::fitted_device& each : board_.devices_) {
        if (each.storage != nullptr) {
            known.push_back(each.where.name);
            memories.push_back(each.storage);
        }
    }
    for (std::size_t index = 0; index < types_.size(); ++index)
        for (const key_spec& key : types_[index].keys)
            if (const setting* given = entries_->at(index).find(key.name);
                given != nullptr && key.type == key_spec::kind::memory)
                board_.devices_[index].named_memories[given->key] = memories.at(given->as_choice(known));
}

void board_builder::wire_up() {
    for (const setting* keys : processor_keys_)
        if (const setting* pins = keys->find("pins"))
            nets_.add_wires(keys->key, *pins);
    for (const setting& entry : *entries_) {
        if (const setting* pins = entry.find("pins"))
            nets_.add_wires(entry.key, *pins);
        if (const setting* overlay = entry.find("overlay"))
            for (const setting* line : {overlay->find("while_low"), overlay->find("while_high")})
                if (line != nullptr)
                    nets_.add_wire(entry.key, "overlay", *line);
    }
    for (const board::fitted_device& each : board_.devices_)
        if (each.model)
            nets_.add_reset_line(each.where.name,
                                 each.bus == board_.shared_bus_ ? board_.processors_.front().name : each.bus_name);
    if (board_.logic_)
        board_.logic_->start(nets_);
    for (const setting& entry : *entries_)
        if (const model_type type = read_type(entry);
            !type.needed_pin.empty() && !nets_.is_wired(entry.key, type.needed_pin))
            entry.refuse(fmt::format(R"(nothing is wired to its pin {0}; add pins = {{ {0} = "DEVICE.PIN" }})",
                                     type.needed_pin));
    for (board::processor& each : board_.processors_) {
        each.resettable = nets_.is_wired(each.name, "restart") || nets_.is_driven(each.name, "reset");
        each.mmu = board_.segment_named(each.name).mmu();
    }
}

} // namespace vp68k::detail
