#include "support/tools.hpp"

#include <vp68k/interconnect/dram_refresh.hpp>
#include <vp68k/interconnect/route_timing.hpp>

#include <random>
#include <set>

using namespace vp68k;
using namespace vp68k::test;

BOOST_AUTO_TEST_SUITE(timing_rules)

BOOST_AUTO_TEST_CASE(a_cycle_takes_four_clocks_and_its_wait_states_whenever_it_starts) {
    for (clock_count start = 0; start < 20; ++start)
        BOOST_TEST(route_timing{.wait = 3}.end_of_cycle(start) == start + 7);
}

BOOST_AUTO_TEST_CASE(a_6800_cycle_takes_from_10_to_19_clocks_and_ends_with_e) {
    std::set<clock_count> lengths;
    for (clock_count start = 0; start < 30; ++start) {
        const clock_count end = route_timing{.on_e = true}.end_of_cycle(start);
        BOOST_TEST(end % 10 == 0U);
        lengths.insert(end - start);
    }
    BOOST_TEST((lengths == std::set<clock_count>{10, 11, 12, 13, 14, 15, 16, 17, 18, 19}));
}

BOOST_AUTO_TEST_CASE(an_access_waits_for_a_refresh_and_a_refresh_for_an_access) {
    dram_refresh dram{{.interval = 100, .length = 6}};
    BOOST_TEST(dram.begin_access(96, 4) == 0U);
    BOOST_TEST(dram.begin_access(102, 4) == 4U);
    BOOST_TEST(dram.begin_access(198, 4) == 0U); // so that refresh runs from 202 to 208
    BOOST_TEST(dram.begin_access(202, 4) == 6U);
    BOOST_TEST(dram.begin_access(1'000'001, 4) == 5U);
}

BOOST_AUTO_TEST_CASE(refreshes_stall_as_they_do_in_a_model_that_takes_each_in_turn) {
    const seed_range seeds{50};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        std::mt19937 random{seed};
        const refresh_timing timing{.interval = 30 + random() % 100, .length = 1 + random() % 10};
        dram_refresh dram{timing};
        clock_count free_at = 0;
        clock_count due = timing.interval;
        for (clock_count start = 0; start < 20'000;) {
            for (; due <= start; due += timing.interval)
                free_at = std::max(free_at, due) + timing.length;
            const clock_count stall = std::max(free_at, start) - start;
            const clock_count clocks = 4 + random() % 4;
            BOOST_TEST_REQUIRE(dram.begin_access(start, clocks) == stall, "seed " << seed);
            BOOST_TEST_REQUIRE(stall <= timing.longest_stall());
            free_at = start + stall + clocks;
            start = free_at + (random() % 8 == 0 ? random() % 400 : random() % 3);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
