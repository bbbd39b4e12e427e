#pragma once

#include "dwarf.hpp"

#include <vp68k/platform/image.hpp>

#include <deque>

namespace vp68k::detail {

/// What the ELF files of one processor say about its addresses. Their DWARF is read when first needed.
class debug_info {
public:
    using symbol = image::symbol;

    /// The images must outlive it.
    explicit debug_info(std::vector<const image*> images, const bus_widths& bus = {});
    debug_info(const debug_info&) = delete;
    debug_info& operator=(const debug_info&) = delete;

    /// Addresses are compared on these lines.
    [[nodiscard]] bus_address address_mask() const { return address_mask_; }

    /// In the order of their addresses, without the constants. A label's size reaches to the next symbol.
    [[nodiscard]] const std::vector<symbol>& symbols() const { return symbols_; }
    [[nodiscard]] const std::vector<image::section>& sections() const { return sections_; }
    /// In the order of their addresses.
    [[nodiscard]] const std::vector<line_row>& lines() const;

    /// Empty if there is none.
    [[nodiscard]] std::string first_elf_file() const;

    // Each gives null if there is none.
    [[nodiscard]] const symbol* symbol_at(bus_address address) const;
    /// Letter case counts only if two symbols differ in nothing else.
    [[nodiscard]] const symbol* find(std::string_view name) const;
    [[nodiscard]] const image::section* section_at(bus_address address) const;
    [[nodiscard]] const line_row* row_at(bus_address address) const;

    /// Throws input_error, for that place, if there is no such symbol.
    [[nodiscard]] const symbol& require(std::string_view name, std::string_view place) const;
    /// Such as `main+$12`, or empty.
    [[nodiscard]] std::string name_of(bus_address address) const;
    /// Such as `main.c:14`, or empty.
    [[nodiscard]] std::string line_of(bus_address address) const;
    [[nodiscard]] std::optional<frame_rule> frame_at(bus_address address) const;
    [[nodiscard]] number_kind kind_of_variable(std::string_view name) const;

private:
    /// The section there, or null, and the address with the A24 to A31 that it was linked for.
    [[nodiscard]] std::pair<const image::section*, std::uint32_t> as_linked(bus_address address) const;
    const std::deque<dwarf_file>& dwarf() const;

    std::vector<const image*> images_;
    bus_address address_mask_;
    std::vector<image::section> sections_;
    std::vector<symbol> symbols_;
    std::vector<symbol> constants_;
    /// A profile and the checks look up the target of each call and return.
    mutable std::array<std::pair<bus_address, const symbol*>, 256> recent_symbols_{};
    mutable std::deque<dwarf_file> dwarf_;
    mutable std::optional<std::vector<line_row>> lines_;
};

} // namespace vp68k::detail
