#include "support/bus_bench.hpp"
#include "support/scripted_target.hpp"

#include <vp68k/peripherals/memory.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct fixture {
    explicit fixture(const bus_options& options = {}) : bench{options} {}

    void map_ram(region where) {
        where.size = 256;
        where.timing = target_timing::annotated;
        bench.bus.map(ram_socket, where);
    }
    bool get_dmi(bus_address address, tlm::tlm_dmi& dmi) {
        bus_payload payload;
        payload.prepare(tlm::TLM_READ_COMMAND, address, 2);
        return bench.socket->get_direct_mem_ptr(payload, dmi);
    }

    bus_bench bench;
    memory ram{"ram", memory_kind::ram, 256};
    tlm::tlm_target_socket<>& ram_socket = checked(ram.socket);
};

} // namespace

BOOST_AUTO_TEST_SUITE(bus)

BOOST_FIXTURE_TEST_CASE(a_word_is_big_endian_and_a_byte_leaves_its_neighbour, fixture) {
    map_ram({.name = "ram", .base = 0x1000});
    bench.simulate_both_ways([&] {
        BOOST_TEST(bench.write_word(0x1002, 0x1234).clocks == 4U);
        BOOST_TEST(ram.bytes()[2] == 0x12);
        bench.write_byte(0x1003, 0xAB);
        BOOST_TEST(bench.read_word(0x1002).data == 0x12ABU);
    });
}

BOOST_FIXTURE_TEST_CASE(each_wait_state_is_one_clock, fixture) {
    map_ram({.name = "fast", .base = 0x1000, .wait = 1});
    map_ram({.name = "slow", .base = 0x2000, .wait = 7});
    bench.simulate_both_ways([&] {
        BOOST_TEST(bench.read_word(0x1000).clocks == 5U);
        BOOST_TEST(bench.write_byte(0x2001, 0).clocks == 11U);
    });
}

BOOST_FIXTURE_TEST_CASE(mirrors_reach_the_same_bytes, fixture) {
    map_ram({.name = "ram", .base = 0x1000, .span = 0x380});
    bench.simulate_both_ways([&] {
        bench.write_word(0x1010, 0xCAFE);
        BOOST_TEST(bench.read_word(0x1310).data == 0xCAFEU);
        BOOST_TEST(bench.read_word(0x1110).data == 0xCAFEU);
        BOOST_TEST(!bench.read_word(0x1380).ok);
    });
}

BOOST_FIXTURE_TEST_CASE(two_chips_side_by_side_answer_one_word_at_the_slower_ones_pace, fixture) {
    scripted_target low{"low", answer_style::backward};
    map_ram({.name = "high", .base = 0x1000, .stride = 2});
    bench.bus.map(low.socket, {.name = "low", .base = 0x1001, .size = 256, .stride = 2, .wait = 2});
    bench.simulate_both_ways([&] {
        BOOST_TEST(bench.write_word(0x1006, 0x1234).clocks == 6U);
        BOOST_TEST(ram.bytes()[3] == 0x12);
        BOOST_TEST(low.bytes[3] == 0x34);
        BOOST_TEST(bench.read_word(0x1006).data == 0x1234U);
        BOOST_TEST(bench.read_byte(0x1006).clocks == 4U);
    });
}

BOOST_FIXTURE_TEST_CASE(an_empty_lane_floats_in_a_word_and_is_unmapped_by_itself, fixture) {
    map_ram({.name = "chip", .base = 0x1001, .stride = 4});
    bench.simulate_both_ways([&] {
        bench.write_byte(0x1005, 0x42);
        BOOST_TEST(bench.read_word(0x1004).data == 0xFF42U);
        BOOST_TEST(!bench.read_byte(0x1004).ok);
        BOOST_TEST(!bench.read_word(0x1006).ok);
    });
}

BOOST_FIXTURE_TEST_CASE(a_6800_cycle_takes_10_to_19_clocks_and_ends_as_e_falls, fixture) {
    map_ram({.name = "chip", .base = 0x1000, .ending = termination::vpa});
    bench.simulate_both_ways([&] {
        for (const auto& [phase, clocks] :
             std::map<clock_count, clock_count>{{0, 10}, {1, 19}, {2, 18}, {5, 15}, {9, 11}}) {
            bench.idle(10 + phase - bench.now() % 10);
            const auto cycle = bench.read_byte(0x1000);
            BOOST_TEST(cycle.clocks == clocks);
            BOOST_TEST(cycle.vpa);
            BOOST_TEST(!cycle.dmi_hint);
        }
    });
}

