// In LT, a processor does without transactions on each kind of board that can allow that.

#include "support/own_kernel.hpp"
#include "support/tools.hpp"

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/session.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr unsigned passes = 5000;

struct transaction_counter : bus_monitor {
    void cycle_ended(const monitored_cycle& /*cycle*/) override { ++count; }
    std::uint64_t count = 0;
};

struct outcome {
    std::uint64_t transactions;
    std::uint64_t bus_cycles;
    clock_count clocks;
};

/// Each pass reads ROM, and reads and writes RAM and a PIA.
outcome run_on(const std::vector<std::string>& settings, timing_mode mode, protocol_checks checks) {
    static const std::string firmware = make_rom("move.w #" + std::to_string(passes - 1) + R"(,d1
        1: addq.l #1,0x100000; move.b d1,PIA; add.b PIA,d0; dbf d1,1b; clr.w EXIT)");
    const own_kernel kernel;
    setting description = read_board("reference");
    for (const std::string& each : settings)
        override_setting(description, each);
    board target{"board", description, mode, checks};
    transaction_counter counter;
    target.bus().add_monitor(counter, monitored::transactions);
    BOOST_TEST(run_to_end(target, {firmware}) == 0);
    return {counter.count, target.cpu().state().bus_cycles, target.clocks()};
}

void check_grants(const std::vector<std::string>& settings, protocol_checks checks = protocol_checks::off) {
    const outcome exact = run_on(settings, timing_mode::at, checks);
    const outcome quick = run_on(settings, timing_mode::lt, checks);
    BOOST_TEST(exact.transactions == exact.bus_cycles);
    BOOST_TEST(quick.clocks == exact.clocks);
    BOOST_TEST(quick.transactions < passes / 50);
}

} // namespace

BOOST_AUTO_TEST_SUITE(use_of_grants)

BOOST_AUTO_TEST_CASE(on_a_plain_board) {
    check_grants({});
}

BOOST_AUTO_TEST_CASE(through_protocol_checkers) {
    check_grants({}, protocol_checks::on);
}

BOOST_AUTO_TEST_CASE(through_an_arbiter_and_an_mmu) {
    check_grants(
        {"device.dma.type=mc68450", "device.dma.base=0xFE0000", "device.mmu.type=mc68451", "device.mmu.base=0xFE1000"});
}

BOOST_AUTO_TEST_CASE(with_wait_states_and_refresh) {
    check_grants({"device.rom.wait=2", "device.ram.refresh.every=15.6us", "device.ram.refresh.takes=3clk"});
}

BOOST_AUTO_TEST_SUITE_END()
