// Sections 4 and 5 of the MC68020 user's manual.

#include "m68020_fixture.hpp"

using namespace vp68k;
using namespace vp68k::test;

BOOST_FIXTURE_TEST_SUITE(m68020_bus, m68020_fixture)

BOOST_AUTO_TEST_CASE(an_operand_takes_the_cycles_of_table_5_6) {
    // By A1 and A0, for ports of 32, 16 and 8 bits.
    for (const auto& [size, bytes, counts] :
         {std::tuple{'b', 1U, "111 111 111 111 "}, {'w', 2U, "112 122 112 222 "}, {'l', 4U, "124 234 224 234 "}}) {
        load(fmt::format("move.{0} d0,(a0); move.{0} (a0),d1", size));
        std::string found;
        for (unsigned offset = 0; offset < 4; ++offset, found += ' ') {
            for (const std::uint8_t width : std::array<std::uint8_t, 3>{4, 2, 1}) {
                restart();
                port_bytes = width;
                now.r[0] = 0x11223344U + offset + width;
                now.r[8] = data + offset;
                finish();
                BOOST_TEST(now.r[1] == detail::m68020::low_bytes(now.r[0], bytes));
                BOOST_TEST(at(data + offset, bytes) == now.r[1]);
                found += std::to_string(std::ranges::count(cycles, function_code::supervisor_data, &bus_cycle::fc) / 2);
            }
        }
        BOOST_TEST(found == counts);
    }
}

BOOST_AUTO_TEST_CASE(siz_counts_the_bytes_that_are_left) {
    port_bytes = 2;
    run("move.l d0,1(a0)");
    BOOST_TEST(cycles_in(function_code::supervisor_data) == "w4001/4 w4002/3 w4004/1");
}

BOOST_AUTO_TEST_CASE(a_prefetch_is_of_a_whole_long_word) {
    port_bytes = 2;
    load("nop; nop");
    restart(origin + 2);
    step();
    BOOST_TEST(cycles_in(function_code::supervisor_program).starts_with("r1000/4 r1002/2 r1004/4 r1006/2"));
    BOOST_TEST(cycles.at(1).start - cycles.at(0).start == 3U);
}

BOOST_AUTO_TEST_CASE(a_cycle_is_retried_until_it_ends_otherwise) {
    unsigned retries = 2;
    answer = [&](bus_cycle& cycle) {
        if (cycle.address == data && retries-- != 0)
            cycle.ending = cycle_ending::rerun;
    };
    run("move.l #7,(a0)");
    BOOST_TEST(cycles_in(function_code::supervisor_data) == "w4000/4 w4000/4 w4000/4");
    BOOST_TEST((at(data) == 7 && exceptions.empty()));
}

BOOST_AUTO_TEST_CASE(the_68ec020_has_24_address_lines) {
    m68020_fixture small{detail::fpu::model::none, 24};
    small.run("tst.l 0xAB004000");
    BOOST_TEST(small.cycles_in(function_code::supervisor_data) == "r4000/4");
    run("tst.l 0xAB004000");
    BOOST_TEST(cycles_in(function_code::supervisor_data) == "rAB004000/4");
}

BOOST_AUTO_TEST_CASE(cas_locks_the_bus_and_writes_only_after_a_match) {
    const auto locked = [&] { return cycles_where([](const bus_cycle& each) { return each.read_modify_write; }); };
    run("moveq #5,d1; cas.l d0,d1,(a0); cas.l d0,d1,(a0); tst.l (a0)");
    BOOST_TEST(locked() == "r4000/4 w4000/4 r4000/4");
    BOOST_TEST(now.r[0] == 5U);
    run("lea 8(a0),a1; moveq #5,d0; cas2.l d0:d2,d3:d3,(a0):(a1)");
    BOOST_TEST(locked() == "r4000/4 r4008/4 w4008/4 w4000/4");
}

