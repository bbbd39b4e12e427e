// What the 68020 adds, as the Programmer's Reference Manual defines it.

#include "m68020_fixture.hpp"

#include <vp68k/cpu/disassembler.hpp>

using namespace vp68k;
using namespace vp68k::test;

BOOST_FIXTURE_TEST_SUITE(m68020_instructions, m68020_fixture)

BOOST_AUTO_TEST_CASE(each_gives_its_result_and_flags) {
    struct example {
        const char* source;
        std::uint32_t d0;
        std::uint32_t d1;
        const char* flags;
    };
    // Memory has 12345678, 9ABCDEF0, and the address of the first.
    // clang-format off
    for (const example& each : std::initializer_list<example>{
             {"moveq #1,d1; move.l (a0,d1.w*4),d0", 0x9ABCDEF0, 1, "N"},
             {"moveq #4,d1; move.w ([4,a0,d1.l],2),d0", 0x5678, 4, ""},
             {"moveq #1,d1; move.b ([8,a0],d1.l*2,1),d0", 0x78, 1, ""},
             {"move.l ([0x4008,za0]),d0", 0x12345678, 0, ""},
             {"move.l 1(a0),d0", 0x3456789A, 0, ""},
             {"move.b #0x80,d0; extb.l d0", 0xFFFFFF80, 0, "N"},
             {"moveq #-1,d0; mulu.l d0,d1:d0", 1, 0xFFFFFFFE, "N"},
             {"move.l #0x10000,d0; muls.l d0,d0", 0, 0, "ZV"},
             {"moveq #-7,d0; divsl.l #2,d1:d0", 0xFFFFFFFD, 0xFFFFFFFF, "N"},
             {"moveq #1,d1; moveq #1,d0; divu.l #2,d1:d0", 0x80000000, 1, "N"},
             {"move.l #0x80000000,d1; moveq #1,d2; divs.l #-1,d1:d0", 0, 0x80000000, "V"},
             {"bfextu (a0){28:32},d0", 0x89ABCDEF, 0, "N"},
             {"moveq #-4,d1; bfexts 4(a0){d1:8},d0", 0xFFFFFF89, 0xFFFFFFFC, "N"},
             {"moveq #0x5A,d1; bfins d1,d0{28:8}", 0xA0000005, 0x5A, ""},
             {"bfffo (a0){4:12},d0", 6, 0, ""},
             {"bfffo d1{3:5},d0", 8, 0, "Z"},
             {"bfchg (a0){30:4}; move.l 2(a0),d0", 0x567B5ABC, 0, ""},
             {"move.w #0x3739,d1; pack d1,d0,#0", 0x79, 0x3739, ""},
             {"moveq #0x79,d1; unpk d1,d0,#0x3030", 0x3739, 0x79, ""},
             {"moveq #0x34,d0; cmp2.b (a0),d0", 0x34, 0, "Z"},
             {"moveq #0x20,d0; chk2.b (a0),d0", 0x20, 0, ""},
             {"cas.w d0,d1,(a0)", 0x1234, 0, ""},
             {"movem.l d0/a0,-(a0); move.l 4(a0),d0", 0x3FFC, 0, ""},
             {"link.l a6,#-0x10000; move.l sp,d0", 0xFFFF7FFC, 0, "N"},
             {"bra.l 1f; moveq #1,d0; 1: tst.l a0", 0, 0, ""}}) {
        // clang-format on
        set_long(data, 0x12345678);
        set_long(data + 4, 0x9ABCDEF0);
        set_long(data + 8, data);
        run(std::string{each.source} + "; move ccr,d7");
        std::string flags;
        for (unsigned bit = 0; bit < 4; ++bit)
            if ((now.r[7] & 8U >> bit) != 0)
                flags += "NZVC"[bit];
        BOOST_TEST(fmt::format("{:X} {:X} {}", now.r[0], now.r[1], flags) ==
                       fmt::format("{:X} {:X} {}", each.d0, each.d1, each.flags),
                   each.source);
        BOOST_TEST(exceptions.empty(), each.source);
    }
}

