// The parts of a board that lead to a person: serial lines, screens, LEDs and buttons.

#include "board_builder.hpp"

#include "text.hpp"

#include <vp68k/peripherals/switches.hpp>

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

std::span<const setting> entries_of(const setting* table) {
    if (table == nullptr)
        return {};
    if (table->entries().size() > board::device_limit)
        table->entries()[board::device_limit].refuse(
            fmt::format("a board has at most {} of these; remove some", board::device_limit));
    return table->entries();
}

std::optional<char> read_key(const setting* key) {
    if (key == nullptr)
        return std::nullopt;
    constexpr std::string_view prefix = "ctrl-";
    constexpr std::string_view free_keys = "abcdefghijklmnopqrstuvwxyz\\^_";
    const std::string text = lower_case(trimmed(key->value()));
    if (!text.starts_with(prefix) || text.size() != prefix.size() + 1 ||
        free_keys.find(text.back()) == std::string_view::npos)
        key->refuse_value(R"(give Ctrl- and a letter, \, ^ or _, such as "Ctrl-B")");
    return static_cast<char>(text.back() & 0x1F);
}

} // namespace

void board_builder::fit_panel() {
    std::vector<std::string_view> taken = reserved_names();
    for (const setting& each : *entries_)
        taken.push_back(each.key);
    const auto fit_part = [&](const setting& entry, std::string_view kind, sc_core::sc_module& part) {
        check_name(entry, kind, taken);
        taken.push_back(entry.key);
        nets_.add_module(entry.key, part);
        nets_.add_wire(entry.key, "pin", entry.require("pin", R"(pin = "pia.ca1")"));
    };
    for (const setting& entry : entries_of(description_.find("led"))) {
        entry.allow_only({"pin", "lit"});
        const setting* lit = entry.find("lit");
        const polarity sense =
            lit != nullptr && lit->as_choice({"high", "low"}) != 0 ? polarity::active_low : polarity::active_high;
        board_.leds_.push_back({entry.key, std::make_unique<led>(sc_core::sc_gen_unique_name("led"), sense)});
        fit_part(entry, "lamp", *board_.leds_.back().model);
    }
    for (const setting& entry : entries_of(description_.find("button"))) {
        constexpr double usual_hold = 0.05;
        entry.allow_only({"pin", "hold", "key"});
        const setting* hold = entry.find("hold");
        const sc_core::sc_time length{hold != nullptr ? hold->as_seconds() : usual_hold, sc_core::SC_SEC};
        auto& part = board_.segments_.front()->add_glue<button>(
            "button", std::max<tick>(length.value(), board_.clock().period()));
        board_.host_lines_.push_back(
            {entry.key, &part, nullptr, read_key(entry.find("key")), board::host_line::kind::button});
        fit_part(entry, "button", part);
    }
    for (const board::fitted_device& each : board_.devices_)
        if (auto* bank = dynamic_cast<switches*>(each.chip))
            board_.host_lines_.push_back({each.where.name, bank, nullptr, {}, board::host_line::kind::switches});
}

/// The console is the chip that says `host = "stdio"`, or else the first that says nothing.
void board_builder::fit_serial_lines() {
    std::optional<std::size_t> named;
    std::optional<std::size_t> first_free;
    for (std::size_t index = 0; index < entries_->size(); ++index) {
        const setting& entry = entries_->at(index);
        device* chip = board_.devices_[index].chip;
        const std::size_t first = board_.host_lines_.size();
        std::vector<std::string_view> channels;
        for (const device::named_port& each :
             chip != nullptr ? chip->serial_ports() : std::vector<device::named_port>{}) {
            channels.push_back(each.name);
            board_.host_lines_.push_back({each.name.empty() ? entry.key : fmt::format("{}.{}", entry.key, each.name),
                                          each.port, &board_.devices_[index]});
        }
        if (channels.empty())
            continue;
        const setting* channel = entry.find("channel");
        const std::size_t line = first + (channel != nullptr ? channel->as_choice(channels) : 0);
        if (const setting* host = entry.find("host"); host == nullptr) {
            first_free = first_free.value_or(line);
        } else if (host->as_choice({"none", "stdio"}) != 0) {
            if (named)
                host->refuse(R"(a second device has host = "stdio"; give one of them host = "none")");
            named = line;
        }
    }
    if (const setting* rate = description_.find("line_rate"); rate != nullptr && rate->as_flag())
        for (const board::host_line& each : board_.host_lines_)
            each.port->keep_line_rate();
    if (const auto chosen = named ? named : first_free)
        board_.console_ = &board_.host_lines_[*chosen];
}

} // namespace vp68k::detail
