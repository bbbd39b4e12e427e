#pragma once

#include <vp68k/interconnect/types.hpp>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

struct Dwarf;
struct Elf;

namespace vp68k::detail {

/// From this address up to the next row's, the code comes from that line.
struct line_row {
    bus_address address = 0;
    std::shared_ptr<const std::string> file; ///< null where the code ends
    unsigned line = 0;
    bool begins_statement = false;
};

/// How to find the caller. The return address lies just below the frame address.
struct frame_rule {
    unsigned base_register = 0; ///< 0 to 15
    std::int32_t frame_offset = 0;
    std::optional<std::int32_t> saved_a6 = {}; ///< from the frame address
};

enum class number_kind : std::uint8_t { unknown, unsigned_integer, signed_integer, floating };

/// The debugging information of one ELF file. What is absent or damaged gives nothing.
class dwarf_file {
public:
    explicit dwarf_file(std::string elf_file);
    dwarf_file(const dwarf_file&) = delete;
    dwarf_file& operator=(const dwarf_file&) = delete;

    /// `is_linked` says whether code that claims to begin at an address is there, or was dropped by the linker.
    [[nodiscard]] std::vector<line_row> lines(const std::function<bool(bus_address)>& is_linked) const;
    [[nodiscard]] std::optional<frame_rule> frame_at(bus_address address) const;
    /// Of one outside any function.
    [[nodiscard]] number_kind kind_of_variable(std::string_view name) const;

private:
    std::string content_;
    std::unique_ptr<Elf, int (*)(Elf*)> elf_;
    std::unique_ptr<Dwarf, int (*)(Dwarf*)> dwarf_;
};

} // namespace vp68k::detail
