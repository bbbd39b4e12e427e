#include <vp68k/platform/loader.hpp>

#include "plugins/debug_loader.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k {
namespace {

constexpr bus_address reset_vectors_size = 8;

using fitted_device = board::fitted_device;
using detail::guest_image;
using detail::guest_images;

/// Somebody else's model takes its bytes by transport_dbg, if it takes any.
bool can_be_loaded(const board& target, const fitted_device& device) {
    return device.storage != nullptr ||
           (device.where.has_address() &&
            std::ranges::count(target.guests(), device.where.name, &board::guest::name) != 0);
}

std::size_t capacity_of(const fitted_device& device) {
    return device.storage != nullptr ? device.storage->size() : device.where.size;
}

bool may_be_ram(const fitted_device& device) {
    return device.storage == nullptr || device.storage->writable();
}

/// Of the regions that contain an address, those of the first kind get its byte.
enum class claim : std::uint8_t { at_home, at_home_later, as_mirror, as_overlay, none };

claim claim_of(const address_map::entry& where, bus_address address) {
    if (!where.has_address() || !where.contains(address))
        return claim::none;
    if (where.select == nullptr)
        return where.is_overlay() ? claim::as_overlay : claim::at_home;
    const auto takes_it = [&](const cycle_set& cycles) {
        for (unsigned code = 0; code < static_cast<unsigned>(function_code::cpu_space); ++code)
            if (cycles.contains(address, static_cast<function_code>(code), direction::read))
                return true;
        return false;
    };
    if (!takes_it(where.select->ever()))
        return claim::none;
    if (where.is_overlay() || where.folded(address) != address)
        return where.is_overlay() ? claim::as_overlay : claim::as_mirror;
    return takes_it(where.select->now()) ? claim::at_home : claim::at_home_later;
}

/// Loads images as one processor sees the board, or into one memory.
class loader {
public:
    loader(board& target, const board::processor& viewer, filled_bytes& filled, guest_images& guests)
        : filled_{filled}, guests_{guests}, address_lines_{viewer.cpu->model().address_lines()} {
        const bool has_backplane = !target.segments().empty() && !target.segments().back().standard.empty();
        for (const fitted_device& each : target.devices())
            if (has_backplane && can_be_loaded(target, each))
                beyond_windows_[&each.bus->regions().entries()[each.region_index]] = &each;
        for (system_bus* bus : {viewer.bus, has_backplane ? nullptr : target.shared_bus()})
            if (bus != nullptr)
                buses_.push_back({&bus->regions(), std::vector<const fitted_device*>(bus->regions().entries().size())});
        for (const fitted_device& each : target.devices()) {
            if (!can_be_loaded(target, each) || (each.bus != viewer.bus && each.bus != target.shared_bus()))
                continue;
            memories_.push_back(&each);
            if (has_backplane && each.bus != viewer.bus)
                continue;
            auto& owners = (each.bus == viewer.bus ? buses_.front() : buses_.back()).memories;
            owners[each.region_index] = owners[each.overlay_index.value_or(each.region_index)] = &each;
        }
    }
    loader(const fitted_device& only, bus_address address_lines, filled_bytes& filled, guest_images& guests)
        : filled_{filled}, guests_{guests}, address_lines_{address_lines}, memories_{&only} {}

    void load(const image& file) {
        file_ = file.source.path;
        if (file.format == image_format::raw)
            return load_raw(file);
        for (const image::chunk& part : file.chunks) {
            std::uint64_t address = as_decoded(file.address_of(part, default_address()));
            for (const std::uint8_t byte : file.bytes_of(part))
                store(std::exchange(address, address + file.source.step()), byte, file, part.line);
        }
        if (!file.is_relocatable())
            entry_ = entry_ ? entry_ : file.entry;
        else if (!first_raw_address_)
            first_raw_address_ = file.address_of(file.chunks.front(), default_address()) & ~1U;
    }

    /// Where RAM lies at 0, a program needs no vectors of its own.
    void supply_reset_vectors() {
        const auto entry = entry_ ? entry_ : first_raw_address_;
        std::vector<cell> vector_cells;
        for (bus_address address = 0; address < reset_vectors_size; ++address) {
            const auto found = reset_cell_at(address);
            if (!entry || !found || !may_be_ram(*found->device) || is_filled(*found))
                return;
            vector_cells.push_back(*found);
        }
        const region& ram = vector_cells.front().device->where;
        const std::uint64_t vectors = (ram.last() + ram.stride) / 2 * 2 << 32U | entry.value_or(0);
        for (bus_address address = 0; address < reset_vectors_size; ++address) {
            byte_of(vector_cells[address]) =
                static_cast<std::uint8_t>(vectors >> 8 * (reset_vectors_size - 1 - address));
            is_filled(vector_cells[address]) = true;
        }
    }

