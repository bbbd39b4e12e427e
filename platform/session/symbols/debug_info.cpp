#include "debug_info.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/setting.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

namespace vp68k::detail {

debug_info::debug_info(std::vector<const image*> images, const bus_widths& bus)
    : images_{std::move(images)}, address_mask_{bus.last_address()} {
    for (const image* file : images_) {
        sections_.insert(sections_.end(), file->sections.begin(), file->sections.end());
        for (const symbol& each : file->symbols)
            (each.what == symbol::kind::constant ? constants_ : symbols_).push_back(each);
    }
    // As the tools see each address: a 68000 has no A24 to A31.
    for (image::section& each : sections_)
        each.address &= address_mask_;
    for (std::vector<symbol>* list : {&symbols_, &constants_})
        for (symbol& each : *list)
            each.address &= address_mask_;
    // Of those at one address, the last names it.
    const auto rank = [](const symbol& each) {
        return std::tuple{each.address, each.what, !each.is_weak, !each.name.starts_with("__")};
    };
    std::stable_sort(symbols_.begin(), symbols_.end(),
                     [&](const symbol& one, const symbol& other) { return rank(one) < rank(other); });

    bus_address next = ~bus_address{0};
    for (auto each = symbols_.rbegin(); each != symbols_.rend(); ++each) {
        if (each != symbols_.rbegin() && std::prev(each)->address != each->address)
            next = std::prev(each)->address;
        if (const image::section* home = each->size == 0 ? section_at(each->address) : nullptr)
            each->size = std::min(next - each->address, home->size - (each->address - home->address));
    }
}

std::string debug_info::first_elf_file() const {
    const auto found = std::ranges::find(images_, image_format::elf, &image::format);
    return found != images_.end() ? (*found)->elf_file : "";
}

const image::section* debug_info::section_at(bus_address address) const {
    const auto found = std::find_if(sections_.begin(), sections_.end(), [&](const image::section& each) {
        return (address & address_mask_) - each.address < each.size;
    });
    return found != sections_.end() ? &*found : nullptr;
}

const debug_info::symbol* debug_info::symbol_at(bus_address address) const {
    address &= address_mask_;
    auto& [known_address, known] = recent_symbols_[address / 2 % recent_symbols_.size()];
    if (known != nullptr && known_address == address)
        return known;
    const auto after = std::ranges::upper_bound(symbols_, address, {}, &symbol::address);
    if (after == symbols_.begin() || address - std::prev(after)->address >= std::prev(after)->size)
        return nullptr;
    known_address = address;
    return known = &*std::prev(after);
}

const debug_info::symbol* debug_info::find(std::string_view name) const {
    const std::string lower = lower_case(name);
    const symbol* found = nullptr;
    for (const std::vector<symbol>* list : {&symbols_, &constants_}) {
        for (const symbol& each : *list) {
            if (each.name == name)
                return &each;
            if (found == nullptr && each.name.size() == name.size() && lower_case(each.name) == lower)
                found = &each;
        }
    }
    return found;
}

const debug_info::symbol& debug_info::require(std::string_view name, std::string_view place) const {
    if (const symbol* found = find(name))
        return *found;
    std::vector<std::string_view> names;
    names.reserve(symbols_.size());
    for (const symbol& each : symbols_)
        names.push_back(each.name);
    const std::string guess = suggest(name, names);
    throw input_error{place, fmt::format("the firmware has no symbol {}; {}", in_quotes(name),
                                         names.empty()                  ? "run an ELF file, or give a number"
                                         : guess.starts_with("did you") ? guess
                                                                        : "check that it was not inlined or dropped")};
}

std::string debug_info::name_of(bus_address address) const {
    address &= address_mask_;
    const symbol* found = symbol_at(address);
    if (found == nullptr)
        return {};
    return found->address == address ? found->name : fmt::format("{}+${:X}", found->name, address - found->address);
}

std::pair<const image::section*, std::uint32_t> debug_info::as_linked(bus_address address) const {
    for (const image* file : images_)
        for (const image::section& each : file->sections)
            if (const std::uint32_t offset = (address - each.address) & address_mask_; offset < each.size)
                return {&each, each.address + offset};
    return {};
}

const std::deque<dwarf_file>& debug_info::dwarf() const {
    if (dwarf_.empty())
        for (const image* file : images_)
            dwarf_.emplace_back(file->elf_file);
    return dwarf_;
}

const std::vector<line_row>& debug_info::lines() const {
    if (lines_)
        return *lines_;
    // The linker leaves what it drops at address 0 or 1, where the vectors are.
    const auto is_linked = [this](bus_address address) {
        const auto [home, linked_at] = as_linked(address);
        return home != nullptr && linked_at == address && (address > 1 || (address == 0 && home->is_code));
    };
    std::vector<line_row>& all = lines_.emplace();
    for (const dwarf_file& file : dwarf()) {
        const std::vector<line_row> own = file.lines(is_linked);
        all.insert(all.end(), own.begin(), own.end());
    }
    for (line_row& each : all)
        each.address &= address_mask_;
    std::stable_sort(all.begin(), all.end(), [](const line_row& one, const line_row& other) {
        return std::pair{one.address, one.file != nullptr} < std::pair{other.address, other.file != nullptr};
    });
    return all;
}

const line_row* debug_info::row_at(bus_address address) const {
    address &= address_mask_;
    const auto after = std::upper_bound(lines().begin(), lines().end(), address,
                                        [](bus_address wanted, const line_row& each) { return wanted < each.address; });
    return after == lines().begin() || !std::prev(after)->file ? nullptr : &*std::prev(after);
}

std::string debug_info::line_of(bus_address address) const {
    const line_row* row = row_at(address);
    return row != nullptr ? fmt::format("{}:{}", row->file->substr(row->file->find_last_of("/\\") + 1), row->line) : "";
}

number_kind debug_info::kind_of_variable(std::string_view name) const {
    for (const dwarf_file& file : dwarf())
        if (const number_kind kind = file.kind_of_variable(name); kind != number_kind::unknown)
            return kind;
    return number_kind::unknown;
}

std::optional<frame_rule> debug_info::frame_at(bus_address address) const {
    const auto [home, linked_at] = as_linked(address);
    if (home != nullptr && home->is_code)
        for (const dwarf_file& file : dwarf())
            if (const auto rule = file.frame_at(linked_at))
                return rule;
    return std::nullopt;
}

} // namespace vp68k::detail