BOOST_AUTO_TEST_CASE(the_watchdog_ends_an_unmapped_or_too_slow_cycle_but_not_a_6800_one) {
    fixture with{{.timeout = 8}};
    with.map_ram({.name = "in time", .base = 0x1000, .wait = 6});
    with.map_ram({.name = "late", .base = 0x2000, .wait = 7});
    with.map_ram({.name = "6800", .base = 0x3000, .ending = termination::vpa});
    with.bench.simulate_both_ways([&] {
        // BERR at 1 + 8 is seen on the falling edge at 9.5, seven clocks late, and such a cycle takes 5 + 7.
        for (const bus_address address : {0x2000U, 0x800000U}) {
            const auto cycle = with.bench.read_word(address);
            BOOST_TEST(!cycle.ok);
            BOOST_TEST(cycle.clocks == 12U);
        }
        BOOST_TEST(with.bench.read_word(0x1000).ok);
        BOOST_TEST(with.bench.read_word(0x3000).ok);
        tlm::tlm_dmi dmi;
        BOOST_TEST(!with.get_dmi(0x2000, dmi));
    });
}

BOOST_AUTO_TEST_CASE(an_open_bus_reads_as_ones) {
    bus_bench bench{{.unmapped = unmapped_policy::open}};
    bench.simulate_both_ways([&] {
        const auto cycle = bench.read_word(0x800000);
        BOOST_TEST(cycle.ok);
        BOOST_TEST(cycle.data == 0xFFFFU);
        BOOST_TEST(cycle.clocks == 4U);
    });
}

BOOST_FIXTURE_TEST_CASE(what_is_no_68000_cycle_is_refused, fixture) {
    map_ram({.name = "ram"});
    bench.simulate_both_ways([&] {
        BOOST_TEST(!bench.read_word(1).ok);
        BOOST_TEST(!bench.cycle(tlm::TLM_READ_COMMAND, 0, 4).ok);
        BOOST_TEST(!bench.read_word(0x1000000).ok);
    });
}

BOOST_FIXTURE_TEST_CASE(dmi_covers_one_mirror_carries_the_wait_states_and_can_be_withdrawn, fixture) {
    map_ram({.name = "ram", .base = 0x1000, .span = 0x380, .wait = 2});
    map_ram({.name = "strided", .base = 0x2000, .stride = 2});
    bench.simulate([&] {
        BOOST_TEST(bench.read_word(0x1000).dmi_hint);
        tlm::tlm_dmi dmi;
        BOOST_TEST_REQUIRE(get_dmi(0x1310, dmi));
        BOOST_TEST((dmi.get_dmi_ptr() == ram.bytes().data()));
        BOOST_TEST(dmi.get_start_address() == 0x1300U);
        BOOST_TEST(dmi.get_end_address() == 0x137FU);
        BOOST_TEST(2 * dmi.get_read_latency().value() == bus_bench::clock_period * 7 / 2); // for each byte
        for (const bus_address refused : {0x2000U, 0x5000U}) {
            dmi.init();
            BOOST_TEST(!get_dmi(refused, dmi));
        }

        ram.socket->invalidate_direct_mem_ptr(0, 255);
        BOOST_TEST((bench.invalidated.at(0) == std::pair<sc_dt::uint64, sc_dt::uint64>{0x1000, 0x137F}));
    });
}

BOOST_FIXTURE_TEST_CASE(debug_access_crosses_regions_in_no_time_and_stops_at_a_hole, fixture) {
    map_ram({.name = "first", .base = 0x1000, .wait = 3});
    map_ram({.name = "second", .base = 0x1100, .stride = 2});
    ram.bytes()[255] = 1;
    ram.bytes()[0] = 2;
    bench.simulate([&] {
        BOOST_TEST((bench.inspect(0x10FE, 8) == std::vector<std::uint8_t>{0, 1, 2}));
        BOOST_TEST(current_tick() == 0U);
    });
}

BOOST_AUTO_TEST_SUITE_END()
