#include "disassembled.hpp"

#include <random>
#include <regex>

using namespace vp68k;
using namespace vp68k::test;

namespace {

/// With no bit set that its instruction ignores.
unsigned plain_extension(unsigned opcode) {
    return opcode >> 1U == 0x4E7A >> 1U ? 0x9801 : opcode >> 8U == 0x0E ? (opcode % 2 == 0 ? 0x1000 : 0x3800) : 0x0034;
}

} // namespace

BOOST_AUTO_TEST_SUITE(encoding)

BOOST_AUTO_TEST_CASE(every_legal_opcode_survives_disassembly_and_assembly) {
    for (const instruction_set set : {instruction_set::m68000, instruction_set::m68010}) {
        const disassembled all{set, plain_extension};
        BOOST_TEST(all.lines.size() > 45'000U);
        check_same(assembly::to_raw_image(program_of(all.source(), {.instructions = set, .as_written = true})),
                   all.bytes);
    }
}

BOOST_AUTO_TEST_CASE(so_does_its_text_with_any_extension_words) {
    const seed_range seeds{2};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        std::mt19937 random{seed};
        BOOST_TEST_CONTEXT("seed " << seed)
        disassembled{instruction_set::m68010, [&](unsigned) { return static_cast<unsigned>(random()); }}.check_text();
    }
}

// GNU as chooses the immediate forms, as Motorola's assembler does.
BOOST_AUTO_TEST_CASE(gnu_as_makes_the_same_bytes_of_every_one) {
    const disassembled all{instruction_set::m68010, plain_extension};
    const std::regex absolute{R"(\((\$\w+)\)\.([wl]))"};
    const std::regex relative{R"(\$(\w+\(pc))"};
    std::string for_gnu;
    for (std::size_t index = 0; index < all.lines.size(); ++index) {
        std::string line = all.lines[index];
        const std::string from_here = fmt::format(".-{}+0x", all.addresses[index]);
        const bool is_branch =
            line.starts_with("db") || (line[0] == 'b' && line.find_first_of(",#") == std::string::npos);
        if (line.find(").") != std::string::npos)
            line = std::regex_replace(line, absolute, "$1:$2");
        if (line.find("(pc") != std::string::npos)
            line = std::regex_replace(line, relative, fmt::format("{}$1", from_here));
        for (std::size_t at = 0; (at = line.find('$')) != std::string::npos;)
            line.replace(at, 1, is_branch ? from_here : "0x");
        // It refuses the 16 branches by -1, which are long ones on a 68020.
        const std::string opcode =
            boost::algorithm::hex(all.bytes.substr(all.addresses[index] - disassembled::origin, 2));
        for_gnu += (opcode.starts_with('6') && opcode.ends_with("FF") ? ".word 0x" + opcode : line) + '\n';
    }
    const assembly_options options{.dialect = assembly_dialect::motorola, .instructions = instruction_set::m68010};
    check_same(assembly::to_raw_image(program_of(all.source(), options)), assemble(for_gnu, disassembled::origin));
}

// The bytes of these three cases are those of listings by EASy68K 5.16.
BOOST_AUTO_TEST_CASE(it_chooses_quick_and_immediate_forms_as_easy68k_does) {
    check_bytes({{" MOVE.L #-1,D0", "70FF"},
                 {" MOVE.W #5,D0", "303C 0005"},
                 {" MOVE.L #LATER,D0\nLATER EQU 1", "203C 00000001"},
                 {" MOVE.L #$1000,A0", "207C 00001000"},
                 {" ADD.W #1,D0\n SUB.L #5,D1\n SUB.B #1,-(A2)", "5240 5B81 5322"},
                 {" ADDI.B #1,D0\n ADDA.L #2,A0", "5200 5488"},
                 {" ADD.B #$23,D0\n ADD.L #$12345678,(A1)+", "0600 0023 0699 12345678"},
                 {" CMP.W #3,D0\n CMP.W #2,4(A3)\n CMPI.W #3,D0", "B07C 0003 0C6B 0002 0004 0C40 0003"},
                 {" AND.W #7,D6\n CMP.L (A0)+,(A1)+", "CC7C 0007 B388"},
                 {" MOVE.B #-1,D0\n MOVE.L #'AB',D0", "103C 00FF 203C 00004142"}});
}

