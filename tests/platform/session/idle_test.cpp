// Loops that wait are skipped in LT. AT steps through them, and so says what the result must be.

#include "support/tools.hpp"

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/session.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

/// Reads as 0 until a second has passed.
struct late_flag : chip {
    late_flag(const sc_core::sc_module_name& name, bool promises) : chip{name, 1} {
        if (promises)
            allow_decoupled_access();
    }

    void sense_pins() override {}
    [[nodiscard]] std::uint8_t peek(unsigned /*index*/) const override { return now() >= due ? 1 : 0; }
    void after_read(unsigned /*index*/) override { ++made; }
    void write(unsigned /*index*/, std::uint8_t /*value*/) override {}
    tick update() override { return never; }
    steadiness steadiness_of(unsigned /*index*/) override { return {now() < due ? due : never, &skipped}; }

    tick due = 1'000'000'000'000;
    std::uint64_t made = 0;
    std::uint64_t skipped = 0;
};

/// Gives the reads that were made, having checked those that were due.
std::uint64_t reads_of_a_poll(timing_mode mode, bool may_skip) {
    board target{"board", read_board("reference"), mode, protocol_checks::on};
    late_flag flag{"flag", may_skip};
    target.attach(flag.socket, {.name = "flag", .base = 0xE00000, .size = 1});
    BOOST_TEST(run_to_end(target, {make_rom("lea 0xE00000,a0; 1: tst.b (a0); beq.s 1b; move.w #3,EXIT")}) == 3);
    // After reset's 40 clocks and LEA's 12, a pass takes 18, and its read asserts AS in the second.
    BOOST_TEST(flag.made + flag.skipped == (8'000'000 - 53 + 17) / 18 + 1);
    return flag.made;
}

} // namespace

BOOST_AUTO_TEST_SUITE(idle)

BOOST_AUTO_TEST_CASE(lt_skips_the_reads_that_a_device_calls_steady) {
    BOOST_TEST(reads_of_a_poll(timing_mode::lt, true) < 1000U);
}

