#include "support/bus_bench.hpp"
#include "support/scripted_target.hpp"

#include <vp68k/interconnect/wire.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct fixture {
    fixture() {
        near.bytes.fill(0x40);
        far.bytes.fill(0x41);
        bench.bus.interrupts.add(near_irq,
                                 {3, bench.bus.map(near.socket, {.name = "near", .base = 0x1000, .size = 4})});
        bench.bus.interrupts.add(far_irq, {3, bench.bus.map(far.socket, {.name = "far", .base = 0x2000, .size = 4})});
        bench.bus.interrupts.add(autovectored_irq, {5, std::nullopt});
    }

    interrupt_level level_with(bool near_asks, bool far_asks, bool autovectored_asks) {
        near_irq.write(!near_asks);
        far_irq.write(!far_asks);
        autovectored_irq.write(!autovectored_asks);
        bench.idle(1);
        return bench.bus.interrupts.ipl.read();
    }
    bus_bench::outcome acknowledge(interrupt_level level) {
        return bench.cycle(tlm::TLM_READ_COMMAND, 0xFFFFF1 + 2 * level, 1, 0, function_code::cpu_space);
    }

    bus_bench bench;
    scripted_target near{"near", answer_style::completed};
    scripted_target far{"far", answer_style::backward};
    wire near_irq;
    wire far_irq;
    wire autovectored_irq;
};

} // namespace

BOOST_AUTO_TEST_SUITE(interrupts)

BOOST_FIXTURE_TEST_CASE(ipl_shows_the_highest_request, fixture) {
    bench.simulate([&] {
        BOOST_TEST(level_with(false, false, false) == 0U);
        BOOST_TEST(level_with(false, true, false) == 3U);
        BOOST_TEST(level_with(true, true, true) == 5U);
        BOOST_TEST(level_with(true, false, false) == 3U);
    });
}

BOOST_FIXTURE_TEST_CASE(the_first_requester_in_the_chain_gives_its_vector_and_keeps_its_request, fixture) {
    bench.simulate_both_ways([&] {
        level_with(true, true, true);
        BOOST_TEST(acknowledge(3).data == 0x40U);
        BOOST_TEST((near.requests.back().fc == function_code::cpu_space));
        BOOST_TEST(acknowledge(3).data == 0x40U);
        level_with(false, true, false);
        const auto cycle = acknowledge(3);
        BOOST_TEST(cycle.data == 0x41U);
        BOOST_TEST(cycle.clocks == 4U);
        BOOST_TEST(!cycle.vpa);
    });
}

BOOST_FIXTURE_TEST_CASE(an_autovector_acknowledge_is_a_6800_cycle, fixture) {
    bench.simulate_both_ways([&] {
        level_with(false, false, true);
        bench.idle(13 - bench.now() % 10);
        const auto cycle = acknowledge(5);
        BOOST_TEST(cycle.vpa);
        BOOST_TEST(cycle.clocks == 17U);
    });
}

BOOST_FIXTURE_TEST_CASE(an_acknowledge_that_nobody_claims_is_a_bus_error, fixture) {
    bench.simulate_both_ways([&] {
        level_with(true, false, false);
        BOOST_TEST(!acknowledge(5).ok);
    });
}

BOOST_AUTO_TEST_CASE(a_wire_is_low_while_any_driver_pulls_it) {
    script_runner script;
    wire line;
    line.write(false); // from outside any process, which is a driver of its own
    script.simulate([&] {
        const auto level_after = [&](const std::function<void()>& change) {
            change();
            sc_core::wait(1, sc_core::SC_NS);
            return line.read();
        };
        BOOST_TEST(!level_after([&] { line.write(true); }));
        BOOST_TEST(level_after([&] { line.let_go(); }));
        BOOST_TEST(!level_after([&] { line.write(false), line.write(false), line.pull_low(); }));
        BOOST_TEST(!level_after([&] { line.write(true); }));
        BOOST_TEST(level_after([&] { line.let_go(); }));
    });
}

BOOST_AUTO_TEST_SUITE_END()