    /// A memory then gets nothing: its bytes are kept aside, as a guest's are.
    bool is_trial = false;

private:
    struct cell {
        const fitted_device* device;
        std::size_t offset;
    };
    struct bus_view {
        const address_map* map;
        std::vector<const fitted_device*> memories; ///< by region
    };

    std::uint8_t& byte_of(const cell& which) {
        if (which.device->storage != nullptr && !is_trial)
            return which.device->storage->bytes()[which.offset];
        guest_image& own = guests_[which.device];
        own.bytes.resize(capacity_of(*which.device));
        own.file = own.file.empty() ? file_ : own.file;
        return own.bytes[which.offset];
    }

    std::vector<bool>::reference is_filled(const cell& which) {
        std::vector<bool>& filled = filled_[which.device];
        filled.resize(capacity_of(*which.device));
        return filled[which.offset];
    }

    /// On a backplane, or through that on another board.
    [[nodiscard]] std::optional<cell> cell_beyond_windows(bus_address address) const {
        using enum function_code;
        for (const function_code fc : {supervisor_program, supervisor_data, user_program, user_data}) {
            const auto end = buses_.front().map->follow(address, fc, direction::read, 2);
            if (const auto found = beyond_windows_.find(end.where);
                found != beyond_windows_.end() && end.where->offset_of(end.address) < capacity_of(*found->second))
                return cell{found->second, end.where->offset_of(end.address)};
        }
        return std::nullopt;
    }

    [[nodiscard]] std::optional<cell> reset_cell_at(bus_address address) const {
        for (const bus_view& bus : buses_)
            if (const auto* where = bus.map->find(address, function_code::supervisor_program))
                if (const fitted_device* device = bus.memories[where->index];
                    device != nullptr && where->offset_of(address) < capacity_of(*device))
                    return cell{device, where->offset_of(address)};
        return beyond_windows_.empty() ? std::nullopt : cell_beyond_windows(address);
    }

    /// Several, if memories lie there for different function codes.
    const std::vector<cell>& cells_at(std::uint64_t address) {
        cells_.clear();
        if (buses_.empty()) {
            // Its banks follow one another, as though the window had no end.
            const fitted_device& only = *memories_.front();
            const std::uint64_t distance = address - only.where.base;
            if (distance % only.where.stride == 0 && distance / only.where.stride < capacity_of(only))
                cells_.push_back({&only, distance / only.where.stride});
        }
        if (address > highest_address)
            return cells_;
        const auto own = static_cast<bus_address>(address);
        claim best = claim::none;
        for (const bus_view& bus : buses_) {
            for (const address_map::entry* where : bus.map->near(own)) {
                const fitted_device* device = bus.memories[where->index];
                const claim next = device != nullptr ? claim_of(*where, own) : claim::none;
                if (next == claim::none || next > best || where->offset_of(own) >= capacity_of(*device))
                    continue;
                if (std::exchange(best, next) != next)
                    cells_.clear();
                cells_.push_back({device, where->offset_of(own)});
            }
        }
        if (const auto beyond = cells_.empty() && !beyond_windows_.empty() ? cell_beyond_windows(own) : std::nullopt)
            cells_.push_back(*beyond);
        return cells_;
    }

    /// Without the address lines that the processor lacks. A memory's banks may reach beyond those.
    std::uint64_t as_decoded(std::uint64_t address) {
        return buses_.empty() && !cells_at(address).empty() ? address : address & address_lines_;
    }

    void store(std::uint64_t address, std::uint8_t byte, const image& file, unsigned line) {
        if (cells_at(address).empty())
            throw input_error{file.place(line),
                              fmt::format("the byte for ${:06X} lies outside any memory; {}, or choose another --board",
                                          address, placement_advice(file))};
        for (const cell& target : cells_) {
            auto filled = is_filled(target);
            if (filled && byte_of(target) != byte)
                throw input_error{file.place(line),
                                  fmt::format("${:06X} gets ${:02X} here, but was given ${:02X} before; "
                                              "keep the images and records from overlapping",
                                              address, byte, byte_of(target))};
            byte_of(target) = byte;
            filled = true;
        }
    }

    [[nodiscard]] std::string placement_advice(const image& file) const {
        std::vector<std::string> places;
        places.reserve(memories_.size());
        for (const fitted_device* each : memories_) {
            if (!each->where.has_address())
                continue;
            const bool has_hidden_banks = !buses_.empty() && capacity_of(*each) > each->where.size;
            places.push_back(each->where.description() +
                             (has_hidden_banks ? fmt::format(" (FILE:{} fills all its banks)", each->where.name) : ""));
        }
        if (places.empty())
            return "add ROM or RAM to the board";
        return fmt::format("{} {}", file.format == image_format::raw ? "make it fit in" : "link it for",
                           fmt::join(places, " or "));
    }

