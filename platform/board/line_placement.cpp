// Where a board's models in line stand, and which memories they cover.

#include "board_builder.hpp"

#include "text.hpp"

#include <vp68k/peripherals/cache.hpp>

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

struct address_decoder_of_line : sc_core::sc_module {
    explicit address_decoder_of_line(const sc_core::sc_module_name& name) : sc_module{name} {}

    memory_view view;
};

/// Says which bus it is on, if that is the mistake.
void check_bus_of(const setting& key, const board& target, std::string_view own_bus) {
    const std::string name = lower_case(trimmed(key.value()));
    std::string bus = std::ranges::count(target.processors(), name, &board::processor::name) != 0 ? name : "";
    for (const board::fitted_device& each : target.devices())
        bus = each.where.name == name ? each.bus_name : bus;
    if (!bus.empty() && bus != own_bus)
        key.refuse(fmt::format(R"("{}" is on another bus than this model; give the model bus = "{}")", name, bus));
}

} // namespace

const memory_view& board_builder::memories_of(const setting& entry, bus_segment& segment) {
    memory_view*& view = views_[entry.key];
    if (view == nullptr)
        view = &segment.add_glue<address_decoder_of_line>("decoder_of_line").view;
    return *view;
}

void board_builder::cover_memories(const setting& entry, const board::fitted_device& model, memory_view& view) {
    const board::processor& owner = *std::ranges::find(board_.processors_, model.bus, &board::processor::bus);
    view.add_bus(*model.bus, 0);
    if (shared_ != nullptr)
        view.add_bus(shared_->bus(), owner.shared_port->number());
    names reachable;
    std::vector<std::size_t> indices;
    std::vector<std::size_t> covered;
    const setting* list = entry.find("covers");
    for (std::size_t index = 0; index < board_.devices_.size(); ++index) {
        const board::fitted_device& each = board_.devices_[index];
        const bool may_be_memory =
            each.storage != nullptr || (entries_->at(index).find("plugin") != nullptr && each.where.has_address());
        if (!may_be_memory || (each.bus != model.bus && each.bus != board_.shared_bus_))
            continue;
        reachable.push_back(each.where.name);
        indices.push_back(index);
        if (list == nullptr && each.bus == model.bus && each.storage != nullptr)
            covered.push_back(index);
    }
    for (const setting& item : list != nullptr ? list->items() : std::vector<setting>{})
        covered.push_back(indices.at(item.as_choice(reachable)));

    for (const std::size_t index : covered) {
        const board::fitted_device& each = board_.devices_[index];
        const bool has_banks = each.storage != nullptr && each.storage->size() > each.where.size;
        for (const std::size_t region : {each.region_index, each.overlay_index.value_or(each.region_index)})
            view.cover(*each.bus, region,
                       {static_cast<std::uint8_t>(index), each.where.base,
                        each.storage == nullptr || each.storage->writable(), each.bus == model.bus && !has_banks});
    }
}

void board_builder::put_before(const setting& target, const pending_line& line) {
    board::fitted_device& model = board_.devices_[line.device_index];
    const setting& entry = entries_->at(line.device_index);
    for (const char* key : {"behind", "covers"})
        if (const setting* given = entry.find(key))
            given->refuse(fmt::format("the model stands before one target; remove {}, or before", key));
    check_bus_of(target, board_, model.bus_name);
    names targets;
    std::vector<const board::fitted_device*> devices;
    for (const board::fitted_device& each : board_.devices_) {
        if (each.bus == model.bus && each.model && each.where.has_address()) {
            targets.push_back(each.where.name);
            devices.push_back(&each);
        }
    }
    const board::fitted_device& chosen = *devices.at(target.as_choice(targets));
    board_.segment_named(model.bus_name).put_before(chosen, line.stage);
    model.before = chosen.where.name;
    if (const auto view = views_.find(entry.key); view != views_.end())
        view->second->cover_target(chosen.storage != nullptr ? static_cast<std::uint32_t>(chosen.storage->size())
                                                             : chosen.where.size,
                                   chosen.storage == nullptr || chosen.storage->writable());
}

void board_builder::put_in_line(const pending_line& line) {
    board::fitted_device& model = board_.devices_[line.device_index];
    const setting& entry = entries_->at(line.device_index);
    bus_segment& segment = board_.segment_named(model.bus_name);
    if (const setting* target = entry.find("before")) {
        put_before(*target, line);
    } else {
        // A model that decodes for itself knows the buses only as a processor sees them.
        const auto view = views_.find(entry.key);
        names masters(segment.cpu() != nullptr ? 1 : 0, segment.name());
        for (const board::fitted_device& each : board_.devices_)
            if (each.bus == model.bus && each.master_number != 0 && view == views_.end())
                masters.push_back(each.where.name);
        const setting* master = entry.find("behind");
        if (masters.empty() || (master == nullptr && segment.cpu() == nullptr))
            entry.refuse(R"(the shared bus has no processor to stand behind; name a target, as in before = "ram")");
        if (master != nullptr)
            check_bus_of(*master, board_, model.bus_name);
        model.behind = masters.at(master != nullptr ? master->as_choice(masters) : 0);
        segment.put_behind(model.behind, line.stage);
        if (view != views_.end())
            cover_memories(entry, model, *view->second);
    }

    const auto* own = dynamic_cast<const cache*>(model.model.get());
    for (const board::fitted_device& each : board_.devices_)
        if (const auto* earlier = dynamic_cast<const cache*>(each.model.get());
            own != nullptr && earlier != nullptr && each.behind == model.behind && each.before == model.before &&
            earlier->line_size() > own->line_size())
            entry.refuse(fmt::format(R"(the lines of "{}" would not fit into this cache; give it line = {} or more)",
                                     each.where.name, earlier->line_size()));
}

} // namespace vp68k::detail