BOOST_AUTO_TEST_CASE(the_disassembler_writes_what_the_gnu_assembler_has_read) {
    // Where there is a second text, ours differs.
    // clang-format off
    for (const auto& [source, ours] : std::initializer_list<std::pair<std::string, std::string>>{
             {"tst.l 8(a0,d1.w*4)", ""}, {"tst.l ([4,a0,d1.l*2],8)", ""}, {"tst.l ([4,a0],d1.l*8,8)", ""}, {"tst.l ([a0])", ""},
             {"tst.l (0x12345,a0)", "tst.l ($12345,a0)"}, {"tst.l (8,za0,d1.w)", "tst.l (8,d1.w)"},
             {"jmp ([.+0x20,pc],d0.w)", "jmp ([$1020,pc],d0.w)"}, {"extb.l d1", ""}, {"chk.l d1,d2", ""},
             {"link.l a6,#-8", ""}, {"bne.l .", "bne.l $1000"}, {"trapeq", ""}, {"trapcs.w #1", ""}, {"movec cacr,d0", ""},
             {"bfextu (a0){4:d1},d2", ""}, {"bfins d3,d0{d1:32}", ""}, {"bfclr 2(a0){0:1}", ""},
             {"mulu.l (a0),d1", ""}, {"muls.l d0,d1:d2", ""}, {"divu.l d0,d1", ""}, {"divsl.l d0,d1:d2", ""},
             {"divs.l #3,d1:d2", ""}, {"cas.w d1,d2,(a0)+", ""}, {"cas2.l d0:d1,d2:d3,(a0):(d4)", ""},
             {"cmp2.b (a0),d1", ""}, {"chk2.l 4(a0),a1", ""}, {"pack -(a0),-(a1),#0x30", "pack -(a0),-(a1),#$30"},
             {"callm #4,(a0)", ""}, {"rtm a5", ""}, {"fadd.x fp1,fp2", ""}, {"fsub.w #3,fp2", ""}, {"ftst.d (a0)+", ""},
             {"fmul.d #0r1.5,fp0", "fmul.d #$3ff8000000000000,fp0"}, {"fsincos.x fp0,fp1:fp2", ""},
             {"fmove.p fp1,(a0){#-3}", ""}, {"fmove.p fp1,(a0){d2}", ""}, {"fmove.s fp7,d0", ""},
             {"fmovecr #0x32,fp1", "fmovecr #$32,fp1"}, {"fmove.l fpsr,d0", ""}, {"fmovem.l (a0),fpcr/fpiar", ""},
             {"fmovem.x fp0-fp2/fp7,-(sp)", ""}, {"fmovem.x (sp)+,fp0-fp2/fp7", ""}, {"fmovem.x d1,(a0)", ""},
             {"fbngle .", "fbngle.w $1000"}, {"fdbogt d1,.", "fdbogt d1,$1000"}, {"fsun (a0)", ""}, {"ftrapeq.l #1", ""},
             {"fsave -(sp)", ""}, {"frestore (sp)+", ""}}) {
        // clang-format on
        const std::string bytes = assemble(source, origin, "68020");
        const disassembly found = disassemble({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()},
                                              origin, instruction_set::m68020);
        std::string text = found.text;
        text.erase(std::unique(text.begin(), text.end(), [](char one, char next) { return one == ' ' && next == ' '; }),
                   text.end());
        BOOST_TEST(text == (ours.empty() ? source : ours));
        BOOST_TEST(found.length == bytes.size(), source);
    }
}

BOOST_AUTO_TEST_CASE(a_core_refuses_a_model_that_was_never_made) {
    BOOST_TEST(contains(error_of([&] { core{*this, {.instructions = instruction_set::m68020}}; }), "such a bus"));
    BOOST_TEST(contains(error_of([&] { core{*this, models::mc68010.with(fpu_model::mc68881)}; }), "only a 68020"));
}

BOOST_AUTO_TEST_SUITE_END()
