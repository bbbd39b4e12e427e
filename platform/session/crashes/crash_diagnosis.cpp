#include "crash_diagnosis.hpp"

#include "keys/region_keys.hpp"

#include <vp68k/cpu/instruction.hpp>
#include <vp68k/interconnect/host_call_port.hpp>

#include <boost/endian/conversion.hpp>
#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {
namespace {

using enum function_code;

struct later_opcode {
    std::uint16_t mask;
    std::uint16_t bits;
    std::string_view name;
    std::string_view processor;
};

/// From the programmer's reference manual. The first that matches counts.
constexpr std::array<later_opcode, 20> later_opcodes{{
    {0xFFFE, 0x4E7A, "MOVEC", "68010"},
    {0xFFFF, 0x4E74, "RTD", "68010"},
    {0xFFC0, 0x42C0, "MOVE from CCR", "68010"},
    {0xF0FF, 0x60FF, "a branch with a 32-bit displacement", "68020"},
    {0xFFC0, 0x4C00, "a 32-bit multiplication", "68020"},
    {0xFFC0, 0x4C40, "a 32-bit division", "68020"},
    {0xFFF8, 0x49C0, "EXTB", "68020"},
    {0xFFF8, 0x4808, "LINK.L", "68020"},
    {0xF8C0, 0xE8C0, "a bit field instruction", "68020"},
    {0xF9C0, 0x08C0, "CAS", "68020"},
    {0xFF00, 0x0E00, "MOVES", "68010"},
    {0xF9C0, 0x00C0, "CHK2 or CMP2", "68020"},
    {0xFF38, 0x4A08, "TST of an address register", "68020"},
    {0xFF3E, 0x4A3A, "TST of a PC-relative operand", "68020"},
    {0xFF3E, 0x0C3A, "CMPI of a PC-relative operand", "68020"},
    {0xF0F8, 0x50F8, "TRAPcc", "68020"},
    {0xF1C0, 0x4100, "CHK.L", "68020"},
    {0xF1F0, 0x8140, "PACK", "68020"},
    {0xF1F0, 0x8180, "UNPK", "68020"},
    {0xFE00, 0xF200, "a floating-point instruction", "68020 with a 68881"},
}};

std::uint32_t with_lanes_swapped(std::uint32_t value) {
    return (value & 0x00FF00FFU) << 8U | (value >> 8U & 0x00FF00FFU);
}

bool is_stack_top(const processor_view& view, std::uint32_t sp, function_code fc = supervisor_data) {
    return sp % 2 == 0 && view.find(sp - 2, fc, direction::write).is_ram();
}

/// The chip that has its registers around this address, but not at it.
processor_view::place chip_beside(const processor_view& view, bus_address address, function_code fc) {
    const auto beside = view.find(address ^ 1U, fc);
    return !view.find(address, fc) && beside && beside.where->stride > 1 ? beside : processor_view::place{};
}

std::string describe_hole(const processor_view& view, bus_address address, function_code fc) {
    for (const board::fitted_device& each : view.target().devices()) {
        if (each.select.empty() || each.where.select == nullptr || !each.where.spaces.contains(fc) ||
            (each.bus != view.processor().bus && each.bus != view.target().shared_bus()) ||
            chip_beside(view, address, fc))
            continue;
        if (const cycle_range ever = each.where.select->ever().around(address); !(ever.readers | ever.writers).empty())
            return fmt::format(R"(nothing answers, since the select of "{}" is false: {})", each.where.name,
                               each.select);
    }
    for (const function_code other : {supervisor_data, supervisor_program, user_data, user_program})
        if (const auto found = view.find(address, other))
            return fmt::format("{} is there only for {}", found.where->description(), name_of(found.where->spaces));
    if (const auto beside = chip_beside(view, address, fc))
        return fmt::format("nothing answers there, and {} is on the other byte lane", beside.where->description());

    const region* nearest = nullptr;
    const auto distance = [&](const region& to) {
        return to.base > address ? to.base - address : address - std::min<std::uint64_t>(to.last(), address);
    };
    for (const board::fitted_device& each : view.target().devices())
        if ((each.bus == view.processor().bus || each.bus == view.target().shared_bus()) && each.where.has_address() &&
            (nearest == nullptr || distance(each.where) < distance(*nearest)))
            nearest = &each.where;
    return (view.processor().bus != nullptr ? "nothing is mapped there"
                                            : "the bus refused it, and no memory is there") +
           (nearest != nullptr ? "; the nearest is " + nearest->description() : "");
}

} // namespace

