#include "register_layout.hpp"

#include <fmt/format.h>

namespace vp68k::detail {

register_layout::register_layout(const debugged_board& target) {
    for (const debugged_cpu& each : target.processors)
        long_words_ = std::max(long_words_, long_words_of_registers(each.view().model()));
}

/// `sr` comes after the registers of the `g` packet, and is `ps` again.
std::optional<register_layout::place> register_layout::place_of(std::optional<std::uint32_t> gdb_number) const {
    if (!gdb_number)
        return std::nullopt;
    const std::size_t wide =
        *gdb_number - std::min<std::size_t>(*gdb_number, std::min(register_number::fp0, long_words_));
    const std::size_t first = *gdb_number + 2 * wide;
    if (first > long_words_)
        return std::nullopt;
    return first == long_words_ ? place{register_number::sr, 1} : place{first, first < register_number::fp0 ? 1U : 3U};
}

/// GDB insists on the names fp, sp and ps, and looks for a 68881's registers in a ColdFire's feature.
std::string register_layout::description() const {
    const bool has_vbr = long_words_ > register_number::vbr;
    const bool has_msp = long_words_ > register_number::msp;
    const auto named = [](std::string_view name, std::string_view type) {
        return fmt::format(R"(<reg name="{}" bitsize="32" type="{}"/>)", name, type);
    };
    const auto feature = [](std::string_view name, const std::string& content) {
        return fmt::format(R"(<feature name="{}">{}</feature>)", name, content);
    };
    const std::string status_type = fmt::format(
        R"(<flags id="status" size="4"><field name="C" start="0" end="0"/><field name="V" start="1" end="1"/>)"
        R"(<field name="Z" start="2" end="2"/><field name="N" start="3" end="3"/><field name="X" start="4" end="4"/>)"
        R"(<field name="I" start="8" end="10"/>{}<field name="S" start="13" end="13"/>{})"
        R"(<field name="T" start="15" end="15"/></flags>)",
        has_msp ? R"(<field name="M" start="12" end="12"/>)" : "",
        has_msp ? R"(<field name="T0" start="14" end="14"/>)" : "");

    std::string core = status_type;
    for (std::size_t number = 0; number < 14; ++number)
        core += named(register_names.at(number), number < 8 ? "int32" : "data_ptr");
    core += named("fp", "data_ptr") + named("sp", "data_ptr") + named("ps", "status") + named("pc", "code_ptr");
    std::string text = feature("org.gnu.gdb.m68k.core", core) +
                       feature("org.vp68k.stacks", named("usp", "data_ptr") + named("ssp", "data_ptr"));
    if (has_vbr)
        text += feature("org.vp68k.control",
                        named("vbr", "data_ptr") + named("sfc", "int") + named("dfc", "int") +
                            (has_msp ? named("msp", "data_ptr") + named("cacr", "int") + named("caar", "int") : ""));
    if (long_words_ > register_number::fpcr) {
        std::string numbers = R"(<reg name="fpcontrol" bitsize="32" group="float"/><reg name="fpstatus" bitsize="32" )"
                              R"(group="float"/><reg name="fpiaddr" bitsize="32" type="code_ptr" group="float"/>)";
        for (int number = 0; number < 8; ++number)
            numbers += fmt::format(R"(<reg name="fp{}" bitsize="96" type="float" group="float"/>)", number);
        text += feature("org.gnu.gdb.coldfire.fp", numbers);
    }
    text += feature("org.vp68k.aliases",
                    status_type + R"(<reg name="sr" bitsize="32" type="status" group="system" save-restore="no"/>)");
    return fmt::format(R"(<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd"><target version="1.0">)"
                       "<architecture>m68k:{}</architecture><osabi>none</osabi>{}</target>",
                       has_msp   ? "68020"
                       : has_vbr ? "68010"
                                 : "68000",
                       text);
}

} // namespace vp68k::detail
