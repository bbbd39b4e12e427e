#include <vp68k/platform/board.hpp>

#include "device_types.hpp"
#include "netlist.hpp"

#include <vp68k/platform/input_error.hpp>

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>
#include <fmt/format.h>

#include <algorithm>

namespace vp68k {
namespace {

constexpr std::uint32_t most_clocks = 1'000'000;

clock_domain read_clock(const setting& description) {
    description.allow_only({"description", "cpu", "bus", "device"});
    const setting& cpu = description.require("cpu", R"([cpu] with clock = "8 MHz")");
    cpu.allow_only({"model", "clock"});
    if (const setting* model = cpu.find("model"))
        static_cast<void>(model->as_choice({"68000", "mc68000"}));
    return clock_domain{cpu.require("clock", R"(clock = "8 MHz")").as_frequency()};
}

bus_options read_bus_options(const setting& description) {
    bus_options options;
    const setting* bus = description.find("bus");
    if (bus == nullptr)
        return options;
    bus->allow_only({"unmapped", "timeout"});
    if (const setting* unmapped = bus->find("unmapped"))
        options.unmapped = static_cast<unmapped_policy>(unmapped->as_choice({"berr", "hang", "open"}));
    if (const setting* timeout = bus->find("timeout"))
        options.timeout = timeout->as_number(2, most_clocks);
    return options;
}

void check_name(const setting& entry) {
    const auto is_allowed = [](char each) {
        return std::isalnum(static_cast<unsigned char>(each)) != 0 || each == '_' || each == '-';
    };
    if (entry.key.empty() || entry.key == "cpu" || !std::all_of(entry.key.begin(), entry.key.end(), is_allowed))
        entry.refuse(fmt::format(R"(a device cannot be named {}; use letters, digits, _ and -, and not "cpu")",
                                 in_quotes(entry.key)));
}

/// Also checks the keys, since the type says which there are.
const detail::device_type& read_type(const setting& entry, const std::vector<board::fitted_device>& earlier) {
    std::vector<std::string_view> keys{"type", "base", "stride", "span", "wait", "termination"};
    std::vector<std::string_view> type_names;
    std::vector<std::string_view> keys_of_any_type = keys;
    for (const detail::device_type& type : detail::device_types()) {
        type_names.push_back(type.name);
        keys_of_any_type.insert(keys_of_any_type.end(), type.keys.begin(), type.keys.end());
    }
    if (entry.find("type") == nullptr) {
        entry.allow_only(keys_of_any_type); // the likelier mistake is a misspelt "type"
        if (entry.is_override() && !earlier.empty()) {
            std::vector<std::string_view> names(earlier.size());
            std::transform(earlier.begin(), earlier.end(), names.begin(),
                           [](const auto& each) { return std::string_view{each.where.name}; });
            entry.refuse(fmt::format("no device is named {}; {}", in_quotes(entry.key), suggest(entry.key, names)));
        }
    }
    const detail::device_type& type =
        detail::device_types().at(entry.require("type", R"(type = "ram")").as_choice(type_names));
    keys.insert(keys.end(), type.keys.begin(), type.keys.end());
    entry.allow_only(keys);
    return type;
}

region read_region(const setting& entry, const detail::device_type& type) {
    region where{.name = entry.key,
                 .base = entry.require("base", "base = 0x100000").as_address(),
                 .ending = type.default_ending};
    if (const setting* stride = entry.find("stride"))
        where.stride = stride->as_number(1, address_space_size / 2);
    if (const setting* span = entry.find("span"))
        where.span = span->as_size();
    if (const setting* wait = entry.find("wait"))
        where.wait = wait->as_number(0, most_clocks);
    if (const setting* ending = entry.find("termination"))
        where.ending = static_cast<termination>(ending->as_choice({"dtack", "vpa"}));
    return where;
}

/// The serial chip that says `host = "stdio"`, or else the first that says nothing.
mc6850* choose_console(const std::vector<setting>& entries, const std::vector<board::fitted_device>& devices) {
    mc6850* named = nullptr;
    mc6850* first_free = nullptr;
    for (std::size_t index = 0; index < entries.size(); ++index) {
        auto* serial = dynamic_cast<mc6850*>(devices[index].model.get());
        const setting* host = entries[index].find("host");
        if (host == nullptr) {
            first_free = first_free != nullptr ? first_free : serial;
        } else if (host->as_choice({"none", "stdio"}) != 0) {
            if (named != nullptr)
                host->refuse(R"(a second device has host = "stdio"; give one of them host = "none")");
            named = serial;
        }
    }
    return named != nullptr ? named : first_free;
}

} // namespace

board::board(const sc_core::sc_module_name& name, const setting& description, timing_mode mode)
    : sc_module{name}, clock_{read_clock(description)}, cpu_{"cpu", clock_, {.mode = mode}},
      bus_{"bus", clock_, read_bus_options(description)}, nets_{std::make_unique<detail::netlist>()} {
    cpu_.socket.bind(bus_.socket);
    cpu_.ipl.bind(bus_.interrupts.ipl);
    nets_->add_module("cpu", cpu_);

    const std::vector<setting>& entries = description.require("device", "[device.ram]").entries();
    if (entries.size() > device_limit)
        entries[device_limit].refuse(fmt::format("a board has at most {} devices; remove some", device_limit));
    for (const setting& entry : entries)
        fit(entry);
    for (const setting& entry : entries)
        if (const setting* pins = entry.find("pins"))
            nets_->add_wires(entry.key, *pins);
    nets_->add_reset_line();
    nets_->connect(bus_.interrupts);
    console_ = choose_console(entries, devices_);
}

board::~board() = default;

void board::fit(const setting& entry) {
    check_name(entry);
    const detail::device_type& type = read_type(entry, devices_);
    region where = read_region(entry, type);
    const auto on_exit = [this](std::uint16_t status) {
        exit_status_ = exit_status_.value_or(status);
        cpu_.run_until(0);
    };
    // The prefix keeps a device's name from clashing with the board's own parts.
    detail::made_device made = type.make({("device_" + entry.key).c_str(), entry, clock_, on_exit});
    auto* storage = dynamic_cast<memory*>(made.model.get());
    where.size = made.size;
    where.timing = storage != nullptr ? target_timing::annotated : target_timing::synchronised;
    try {
        bus_.map(*made.socket, where);
    } catch (const map_error& error) {
        // If an override moved or resized the device, that is the place to look.
        const auto& keys = entry.entries();
        const auto changed = std::find_if(keys.begin(), keys.end(), [](const setting& key) {
            return key.is_override() &&
                   (key.key == "base" || key.key == "size" || key.key == "stride" || key.key == "span");
        });
        (changed != keys.end() ? *changed : entry).refuse(error.what());
    }

    nets_->add_module(entry.key, *made.model);
    const setting* irq = entry.find("irq");
    const interrupt_level level = irq != nullptr ? irq->as_number(0, highest_interrupt_level) : 0;
    if (level != 0)
        nets_->add_interrupt(entry.key, level);
    devices_.push_back({type.name, std::move(where), level, std::move(made.model), storage});
}

std::uint64_t board::state_digest() const {
    constexpr std::uint64_t ones = ~std::uint64_t{0};
    boost::crc_optimal<64, 0x42F0'E1EB'A9EA'3693, ones, ones, true, true> crc; // CRC-64/XZ
    const auto add = [&crc](std::uint32_t value) {
        const std::uint32_t big_endian = boost::endian::native_to_big(value);
        crc.process_bytes(&big_endian, sizeof big_endian);
    };
    const register_set registers = cpu_.registers();
    std::for_each(registers.d.begin(), registers.d.end(), add);
    std::for_each(registers.a.begin(), registers.a.end(), add);
    for (const std::uint32_t value : {registers.usp, registers.ssp, registers.pc, std::uint32_t{registers.sr}})
        add(value);
    for (const fitted_device& each : devices_)
        if (each.storage != nullptr && each.storage->writable())
            crc.process_bytes(each.storage->bytes().data(), each.storage->size());
    return crc.checksum();
}

} // namespace vp68k
