#include "cpu/core_fixture.hpp"

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct fixture : core_fixture {
    void check_short_frame(unsigned vector, bus_address return_address, unsigned sr) {
        BOOST_TEST(pc() == handler(vector));
        BOOST_TEST(word_at(cpu.registers().ssp) == sr);
        BOOST_TEST(long_at(cpu.registers().ssp + 2) == return_address);
        BOOST_TEST((cpu.registers().sr & 0xA000U) == 0x2000U);
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(exceptions, fixture)

BOOST_AUTO_TEST_CASE(reset_reads_its_vectors_as_supervisor_program_in_40_clocks) {
    BOOST_TEST(step() == 40U);
    BOOST_TEST(cycle_letters() == "pppppp");
    BOOST_TEST((cycles[0].fc == function_code::supervisor_program));
    BOOST_TEST(cpu.registers().ssp == handler(0));
    BOOST_TEST(pc() == handler(1));
    BOOST_TEST((cpu.registers().sr & 0xFF00U) == 0x2700U);
}

BOOST_AUTO_TEST_CASE(an_instruction_that_cannot_run_stacks_its_own_address_and_is_not_traced) {
    for (const auto& [source, vector] : std::vector<std::pair<std::string, unsigned>>{{"illegal", 4},
                                                                                      {".word 0x4E7A", 4},
                                                                                      {".word 0xA123", 10},
                                                                                      {".word 0xF123", 11},
                                                                                      {"rte", 8},
                                                                                      {"reset", 8},
                                                                                      {"stop #0", 8},
                                                                                      {"move.w d0,sr", 8},
                                                                                      {"ori.w #0,sr", 8},
                                                                                      {"move.l a0,usp", 8}}) {
        initial.sr = 0x8000;
        start(source);
        BOOST_TEST(step() == 34U);
        check_short_frame(vector, code, 0x8000);
        BOOST_TEST(cpu.registers().usp == user_stack);
        BOOST_TEST(step() == 4U);
    }
}

BOOST_AUTO_TEST_CASE(a_trap_stacks_the_next_instruction) {
    initial.d = {0, 5, 0x70000};
    for (const auto& [source, vector] : std::vector<std::pair<std::string, unsigned>>{
             {"trap #5", 37}, {"trapv", 7}, {"chk.w d0,d1", 6}, {"divu.w d0,d2", 5}, {"divs.w d0,d2", 5}}) {
        initial.sr = 0x0002;
        start(source);
        step();
        BOOST_TEST(pc() == handler(vector));
        BOOST_TEST(long_at(stack - 4) == code + 2);
    }
}

BOOST_AUTO_TEST_CASE(a_traced_trap_under_an_interrupt_takes_all_three_exceptions_in_the_manuals_order) {
    initial.sr = 0x8000;
    start("trap #0");
    cpu.set_ipl(0, 3);
    step();
    BOOST_TEST(step() == 34U);
    check_short_frame(9, handler(32), 0x2000);
    step();
    check_short_frame(27, handler(9), 0x2000);
}

// As fx68k and WinUAE's cputest have it.
BOOST_AUTO_TEST_CASE(an_address_error_steps_no_postincrement_and_finds_pc_behind_in_jsr_and_indexed_movem) {
    initial.a = {0x3001, 0x4000};
    for (const auto& [source, stacked] : {std::pair{"tst.w (a0)+", 2U},
                                          {"cmpm.l (a0)+,(a1)+", 4U},
                                          {"jsr 2(a0)", 2U},
                                          {"jsr 2(a0,d0.w)", 2U},
                                          {"movem.w 2(a0,d0.w),d1", 4U}}) {
        start(source);
        step();
        BOOST_TEST(cpu.registers().a[0] == 0x3001U, source);
        BOOST_TEST(long_at(stack - 4) == code + stacked, source);
    }
}

BOOST_AUTO_TEST_CASE(an_address_error_stacks_seven_words_in_50_clocks_and_reaches_no_target) {
    initial.a[0] = 0x12002001;
    initial.sr = 0;
    start("move.w (a0),d0");
    BOOST_TEST(step() == 4 + 4 + 50U); // the aborted cycle, and the idle clocks in which the chip notices
    BOOST_TEST(cycle_letters() == "wwwwwwwrrpp");
    BOOST_TEST(pc() == handler(3));
    BOOST_TEST((word_at(stack - 14) & 0x1FU) == 0x11U); // a read of user data, within an instruction
    BOOST_TEST(long_at(stack - 12) == 0x12002001U);
    BOOST_TEST(word_at(stack - 8) == 0x3010U);
    BOOST_TEST(word_at(stack - 6) == 0U);
    BOOST_TEST(long_at(stack - 4) == code + 2);
}

BOOST_AUTO_TEST_CASE(a_bus_error_names_the_cycle_that_failed) {
    faulty_from = 0x20000;
    start("move.l d0,0x1FFFE");
    step();
    BOOST_TEST(pc() == handler(2));
    BOOST_TEST((word_at(stack - 14) & 0x1FU) == 0x05U); // a write of supervisor data
    BOOST_TEST(long_at(stack - 12) == 0x20000U);
}

BOOST_AUTO_TEST_CASE(a_fault_while_a_fault_is_stacked_halts_the_processor) {
    initial.ssp = stack + 1;
    start("trap #0");
    cpu.set_ipl(0, 7);
    cpu.run(1000);
    BOOST_TEST((cpu.state().activity == core_activity::halted));
    BOOST_TEST(cycles.empty());
}

BOOST_AUTO_TEST_CASE(an_interrupt_takes_its_vector_from_the_device_the_level_or_the_bus_error) {
    acknowledge_vector = 0x40;
    for (const auto& [ending, vector] :
         {std::pair{cycle_ending::dtack, 0x40U}, {cycle_ending::vpa, 29U}, {cycle_ending::berr, 24U}}) {
        acknowledge_ending = ending;
        initial.sr = 0x0400;
        start("nop");
        cpu.set_ipl(0, 5);
        cpu.run(8);
        const clock_count clocks = step();
        BOOST_TEST((ending != cycle_ending::dtack || clocks == 44U));
        BOOST_TEST(cycle_letters() == "ppwiwwrrpp");
        BOOST_TEST(cycles[3].address == 0xFFFFFBU);
        check_short_frame(vector, code + 4, 0x0400);
        BOOST_TEST(cpu.registers().sr == 0x2500U);
    }
}

BOOST_AUTO_TEST_CASE(only_a_level_above_the_mask_interrupts) {
    for (interrupt_level mask = 0; mask <= 7; ++mask) {
        for (interrupt_level level = 0; level <= 7; ++level) {
            initial.sr = static_cast<std::uint16_t>(0x2000U | mask << 8U);
            start_code("");
            cpu.set_ipl(0, level);
            cpu.run(100);
            BOOST_TEST((cpu.registers().ssp != stack) == (level > mask || level == 7));
        }
    }
}

BOOST_AUTO_TEST_CASE(level_7_interrupts_once_for_each_edge) {
    start("nop");
    cpu.set_ipl(0, 7);
    cpu.run(200);
    BOOST_TEST(cpu.registers().ssp == stack - 6);
    cpu.set_ipl(200, 6);
    cpu.set_ipl(210, 7);
    cpu.run(400);
    BOOST_TEST(cpu.registers().ssp == stack - 12);
}

BOOST_AUTO_TEST_CASE(an_instruction_sees_a_level_that_came_two_clocks_before_its_last_prefetch) {
    for (const clock_count change : {2U, 3U}) {
        initial.sr = 0x2000;
        start("mulu.w (a0),d0"); // read, prefetch at clock 4, and then a long multiplication
        cpu.set_ipl(change, 1);
        cpu.run(100);
        BOOST_TEST(long_at(stack - 4) == code + (change == 2 ? 2 : 4));
    }
}

BOOST_AUTO_TEST_CASE(a_level_that_lasts_one_clock_is_not_seen) {
    start("nop");
    cpu.set_ipl(2, 7);
    cpu.set_ipl(3, 0);
    cpu.run(100);
    BOOST_TEST(cpu.registers().ssp == stack);
}

BOOST_AUTO_TEST_CASE(stop_looks_at_ipl_every_four_clocks) {
    for (const auto& [change, first_write] : {std::pair{98U, 110U}, {99U, 114U}, {102U, 114U}}) {
        start("stop #0x2200");
        cpu.set_ipl(20, 2);
        cpu.run(never);
        BOOST_TEST((cpu.state().activity == core_activity::stopped));
        BOOST_TEST(cycles.empty());
        cpu.set_ipl(change, 3);
        cpu.run(first_write);
        BOOST_TEST(cycles.at(0).start == first_write);
        check_short_frame(27, code + 4, 0x2200);
    }
}

BOOST_AUTO_TEST_CASE(stop_that_leaves_the_supervisor_state_is_a_privilege_violation) {
    start("stop #0");
    cpu.run(9);
    check_short_frame(8, code + 4, 0);
}

BOOST_AUTO_TEST_CASE(the_reset_instruction_drives_its_pin_for_124_clocks) {
    start("reset");
    step();
    BOOST_TEST(reset_pulse.first == 4U);
    BOOST_TEST(reset_pulse.second == 128U);
}

BOOST_AUTO_TEST_SUITE_END()
