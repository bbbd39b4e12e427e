// Section 8 of the MC68020 user's manual.

#include "m68020_fixture.hpp"

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct table_row {
    std::string source;
    unsigned best;
    unsigned cached;
    unsigned worst;
    unsigned operand_cycles = 0;

    /// With `{}` in the source for the other's.
    [[nodiscard]] table_row with(const table_row& mode) const {
        return {fmt::format(fmt::runtime(source), mode.source), best + mode.best, cached + mode.cached,
                worst + mode.worst, operand_cycles + mode.operand_cycles};
    }
};

struct timed_68020 : m68020_fixture {
    /// Of the instruction at `start`, after the one before it.
    clock_count clocks_of(bus_address start, bool is_cached) {
        detail::m68020::instruction_cache cache{.cacr = is_cached ? 1U : 0U};
        clock_count clocks = 0;
        for (unsigned pass = 0; pass < 2; ++pass) {
            for (bus_address address = data - 0x40; address < data + 0x200; address += 4)
                set_long(address, data);
            for (bus_address address = stack; address < stack + 8; address += 4)
                set_long(address, 0);
            restart(start - 2);
            now.cache = cache;
            now.r[1] = 1;
            now.r[7] = 0x2700;
            step();
            clocks = step();
            cache = now.cache;
        }
        return clocks;
    }

    void check(const table_row& row) {
        BOOST_TEST_INFO_SCOPE(row.source);
        load("nop; " + row.source);
        const std::vector code(memory.begin() + origin, memory.begin() + origin + 0x40);
        // Both alignments, in other entries of the cache than those of the targets.
        for (const bus_address start : {origin + 0x82, origin + 0x84}) {
            std::ranges::copy(code, memory.begin() + start - 2);
            // A few cache cases are above the worst.
            BOOST_TEST(clocks_of(start, true) <= row.cached);
            BOOST_TEST((clocks_of(start, true) == row.cached || row.source.starts_with("move.w #") ||
                        row.source.starts_with("move.l #")));
            BOOST_TEST(cycles.size() == row.operand_cycles);
            BOOST_TEST(clocks_of(start, false) <= row.worst);
            set_long(start - 4, 0x248A); // move.l a2,(a2)
            BOOST_TEST(clocks_of(start, true) >= row.best);
        }
    }
};

// clang-format off
const std::vector<table_row> fetched{
    {"(a0)", 3, 4, 4, 1}, {"(a0)+", 4, 4, 4, 1}, {"-(a0)", 3, 5, 5, 1}, {"8(a0)", 3, 5, 6, 1}, {"0x4000:w", 3, 4, 6, 1},
    {"0x4000:l", 3, 4, 7, 1}, {"(8,a0,d0.w*4)", 4, 7, 8, 1}, {"(za0,a1.l)", 4, 7, 9, 1}, {"(0x100,a0,d0.w)", 6, 9, 12, 1},
    {"(0x10000,a0)", 10, 13, 16, 1}, {"([a0],d0.w)", 9, 12, 13, 2}, {"([a0],d0.w,8)", 11, 14, 16, 2},
    {"([a0],0x10000)", 11, 14, 17, 2}, {"([8,a0])", 11, 14, 16, 2}, {"([8,a0],8)", 13, 16, 19, 2},
    {"([0x10000,a0])", 15, 18, 20, 2}, {"([0x10000,a0],0x10000)", 17, 20, 24, 2}};
const std::vector<table_row> fetched_with_word{
    {"(a0)", 3, 4, 4, 1}, {"(a0)+", 4, 6, 7, 1}, {"-(a0)", 3, 5, 6, 1}, {"8(a0)", 3, 5, 7, 1}, {"0x4000:w", 3, 5, 7, 1},
    {"0x4000:l", 3, 6, 10, 1}, {"(8,a0,d0.w)", 4, 9, 11, 1}, {"([8,a0],8)", 13, 18, 22, 2}};
const std::vector<table_row> calculated{
    {"(a0)", 2, 2, 2}, {"8(a0)", 2, 2, 3}, {"0x4000:w", 2, 2, 3}, {"0x4000:l", 1, 4, 5}, {"(8,a0,d0.w)", 1, 4, 5},
    {"(0x10000,a0)", 9, 12, 15}, {"([8,a0],8)", 12, 15, 18, 1}};
const std::vector<table_row> calculated_with_word{
    {"(a0)", 0, 2, 3}, {"8(a0)", 1, 4, 5}, {"0x4000:l", 2, 4, 6}, {"(8,a0,d0.w)", 0, 6, 8}, {"([a0],d0.w)", 8, 13, 15, 1}};
