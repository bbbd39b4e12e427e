#include "disassembled.hpp"

#include <random>

using namespace vp68k;
using namespace vp68k::test;

namespace {

const assembly_options for_68020{.instructions = instruction_set::m68020};

/// Each line is in the syntax of both.
void check_against_gnu_as(const std::vector<std::string>& lines) {
    std::string source;
    for (const std::string& line : lines)
        source += " " + line + "\n";
    const std::string wanted = assemble(source, 0x1000, "68020");
    std::size_t at = 0;
    for (const std::string& line : lines) {
        const std::string ours = hex_of(fmt::format(" ORG {}\n {}\n", 0x1000 + at, line), for_68020);
        BOOST_TEST_REQUIRE(ours == boost::algorithm::hex(wanted.substr(at, ours.size() / 2)),
                           line << " gives " << ours);
        at += ours.size() / 2;
    }
    BOOST_TEST(at == wanted.size());
}

std::string refusal_of(const std::string& line) {
    return hex_of(" " + line + "\n", for_68020);
}

} // namespace

BOOST_AUTO_TEST_SUITE(m68020_encoding)

BOOST_AUTO_TEST_CASE(the_text_of_every_instruction_assembles_to_one_with_that_text) {
    const seed_range seeds{1};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        std::mt19937 random{seed};
        // A full extension word with no indirection may have a shorter form, which the assembler would choose.
        const auto any_word = [&](unsigned) {
            const auto word = static_cast<unsigned>(random());
            return word % 4 == 0 ? word & ~0x100U : word;
        };
        const auto check = [](const disassembled& all) {
            for (std::size_t index = 0; index < all.lines.size(); ++index) {
                const auto address = static_cast<bus_address>(all.addresses[index]);
                const std::string source = fmt::format(" ORG {}\n {}\n", address, all.lines[index]);
                const std::string made = assembly::to_raw_image(
                    program_of(source, {.instructions = instruction_set::m68020, .as_written = true}));
                const std::string text =
                    disassemble({reinterpret_cast<const std::uint8_t*>(made.data()), made.size()}, address, all.set)
                        .text;
                if (text != all.lines[index])
                    BOOST_ERROR(text << ", not " << all.lines[index]);
            }
            return all.lines.size();
        };
        BOOST_TEST(check({instruction_set::m68020, any_word}) > 40'000U);
        std::size_t of_coprocessor = 0;
        for (unsigned round = 0; round < 200; ++round)
            of_coprocessor += check({instruction_set::m68020, any_word, 0xF200, 0xF27F});
        BOOST_TEST(of_coprocessor > 5'000U);
    }
}

BOOST_AUTO_TEST_CASE(gnu_as_makes_the_same_bytes_of_each_addressing_mode) {
    std::vector<std::string> lines;
    for (const char* mode : {"(4,a0,d1.l*4)", "(-128,sp,a2.w*8)", "(128,a0,d1.w*2)", "(70000,a3,d7.l)", "(70000,a3)",
                             "(300,d2.l*4)", "([a1])", "([8,a1])", "([8,a1],12)", "([70000,a1,d0.w*2],-70000)",
                             "([-8,a6],d3.l*8,4)", "([a0],a1.l)", "([a0,a1.l])", "([70000],2)", "([4,zpc,d0.l])"})
        lines.insert(lines.end(), {fmt::format("lea {},a0", mode), fmt::format("move.l {},([2,a5],d4.w,6)", mode)});
    check_against_gnu_as(lines);
}

BOOST_AUTO_TEST_CASE(and_of_each_new_instruction) {
    check_against_gnu_as({"bfextu (a0){3:9},d1",
                          "bfexts d2{d0:32},d3",
                          "bfins d4,8(a1){31:d5}",
                          "bfffo d0{0:1},d7",
                          "bfchg (a2){d1:d2}",
                          "bfclr d1{4:4}",
                          "bfset (a3){1:2}",
                          "bftst 2(sp){0:32}",
                          "cas.b d0,d1,(a0)",
                          "cas.l d6,d7,-(a1)",
                          "cas2.w d0:d1,d2:d3,(a0):(d4)",
                          "chk2.w (a0),a1",
                          "cmp2.b 4(a2),d3",
                          "chk.l #70000,d1",
                          "muls.l d0,d1",
                          "mulu.l (a0),d2:d3",
                          "divs.l #7,d4",
                          "divu.l d1,d2:d3",
                          "divsl.l (a1)+,d5:d6",
                          "divul.l d0,d1:d2",
                          "extb.l d3",
                          "link.l a6,#-70000",
                          "pack d0,d1,#5",
                          "unpk -(a0),-(a1),#12336",
                          "trapeq",
                          "trapne.w #1",
                          "trapf.l #70000",
                          "movec cacr,d0",
                          "movec a0,caar",
                          "movec msp,a1",
                          "movec d2,isp",
                          "callm #3,(a0)",
                          "rtm a2",
                          "tst.l a0",
                          "tst.w #5"});
}

BOOST_AUTO_TEST_CASE(and_of_the_68881s) {
    std::vector<std::string> lines{"fmove.x fp1,fp2",
                                   "fmove.b d0,fp1",
                                   "fmove.w #-3,fp1",
                                   "fmove.l fp3,d1",
                                   "fmove.s fp3,(a0)+",
                                   "fmove.d -(a1),fp7",
                                   "fmove.p (a0),fp0",
                                   "fmove.p fp0,(a0){#-5}",
                                   "fmove.p fp0,(a0){d3}",
                                   "fmovecr #50,fp4",
                                   "fsincos.x fp0,fp1:fp2",
                                   "fsincos.d (a0),fp3:fp4",
                                   "ftst.s d0",
                                   "ftst.x fp5",
                                   "fabs.x fp6",
                                   "fmove.l d0,fpcr",
                                   "fmove.l fpsr,(a0)",
                                   "fmove.l fpiar,a1",
                                   "fmovem.l fpcr/fpsr,-(sp)",
                                   "fmovem.l (sp)+,fpcr/fpsr/fpiar",
                                   "fmovem.x fp0-fp2/fp7,-(sp)",
                                   "fmovem.x (sp)+,fp0-fp2/fp7",
                                   "fmovem.x fp1/fp3,(a0)",
                                   "fmovem.x d1,-(a0)",
                                   "fmovem.x 4(a0),d2",
                                   "fsave -(sp)",
                                   "frestore (sp)+",
                                   "fnop",
                                   "ftrapgt",
                                   "ftrapor.w #1",
                                   "ftrapun.l #2"};
    for (const char* name : {"abs",  "acos",   "add",    "asin",   "atan",   "atanh", "cmp",    "cos",    "cosh",
                             "div",  "etox",   "etoxm1", "getexp", "getman", "int",   "intrz",  "log10",  "log2",
                             "logn", "lognp1", "mod",    "mul",    "neg",    "rem",   "scale",  "sgldiv", "sglmul",
                             "sin",  "sinh",   "sqrt",   "sub",    "tan",    "tanh",  "tentox", "twotox"})
        lines.push_back(fmt::format("f{}.d 8(a6),fp3", name));
    for (const char* name : {"f",   "eq",  "ogt",  "oge", "olt", "ole", "ogl", "or",  "un",  "ueq", "ugt",
                             "uge", "ult", "ule",  "ne",  "t",   "sf",  "seq", "gt",  "ge",  "lt",  "le",
                             "gl",  "gle", "ngle", "ngl", "nle", "nlt", "nge", "ngt", "sne", "st"})
        lines.push_back(fmt::format("fs{} (a0)", name));
    check_against_gnu_as(lines);
}

BOOST_AUTO_TEST_CASE(branches_reach_as_far_as_their_size_says) {
    check_bytes({{"A BRA.L A\n BSR.L B\nB", "60FF FFFFFFFE 61FF 00000004"},
                 {"A FBEQ A\n FBNE.L A\n FDBGT D1,A", "F281 FFFE F2CE FFFFFFFA F249 0012 FFF2"}},
                for_68020);
}

// 0.1 in the formats of IEEE 754, and in those of section 1.6 of the programmer's reference.
BOOST_AUTO_TEST_CASE(real_numbers_are_rounded_to_nearest) {
    check_bytes({{" DC.S 0.1,-2,1E-45", "3DCCCCCD C0000000 00000001"},
                 {" DC.D 0.1,$7FF0000000000000", "3FB999999999999A 7FF0000000000000"},
                 {" DC.X 0.1", "3FFB0000 CCCCCCCC CCCCCCCD"},
                 {" DC.P -1.25E-12", "C0120001 25000000 00000000"},
                 {"N EQU 3\n DCB.S 2,N\n DS.X 1\n DC.B 1", "40400000 40400000 FFFFFFFF FFFFFFFF FFFFFFFF 01"},
                 {" FADD.S #1.5,FP0\n FMUL.X #-1,FP1", "F23C 4422 3FC00000 F23C 48A3 BFFF0000 80000000 00000000"}},
                for_68020);
}

BOOST_AUTO_TEST_CASE(what_is_wrong_is_explained) {
    BOOST_TEST(contains(hex_of(" BFTST D0{0:1}\n"), "needs a 68020"));
    BOOST_TEST(contains(hex_of(" FADD.X FP0,FP1\n"), "needs a 68020"));
    BOOST_TEST(contains(hex_of(" LEA (A0,D0.L*4),A1\n"), "68020"));
    BOOST_TEST(contains(refusal_of("LEA (A0,D0.L*3),A1"), "a scale is 1, 2, 4 or 8"));
    BOOST_TEST(contains(refusal_of("LEA ([A0,D0],D1),A1"), "one index register at most"));
    BOOST_TEST(contains(refusal_of("BFTST D0{0:33}"), "33"));
    BOOST_TEST(contains(refusal_of("FADD.D D0,FP0"), "cannot have"));
    BOOST_TEST(contains(refusal_of("DC.S 1E39"), "too large or too small for .S"));
    BOOST_TEST(contains(refusal_of("DC.D $123"), "give all 16 digits"));
}

// The brief format reaches from -128 to 127, counted from its own word.
BOOST_AUTO_TEST_CASE(an_index_from_the_pc_is_brief_as_far_as_that_reaches) {
    const auto at_1000 = [](const std::string& line) { return hex_of(" ORG $1000\n " + line + "\n", for_68020); };
    BOOST_TEST(at_1000("MOVE.W $F82(PC,D1.W),D0") == "303B1080");
    BOOST_TEST(at_1000("MOVE.W $F81(PC,D1.W),D0") == "303B1120FF7F");
    BOOST_TEST(at_1000("BTST #1,$1083(PC,D1.W)") == "083B0001107F");
    BOOST_TEST(at_1000("BTST #1,$1084(PC,D1.W)") == "083B000111200080");
}

BOOST_AUTO_TEST_SUITE_END()