std::string explain_refusal(const processor_view& view, bus_address address, function_code fc, direction dir) {
    if (const address_translator* mmu = view.processor().mmu) {
        const auto segment = mmu->look_up(address & view.model().address_lines(), fc);
        if (!segment)
            return "the MMU has no segment there";
        if (dir == direction::write && !segment->writable)
            return fmt::format("the MMU protects ${:06X}-${:06X} from writes", segment->first, segment->last);
        if (const bus_address physical = segment->physical(address);
            physical != address && !view.find(address, fc, dir))
            return fmt::format("the MMU makes that ${:06X}, where nothing is mapped", physical);
    }
    const auto found = view.find(address, fc, dir);
    if (!found)
        return describe_hole(view, address & view.model().address_lines(), fc);
    const region& where = *found.where;
    const bool writing = dir == direction::write;
    if (!where.permits(fc, dir))
        return fmt::format("{} refused it, having {} = \"{}\"", where.description(), writing ? "write" : "read",
                           name_of(writing ? where.writers : where.readers));
    if (writing && found.is_memory() && !found.is_ram())
        return where.description() + " refused it, being ROM";
    if (const clock_count timeout = found.fitted->bus != nullptr ? found.fitted->bus->options().timeout : never;
        where.wait_for(dir) + 2 > timeout)
        return fmt::format("{} has {} wait states, and the watchdog ends a cycle after {} clocks", where.description(),
                           where.wait_for(dir), timeout);
    return "BERR ended the cycle in " + where.description();
}

std::string wrong_byte_lane(const processor_view& view, bus_address address, function_code fc) {
    const auto beside = chip_beside(view, address, fc);
    if (!beside)
        return {};
    return fmt::format("the wrong byte lane: \"{}\" has its registers at {} addresses; use ${:06X}", beside.where->name,
                       address % 2 == 0 ? "odd" : "even", (address ^ 1U) & view.address_mask());
}

std::string misdirected_access(const processor_view& view, const access_fault& fault) {
    const bool is_fetch = fault.fc == supervisor_program || fault.fc == user_program;
    const jump_history& jumps = view.state().jumps;
    if (is_fetch && jumps.count != 0 && jumps.before_last(0).to == fault.address) {
        const std::string_view kind = fault.why == access_fault::cause::address_error ? "an odd address" : "nowhere";
        return jumps.before_last(0).why == jump::cause::call || jumps.before_last(0).why == jump::cause::jump
                   ? fmt::format("a jump to {}: a function pointer or a table is wrong", kind)
                   : fmt::format("a return to {}: the stack was overwritten, or its pushes and pops do not match",
                                 kind);
    }
    if (fault.why == access_fault::cause::address_error && view.model().widths().has_dynamic_sizing())
        return "a branch to an odd address: the code is damaged, or is data";
    if (fault.why == access_fault::cause::address_error)
        return "an odd address: the 68000 moves words and long words only at even ones; align the data, or move it "
               "byte by byte";
    const auto found = view.find(fault.address, fault.fc, fault.dir);
    if (fault.dir == direction::write && found.is_memory() && !found.is_ram()) {
        const std::string name = view.symbols().name_of(fault.address & view.address_mask());
        return (fault.address & view.address_mask()) < 0x400
                   ? "a write to ROM, among the vectors: a null pointer, or a vector that is set at run time"
                   : fmt::format("a write to ROM: {} is constant, or the linker script leaves it in ROM",
                                 name.empty() ? "the data" : name);
    }
    return wrong_byte_lane(view, fault.address, fault.fc);
}

std::string blank_reset_vectors(std::uint32_t ssp, std::uint32_t pc) {
    if (pc != ssp || (pc != 0 && pc != ~std::uint32_t{0}))
        return {};
    return fmt::format(
        "blank reset vectors: addresses 0 to 7 are all ${:02X}; put the stack's top and the start address "
        "there, or load the image at 0",
        pc & 0xFFU);
}

std::string swapped_reset_vectors(const processor_view& view, std::uint32_t ssp, std::uint32_t pc) {
    const auto could_start = [&](std::uint32_t stack, std::uint32_t start) {
        return is_stack_top(view, stack) && start % 2 == 0 && start >= 8 &&
               (start <= view.address_mask() || start >> 24U == 0xFF) &&
               view.find(start, supervisor_program).is_memory();
    };
    if (could_start(ssp, pc))
        return {};
    if (could_start(with_lanes_swapped(ssp), with_lanes_swapped(pc)))
        return fmt::format("{}: the reset vectors are SSP ${:08X} and PC ${:08X}, and would be ${:08X} and ${:08X}; {}",
                           view.has_eprom_pair() ? "swapped EPROM halves" : "byte-swapped reset vectors", ssp, pc,
                           with_lanes_swapped(ssp), with_lanes_swapped(pc),
                           view.has_eprom_pair()      ? "exchange :even and :odd"
                           : view.has_swapped_image() ? "leave out :swapped"
                                                      : "give the image as FILE:swapped");
    if (could_start(boost::endian::endian_reverse(ssp), boost::endian::endian_reverse(pc)))
        return fmt::format("byte-swapped reset vectors: SSP ${:08X} and PC ${:08X} are little-endian; store them with "
                           "the high byte first",
                           ssp, pc);
    return {};
}