const std::vector<table_row> jumped_to{
    {"(a0)", 0, 2, 2}, {"8(a0)", 1, 4, 4}, {"0x4000:l", 0, 2, 2}, {"(8,a0,d0.w)", 3, 6, 6}, {"([8,a0],8)", 12, 15, 17, 1}};
// clang-format on

} // namespace

BOOST_FIXTURE_TEST_SUITE(m68020_timing, timed_68020)

BOOST_AUTO_TEST_CASE(each_mode_adds_what_its_table_says) {
    const auto check_all = [&](const std::vector<table_row>& modes, const std::vector<table_row>& instructions) {
        for (const table_row& instruction : instructions)
            for (const table_row& mode : modes)
                check(instruction.with(mode));
    };
    // clang-format off
    check_all(fetched, {{"add.l {},d0", 0, 2, 3}, {"or.l d0,{}", 3, 4, 6, 1}, {"move.l {},d0", 0, 2, 3},
                        {"cmpa.l {},a1", 1, 4, 4}, {"muls.w {},d0", 25, 27, 28}});
    check_all(fetched_with_word, {{"addi.w #1,{}", 3, 4, 6, 1}, {"divu.l {},d0", 76, 78, 79}});
    check_all(calculated, {{"clr.l {}", 3, 4, 6, 1}, {"lea {},a1", 2, 2, 3}, {"pea {}", 3, 5, 6, 1},
                           {"st {}", 6, 6, 6, 1}, {"tas {}", 12, 12, 13, 2}, {"move sr,{}", 5, 5, 7, 1}});
    check_all(calculated_with_word, {{"movem.l {},d2-d4", 20, 20, 21, 3}, {"movem.l d2-d4,{}", 13, 13, 14, 3},
                                     {"bfextu {}{{0:8}},d0", 13, 13, 13, 1}, {"bfchg {}{{4:32}}", 24, 24, 24, 4},
                                     {"bfins d0,{}{{0:32}}", 14, 14, 15, 2}, {"bfffo {}{{1:32}},d0", 32, 32, 32, 2},
                                     {"moves.l {},d0", 7, 7, 8, 1}});
    check_all(jumped_to, {{"jmp {}", 1, 4, 7}, {"jsr {}", 3, 5, 11, 1}});
    // clang-format on
}