BOOST_AUTO_TEST_CASE(the_cache_keeps_stale_code_until_its_entry_is_cleared) {
    const auto result_after = [&](const std::string& change) {
        run("moveq #1,d0; movec d0,cacr; bsr 1f; lea 1f,a0; move.w #0x7202,(a0); movec a0,caar; " + change +
            "; bsr 1f; stop #0x2700; .balign 16; 1: moveq #1,d1; rts");
        return now.r[1];
    };
    BOOST_TEST(result_after("") == 1U);
    BOOST_TEST(result_after("moveq #5,d0; movec d0,cacr") == 2U);
    BOOST_TEST(result_after("moveq #9,d0; movec d0,cacr") == 2U);
    BOOST_TEST(result_after("moveq #0,d0; movec d0,cacr") == 2U);
    BOOST_TEST(result_after("moveq #0,d0; movec d0,cacr; moveq #1,d0; movec d0,cacr") == 1U);
    BOOST_TEST(result_after("addq #4,a0; movec a0,caar; moveq #5,d0; movec d0,cacr") == 1U);
    BOOST_TEST(now.cache.cacr == 1U);
    BOOST_TEST(result_after("move #0,sr") == 2U); // FC2 is part of the tag
}

BOOST_AUTO_TEST_CASE(a_loop_leaves_the_bus_alone_unless_the_cache_is_frozen) {
    const auto cycles_of = [&](unsigned cacr, unsigned passes) {
        run(fmt::format("moveq #{},d0; movec d0,cacr; moveq #{},d1; nop; nop; nop; 1: nop; dbf d1,1b", cacr, passes));
        return cycles.size();
    };
    BOOST_TEST(cycles_of(1, 100) == cycles_of(1, 1));
    BOOST_TEST(cycles_of(3, 100) == cycles_of(0, 100));
}

BOOST_AUTO_TEST_CASE(bkpt_takes_its_opcode_from_cpu_space) {
    run("bkpt #5");
    BOOST_TEST(cycles_in(function_code::cpu_space) == "r14/2");
    BOOST_TEST(exceptions == std::vector{4U});
    answer = [](bus_cycle& cycle) {
        if (cycle.fc == function_code::cpu_space) {
            cycle.ending = cycle_ending::dtack;
            cycle.data = 0x303C; // move.w #,d0
        }
    };
    run("bkpt #5; .word 1234");
    BOOST_TEST((now.r[0] == 1234 && exceptions.empty()));
}

BOOST_AUTO_TEST_CASE(a_missing_coprocessor_is_asked_in_cpu_space_and_gives_line_f) {
    m68020_fixture alone{detail::fpu::model::none};
    for (const auto& [source, cycle] : {std::pair{"fadd.x fp0,fp1", "w2200A/2"},
                                        {"fbne .", "w2200E/2"},
                                        {"fsave -(sp)", "r22004/2"},
                                        {"frestore (a0)+", "w22006/2"},
                                        {".word 0xF400,0", "w2400A/2"}}) {
        alone.run(source);
        BOOST_TEST(alone.cycles_in(function_code::cpu_space) == cycle);
        BOOST_TEST((alone.exceptions == std::vector{11U} && alone.at(stack - 6) == origin), source);
    }
}

BOOST_AUTO_TEST_CASE(reset_reads_its_vectors_and_clears_vbr_and_the_cache) {
    run("moveq #1,d0; movec d0,cacr; movec a0,vbr; reset; move #0x3000,sr");
    BOOST_TEST(reset_clocks == 512U);
    set_long(0, 0x7000);
    set_long(4, handler);
    now.activity = core_activity::resetting;
    step();
    BOOST_TEST(cycles_in(function_code::supervisor_program) == "r0/4 r4/4 r3000/4 r3004/4");
    BOOST_TEST((now.isp() == 0x7000 && now.sr() >> 8U == 0x27 && now.vbr == 0 && now.cache.cacr == 0));
}

BOOST_AUTO_TEST_SUITE_END()