BOOST_AUTO_TEST_CASE(a_device_that_promises_nothing_gets_every_read) {
    BOOST_TEST(reads_of_a_poll(timing_mode::lt, false) > 444'000U);
}

BOOST_AUTO_TEST_CASE(at_makes_every_read) {
    BOOST_TEST(reads_of_a_poll(timing_mode::at, true) > 444'000U);
}

BOOST_AUTO_TEST_CASE(each_kind_of_wait_ends_as_stepping_does) {
    const std::string ticking = R"(vector 30, 9f; bra.s 8f
        9: tst.b TIMER+2; tst.b TIMER+4; add.l CLOCKS,d7; addq.w #1,RAM; cmpi.w #20,RAM; bne.s 7f; move.w #1,EXIT; 7: rte
        8: move.b #3,ACIA; move.b #0x15,ACIA; move.b #1,TIMER+2; move.b #3,TIMER+4; move.b #7,TIMER+6; move.b #0x42,TIMER
        move.w #0x2000,sr
    )";
    const char* polling_the_timer = R"(move.b #2,TIMER+2; move.b #1,TIMER+8
        1: move.b #9,TIMER+10; 2: btst #1,TIMER+2; beq.s 2b; add.l CLOCKS,d6; bra.s 1b)";
    for (const char* loop :
         {"bra.s .", "1: jmp 1b", "1: cmpi.w #99,RAM; bne.s 1b", "1: move.w #3000,d0; dbf d0,.; addq.l #1,d1; bra.s 1b",
          "1: bsr.s 2f; bsr.s 2f; bra.s 1b; 2: btst #0,ACIA; rts", "1: move.w PIA+2,d0; bra.s 1b",
          "1: addq.l #1,RAM+4; bra.s 1b", "1: btst #0,ACIA; addq.l #1,d0; bra.s 1b", polling_the_timer}) {
        for (const char* variant : {"cpu.model=68000", "cpu.model=68010", "cpu.model=68ec000", "device.rom.wait=3"}) {
            BOOST_TEST_CONTEXT(loop << ", with " << variant) {
                BOOST_TEST(run_in_both_modes(with({make_rom(ticking + loop)}, {variant})).status == 1);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(an_hour_of_branching_to_itself_is_counted_exactly) {
    const finished_run result = run_firmware({make_rom("bra.s ."), "--mode", "lt", "--until", "1h"});
    BOOST_TEST(result.clocks == 28'800'000'000U);
    BOOST_TEST(result.instructions == (result.clocks - 40) / 10);
    BOOST_TEST(result.bus_cycles == 6 + 2 * result.instructions);
}

// By the PI/T's data sheet a period is 32 clocks times the preload and one, here a minute.
BOOST_AUTO_TEST_CASE(a_month_of_sleeping_between_ticks_keeps_exact_time) {
    const auto run_for = [](unsigned minutes) {
        return run_in_both_modes(with(
            {make_rom(fmt::format(R"(vector 64, 2f; PIT = 0x800001
            move.l #{},d1; lea PIT,a0; move.l #15000000-1,d0; movep.l d0,0x24(a0); move.b #64,0x22(a0); move.b #0xA1,0x20(a0)
        1:  stop #0x2000; bra.s 1b
        2:  move.b #1,0x34(a0); subq.l #1,d1; beq.s 3f; rte
        3:  clr.w EXIT)",
                                  minutes))},
            {"device.pit.type=mc68230", "device.pit.base=0x800001", "device.pit.stride=2", "device.pit.timer_irq=2"}));
    };
    constexpr std::uint64_t month = std::uint64_t{30} * 24 * 60;
    const finished_run result = run_for(200 + month);
    BOOST_TEST(result.clocks - run_for(200).clocks == month * 60 * 8'000'000);
    const auto time = nlohmann::json::parse(result.statistics).at("time");
    BOOST_TEST(time.at("total") == result.clocks);
    BOOST_TEST(time.at("stopped") > result.clocks - 200 * month);
}

// The loop is not one that can be skipped. By the data sheet, it has 8 + 10 clocks and three reads.
BOOST_AUTO_TEST_CASE(a_busy_run_past_32_bits_of_clocks_keeps_exact_time) {
    const auto run_for = [](unsigned passes) {
        return run_firmware(with({make_rom(fmt::format(R"(move.l #{},d1; 1: subq.l #1,d1; bne.s 1b
            move.l CLOCKS,d0; swap d0; rol.w #8,d0; andi.w #0xFF,d0; move.w d0,EXIT)",
                                                       passes)),
                                  "--mode", "lt"},
                                 {"device.rom.wait=200", "bus.timeout=1000"}));
    };
    constexpr std::uint64_t clocks_of_a_pass = 8 + 10 + 3 * 200;
    const finished_run result = run_for(8'001'000);
    BOOST_TEST(result.clocks - run_for(1000).clocks == 8'000'000 * clocks_of_a_pass);
    BOOST_TEST((result.clocks >> 32U) == 1U);
    BOOST_TEST(static_cast<unsigned>(result.status) == (result.clocks >> 24U & 0xFFU));
}

BOOST_AUTO_TEST_CASE(a_run_that_uses_up_all_time_says_so_and_keeps_its_statistics) {
    const finished_run result =
        run_firmware(with({make_rom(R"(vector 26, 2f; lea 0x800001,a0; moveq #-1,d0
        movep.l d0,0x24(a0); move.b #0xE1,0x20(a0); 1: stop #0x2000; bra.s 1b; 2: move.b #1,0x34(a0); rte)")},
                          {"device.pit.type=mc68230", "device.pit.base=0x800001", "device.pit.stride=2",
                           "device.pit.timer_irq=2", "device.pit.clock=1kHz"}));
    BOOST_TEST((result.status == 125 && contains(result.errors, "200 days")), result.errors);
    BOOST_TEST(result.clocks / 8'000'000 / 86'400 == 200U);
}

BOOST_AUTO_TEST_SUITE_END()