BOOST_AUTO_TEST_CASE(each_instruction_lies_between_its_best_and_worst_cases) {
    // clang-format off
    for (const table_row& row : std::vector<table_row>{
             {"move.l d0,d2", 0, 2, 3}, {"move.w #1,d2", 0, 4, 3}, {"moveq #1,d0", 0, 2, 3},
             {"move.l #1000,d2", 0, 6, 6}, // printed as 5, though three words can take two prefetches
             {"move.l d0,-(a0)", 3, 5, 6, 1}, {"move.l d0,8(a0)", 3, 5, 7, 1}, {"move.l d0,0x4000:l", 5, 6, 9, 1},
             {"move.l d0,(8,a0,d0.w)", 4, 7, 9, 1}, {"move.l d0,([a0],d0.w)", 9, 12, 14, 2},
             {"move.l d0,([a0],0x10000)", 12, 15, 20, 2}, {"move.l (a0)+,(a1)+", 7, 7, 9, 2},
             {"move.l 8(a0),8(a1)", 6, 8, 13, 2}, {"move.l (a0),(8,a0,d0.w)", 8, 9, 11, 2},
             {"exg d0,d2", 0, 2, 3}, {"movec vbr,d0", 3, 6, 7}, {"movec d0,sfc", 9, 12, 13}, {"move sr,d0", 1, 4, 5},
             {"move d0,ccr", 4, 4, 5}, {"move d7,sr", 8, 8, 11}, {"move a0,usp", 0, 2, 3}, {"swap d0", 1, 4, 4},
             {"movep.l d0,8(a0)", 14, 17, 17, 4}, {"movep.w 8(a0),d0", 10, 12, 12, 2},
             {"addi.l #1000,d0", 1, 6, 8}, {"addq.l #1,a0", 0, 2, 3}, {"cmp2.l (a0),d0", 19, 22, 22, 2},
             {"mulu.l d1,d2:d3", 41, 45, 47}, {"divu.w d1,d0", 42, 44, 44}, {"divs.w d1,d0", 54, 56, 57},
             {"divs.l d1,d0", 88, 92, 94}, {"abcd d0,d2", 4, 4, 5}, {"sbcd -(a0),-(a1)", 14, 16, 17, 3},
             {"addx.l d0,d2", 2, 2, 3}, {"subx.l -(a0),-(a1)", 10, 12, 13, 3}, {"cmpm.l (a0)+,(a1)+", 8, 9, 10, 2},
             {"pack d0,d2,#0", 3, 6, 7}, {"unpk d0,d2,#0", 5, 8, 9}, {"pack -(a0),-(a1),#0", 11, 13, 13, 2},
             {"extb.l d0", 1, 4, 4}, {"nbcd d0", 6, 6, 6}, {"seq d0", 1, 4, 4}, {"tas d0", 1, 4, 4},
             {"lsl.l #8,d0", 1, 4, 4}, {"lsr.l d1,d0", 3, 6, 6}, {"asl.l #1,d0", 5, 8, 8}, {"asr.l #1,d0", 3, 6, 6},
             {"ror.l #1,d0", 5, 8, 8}, {"roxl.l d1,d0", 9, 12, 12}, {"lsl.w (a0)", 8, 9, 10, 2}, {"rol.w (a0)", 10, 11, 11, 2},
             {"bset #1,d0", 1, 4, 5}, {"bchg d1,(a0)", 7, 8, 9, 2}, {"btst #1,8(a0)", 7, 9, 12, 1},
             {"bftst d0{1:2}", 3, 6, 7}, {"bfset d0{1:2}", 9, 12, 12}, {"bfffo d0{1:2},d2", 15, 18, 18},
             {"bra.s .+8", 3, 6, 9}, {"bra.l .+8", 3, 6, 9}, {"bvs.s .+8", 1, 4, 5}, {"bvs.w .+8", 3, 6, 7},
             {"bvs.l .+8", 3, 6, 9}, {"dbf d1,.+8", 3, 6, 9}, {"dbf d0,.+8", 7, 10, 10}, {"dbt d0,.+8", 3, 6, 7},
             {"bsr.w .+8", 5, 7, 13, 1}, {"ori #0,sr", 9, 12, 15}, {"andi #0,ccr", 9, 12, 15}, {"chk d1,d0", 8, 8, 8},
             {"cas.l d0,d2,(a0)", 12, 14, 16, 1}, {"cas2.l d0:d0,d2:d2,(a0):(a1)", 19, 22, 25, 2},
             {"link.w a6,#-8", 3, 5, 7, 1}, {"link.l a6,#-8", 4, 6, 10, 1}, {"unlk a6", 5, 6, 7, 1}, {"nop", 2, 2, 3},
             {"rts", 9, 10, 12, 1}, {"rtd #4", 9, 10, 12, 1}, {"rte", 20, 21, 24, 4}, {"reset", 518, 518, 519},
             {"stop #0x2700", 8, 8, 8}, {"trap #0", 20, 20, 27, 5}, {"illegal", 20, 20, 27, 5}, {"trapt", 23, 25, 32, 6},
             {"trapt.l #0", 23, 25, 33, 6}, {"trapv", 1, 4, 5}, {"trapf.w #0", 3, 6, 7}, {"trapf.l #0", 5, 8, 10}})
        check(row);
    // clang-format on
}

BOOST_AUTO_TEST_CASE(the_stream_of_table_8_3_overlaps_to_within_a_clock) {
    load("nop; nop; move.l d4,(a1)+; add.l d4,d5; move.l (a1),-(a2); add.l d5,d6; nop; nop");
    const auto clocks = [&](std::uint32_t cacr, clock_count wait_states) {
        answer = [=](bus_cycle& cycle) { cycle.clocks += wait_states; };
        restart();
        now.cache.cacr = cacr;
        finish();
        const auto cache = now.cache;
        restart();
        now.cache = cache;
        step();
        step();
        const auto stream = static_cast<int>(step() + step() + step() + step());
        // In the cache the additions have borrowed their clocks, from the two of each NOP.
        return cacr == 0 ? stream : stream + static_cast<int>(step() + step()) - 4;
    };
    BOOST_TEST(std::abs(clocks(0, 0) - 16) <= 1);
    BOOST_TEST(std::abs(clocks(1, 0) - 12) <= 1);
    BOOST_TEST(clocks(1, 1) == 13);
}

BOOST_AUTO_TEST_CASE(the_68881_computes_beside_the_processor_in_the_clocks_of_its_table_8_2) {
    for (const auto& [source, of_68881, of_68882] : {std::tuple{"fadd.x fp0,fp1", 51U, 56U},
                                                     {"fsin.x fp0,fp1", 391U, 394U},
                                                     {"fdiv.s (a0),fp1", 124U + 2, 121U + 2},
                                                     {"fmove.d fp0,(a0)", 86U + 2, 44U + 2}}) {
        for (const auto& [model, clocks] :
             {std::pair{detail::fpu::model::mc68881, of_68881}, {detail::fpu::model::mc68882, of_68882}}) {
            m68020_fixture board{model};
            board.load(fmt::format("{0}; {0}; {0}", source));
            board.step();
            BOOST_TEST(board.step() == clocks, source);
        }
    }
    load("fsin.x fp0,fp1");
    BOOST_TEST(step() < 30U);
}

BOOST_AUTO_TEST_SUITE_END()
