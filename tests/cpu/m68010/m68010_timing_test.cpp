// Section 9 of the M68000 User's Manual. Where a figure here is not the printed one, a comment gives that, and
// docs/accuracy.md the reason.

#include "cpu/timing_fixture.hpp"

using namespace vp68k;
using namespace vp68k::test;

namespace {

const address_times table_9_1{"4/1/0 4/1/0 6/1/0 8/2/0 10/2/0 8/2/0 12/3/0 8/2/0 10/2/0 4/1/0",
                              "4/1/0 4/1/0 6/1/0 8/2/0 10/2/0 8/2/0 12/3/0 8/2/0 10/2/0 4/1/0",
                              "8/2/0 8/2/0 10/2/0 12/3/0 14/3/0 12/3/0 16/4/0 12/3/0 14/3/0 8/2/0"};
// Printed: 4/0/0 for a byte or a word at (d16,An).
const std::string no_fetch_times = "2/0/0 4/0/0 4/0/0 4/1/0 8/1/0 4/1/0 8/2/0";
const address_times no_fetch{no_fetch_times, no_fetch_times, no_fetch_times};

struct on_68010 : timing_fixture {
    on_68010() : timing_fixture{models::mc68010, table_9_1} {}

    /// The clocks of a pass that continues the loop, of one that finds the condition true, and of the last.
    std::string loop_times(const std::string& body) {
        const std::string bytes = assemble(fmt::format("1: {}; dbvs d3,1b", body));
        const auto third_pass = [&](std::uint32_t count, bool ends_by_condition) {
            prepare();
            std::fill(memory.begin() + 0x1F00, memory.begin() + 0x3100, 0);
            initial.d[3] = count;
            start_code(bytes);
            for (int instruction = 0; instruction < 4; ++instruction)
                step();
            cycles.clear();
            const clock_count body_clocks = step();
            register_set registers = cpu.registers();
            registers.sr = ends_by_condition ? 0x2702 : 0x2700;
            cpu.set_registers(registers);
            const clock_count clocks = body_clocks + step();
            BOOST_TEST(std::ranges::count(cycle_letters(), 'p') == (pc() == code ? 0 : 2), body);
            return clocks;
        };
        return fmt::format("{} {} {}", third_pass(9, false), third_pass(9, true), third_pass(2, false));
    }
    /// -(An) takes two clocks more than (An) and (An)+ in each table.
    void check_loops(std::initializer_list<const char*> bodies, int repeat, int condition_true, int expired) {
        for (const char* body : bodies)
            for (const auto& [mode, more] : {std::pair{"(a0)", 0}, {"(a0)+", 0}, {"-(a0)", 2}})
                BOOST_TEST(loop_times(replaced(body, '@', mode)) ==
                               fmt::format("{} {} {}", repeat + more, condition_true + more, expired + more),
                           replaced(body, '@', mode) << " takes " << loop_times(replaced(body, '@', mode)));
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(times_of_68010, on_68010)

BOOST_AUTO_TEST_CASE(move_is_as_in_tables_9_2_and_9_4) {
    for (const char size : {'b', 'w'})
        add_moves(size, {
                            "4/1/0 4/1/0 8/1/1 8/1/1 8/1/1 12/2/1 14/2/1 12/2/1 16/3/1",
                            "4/1/0 4/1/0 8/1/1 8/1/1 8/1/1 12/2/1 14/2/1 12/2/1 16/3/1",
                            "8/2/0 8/2/0 12/2/1 12/2/1 12/2/1 16/3/1 18/3/1 16/3/1 20/4/1",
                            "8/2/0 8/2/0 12/2/1 12/2/1 12/2/1 16/3/1 18/3/1 16/3/1 20/4/1",
                            "10/2/0 10/2/0 14/2/1 14/2/1 14/2/1 18/3/1 20/3/1 18/3/1 22/4/1",
                            "12/3/0 12/3/0 16/3/1 16/3/1 16/3/1 20/4/1 22/4/1 20/4/1 24/5/1",
                            "14/3/0 14/3/0 18/3/1 18/3/1 18/3/1 22/4/1 24/4/1 22/4/1 26/5/1",
                            "12/3/0 12/3/0 16/3/1 16/3/1 16/3/1 20/4/1 22/4/1 20/4/1 24/5/1",
                            "16/4/0 16/4/0 20/4/1 20/4/1 20/4/1 24/5/1 26/5/1 24/5/1 28/6/1",
                            "12/3/0 12/3/0 16/3/1 16/3/1 16/3/1 20/4/1 22/4/1 20/4/1 24/5/1",
                            "14/3/0 14/3/0 18/3/1 18/3/1 18/3/1 22/4/1 24/4/1 22/4/1 26/5/1",
                            "8/2/0 8/2/0 12/2/1 12/2/1 12/2/1 16/3/1 18/3/1 16/3/1 20/4/1",
                        });
    add_moves('l', {
                       "4/1/0 4/1/0 12/1/2 12/1/2 14/1/2 16/2/2 18/2/2 16/2/2 20/3/2",
                       "4/1/0 4/1/0 12/1/2 12/1/2 14/1/2 16/2/2 18/2/2 16/2/2 20/3/2",
                       "12/3/0 12/3/0 20/3/2 20/3/2 20/3/2 24/4/2 26/4/2 24/4/2 28/5/2",
                       "12/3/0 12/3/0 20/3/2 20/3/2 20/3/2 24/4/2 26/4/2 24/4/2 28/5/2",
                       "14/3/0 14/3/0 22/3/2 22/3/2 22/3/2 26/4/2 28/4/2 26/4/2 30/5/2",
                       "16/4/0 16/4/0 24/4/2 24/4/2 24/4/2 28/5/2 30/5/2 28/5/2 32/6/2",
                       "18/4/0 18/4/0 26/4/2 26/4/2 26/4/2 30/5/2 32/5/2 30/5/2 34/6/2",
                       "16/4/0 16/4/0 24/4/2 24/4/2 24/4/2 28/5/2 30/5/2 28/5/2 32/6/2",
                       "20/5/0 20/5/0 28/5/2 28/5/2 28/5/2 32/6/2 34/6/2 32/6/2 36/7/2",
                       "16/4/0 16/4/0 24/4/2 24/4/2 24/4/2 28/5/2 30/5/2 28/5/2 32/6/2", // printed: 32/5/2
                       "18/4/0 18/4/0 26/4/2 26/4/2 26/4/2 30/5/2 32/5/2 30/5/2 34/6/2",
                       "12/3/0 12/3/0 20/3/2 20/3/2 20/3/2 24/4/2 26/4/2 24/4/2 28/5/2",
                   });
    check_all(290);
}

// Printed: 4 clocks for ADDQ.W and SUBQ.W to An, and other counts of writes for ADDQ and ANDI.L.
BOOST_AUTO_TEST_CASE(standard_and_immediate_instructions_are_as_in_tables_9_6_and_9_8) {
    add(for_each_of({"add", "sub", "and", "or", "cmp"},
                    {{".? @,d1", "4/1/0 4/1/0 6/1/0", in_memory}, {".? d0,d1", "4/1/0 4/1/0 6/1/0"}}));
    add(for_each_of({"add", "sub", "and", "or", "eor"}, {{".? d0,@", "8/1/1 8/1/1 12/1/2", alterable},
                                                         {"i.? #0x94,d1", "8/2/0 8/2/0 14/3/0"},
                                                         {"i.? #0x94,@", "12/2/1 12/2/1 20/3/2", alterable}}));
    add(for_each_of({"add", "sub"}, {{"a.? @,a1", "- 8/1/0 6/1/0", in_memory},
                                     {"a.? d0,a1", "- 8/1/0 6/1/0"},
                                     {"q.? #1,d1", "4/1/0 4/1/0 8/1/0"},
                                     {"q.? #1,a1", "- 8/1/0 8/1/0"},
                                     {"q.? #1,@", "8/1/1 8/1/1 12/1/2", alterable}}));
    add({{"eor.? d0,d1", "4/1/0 4/1/0 6/1/0"},
         {"cmpa.? @,a1", "- 6/1/0 6/1/0", any},
         {"cmpi.? #0x94,d1", "8/2/0 8/2/0 12/3/0"},
         {"cmpi.? #0x94,@", "8/2/0 8/2/0 12/3/0", alterable},
         {"moveq #1,d0", "4/1/0"},
         {"mulu d2,d1", "40/1/0"},
         {"mulu @,d1", "- 40/1/0", any},
         {"muls d2,d1", "42/1/0"},
         {"divu d5,d4", "108/1/0"},
         {"divs d2,d4", "122/1/0"},
         {"divs d0,d6", "122/1/0"}});
    check_all(500);
}

BOOST_AUTO_TEST_CASE(single_operands_shifts_and_bits_are_as_in_tables_9_9_to_9_14) {
    add(for_each_of({"neg", "negx", "not"},
                    {{".? d1", "4/1/0 4/1/0 6/1/0"}, {".? @", "8/1/1 8/1/1 12/1/2", alterable}}));
    add(for_each_of({"st", "sf"}, {{" d1", "4/1/0"}, {" @", "8/1/1", alterable, &no_fetch}}));
    add({{"nbcd d1", "6/1/0"},
         {"nbcd @", "8/1/1", alterable},
         {"tas d1", "4/1/0"},
         {"tas @", "14/2/1", alterable, &no_fetch},
         {"tst.? d1", "4/1/0 4/1/0 4/1/0"},
         {"tst.? @", "4/1/0 4/1/0 4/1/0", alterable},
         {"clr.? d1", "4/1/0 4/1/0 6/1/0"}});
    for (const char* source : {"clr.b @", "clr.w @"})
        add_by_mode(source, "8/1/1 8/1/1 10/1/1 12/2/1 16/2/1 12/2/1 16/3/1");
    add_by_mode("clr.l @", "12/1/2 12/1/2 14/1/2 16/2/2 20/2/2 16/2/2 20/3/2");
    add(for_each_of(
        {"asl", "asr", "lsl", "lsr", "rol", "ror", "roxl", "roxr"},
        {{".? #3,d1", "12/1/0 12/1/0 14/1/0"}, {".? d3,d1", "68/1/0 68/1/0 70/1/0"}, {".? @", "- 8/1/1", alterable}}));
    add(for_each_of(
        {"bchg", "bset"},
        {{" d3,d1", "8/1/0"}, {" #31,d1", "12/2/0"}, {" d0,@", "8/1/1", alterable}, {" #1,@", "12/2/1", alterable}}));
    add({{"bclr d3,d1", "10/1/0"},
         {"bclr #31,d1", "14/2/0"},
         {"bclr d0,@", "10/1/1", alterable},
         {"bclr #1,@", "14/2/1", alterable},
         {"btst d3,d1", "6/1/0"},
         {"btst #31,d1", "10/2/0"},
         {"btst d0,@", "4/1/0", in_memory},
         {"btst #1,@", "8/2/0", in_memory}});
    check_all(300);
}

// Printed: three reads for an indexed JMP, and 24 clocks and 8 for each register for MOVEM.L from (An).
BOOST_AUTO_TEST_CASE(branches_jumps_movem_and_moves_are_as_in_tables_9_15_and_9_16) {
    add({{"bne.s .+8", "10/2/0"},
         {"beq.s .+8", "6/1/0"},
         {"bne.w .+8", "10/2/0"},
         {"beq.w .+8", "10/2/0"},
         {"bra.s .+8", "10/2/0"},
         {"bra.w .+8", "10/2/0"},
         {"bsr.s .+8", "18/2/2"},
         {"bsr.w .+8", "18/2/2"},
         {"dbne d0,.", "10/2/0"},
         {"dbeq d0,.", "10/2/0"},
         {"dbeq d4,.", "16/3/0"}});
    for (const char* size : {"b", "w"}) {
        add_by_mode(fmt::format("moves.{} @,d0", size), "18/3/0 20/3/0 20/3/0 20/4/0 24/4/0 20/4/0 24/5/0");
        add_by_mode(fmt::format("moves.{} d0,@", size), "18/2/1 20/2/1 20/2/1 20/3/1 24/3/1 20/3/1 24/4/1");
    }
    add_by_mode("moves.l @,d0", "22/4/0 24/4/0 24/4/0 24/5/0 28/5/0 24/5/0 28/6/0");
    add_by_mode("moves.l d0,@", "22/2/2 24/2/2 24/2/2 24/3/2 28/3/2 24/3/2 28/4/2");
    add_by_mode("jmp @", "8/2/0 - - 10/2/0 14/2/0 10/2/0 12/3/0 10/2/0 14/2/0");
    add_by_mode("jsr @", "16/2/2 - - 18/2/2 22/2/2 18/2/2 20/3/2 18/2/2 22/2/2");
    add_by_mode("lea @,a1", "4/1/0 - - 8/2/0 12/2/0 8/2/0 12/3/0 8/2/0 12/2/0");
    add_by_mode("pea @", "12/1/2 - - 16/2/2 20/2/2 16/2/2 20/3/2 16/2/2 20/2/2");
    for (const auto& [size, words] : {std::pair{'w', 3}, {'l', 6}}) {
        const clock_count clocks = 4 * static_cast<clock_count>(words);
        add_by_mode(fmt::format("movem.{} @,d0-d2", size), "12/3/0 12/3/0 - 16/4/0 18/4/0 16/4/0 20/5/0 16/4/0 18/4/0",
                    {clocks, words, 0});
        add_by_mode(fmt::format("movem.{} d0-d2,@", size), "8/2/0 - 8/2/0 12/3/0 14/3/0 12/3/0 16/4/0",
                    {clocks, 0, words});
    }
    check_all(100);
}

BOOST_AUTO_TEST_CASE(the_rest_are_as_in_tables_9_17_and_9_18) {
    add(for_each_of({"addx", "subx"}, {{".? d0,d1", "4/1/0 4/1/0 6/1/0"}, {".? -(a0),-(a1)", "18/3/1 18/3/1 30/5/2"}}));
    add(for_each_of({"abcd", "sbcd"}, {{" d0,d1", "6/1/0"}, {" -(a0),-(a1)", "18/3/1"}}));
    add(for_each_of({"andi", "eori", "ori"}, {{" #1,ccr", "16/2/0"}, {" #0x700,sr", "16/2/0"}}));
    add(for_each_of({"move sr", "move ccr"}, {{",d0", "4/1/0"}, {",@", "8/1/1", alterable, &no_fetch}}));
    add({{"cmpm.? (a0)+,(a1)+", "12/3/0 12/3/0 20/5/0"},
         {"chk d1,d0", "8/1/0"},
         {"chk @,d0", "- 8/1/0", any},
         {"exg d0,d1", "6/1/0"},
         {"ext.? d0", "- 4/1/0 4/1/0"},
         {"link a0,#-4", "16/2/2"},
         {"move d0,ccr", "12/2/0"},
         {"move @,ccr", "- 12/2/0", any},
         {"move d0,sr", "12/2/0"},
         {"move @,sr", "- 12/2/0", any},
         {"move a0,usp", "6/1/0"},
         {"move usp,a0", "6/1/0"},
         {"movec vbr,d0", "12/2/0"},
         {"movec d4,vbr", "10/2/0"},
         {"nop", "4/1/0"},
         {"reset", "130/1/0"},
         {"rtd #4", "16/4/0"},
         {"rte", "24/6/0"},
         {"rtr", "20/5/0"},
         {"rts", "16/4/0"},
         {"stop #0x2700", "4/0/0"},
         {"swap d0", "4/1/0"},
         {"trapv", "4/1/0"},
         {"unlk a0", "12/3/0"},
         {"movep.? d0,4(a0)", "- 16/2/2 24/2/4"},
         {"movep.? 4(a0),d0", "- 16/4/0 24/6/0"}});
    check_all(90);
}

// Printed: five reads for an illegal instruction, a privilege violation, CHK and a zero divide, and 45 clocks for BKPT.
BOOST_AUTO_TEST_CASE(exceptions_are_as_in_table_9_19) {
    BOOST_TEST(of("illegal") == "38/4/4");
    BOOST_TEST(of("bkpt #1") == "42/5/4");
    BOOST_TEST(of("trap #1") == "38/4/4");
    BOOST_TEST(of("reset", 0) == "38/4/4");
    BOOST_TEST(of("trapv", 0x2702) == "38/5/4");
    BOOST_TEST(of("chk d1,d2") == "44/4/4");
    BOOST_TEST(of("divu d4,d0") == "42/4/4");
    BOOST_TEST(of(".word 0x4E7A,2") == "46/5/4");
    BOOST_TEST(of("tst.w 1") == "134/5/26"); // 8 to the end of the aborted cycle
    BOOST_TEST(after_nop(0xA700, 0) == "38/4/4");
    BOOST_TEST(after_nop(0x2000, 5) == "46/5/4");
    for (const auto& [format, wanted] : {std::pair{0x2000U, "50/7/4"}, {0x8000U, "70/12/4"}}) {
        prepare();
        set_word(stack + 6, format);
        start("rte");
        BOOST_TEST(measured(step()).text() == wanted);
    }
    cycles.clear();
    cpu.reset(cpu.state().clock);
    BOOST_TEST(measured(step()).text() == "40/6/0");
}

// Each instruction here has a prefetch left after its failed cycle.
BOOST_AUTO_TEST_CASE(a_bus_error_takes_126_clocks_and_its_rte_112_or_110) {
    const auto with_return = [&](std::string_view source, unsigned rerun_flag) {
        faulty_from = 0x10000;
        BOOST_TEST(of(source).starts_with("138/"));
        faulty_from = address_space_of_68000;
        const register_set in_handler = cpu.registers();
        set_word(in_handler.ssp + 8, word_at(in_handler.ssp + 8) | rerun_flag);
        initial = in_handler;
        initial.pc = code;
        start("rte");
        const clock_count clocks = step();
        return measured(clocks + step()).text();
    };
    BOOST_TEST(with_return("tst.w 0x10000", 0) == "116/28/0");
    BOOST_TEST(with_return("move.w d0,0x10000", 0) == "116/27/1");
    BOOST_TEST(with_return("tst.w 0x10000", 0x8000) == "114/27/0");
}

BOOST_AUTO_TEST_CASE(loops_are_as_in_the_tables_of_loop_mode) {
    for (const char* body : {"move.b d0,(a1)", "move.w d0,(a1)+", "move.w a0,(a1)"})
        BOOST_TEST(loop_times(body) == "10 18 16");
    for (const char* body : {"move.l d0,(a1)", "move.l a0,(a1)+"})
        BOOST_TEST(loop_times(body) == "14 20 18");
    check_loops({"move.b @,(a1)", "move.w @,(a1)+"}, 14, 20, 18);
    check_loops({"move.b @,-(a1)", "move.w @,-(a1)"}, 16, 22, 20);
    check_loops({"move.l @,(a1)", "move.l @,(a1)+"}, 22, 28, 24);
    check_loops({"move.l @,-(a1)"}, 24, 30, 26);
    check_loops({"add.b @,d0", "add.w @,d0", "and.w @,d0", "or.b @,d0", "sub.w @,d0", "add.w d0,@", "and.b d0,@",
                 "eor.w d0,@", "or.w d0,@", "sub.b d0,@", "neg.b @", "negx.w @", "not.w @"},
                16, 22, 20);
    check_loops({"add.l @,d0", "and.l @,d0", "or.l @,d0", "adda.l @,a1", "suba.l @,a1"}, 22, 28, 26);
    check_loops({"sub.l @,d0"}, 22, 26, 24);  // printed: 20
    check_loops({"cmpa.w @,a1"}, 14, 18, 16); // printed: 12
    check_loops({"add.l d0,@", "and.l d0,@", "eor.l d0,@", "or.l d0,@", "sub.l d0,@", "neg.l @", "negx.l @", "not.l @"},
                24, 30, 28);
    check_loops({"adda.w @,a1", "suba.w @,a1", "nbcd @", "asl @", "asr @", "lsl @", "lsr @", "rol @", "ror @", "roxl @",
                 "roxr @"},
                18, 24, 22);
    check_loops({"cmp.b @,d0", "cmp.w @,d0", "tst.b @", "tst.w @"}, 12, 18, 16);
    check_loops({"cmp.l @,d0", "cmpa.l @,a1", "tst.l @"}, 18, 24, 20);
    check_loops({"clr.b @", "clr.w @"}, 10, 18, 16);
    check_loops({"clr.l @"}, 14, 22, 20);
    for (const auto& [body, wanted] :
         std::vector<std::pair<std::string, std::string>>{{"addx.w -(a0),-(a1)", "22 28 26"},
                                                          {"subx.b -(a0),-(a1)", "22 28 26"},
                                                          {"addx.l -(a0),-(a1)", "32 38 36"},
                                                          {"subx.l -(a0),-(a1)", "32 38 36"},
                                                          {"cmpm.w (a0)+,(a1)+", "14 20 18"},
                                                          {"cmpm.l (a0)+,(a1)+", "24 30 26"},
                                                          {"abcd -(a0),-(a1)", "24 30 28"},
                                                          {"sbcd -(a0),-(a1)", "24 30 28"}})
        BOOST_TEST(loop_times(body) == wanted, body);
}

BOOST_AUTO_TEST_SUITE_END()