    /// The first ROM in the board file, or failing that the first RAM, or else the first guest.
    [[nodiscard]] bus_address default_address() const {
        const auto first = std::ranges::min_element(memories_, {}, [](const fitted_device* each) {
            return std::tuple{!each->where.has_address(), each->storage == nullptr, may_be_ram(*each)};
        });
        if (first == memories_.end())
            return 0;
        return (*first)->where.stride == 2 ? (*first)->where.base & ~1U : (*first)->where.base;
    }

    void load_raw(const image& file) {
        const std::span<const std::uint8_t> bytes = file.content;
        const std::size_t step = file.source.step();
        const std::size_t vectors_end = std::min(reset_vectors_size / step, bytes.size());
        const auto is_set = [](std::uint8_t byte) { return byte != 0; };
        const auto zeros_end = static_cast<std::size_t>(
            std::find_if(bytes.begin() + static_cast<std::ptrdiff_t>(vectors_end), bytes.end(), is_set) -
            bytes.begin());

        // A linker pads a raw image with zeros from address 0, or from the reset vectors, up to the ROM.
        const bus_address rom = default_address();
        const bool padded = !buses_.empty() && rom > reset_vectors_size && file.source.address.value_or(0) == 0 &&
                            zeros_end * step >= rom && bytes.size() * step > rom;
        const bus_address base = padded ? 0 : file.source.address.value_or(rom);
        const bool has_vectors =
            std::any_of(bytes.begin(), bytes.begin() + static_cast<std::ptrdiff_t>(vectors_end), is_set);
        const std::uint64_t first = as_decoded(file.source.first_address(base));
        for (std::size_t index = 0; index < bytes.size(); ++index)
            if (!padded || index * step >= rom || (has_vectors && index < vectors_end))
                store(first + index * step, bytes[index], file, 0);
        first_raw_address_ = first_raw_address_.value_or(padded ? rom : base & ~1U);
    }

    filled_bytes& filled_;
    guest_images& guests_;
    std::string file_; ///< the one being loaded
    bus_address address_lines_;
    std::vector<const fitted_device*> memories_;
    std::vector<bus_view> buses_;                                              ///< none when loading into one memory
    std::map<const address_map::entry*, const fitted_device*> beyond_windows_; ///< empty without a backplane
    std::vector<cell> cells_;
    std::optional<std::uint32_t> entry_;
    std::optional<std::uint32_t> first_raw_address_; ///< the entry point, if no image names one
};

} // namespace

bool is_for_processor(const board& target, const board::processor& taker, const image& file,
                      std::span<const image> images) {
    const std::string& name = file.source.target.empty() ? target.processors().front().name : file.source.target;
    return name == taker.name || (name == taker.original && std::ranges::none_of(images, [&](const image& each) {
                                      return each.source.target == taker.name;
                                  }));
}

namespace {

enum class loading : bool { real, trial };

filled_bytes place_images(board& target, std::span<const image> images, guest_images& guests, loading kind) {
    filled_bytes filled;
    std::vector<std::string_view> names;
    std::vector<loader> loaders;
    for (const board::processor& each : target.processors()) {
        names.push_back(each.name);
        loaders.emplace_back(target, each, filled, guests);
    }
    for (const fitted_device& each : target.devices()) {
        if (can_be_loaded(target, each)) {
            names.push_back(each.where.name);
            loaders.emplace_back(each, target.processors().at(each.irq_processor).cpu->model().address_lines(), filled,
                                 guests);
        }
    }
    for (loader& each : loaders)
        each.is_trial = kind == loading::trial;

    for (const image& file : images) {
        const std::string& name = file.source.target;
        const auto found = name.empty() ? names.begin() : std::find(names.begin(), names.end(), name);
        if (found == names.end())
            throw input_error{file.source.path, fmt::format("no processor or memory is named {}; {}", in_quotes(name),
                                                            suggest(name, names))};
        const std::size_t processors = target.processors().size();
        for (std::size_t index = 0; index < loaders.size(); ++index)
            if (index < processors ? is_for_processor(target, target.processors()[index], file, images)
                                   : names[index] == name)
                loaders[index].load(file);
    }
    for (loader& each : loaders)
        each.supply_reset_vectors();
    return filled;
}

} // namespace

void check_images(board& target, std::span<const image> images) {
    guest_images aside;
    place_images(target, images, aside, loading::trial);
}

filled_bytes load_images(board& target, std::span<const image> images) {
    guest_images guests;
    filled_bytes filled = place_images(target, images, guests, loading::real);
    for (auto& [device, image] : guests)
        image.given = filled.at(device);
    if (!guests.empty())
        detail::load_by_debug_transport(target, std::move(guests));
    return filled;
}

} // namespace vp68k
