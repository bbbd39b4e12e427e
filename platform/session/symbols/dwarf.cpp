#include "dwarf.hpp"

#include <dwarf.h>
#include <elfutils/libdw.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>

namespace vp68k::detail {
namespace {

constexpr int a6 = 14;

using address_ranges = std::vector<std::pair<Dwarf_Addr, Dwarf_Addr>>;

/// From the line table alone. Under ORG, vasm lets a unit's ranges begin at 0.
address_ranges ranges_of_sequences(Dwarf_Die& unit, const std::function<bool(bus_address)>& is_linked) {
    address_ranges ranges;
    Dwarf_Lines* lines = nullptr;
    std::size_t count = 0;
    if (dwarf_srclang(&unit) != DW_LANG_Mips_Assembler || dwarf_getsrclines(&unit, &lines, &count) != 0)
        return ranges;
    std::optional<Dwarf_Addr> first;
    for (std::size_t index = 0; index < count; ++index) {
        Dwarf_Addr address = 0;
        bool ends = false;
        dwarf_lineaddr(dwarf_onesrcline(lines, index), &address);
        dwarf_lineendsequence(dwarf_onesrcline(lines, index), &ends);
        first = first.value_or(address);
        if (ends && is_linked(static_cast<bus_address>(*first)))
            ranges.emplace_back(*first, address);
        if (ends)
            first.reset();
    }
    return ranges;
}

address_ranges linked_ranges(Dwarf_Die& unit, const std::function<bool(bus_address)>& is_linked) {
    address_ranges ranges;
    Dwarf_Addr base = 0;
    Dwarf_Addr first = 0;
    Dwarf_Addr end = 0;
    for (std::ptrdiff_t next = 0; (next = dwarf_ranges(&unit, next, &base, &first, &end)) > 0;)
        if (first != end && is_linked(static_cast<bus_address>(first)))
            ranges.emplace_back(first, end);
    std::ranges::sort(ranges);
    return ranges.empty() ? ranges_of_sequences(unit, is_linked) : ranges;
}

void add_lines(Dwarf_Die& unit, const address_ranges& ranges, std::vector<line_row>& rows) {
    Dwarf_Lines* lines = nullptr;
    std::size_t count = 0;
    if (dwarf_getsrclines(&unit, &lines, &count) != 0)
        return;
    Dwarf_Attribute attribute;
    const char* folder = dwarf_formstring(dwarf_attr(&unit, DW_AT_comp_dir, &attribute));
    std::map<const char*, std::shared_ptr<const std::string>> files;
    for (std::size_t index = 0; index < count; ++index) {
        Dwarf_Line* line = dwarf_onesrcline(lines, index);
        const char* name = dwarf_linesrc(line, nullptr, nullptr);
        Dwarf_Addr address = 0;
        int number = 0;
        bool ends = false;
        bool begins_statement = false;
        dwarf_lineaddr(line, &address);
        dwarf_lineno(line, &number);
        dwarf_lineendsequence(line, &ends);
        dwarf_linebeginstatement(line, &begins_statement);
        const auto after = std::ranges::upper_bound(ranges, address, {}, &address_ranges::value_type::first);
        if (name == nullptr || ends || number <= 0 || after == ranges.begin() || address >= std::prev(after)->second)
            continue;
        auto& file = files[name];
        if (!file)
            file = std::make_shared<std::string>(
                (std::filesystem::path{folder != nullptr ? folder : ""} / name).lexically_normal().string());
        rows.push_back({static_cast<bus_address>(address), file, static_cast<unsigned>(number), begins_statement});
    }
    for (const auto& range : ranges)
        rows.push_back({static_cast<bus_address>(range.second), nullptr});
}

std::vector<Dwarf_Die> units_of(Dwarf* file) {
    std::vector<Dwarf_Die> units;
    Dwarf_Off next = 0;
    std::size_t header_size = 0;
    for (Dwarf_Off offset = 0;
         file != nullptr && dwarf_nextcu(file, offset, &next, &header_size, nullptr, nullptr, nullptr) == 0;
         offset = next)
        if (Dwarf_Die unit; dwarf_offdie(file, offset + header_size, &unit) != nullptr)
            units.push_back(unit);
    return units;
}

number_kind kind_of_type(Dwarf_Die& variable) {
    Dwarf_Attribute attribute;
    Dwarf_Die type;
    Dwarf_Word encoding = 0;
    if (dwarf_formref_die(dwarf_attr_integrate(&variable, DW_AT_type, &attribute), &type) == nullptr ||
        dwarf_peel_type(&type, &type) != 0 ||
        dwarf_formudata(dwarf_attr(&type, DW_AT_encoding, &attribute), &encoding) != 0)
        return number_kind::unknown;
    if (encoding == DW_ATE_signed || encoding == DW_ATE_signed_char)
        return number_kind::signed_integer;
    return encoding == DW_ATE_float ? number_kind::floating : number_kind::unsigned_integer;
}

} // namespace

dwarf_file::dwarf_file(std::string elf_file)
    : content_{std::move(elf_file)}, elf_{elf_memory(content_.data(), content_.size()), &elf_end},
      dwarf_{elf_ ? dwarf_begin_elf(elf_.get(), DWARF_C_READ, nullptr) : nullptr, &dwarf_end} {}

std::vector<line_row> dwarf_file::lines(const std::function<bool(bus_address)>& is_linked) const {
    std::vector<line_row> rows;
    for (Dwarf_Die& unit : units_of(dwarf_.get()))
        add_lines(unit, linked_ranges(unit, is_linked), rows);
    return rows;
}

number_kind dwarf_file::kind_of_variable(std::string_view name) const {
    for (Dwarf_Die& unit : units_of(dwarf_.get())) {
        Dwarf_Die entry;
        for (int status = dwarf_child(&unit, &entry); status == 0; status = dwarf_siblingof(&entry, &entry))
            if (const char* own = dwarf_diename(&entry);
                dwarf_tag(&entry) == DW_TAG_variable && own != nullptr && own == name)
                return kind_of_type(entry);
    }
    return number_kind::unknown;
}

std::optional<frame_rule> dwarf_file::frame_at(bus_address address) const {
    Dwarf_CFI* table = dwarf_ ? dwarf_getcfi(dwarf_.get()) : nullptr;
    Dwarf_Frame* found = nullptr;
    if (table == nullptr || dwarf_cfi_addrframe(table, address, &found) != 0)
        return std::nullopt;
    const std::unique_ptr<Dwarf_Frame, decltype(&std::free)> frame{found, &std::free};

    Dwarf_Op* steps = nullptr;
    std::size_t count = 0;
    if (dwarf_frame_cfa(found, &steps, &count) != 0 || count != 1 || steps->atom != DW_OP_bregx || steps->number > 15)
        return std::nullopt;
    frame_rule rule{static_cast<unsigned>(steps->number), static_cast<std::int32_t>(steps->number2)};
    std::array<Dwarf_Op, 3> room{};
    const int return_column = dwarf_frame_info(found, nullptr, nullptr, nullptr);
    if (dwarf_frame_register(found, return_column, room.data(), &steps, &count) != 0 || count == 0) // it has no caller
        return std::nullopt;
    if (dwarf_frame_register(found, a6, room.data(), &steps, &count) == 0 && count == 2 &&
        steps[0].atom == DW_OP_call_frame_cfa && steps[1].atom == DW_OP_plus_uconst)
        rule.saved_a6 = static_cast<std::int32_t>(steps[1].number);
    return rule;
}

} // namespace vp68k::detail
