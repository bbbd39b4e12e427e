// What a core does with grants of memory, and how it takes a speculative run back.

#include "cpu/core_fixture.hpp"

#include "interpreter/engine.hpp"

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr std::string_view copying_loop = R"(lea 0x2000:w,a0; lea 0x3000:w,a1; moveq #99,d0
    1: move.w (a0)+,(a1)+; dbf d0,1b; stop #0x2700)";
// By the manual: LEA twice and MOVEQ, 100 passes of which the last is 4 clocks longer, and two rounds of STOP.
constexpr clock_count clocks_of_loop = 8 + 8 + 4 + 100 * (12 + 10) + 4 + 8;
constexpr unsigned cycles_of_loop = 2 + 2 + 1 + 100 * (3 + 2) + 1;

} // namespace

BOOST_FIXTURE_TEST_SUITE(direct_memory, core_fixture)

BOOST_AUTO_TEST_CASE(granted_cycles_never_reach_the_bus_but_are_timed_and_counted) {
    cycle_counters counters;
    grant_all({.byte_clocks = 6, .word_clocks = 6, .terms = {.counters = &counters}});
    start(copying_loop);
    cpu.run(never);
    BOOST_TEST(cycles.empty());
    BOOST_TEST(cpu.state().clock == clocks_of_loop + 2 * cycles_of_loop);
    BOOST_TEST(counters.cycles == cycles_of_loop);
    BOOST_TEST(counters.wait_states == 2 * cycles_of_loop);
}

BOOST_AUTO_TEST_CASE(a_cycle_from_the_horizon_on_goes_to_the_bus) {
    grant_all();
    start("nop; nop; nop; nop; stop #0x2700");
    cpu.set_horizon(8);
    cpu.run(16);
    BOOST_TEST_REQUIRE(cycles.size() == 2U);
    BOOST_TEST(cycles[0].start == 8U);
}

BOOST_AUTO_TEST_CASE(a_revocation_takes_each_grant_that_touches_its_range) {
    grant_all();
    cpu.revoke(0xFFFF, 0x20000);
    start(copying_loop);
    cpu.run(never);
    BOOST_TEST(cycles.size() == cycles_of_loop);
}

BOOST_AUTO_TEST_CASE(a_watched_range_sends_only_its_own_cycles_in_its_own_direction_to_the_bus) {
    grant_all();
    cpu.keep_on_bus(
        {{.first = 0x3011, .last = 0x3012, .reads = false}, {.first = 0x2000, .last = 0x20FF, .reads = false}});
    start(copying_loop);
    cpu.run(never);
    BOOST_TEST_REQUIRE(cycle_letters() == "ww");
    BOOST_TEST(cycles[0].address == 0x3010U);
    BOOST_TEST(cycles[1].address == 0x3012U);
    BOOST_TEST(cpu.state().clock == clocks_of_loop);

    cpu.keep_on_bus({});
    start(copying_loop);
    cpu.run(never);
    BOOST_TEST(cycles.empty());
}

BOOST_AUTO_TEST_CASE(the_core_waits_for_the_refreshes_of_granted_dram) {
    dram_refresh dram{{.interval = 100, .length = 4}};
    grant_all({.terms = {.refresh = &dram}});
    start("");
    // NOPs keep the memory busy, so that each 100 clocks have one refresh and 24 prefetches.
    cpu.run(1000);
    BOOST_TEST(cpu.state().instructions == 25U + 9 * 24);
    BOOST_TEST(cpu.state().delayed.wait_states == 9U * 4);
    BOOST_TEST(cycles.empty());
}

BOOST_AUTO_TEST_CASE(a_rollback_restores_memory_registers_counters_and_refreshes) {
    cycle_counters counters;
    dram_refresh dram{{.interval = 125, .length = 3}};
    grant_all({.terms = {.counters = &counters, .refresh = &dram}});
    start("lea 0x2000:w,a0; 1: addq.l #1,d0; move.l d0,(a0); movem.l d0-d7,-(sp); lea 0x100(a0),a0; bra.s 1b");
    cpu.run(500);
    const auto snapshot = [&] {
        return std::tuple{memory, cpu.registers(), cpu.state().clock, cpu.state().bus_cycles, counters.clocks()};
    };
    const auto before = snapshot();

    BOOST_TEST_REQUIRE(cpu.engine().can_speculate());
    cpu.engine().begin_speculation();
    cpu.run(8000);
    const auto after = snapshot();
    BOOST_TEST((std::get<0>(after) != std::get<0>(before)));
    cpu.engine().roll_back();
    BOOST_TEST((snapshot() == before));

    cpu.engine().begin_speculation();
    cpu.run(8000);
    cpu.engine().commit();
    BOOST_TEST((snapshot() == after));
}

BOOST_AUTO_TEST_CASE(the_journal_restores_the_oldest_contents_of_bytes_that_were_saved_twice) {
    std::string text = "abcd";
    detail::undo_journal journal;
    journal.open();
    journal.save(text.data(), 3);
    text.replace(0, 3, "XYZ");
    journal.save(text.data() + 2, 2);
    text.replace(2, 2, "12");
    journal.roll_back();
    BOOST_TEST(text == "abcd");
    BOOST_TEST(!journal.is_open());
}

BOOST_AUTO_TEST_SUITE_END()
