#include "support/tools.hpp"

#include <vp68k/cpu/disassembler.hpp>

#include <fmt/format.h>

#include <map>
#include <optional>
#include <sstream>

using namespace vp68k;
using namespace vp68k::test;

namespace {

disassembly disassemble_bytes(std::string_view bytes, bus_address address) {
    return disassemble({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()}, address);
}

/// Each opcode gets a slot of its own. What follows it is both a 68000's index word and a one-word instruction.
constexpr unsigned slot = 16;
std::string every_opcode(instruction_set set) {
    std::string bytes;
    for (unsigned opcode = 0; opcode < 0x10000; ++opcode) {
        bytes += {static_cast<char>(opcode >> 8U), static_cast<char>(opcode)};
        // Many second words of the 68020 have reserved bits. A general instruction of the 68881 is to use its operand.
        if (set == instruction_set::m68020)
            bytes += {opcode >> 6U == 0xF200 >> 6U ? '\x40' : '\0', '\0'};
        while (bytes.size() % slot != 0)
            bytes += {'\x70', opcode >> 8U == 0x0E || opcode >> 1U == 0x273D ? '\0' : '\2'}; // for MOVES and MOVEC
    }
    return bytes;
}

/// The length of each opcode's instruction by objdump, or 0 if it knows none.
std::vector<std::size_t> lengths_by_objdump(const std::string& bytes, const char* machine) {
    std::istringstream listing{output_of({"m68k-linux-gnu-objdump", "-D", "-z", "-b", "binary", "-m", machine,
                                          "--no-show-raw-insn", make_file("all.bin", bytes)})};
    std::vector<std::size_t> lengths(0x10000);
    std::optional<std::size_t> open_slot;
    for (std::string line; std::getline(listing, line);) {
        if (line.find(":\t") == std::string::npos)
            continue;
        const std::size_t address = std::stoul(line, nullptr, 16);
        if (open_slot)
            lengths.at(*open_slot / slot) = address - *open_slot;
        const bool begins_slot = address % slot == 0 && line.find(".short") == std::string::npos;
        open_slot = begins_slot ? std::optional{address} : std::nullopt;
    }
    return lengths;
}

/// Opcodes that objdump takes for 68000 instructions, and the Programmer's Reference Manual does not.
bool objdump_is_wrong(unsigned opcode, instruction_set set) {
    const bool subq_byte_from_address_register = (opcode & 0xF1F8U) == 0x5108;
    const bool assembler_marker = opcode == 0x4AFD; // "swbeg"
    const bool coprocessor = opcode >= 0xF000 && (set != instruction_set::m68020 || opcode >> 9U != 0xF200 >> 9U);
    return subq_byte_from_address_register || assembler_marker || coprocessor;
}

} // namespace

BOOST_AUTO_TEST_SUITE(disassembler)

BOOST_AUTO_TEST_CASE(all_opcodes_are_as_legal_and_as_long_as_objdump_says) {
    std::string differences;
    for (const auto& [machine, set] : {std::pair{"m68k:68000", instruction_set::m68000},
                                       {"m68k:68010", instruction_set::m68010},
                                       {"m68k:68020", instruction_set::m68020}}) {
        const std::string bytes = every_opcode(set);
        const std::vector<std::size_t> lengths = lengths_by_objdump(bytes, machine);
        for (unsigned opcode = 0; opcode < 0x10000; ++opcode) {
            const disassembly ours =
                disassemble({reinterpret_cast<const std::uint8_t*>(&bytes.at(opcode * slot)), slot}, 0, set);
            // objdump leaves out the operand of FTRAPcc, which the assembler puts in.
            const std::size_t operand = opcode == 0xF27A ? 2 : opcode == 0xF27B ? 4 : 0;
            const std::size_t expected = objdump_is_wrong(opcode, set) ? 0 : lengths[opcode] + operand;
            if ((ours.legal ? ours.length : 0) != expected)
                differences += fmt::format("{} {:04X} ({}, not {}) ", machine, opcode, ours.length, expected);
        }
    }
    BOOST_TEST(differences.substr(0, 2000) == "");
}

BOOST_AUTO_TEST_CASE(the_text_is_in_motorolas_syntax) {
    for (const auto& [source, text] :
         std::map<std::string, std::string>{{"move.w -16(a0,d1.w),-(sp)", "move.w  -$10(a0,d1.w),-(sp)"},
                                            {"movea.l (a1)+,a2", "movea.l (a1)+,a2"},
                                            {"move.l #0x12345678,0xFEFF00:l", "move.l  #$12345678,($feff00).l"},
                                            {"clr.b -2:w", "clr.b   ($fffffffe).w"},
                                            {"moveq #-1,d7", "moveq   #-1,d7"},
                                            {"addq.l #8,a3", "addq.l  #8,a3"},
                                            {"andi.b #0xFE,ccr", "andi    #$fe,ccr"},
                                            {"lea .+0x20(pc),a0", "lea     $1020(pc),a0"},
                                            {"jmp .+6(pc,a1.l)", "jmp     $1006(pc,a1.l)"},
                                            {"bhi.s .-4", "bhi.s   $ffc"},
                                            {"bsr.w .+0x100", "bsr.w   $1100"},
                                            {"dbf d2,.", "dbf     d2,$1000"},
                                            {"sne (a0)", "sne     (a0)"},
                                            {"movem.l d0-d3/d7/a0/a5-a6,-(sp)", "movem.l d0-d3/d7/a0/a5-a6,-(sp)"},
                                            {"movem.w 4(a0),d1/a2", "movem.w 4(a0),d1/a2"},
                                            {"movem.w #0,(a0)", "movem.w #0,(a0)"},
                                            {"movep.l 2(a1),d3", "movep.l 2(a1),d3"},
                                            {"link.w a6,#-12", "link    a6,#-$c"},
                                            {"btst #7,2(a0)", "btst    #7,2(a0)"},
                                            {"roxl.w d1,d2", "roxl.w  d1,d2"},
                                            {"asr.w (a0)", "asr.w   (a0)"},
                                            {"subx.b -(a1),-(a2)", "subx.b  -(a1),-(a2)"},
                                            {"exg d1,a2", "exg     d1,a2"},
                                            {"move.l a0,usp", "move    a0,usp"},
                                            {"trap #15", "trap    #15"},
                                            {"stop #0x2700", "stop    #$2700"},
                                            {"rte", "rte"},
                                            {".word 0xA000", "dc.w    $a000"}})
        BOOST_TEST(disassemble_bytes(assemble(source, 0x1000), 0x1000).text == text);
}

BOOST_AUTO_TEST_CASE(an_instruction_that_is_cut_off_is_data) {
    BOOST_TEST(disassemble_bytes("\x4E\xB9\x12\x34", 0).text == "dc.w    $4eb9");
    BOOST_TEST(disassemble_bytes("N", 0).text == "dc.b    $4e");
}

BOOST_AUTO_TEST_SUITE_END()
