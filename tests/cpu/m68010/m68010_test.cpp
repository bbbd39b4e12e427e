// Sections 5 and 6 and appendix A of the user's manual, and the programmer's reference manual.

#include "conformance/family_checks.hpp"
#include "cpu/core_fixture.hpp"

#include <vp68k/cpu/instruction.hpp>

#include <random>

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct fixture : core_fixture {
    static constexpr bus_address hole = 0x20000;

    fixture() : core_fixture{models::mc68010} {
        faulty_from = hole;
        set_word(handler(2), 0x4E73);
        set_word(handler(3), 0x4E73);
    }
    void steps(int count) {
        for (; count != 0; --count)
            step();
    }
    [[nodiscard]] bus_address frame() const { return cpu.registers().ssp; }
    /// As a handler that has done the cycle itself.
    void do_in_software(unsigned offset, unsigned data) {
        set_word(frame() + 8, word_at(frame() + 8) | 0x8000U);
        set_word(frame() + offset, data);
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(m68010, fixture)

BOOST_AUTO_TEST_CASE(a_short_frame_has_format_0_and_the_vector_comes_from_vbr) {
    initial.d[0] = 0x6000;
    set_long(0x6000 + 4 * 35, 0x5554);
    start("movec d0,vbr; trap #3");
    steps(2);
    BOOST_TEST(pc() == 0x5554U);
    BOOST_TEST(frame() == stack - 8);
    BOOST_TEST(word_at(frame()) == 0x2700);
    BOOST_TEST(long_at(frame() + 2) == code + 6);
    BOOST_TEST(word_at(frame() + 6) == 4 * 35);
    cpu.reset(cpu.state().clock);
    step();
    BOOST_TEST(cpu.registers().vbr == 0U);
}

BOOST_AUTO_TEST_CASE(movec_has_four_registers_and_the_function_codes_have_three_bits) {
    initial.d[0] = 0xFFFFFFFB;
    start("movec d0,sfc; movec sfc,a1; movec d0,dfc; movec dfc,d2; movec usp,d3; movec d0,usp; .word 0x4E7B,0x0802");
    steps(7);
    const register_set after = cpu.registers();
    BOOST_TEST(after.a[1] == 3U);
    BOOST_TEST(after.d[2] == 3U);
    BOOST_TEST(after.d[3] == user_stack);
    BOOST_TEST(after.usp == 0xFFFFFFFB);
    BOOST_TEST(pc() == handler(4));
    BOOST_TEST(long_at(frame() + 2) == code + 24);
}

BOOST_AUTO_TEST_CASE(moves_uses_sfc_and_dfc_extends_into_an_address_register_and_keeps_the_flags) {
    initial.sfc = 2;
    initial.dfc = 3;
    initial.a[0] = 0x2000;
    initial.d = {0x12345680, 0xAAAAAAAA};
    start("moves.b d0,(a0)+; moves.b -(a0),a1; moves.w (a0),d1");
    steps(3);
    BOOST_TEST((cycles.at(1).fc == function_code{3} && cycles.at(1).dir == direction::write));
    BOOST_TEST((cycles.at(4).fc == function_code::user_program && cycles.at(4).address == 0x2000));
    BOOST_TEST(cpu.registers().a[1] == 0xFFFFFF80);
    BOOST_TEST(cpu.registers().d[1] == 0xAAAA8071);
    BOOST_TEST(cpu.registers().sr == 0x2700);
}

BOOST_AUTO_TEST_CASE(move_from_sr_is_privileged_and_move_from_ccr_is_not) {
    initial.sr = 0x0715;
    for (const char* source : {"move sr,d0", "movec vbr,d0", "moves.w (a0),d0", "rte"}) {
        start(source);
        step();
        BOOST_TEST(pc() == handler(8), source);
    }
    initial.d[0] = 0xFFFFFFFF;
    start("move ccr,d0");
    step();
    BOOST_TEST(cpu.registers().d[0] == 0xFFFF0015);
}

BOOST_AUTO_TEST_CASE(rtd_drops_the_arguments) {
    set_long(stack, 0x3000);
    start("rtd #-12");
    step();
    BOOST_TEST(pc() == 0x3000U);
    BOOST_TEST(frame() == stack + 4 - 12);
}

BOOST_AUTO_TEST_CASE(bkpt_runs_a_cycle_in_cpu_space_and_is_illegal_however_that_ends) {
    for (const cycle_ending ending : {cycle_ending::dtack, cycle_ending::vpa, cycle_ending::berr}) {
        acknowledge_ending = ending;
        start("bkpt #5");
        step();
        BOOST_TEST(cycle_letters() == "iwwwwrrpp");
        BOOST_TEST(cycles.front().address == 0U);
        BOOST_TEST(pc() == handler(4));
        BOOST_TEST(long_at(frame() + 2) == code);
    }
}

BOOST_AUTO_TEST_CASE(a_format_error_leaves_the_bad_frame_as_it_is) {
    for (const unsigned format : {0x1000U, 0x8000U, 0xF000U}) {
        set_word(stack + 6, format);
        start("rte");
        step();
        BOOST_TEST(pc() == handler(14));
        BOOST_TEST(frame() == stack - 8);
        BOOST_TEST(long_at(frame() + 2) == code);
    }
}

BOOST_AUTO_TEST_CASE(a_long_frame_describes_the_failed_cycle) {
    initial.a[0] = hole;
    initial.d[0] = 0x1234;
    for (const auto& [source, sr, status] :
         std::vector<std::tuple<std::string, std::uint16_t, unsigned>>{{"move.w d0,(a0)", 0x2700, 0x0005},
                                                                       {"move.b d0,(a0)", 0, 0x0201},
                                                                       {"tst.w (a0)", 0x2700, 0x1105},
                                                                       {"jmp (a0)", 0, 0x2102},
                                                                       {"tas (a0)", 0x2700, 0x1B05}}) {
        initial.sr = sr;
        start(source);
        step();
        BOOST_TEST(frame() == stack - 58);
        BOOST_TEST(word_at(frame() + 6) == 0x8008);
        BOOST_TEST(word_at(frame() + 8) == status, source);
        BOOST_TEST(long_at(frame() + 10) == hole);
        BOOST_TEST(
            (word_at(frame() + 14) == 0x4E71 && word_at(frame() + 18) == 0x4E71 && word_at(frame() + 22) == 0x4E71));
    }
}

// The figures here are those of WinUAE's cputest.
BOOST_AUTO_TEST_CASE(an_address_error_shows_the_registers_as_far_as_the_instruction_has_come) {
    struct row {
        const char* source;
        std::int32_t a0_step, usp_step;
        std::uint32_t pc_step;
        std::uint16_t sr;
    };
    initial.sr = 0x0001;
    initial.a = {0x3001, 0x4000};
    initial.d[0] = 0x8000;
    set_long(user_stack, 0x5001);
    for (const row& each : std::vector<row>{{"tst.w (a0)+", 2, 0, 2, 1},
                                            {"tst.l (a0)+", 0, 0, 2, 1},
                                            {"tst.w -(a0)", -2, 0, 2, 1},
                                            {"tst.l -(a0)", 0, 0, 2, 1},
                                            {"cmpm.w (a1)+,(a0)+", 2, 0, 2, 1},
                                            {"cmpm.l (a1)+,(a0)+", 0, 0, 2, 1},
                                            {"move.w d0,(a0)+", 0, 0, 4, 1},
                                            {"move.w d0,2(a0)", 0, 0, 4, 8},
                                            {"clr.w -(a0)", 0, 0, 4, 1},
                                            {"clr.w 2(a0)", 0, 0, 6, 4},
                                            {"rts", 0, 4, 2, 1},
                                            {"rtd #6", 0, 10, 2, 1},
                                            {"jsr 2(a0)", 0, 0, 2, 1},
                                            {".word 0x6103", 0, 0, 2, 1}}) {
        BOOST_TEST_CONTEXT(each.source) {
            start(each.source);
            step();
            BOOST_TEST(pc() == handler(3));
            BOOST_TEST(cpu.registers().a[0] == 0x3001U + each.a0_step);
            BOOST_TEST(cpu.registers().usp == user_stack + each.usp_step);
            BOOST_TEST(long_at(frame() + 2) == code + each.pc_step);
            BOOST_TEST(word_at(frame()) == each.sr);
        }
    }
}

BOOST_AUTO_TEST_CASE(what_a_handler_does_to_a_stepped_register_stays) {
    initial.a = {0x3000, hole};
    set_word(0x3000, 0x1234);
    start("move.w (a0)+,(a1)+");
    step();
    register_set registers = cpu.registers();
    BOOST_TEST(registers.a[0] == 0x3002U);
    registers.a[0] = 0x5000;
    cpu.set_registers(registers);
    faulty_from = address_space_of_68000;
    steps(2);
    BOOST_TEST(cpu.registers().a[0] == 0x5000U);
    BOOST_TEST(cpu.registers().a[1] == hole + 2);
    BOOST_TEST(word_at(hole) == 0x1234);
}

BOOST_AUTO_TEST_CASE(bsr_with_an_odd_stack_pointer_runs_once_the_handler_has_mended_that) {
    initial.sr = 0;
    initial.usp = user_stack + 1;
    start("bsr.s .+8");
    step();
    BOOST_TEST(long_at(frame() + 10) == code + 8);
    register_set registers = cpu.registers();
    registers.usp = user_stack;
    cpu.set_registers(registers);
    steps(2);
    BOOST_TEST(pc() == code + 8);
    BOOST_TEST(long_at(user_stack - 4) == code + 2);
}

BOOST_AUTO_TEST_CASE(a_format_error_sets_the_flags_by_the_format_and_is_traced) {
    initial.sr = 0xA717;
    set_word(stack + 6, 0xC000);
    start("rte");
    steps(2);
    BOOST_TEST(pc() == handler(9));
    BOOST_TEST(word_at(stack - 8) == 0xA719);
}

BOOST_AUTO_TEST_CASE(divu_is_quicker_for_each_carry_and_its_overflow_takes_n_from_the_divisor) {
    for (const auto& [dividend, divisor, clocks, sr] :
         std::vector<std::tuple<std::uint32_t, std::uint32_t, clock_count, unsigned>>{
             {0xFFFF, 1, 108, 0x2708},
             {0xFFFEFFFF, 0xFFFF, 78, 0x2708},
             {0x80000000, 1, 8, 0x270A},
             {0x80000000, 0x8000, 8, 0x2702}}) {
        initial.d = {dividend, divisor};
        start("divu d1,d0");
        BOOST_TEST(step() == clocks);
        BOOST_TEST(cpu.registers().sr == sr);
    }
}

BOOST_AUTO_TEST_CASE(with_the_rerun_flag_rte_takes_the_handlers_data_and_makes_no_cycle) {
    initial.a[0] = hole;
    start("move.l (a0)+,d1; move.w d1,(a0); move.w -3,d2; tas (a0)");
    for (const unsigned half : {0x1122U, 0x3344U}) {
        step();
        do_in_software(20, half);
        step();
    }
    steps(2);
    BOOST_TEST(word_at(frame() + 16) == 0x3344);
    do_in_software(16, 0);
    steps(3);
    BOOST_TEST(word_at(frame() + 6) == 0x800C);
    do_in_software(20, 0x5566);
    steps(3);
    do_in_software(0, 0x2708);
    steps(2);
    const register_set after = cpu.registers();
    BOOST_TEST(after.d[1] == 0x11223344U);
    BOOST_TEST(after.d[2] == 0x5566U);
    BOOST_TEST(after.a[0] == hole + 4);
    BOOST_TEST(after.sr == 0x2708);
    BOOST_TEST(after.pc == code + 10);
    BOOST_TEST(after.ssp == stack);
    BOOST_TEST(std::ranges::count(cycles, cycle_ending::berr, &bus_cycle::ending) == 4);
}

BOOST_AUTO_TEST_CASE(the_handler_can_supply_an_instruction_or_redirect_the_cycle) {
    initial.a[0] = hole;
    start("jmp (a0)");
    step();
    do_in_software(24, 0x7005);
    steps(2);
    set_long(frame() + 10, 0x2000);
    steps(2);
    BOOST_TEST(pc() == hole);
    BOOST_TEST((cpu.registers().prefetch == std::array<std::uint16_t, 2>{0x7005, 0x4E71}));
}

BOOST_AUTO_TEST_CASE(rte_unwinds_its_frame_before_a_fault_in_the_user_program) {
    set_word(stack, 0x0004);
    set_long(stack + 2, hole);
    set_word(stack + 6, 0);
    start("rte");
    step();
    BOOST_TEST(frame() == stack + 8 - 58);
    BOOST_TEST(word_at(frame()) == 0x0004);
    BOOST_TEST(long_at(frame() + 2) == code + 2);
    BOOST_TEST(long_at(frame() + 10) == hole);
    BOOST_TEST(cpu.registers().usp == user_stack);
}

BOOST_AUTO_TEST_CASE(rte_probes_the_end_of_a_long_frame_and_a_fault_after_that_halts) {
    for (const bool at_the_end : {true, false}) {
        initial.a[0] = hole;
        faulty_only.reset();
        start("tst.w (a0)");
        step();
        faulty_only = frame() + (at_the_end ? 56 : 40);
        step();
        BOOST_TEST((cpu.state().activity == core_activity::halted) == !at_the_end);
        BOOST_TEST(frame() == stack - (at_the_end ? 116 : 58));
    }
}

BOOST_AUTO_TEST_CASE(a_loop_takes_interrupts_only_after_its_dbcc_and_survives_a_fault) {
    initial.sr = 0x2000;
    initial.a = {hole - 8, 0x3000};
    initial.d[0] = 9;
    start("1: move.w (a0)+,(a1)+; dbf d0,1b");
    steps(9);
    BOOST_TEST(pc() == handler(2));
    faulty_from = address_space_of_68000;
    step();
    cycles.clear();
    cpu.set_ipl(cpu.state().clock - 8, 3);
    steps(2);
    BOOST_TEST(cycle_letters() == "rw");
    step();
    BOOST_TEST(pc() == handler(27));
    BOOST_TEST(long_at(frame() + 2) == code);
    BOOST_TEST(cpu.registers().d[0] == 4U);
}

BOOST_AUTO_TEST_CASE(there_is_no_loop_mode_under_trace_or_for_other_instructions) {
    initial.d[0] = 9;
    set_word(handler(9), 0x4E73);
    for (const auto& [body, sr] : {std::pair{"tst.w (a0)", 0xA700},
                                   {"addq.w #1,(a0)", 0x2700},
                                   {"move.w d1,-(a0)", 0x2700},
                                   {"move.w (a0),d1", 0x2700},
                                   {"add.w d1,d2", 0x2700}}) {
        initial.sr = static_cast<std::uint16_t>(sr);
        initial.a[0] = 0x3000;
        start(std::string{"1: "} + body + "; dbf d0,1b");
        for (int count = 0; count < 12; ++count) {
            cycles.clear();
            step();
            BOOST_TEST(contains(cycle_letters(), "p"), body);
        }
    }
}

BOOST_AUTO_TEST_CASE(any_instruction_or_interrupt_can_be_continued_from_any_of_its_cycles) {
    conformance::family_checks checks;
    std::mt19937 random{68010};
    const auto even = [&] { return static_cast<std::uint32_t>(random()) & ~1U; };
    for (unsigned opcode = 0; opcode < 0x10000; ++opcode) {
        const auto decoded = decode(static_cast<std::uint16_t>(opcode), instruction_set::m68010);
        const bool is_rare = decoded && (decoded->form.op == operation::movem || decoded->form.op >= operation::jmp);
        if (!is_rare && random() % 8 != 0)
            continue;
        conformance::test_case test;
        test.initial = {.usp = even(), .ssp = 0x800, .pc = 0x1000, .vbr = 0x2000, .sfc = 1, .dfc = 2};
        std::ranges::generate(test.initial.d, even);
        std::ranges::generate(test.initial.a, even);
        test.initial.sr = static_cast<std::uint16_t>(random() & 0xA01FU);
        test.initial.prefetch = {static_cast<std::uint16_t>(opcode),
                                 static_cast<std::uint16_t>(opcode >> 1U == 0x273D ? 0x801 : even())};
        test.memory = {{0x1004, static_cast<std::uint16_t>(even())}, {0x1006, static_cast<std::uint16_t>(even())}};
        if (random() % 64 == 0)
            test.stimulus = {{0, conformance::stimulus_pin::ipl, 3}};
        auto wrong = checks.with_each_cycle_failing(test);
        wrong = wrong ? wrong : checks.in_direct_memory(test);
        BOOST_TEST_REQUIRE(!wrong, std::hex << opcode << ": " << wrong.value_or(""));
    }
    BOOST_TEST(checks.faults_continued() > 40'000U);
}

BOOST_AUTO_TEST_CASE(no_forged_frame_harms_the_simulator) {
    std::mt19937 random{8};
    for (int round = 0; round < 20'000; ++round) {
        for (bus_address offset = 0; offset < 58; offset += 2)
            set_word(stack + offset, static_cast<unsigned>(random()));
        set_word(stack + 6, 0x8008);
        set_word(stack + 26, (word_at(stack + 26) & 0xC3FFU) | 0x0400U);
        start_code("\x4E\x73");
        steps(3);
        BOOST_TEST_REQUIRE((cpu.state().clock >= 108 && cpu.state().clock < 2000));
    }
}

BOOST_AUTO_TEST_SUITE_END()
