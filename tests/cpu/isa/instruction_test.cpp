#include "cpu/core_fixture.hpp"

#include <fmt/format.h>

#include <random>

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct timing {
    std::string source;
    clock_count clocks;
    std::string cycles;
};

struct result {
    std::string source;
    std::uint32_t d0;
    std::uint32_t d1;
    std::string flags_before;
    std::uint32_t d1_after;
    std::string flags_after;
};

unsigned ccr_of(std::string_view letters) {
    unsigned bits = 0;
    for (const char letter : letters)
        bits |= 1U << std::string_view{"CVZNX"}.find(letter);
    return bits;
}

struct fixture : core_fixture {
    void check(const timing& row) {
        wipe();
        initial.a.fill(0x2000);
        initial.d = {2, 0, 0, 0, 0, 0, 0xFFFF, 0x5555};
        set_long(stack, 0x2000);
        set_word(stack + 4, 0x2000);
        start(row.source);
        BOOST_TEST_CONTEXT(row.source) {
            BOOST_TEST(step() == row.clocks);
            BOOST_TEST(cycle_letters() == row.cycles);
        }
    }

    void check(const result& row) {
        wipe();
        initial.d = {row.d0, row.d1};
        initial.a.fill(0x2000);
        initial.sr |= static_cast<std::uint16_t>(ccr_of(row.flags_before));
        const std::string bytes = assemble(row.source, code);
        start_code(bytes);
        while (pc() < code + bytes.size())
            step();
        BOOST_TEST_CONTEXT(row.source) {
            BOOST_TEST(fmt::format("{:08X}", cpu.registers().d[1]) == fmt::format("{:08X}", row.d1_after));
            BOOST_TEST((cpu.registers().sr & 0x1FU) == ccr_of(row.flags_after));
        }
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(instructions, fixture)

// The clocks and the numbers of reads and writes are those of the data sheet's tables.
BOOST_AUTO_TEST_CASE(each_addressing_mode_adds_its_clocks_and_reads) {
    for (const timing& mode : std::vector<timing>{{"(a0)", 4, "r"},
                                                  {"(a0)+", 4, "r"},
                                                  {"-(a0)", 6, "r"},
                                                  {"2(a0)", 8, "pr"},
                                                  {"2(a0,d0.w)", 10, "pr"},
                                                  {"0x2000:w", 8, "pr"},
                                                  {"0x2000:l", 12, "ppr"},
                                                  {"2(pc)", 8, "pp"},
                                                  {"2(pc,d0.l)", 10, "pp"}}) {
        const std::string second_word{mode.cycles.back()};
        check(timing{"add.w " + mode.source + ",d1", 4 + mode.clocks, mode.cycles + "p"});
        check(timing{"add.l " + mode.source + ",d1", 10 + mode.clocks, mode.cycles + second_word + "p"});
        check(timing{"move.l " + mode.source + ",(a1)", 16 + mode.clocks, mode.cycles + second_word + "wwp"});
    }
}

BOOST_AUTO_TEST_CASE(instructions_take_the_data_sheets_clocks) {
    for (const timing& row : std::vector<timing>{{"moveq #1,d0", 4, "p"},
                                                 {"move.w d0,-(a0)", 8, "pw"},
                                                 {"move.b d0,2(a0,d0.w)", 14, "pwp"},
                                                 {"move.l 0x2000:l,0x3000:l", 36, "pprrpwwpp"},
                                                 {"add.l d0,d1", 8, "p"},
                                                 {"adda.w d0,a1", 8, "p"},
                                                 {"add.l d0,(a0)", 20, "rrpww"},
                                                 {"cmp.l d0,d1", 6, "p"},
                                                 {"cmpa.w d0,a1", 6, "p"},
                                                 {"addi.l #9,d0", 16, "ppp"},
                                                 {"cmpi.l #9,d0", 14, "ppp"},
                                                 {"addq.w #1,a0", 8, "p"},
                                                 {"eori.w #9,(a0)", 16, "prpw"},
                                                 {"clr.w (a0)", 12, "rpw"},
                                                 {"clr.l d0", 6, "p"},
                                                 {"nbcd d0", 6, "p"},
                                                 {"st d0", 6, "p"},
                                                 {"sf d0", 4, "p"},
                                                 {"tas (a0)", 14, "rwp"},
                                                 {"tst.l (a0)", 12, "rrp"},
                                                 {"lsl.w #5,d1", 16, "p"},
                                                 {"ror.l d0,d1", 12, "p"},
                                                 {"asr.w (a0)", 12, "rpw"},
                                                 {"btst d0,d1", 6, "p"},
                                                 {"bclr #31,d1", 14, "pp"},
                                                 {"bset #31,d1", 12, "pp"},
                                                 {"bchg d0,(a0)", 12, "rpw"},
                                                 {"mulu.w d1,d0", 38, "p"},
                                                 {"mulu.w d6,d0", 70, "p"},
                                                 {"muls.w d6,d0", 40, "p"},
                                                 {"muls.w d7,d0", 70, "p"},
                                                 {"bne.s .+8", 10, "pp"},
                                                 {"beq.s .+8", 8, "p"},
                                                 {"beq.w .+8", 12, "pp"},
                                                 {"bsr.s .+8", 18, "wwpp"},
                                                 {"dbt d0,.", 12, "pp"},
                                                 {"dbf d0,.", 10, "pp"},
                                                 {"dbf d1,.", 14, "ppp"},
                                                 {"jmp (a0)", 8, "pp"},
                                                 {"jmp 0x2000:l", 12, "ppp"},
                                                 {"jsr 2(a0,d0.w)", 22, "pwwp"},
                                                 {"lea 2(a0,d0.w),a1", 12, "pp"},
                                                 {"pea 0x2000:l", 20, "ppwwp"},
                                                 {"movem.l d0-d2,-(a0)", 32, "pwwwwwwp"},
                                                 {"movem.w (a0)+,d0-d2", 24, "prrrrp"},
                                                 {"movem.w #0,(a0)", 8, "pp"},
                                                 {"addx.l -(a0),-(a1)", 30, "rrrrwpw"},
                                                 {"abcd -(a0),-(a1)", 18, "rrpw"},
                                                 {"cmpm.l (a0)+,(a1)+", 20, "rrrrp"},
                                                 {"movep.l d0,2(a0)", 24, "pwwwwp"},
                                                 {"andi.b #1,ccr", 20, "ppp"},
                                                 {"move.w d0,ccr", 12, "pp"},
                                                 {"move.w sr,d0", 6, "p"},
                                                 {"chk.w d7,d0", 10, "p"},
                                                 {"exg d0,a0", 6, "p"},
                                                 {"link.w a0,#-4", 16, "pwwp"},
                                                 {"unlk a0", 12, "rrp"},
                                                 {"rts", 16, "rrpp"},
                                                 {"rtr", 20, "rrrpp"},
                                                 {"rte", 20, "rrrpp"},
                                                 {"trapv", 4, "p"},
                                                 {"reset", 132, "p"}})
        check(row);
}

// Worked out from the descriptions in the Programmer's Reference Manual.
BOOST_AUTO_TEST_CASE(results_and_condition_codes_follow_the_manual) {
    for (const result& row : std::vector<result>{
             {"add.b d0,d1", 0x01, 0x1234567F, "", 0x12345680, "NV"},
             {"add.l d0,d1", 0xFFFFFFFF, 1, "", 0, "XZC"},
             {"sub.w d0,d1", 1, 0xAAAA0000, "", 0xAAAAFFFF, "XNC"},
             {"cmp.l d0,d1", 1, 0x80000000, "X", 0x80000000, "XV"},
             {"addx.b d0,d1", 0xFF, 0, "X", 0, "XC"},
             {"addx.b d0,d1", 0xFF, 0, "XZ", 0, "XZC"},
             {"subx.l d0,d1", 0, 0, "XZ", 0xFFFFFFFF, "XNC"},
             {"abcd d0,d1", 0x58, 0x46, "XZ", 0x05, "XC"},
             {"sbcd d0,d1", 0x19, 0x42, "Z", 0x23, ""},
             {"nbcd d1", 0, 0x01, "", 0x99, "XNC"},
             {"neg.b d1", 0, 0x80, "", 0x80, "XNVC"},
             {"negx.w d1", 0, 0, "XZ", 0xFFFF, "XNC"},
             {"not.w d1", 0, 0x1FFFF, "VC", 0x10000, "Z"},
             {"and.l d0,d1", 0xF0F0F0F0, 0xFF00FF00, "X", 0xF000F000, "XN"},
             {"or.b d0,d1", 0x0F, 0x130, "C", 0x13F, ""},
             {"eor.w d0,d1", 0xFFFF, 0x00FF, "", 0xFF00, "N"},
             {"ext.w d1", 0, 0x11110080, "", 0x1111FF80, "N"},
             {"ext.l d1", 0, 0x11117FFF, "", 0x7FFF, ""},
             {"swap d1", 0, 0x1234ABCD, "", 0xABCD1234, "N"},
             {"mulu.w d0,d1", 0xFFFF, 0xFFFF, "", 0xFFFE0001, "N"},
             {"muls.w d0,d1", 0xFFFD, 7, "", 0xFFFFFFEB, "N"},
             {"divu.w d0,d1", 7, 100, "C", 0x0002000E, ""},
             {"divs.w d0,d1", 7, 0xFFFFFF9C, "", 0xFFFEFFF2, "N"},
             {"divs.w d0,d1; svs d0; cmp.b #-1,d0", 0xFFFF, 0x80000000, "", 0x80000000, "Z"},
             {"divu.w d0,d1; svs d0; cmp.b #-1,d0", 1, 0x10000, "", 0x10000, "Z"},
             {"asl.b #2,d1", 0, 0x40, "", 0, "XZVC"},
             {"asr.w d0,d1", 20, 0x8000, "", 0xFFFF, "XNC"},
             {"lsr.l d0,d1", 32, 0x80000000, "", 0, "XZC"},
             {"lsl.w d0,d1", 64, 1, "XC", 1, "X"},
             {"rol.b #1,d1", 0, 0x81, "", 0x03, "C"},
             {"ror.l #4,d1", 0, 0x18, "", 0x80000001, "NC"},
             {"roxl.b #1,d1", 0, 0x80, "X", 0x01, "XC"},
             {"roxr.w d0,d1", 0, 1, "X", 1, "XC"},
             {"bchg d0,d1", 33, 0, "N", 2, "NZ"},
             {"bclr #0,d1", 0, 3, "Z", 2, ""},
             {"tas d1", 0, 0, "", 0x80, "Z"},
             {"slt d1", 0, 0x100, "N", 0x1FF, "N"},
             {"shi d1", 0, 0x1FF, "Z", 0x100, "Z"},
             {"sge d1", 0, 0, "NV", 0xFF, "NV"},
             {"movea.w d0,a1; exg a1,d1", 0x8000, 0, "C", 0xFFFF8000, "C"},
             {"suba.w d0,a1; exg a1,d1", 0xFFFF, 0, "", 0x2001, ""},
             {"move.b d0,-(sp); move.l sp,d1", 0, 0, "", 0x7FFE, ""},
             {"lea -2(a0,d0.w),a1; exg a1,d1", 0x1FFFC, 0, "", 0x1FFA, ""},
             {"clr.l (a0); movep.w d0,1(a0); move.l (a0),d1", 0x1234, 0, "", 0x00120034, ""},
             {"movem.w d0-d1,-(a0); movem.w (a0)+,d1-d2", 0x8001, 2, "", 0xFFFF8001, ""},
             {"link.w a0,#-8; move.l sp,d1; unlk a0; sub.l sp,d1; add.l a0,d1", 0, 0, "", 0x2000 - 12, "XC"},
             {"1: addq.l #1,d1; dbf d0,1b", 0x10004, 0, "", 5, ""},
             {"bsr.s 1f; bra.s 2f; 1: move.l (sp),d1; rts; 2:", 0, 0, "", 0x1002, ""},
             {"ori.b #0xFF,ccr; move.w sr,d1", 0, 0, "", 0x271F, "XNZVC"},
             {"move.l usp,a0; exg a0,d1", 0, 0, "", 0x7000, ""}})
        check(row);
}

BOOST_AUTO_TEST_CASE(code_that_overwrites_its_next_instruction_runs_the_old_one) {
    check(result{"lea 1f(pc),a0; move.w #0x7202,(a0); 1: moveq #1,d1", 0, 0, "", 1, ""});
    check(result{"lea 1f(pc),a0; move.w #0x7202,(a0); nop; 1: moveq #1,d1", 0, 0, "", 2, ""});
}

BOOST_AUTO_TEST_CASE(every_opcode_does_the_same_in_direct_memory_as_on_the_bus) {
    core_fixture direct;
    for (const function_code fc : {function_code::user_data, function_code::user_program,
                                   function_code::supervisor_data, function_code::supervisor_program})
        for (const direction dir : {direction::read, direction::write})
            direct.cpu.grant({.last = 0xFFFF, .host = direct.memory.data(), .fc = fc, .dir = dir});

    std::mt19937 random{68000};
    const auto mostly_even = [&] {
        return static_cast<std::uint32_t>(random() & (random() % 8 == 0 ? 0xFFFFU : 0x3FFEU));
    };
    std::uint64_t cycles_saved = 0;
    for (unsigned opcode = 0; opcode < 0x10000; ++opcode) {
        std::generate(initial.d.begin(), initial.d.end(), mostly_even);
        std::generate(initial.a.begin(), initial.a.end(), mostly_even);
        initial.sr = static_cast<std::uint16_t>(random() & 0x271FU);
        direct.initial = initial;
        std::string bytes;
        for (const std::uint32_t word : {0x4E71U, opcode, mostly_even(), mostly_even(), mostly_even(), mostly_even()})
            bytes += {static_cast<char>(word >> 8U), static_cast<char>(word)};
        direct.cpu.set_horizon(random() % 4 == 0 ? random() % 40 : never);
        for (core_fixture* each : {static_cast<core_fixture*>(this), &direct}) {
            each->start_code(bytes);
            each->cpu.run(5);
        }
        cycles_saved += cycles.size() - direct.cycles.size();
        const bool same = cpu.registers() == direct.cpu.registers() && cpu.state().clock == direct.cpu.state().clock &&
                          cpu.state().bus_cycles == direct.cpu.state().bus_cycles && memory == direct.memory;
        BOOST_TEST_REQUIRE(same, "opcode " << std::hex << opcode);
    }
    BOOST_TEST(cycles_saved > cpu.state().bus_cycles / 2);
}

BOOST_AUTO_TEST_CASE(prefetches_leave_direct_memory_exactly_at_its_end) {
    cpu.grant({.first = code, .last = code + 0x20, .host = &memory[code], .fc = function_code::supervisor_program});
    cpu.set_horizon(never);
    start("nop");
    cpu.run(80);
    BOOST_TEST(cycles.at(0).address == code + 0x20); // only its first byte was granted
}

BOOST_AUTO_TEST_SUITE_END()