std::string stack_outside_ram(const processor_view& view, const register_set& registers) {
    const bool in_user_state = (registers.sr & 0x2000U) == 0;
    const bool blames_user = in_user_state && is_stack_top(view, registers.supervisor_sp());
    const std::uint32_t sp = blames_user ? registers.usp : registers.supervisor_sp();
    const function_code fc = blames_user ? user_data : supervisor_data;
    const std::uint32_t longest_frame =
        std::array{14U, 58U, 92U}.at(static_cast<std::size_t>(view.model().instructions));
    if (is_stack_top(view, sp, fc) && is_stack_top(view, sp - longest_frame + 2, fc))
        return {};
    const std::string pointer = fmt::format("{} is ${:08X}", blames_user ? "USP" : "SSP", sp);
    if (sp % 2 != 0)
        return fmt::format("an odd stack pointer: {}", pointer);
    constexpr std::uint32_t large_frame = 1024;
    if (const auto above = view.find(sp + large_frame, fc, direction::write); above.is_ram())
        return fmt::format(
            "a stack outside RAM: {}, at the bottom of {}; it has overflowed, or should start at the top", pointer,
            above.where->description());
    return fmt::format("a stack outside RAM: {}, and no RAM lies just below that", pointer);
}

std::string opcode_of_later_processor(const processor_view& view, bus_address address) {
    const auto opcode = static_cast<std::uint16_t>(view.peek_value(address, 2).value_or(0));
    if (view.model().instructions == instruction_set::m68020)
        return view.model().fpu == fpu_model::none && (opcode & later_opcodes.back().mask) == later_opcodes.back().bits
                   ? fmt::format(
                         R"(a 68881 opcode: ${:04X} is {}; give cpu.fpu = "68881", or compile with -msoft-float)",
                         opcode, later_opcodes.back().name)
                   : "";
    // A 68000 takes a 32-bit branch for a short one to an odd address.
    if (decode(opcode, view.model().instructions) && (opcode & 0xF0FFU) != 0x60FF)
        return {};
    const auto* found = std::find_if(later_opcodes.begin(), later_opcodes.end(),
                                     [&](const later_opcode& each) { return (opcode & each.mask) == each.bits; });
    if (found == later_opcodes.end() || (view.model().is_68010() && found->processor == "68010"))
        return {};
    const debug_info::symbol* function = view.symbols().symbol_at(address);
    return fmt::format("a {} opcode: ${:04X} is {}; {}", found->processor, opcode, found->name,
                       function != nullptr && function->name.starts_with("__")
                           ? function->name + " comes from the wrong libgcc, so link one that was built for the 68000"
                           : "compile with -m68000, and link libraries that were built so");
}

std::string code_for_the_68000(const processor_view& view, unsigned vector, bus_address address) {
    constexpr unsigned privilege_violation = 8;
    constexpr unsigned format_error = 14;
    const auto decoded = decode(static_cast<std::uint16_t>(view.peek_value(address, 2).value_or(0)));
    if (!view.model().has_vbr() || !decoded)
        return {};
    if (vector == privilege_violation && decoded->form.source.mode == operand_mode::sr)
        return fmt::format("code for a 68000: on a {}, MOVE from SR is privileged; use MOVE from CCR",
                           view.model().name);
    if (vector == format_error && decoded->form.op == operation::rte)
        return fmt::format(
            "code for a 68000, or a damaged frame: on a {}, RTE wants a format word above the PC; push a zero "
            "first",
            view.model().name);
    return {};
}

std::string program_for_easy68k(const processor_view& view, std::optional<bus_address> address) {
    using namespace host_call_port;
    const std::uint32_t opcode = address ? view.peek_value(*address, 2).value_or(0) : 0;
    if (view.model().makes_host_calls)
        return opcode == halt_opcode ? "a jump into empty memory: check the stack, and the last jumps below" : "";
    const bool halts = opcode == halt_opcode && view.symbols().row_at(address.value_or(0)) != nullptr;
    if (address ? opcode != trap_opcode && !halts : !view.has_trap_15())
        return {};
    return fmt::format("a program for EASy68K, whose {} this board does not serve; run it with --board easy68k",
                       halts ? "SIMHALT" : "TRAP #15");
}

std::string nothing_to_wake(const processor_view& view) {
    const interrupt_level mask = view.state().interrupt_mask;
    for (interrupt_level level = mask; level != 0; --level)
        if (const auto* source = view.requester(level))
            return fmt::format("STOP with nothing to wake it: \"{}\" requests level {}, which the mask of {} hides",
                               source->name, level, mask);
    if (mask == highest_interrupt_level)
        return "STOP with nothing to wake it: a mask of 7 hides every level but 7; if the program has ended, write its "
               "status to the control device";
    return "STOP with nothing to wake it: no interrupt is on its way; check that the chip is started, has its "
           "interrupt enabled and has an irq in the board, and that input has not ended";
}

} // namespace vp68k::detail
