// Tools ask a core for the instructions that they need, and it tells them of few others.

#include "cpu/core_fixture.hpp"

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct fixture : core_fixture {
    fixture() { grant_all(); }
    void instruction_begins() override { announced.push_back(cpu.state().next_instruction()); }
    [[nodiscard]] std::size_t times_at(bus_address address) const {
        return static_cast<std::size_t>(std::ranges::count(announced, address));
    }

    std::vector<bus_address> announced;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(probes, fixture)

BOOST_AUTO_TEST_CASE(a_breakpoint_is_announced_each_time_and_the_same_opcode_elsewhere_never) {
    start("moveq #9,d1; 1: addq.l #1,d0; addq.l #1,d0; dbf d1,1b; stop #0x2700");
    cpu.announce_instructions_at({code + 4});
    cpu.run(never);
    BOOST_TEST(announced == std::vector<bus_address>(10, code + 4));
    BOOST_TEST(cpu.registers().d[0] == 20U);

    announced.clear();
    cpu.announce_instructions_at({});
    cpu.restart(initial, 0);
    cpu.run(never);
    BOOST_TEST(announced.empty());
}

BOOST_AUTO_TEST_CASE(a_breakpoint_holds_when_the_program_writes_other_instructions_there) {
    start(R"(move.w #0x7000,d2; moveq #19,d1; move.w #0x4E75,0x2002:w
        1: move.w d2,0x2000:w; jsr 0x2000:w; add.l d0,d3; addq.w #1,d2; dbf d1,1b; stop #0x2700)");
    cpu.announce_instructions_at({0x2000});
    cpu.run(never);
    BOOST_TEST(announced == std::vector<bus_address>(20, 0x2000));
    BOOST_TEST(cpu.registers().d[3] == 19U * 20 / 2);
}

BOOST_AUTO_TEST_CASE(a_breakpoint_holds_when_another_master_has_written_there) {
    start("1: nop; nop; bra.s 1b");
    cpu.announce_instructions_at({code + 2});
    cpu.run(180); // ten passes
    set_word(code + 2, 0x7001);
    cpu.set_horizon(never);
    cpu.run(360);
    BOOST_TEST(times_at(code + 2) == 20U);
    BOOST_TEST(cpu.registers().d[0] == 1U);
}

BOOST_AUTO_TEST_CASE(a_loop_that_has_a_breakpoint_is_not_skipped) {
    start("move.w #9999,d0; 1: dbf d0,1b; stop #0x2700");
    cpu.announce_instructions_at({code + 4});
    cpu.run(never);
    BOOST_TEST(times_at(code + 4) == 10'000U);
}

BOOST_AUTO_TEST_CASE(executions_are_counted_with_no_call_even_in_a_loop_that_is_skipped) {
    start("move.w #59999,d0; 1: dbf d0,1b; bra.s 2f; nop; 2: stop #0x2700");
    cpu.count_executions();
    cpu.run(1'000'000);
    BOOST_TEST(cpu.skipped_clocks() > 0U);
    BOOST_TEST(cpu.executions_at(code) == 1U);
    BOOST_TEST(cpu.executions_at(code + 4) == 60'000U);
    BOOST_TEST(cpu.executions_at(code + 10) == 0U);
    BOOST_TEST(cpu.executions_at(code + 12) == 1U);
    BOOST_TEST(announced.empty());
}

BOOST_AUTO_TEST_CASE(a_loop_within_a_range_goes_unannounced_until_it_leaves) {
    start("moveq #99,d1; 1: addq.l #1,d0; dbf d1,1b; stop #0x2700");
    cpu.announce_leaving(code_range{code, 8});
    cpu.run(never);
    BOOST_TEST(announced == std::vector<bus_address>{code + 8});
    BOOST_TEST(cpu.state().previous_instruction == code + 8);
}

BOOST_AUTO_TEST_CASE(a_call_is_announced_even_within_the_range) {
    start("nop; bsr.s 1f; nop; 1: stop #0x2700");
    cpu.announce_leaving(code_range{code, 0x100});
    cpu.run(never);
    BOOST_TEST(announced == std::vector<bus_address>{code + 6});
}

BOOST_AUTO_TEST_SUITE_END()