BOOST_AUTO_TEST_CASE(what_is_defined_earlier_is_short_and_what_comes_later_is_long) {
    check_bytes(
        {{"A BRA A\n BRA B\nB NOP", "60FE 6000 0002 4E71"},
         {"A BRA.L A\n BNE.S B\n NOP\nB", "6000 FFFE 6602 4E71"},
         {"A LEA A,A1\n LEA B,A1\nB", "43F8 1000 43F9 0000100A"},
         {" MOVE.W $1234.L,D0\n MOVE.W $FFFF8000.W,D0\n MOVE.W $12345,D0", "3039 00001234 3038 8000 3039 00012345"},
         {" TST $8000\n TST ($7FFF)\n TST (-2)", "4A79 00008000 4A78 7FFF 4A78 FFFE"}});
}

BOOST_AUTO_TEST_CASE(each_mode_can_be_written_in_both_ways) {
    check_bytes(
        {{" MOVE.W (A0,A1),D0\n MOVE.W -2(A0,D1.L),D0\n MOVE.W (-4,SP,D3.L),D0", "3030 9000 3030 18FE 3037 38FC"},
         {" MOVE.W (2,A0),D0\n MOVE.W -$8000(A3),D0\n MOVE.W (1+1)*2(SP),D0", "3028 0002 302B 8000 302F 0004"},
         {"S MOVE.W (S,PC),D0\n MOVE.W S(PC,A0.L),D0\n MOVE.W *(PC),D0", "303A FFFE 303B 88FA 303A FFFE"},
         {" MOVEM.L D0-D7/A0-A6,-(SP)\n MOVEM.L A0,-(A7)\n MOVEM.W D0/D2/D4/A1,$2000",
          "48E7 FFFE 48E7 0080 48B8 0215 2000"},
         {"R REG D0-D3/A0/A5-A6\n MOVEM.L R,-(SP)\n MOVEM.L (SP)+,R", "48E7 F086 4CDF 610F"},
         {" move.w ( 2 , a0 , d3 ) , d0 a comment", "3030 3002"}});
}

// From chapters 2 and 3 of Scanlon's book.
BOOST_AUTO_TEST_CASE(motorolas_dialect_chooses_as_the_book_says) {
    check_bytes({{" MOVE.L T,A0\nT", "2078 1004"},
                 {" ORG.L $1000\n MOVE.L T,A0\nT", "2079 00001006"},
                 {"A BNE A\n BNE.S A", "6600 FFFE 66FA"},
                 {" OPT BRS\nA BNE A\n BNE B\n NOP\nB", "66FE 6602 4E71"},
                 {" MOVE.L #1,D0\n CMP.B #$2E,D3\n AND.B #$7F,D1", "7001 0C03 002E 0201 007F"},
                 {" RORG $1000\nT MOVE T,D0\n MOVE T(D1.L),D0\n LEA U,A0\n MOVE #U-T,$20\nU",
                  "303A FFFE 303B 18FA 41FA 0008 31FC 0012 0020"}},
                motorola);
    BOOST_TEST(hex_of("T JMP T\n", motorola) == "4EFAFFFE");
    BOOST_TEST(hex_of("T JMP T\n") == "4EF80000");
    BOOST_TEST(contains(hex_of(" ORG 0\n JMP FAR\nFAR EQU $8000\n", motorola), "use ORG.L"));
    BOOST_TEST(contains(program_of("T CLR T\n", motorola).warnings.at(0), "only runs where it is assembled"));
}

BOOST_AUTO_TEST_CASE(the_68010s_instructions_need_that_model) {
    BOOST_TEST(contains(hex_of(" MOVEC VBR,A0\n"), "needs a 68010"));
    BOOST_TEST(contains(hex_of(" MOVE CCR,D0\n"), "needs a 68010"));
    check_bytes({{" MOVEC VBR,A0\n MOVES.B (A0),D1\n RTD #4", "4E7A 8801 0E10 1000 4E74 0004"}},
                {.instructions = instruction_set::m68010});
    check_bytes({{"VBR EQU 4\n MOVE VBR,D0", "3038 0004"}});
}

BOOST_AUTO_TEST_SUITE_END()
