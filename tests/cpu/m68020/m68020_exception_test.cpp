// Section 6 of the MC68020 user's manual, and 9.7 for modules.

#include "m68020_fixture.hpp"

#include <random>

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct faulty_fixture : m68020_fixture {
    /// The first so many cycles there end with BERR.
    void fail_at(bus_address address, unsigned times = 1) {
        answer = [address, times](bus_cycle& cycle) mutable {
            if (cycle.address == address && times != 0) {
                cycle.ending = cycle_ending::berr;
                --times;
            }
        };
    }
    [[nodiscard]] std::uint32_t in_frame(unsigned offset, unsigned bytes = 4) const {
        return at(now.sp() + offset, bytes);
    }
    [[nodiscard]] std::string data_cycles() const {
        return cycles_where([](const bus_cycle& each) { return each.address >> 12U == data >> 12U; });
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(m68020_exceptions, faulty_fixture)

BOOST_AUTO_TEST_CASE(each_exception_has_the_frame_of_table_6_5) {
    for (const auto& [source, word, pc] : {std::tuple{"trap #1", 0x0084U, 2U},
                                           {"illegal", 0x0010U, 0U},
                                           {".word 0xA000", 0x0028U, 0U},
                                           {"trapt.l #0", 0x201CU, 6U},
                                           {"divu.l d0,d1", 0x2014U, 4U},
                                           {"chk.l #-1,d0", 0x2018U, 6U},
                                           {"ftrapt", 0x201CU, 4U}}) {
        run(source);
        const bool has_address = word >> 12U == 2;
        BOOST_TEST((in_frame(6, 2) == word && in_frame(2) == origin + pc && now.sp() == stack - (has_address ? 12 : 8)),
                   source);
        BOOST_TEST((!has_address || in_frame(8) == origin), source);
    }
}

BOOST_AUTO_TEST_CASE(t0_traces_only_a_change_of_flow) {
    const char* program = "move #{},sr; moveq #1,d0; beq.s 1f; bra.s 1f; nop; 1: moveq #2,d0; move #0x2700,sr";
    run(fmt::format(fmt::runtime(program), 0x6700), "move.l 8(sp),(a0)+; rte");
    BOOST_TEST((exceptions.size() == 2 && at(data) == origin + 8 && at(data + 4) == origin + 14));
    run(fmt::format(fmt::runtime(program), 0xA700), "rte");
    BOOST_TEST(exceptions == std::vector(5, 9U));
}

BOOST_AUTO_TEST_CASE(an_interrupt_in_the_master_state_leaves_a_throwaway_frame) {
    answer = [](bus_cycle& cycle) {
        if (cycle.fc == function_code::cpu_space)
            cycle.ending = cycle_ending::vpa;
    };
    load("lea 0x7000,a1; movec a1,msp; stop #0x3000; moveq #1,d0", "move sr,d1; move.l sp,a2; rte");
    finish();
    BOOST_TEST(now.r[0] == 0U);
    now.ipl.change(now.clock + 100, 3);
    now.ipl.change(now.clock + 110, 0);
    finish();
    BOOST_TEST(cycles_in(function_code::cpu_space) == "rFFFFFFF7/1");
    BOOST_TEST((now.r[0] == 1 && now.r[1] == 0x2300 && now.r[10] == stack - 8));
    BOOST_TEST((at(0x6FF8, 2) == 0x3000 && at(0x6FFA) == origin + 12 && at(0x6FFE, 2) == 0x006C));
    BOOST_TEST((at(stack - 8, 2) == 0x3000 && at(stack - 6) == origin + 12 && at(stack - 2, 2) == 0x106C));
    BOOST_TEST((now.msp() == 0x7000 && now.isp() == stack));
}

BOOST_AUTO_TEST_CASE(an_acknowledge_gives_a_vector_or_a_spurious_interrupt) {
    for (const auto& [given, vector] : {std::pair{cycle_ending::dtack, 200U}, {cycle_ending::berr, 24U}}) {
        answer = [ending = given](bus_cycle& cycle) {
            if (cycle.fc == function_code::cpu_space) {
                cycle.ending = ending;
                cycle.data = 200;
            }
        };
        load("1: bra.s 1b");
        now.ipl.change(50, 7);
        finish();
        BOOST_TEST(exceptions == std::vector{vector});
    }
}

BOOST_AUTO_TEST_CASE(a_failed_read_has_a_long_frame_and_is_all_that_is_run_again) {
    fail_at(data + 4);
    run("cmpm.w (a0)+,(a0)+; move.l -1(a0),d0");
    BOOST_TEST(now.sp() == stack - 92);
    // DF, a read of three bytes, and supervisor data.
    BOOST_TEST((in_frame(6, 2) == 0xB008 && in_frame(2) == origin + 2 && in_frame(0x0A, 2) == 0x0175 &&
                in_frame(0x10) == data + 4));
    fail_at(data + 8, 2);
    set_long(data + 6, 0x11223344);
    run("lea 10(a0),a0; move.l -(a0),d0", "rte");
    BOOST_TEST(data_cycles() == "r4006/4 r4008/2 r4008/2 r4008/2");
    BOOST_TEST((now.r[0] == 0x11223344 && now.r[8] == data + 6 && now.sp() == stack));
}

BOOST_AUTO_TEST_CASE(a_handler_can_supply_the_data) {
    fail_at(data + 4);
    set_long(data, 0x1122);
    run("move.l 2(a0),d0", "move.l #0xAAAA3344,0x2C(sp); bclr #0,0x0A(sp); rte");
    BOOST_TEST(now.r[0] == 0x11223344U);
    BOOST_TEST(data_cycles() == "r4002/4 r4004/2");
}

BOOST_AUTO_TEST_CASE(a_failed_last_write_has_a_short_frame_at_the_next_instruction) {
    fail_at(data);
    run("move.w #0x1234,(a0)+");
    BOOST_TEST(
        (now.sp() == stack - 32 && now.r[8] == data + 2 && in_frame(6, 2) == 0xA008 && in_frame(2) == origin + 4));
    BOOST_TEST((in_frame(0x0A, 2) == 0x0125 && in_frame(0x10) == data && in_frame(0x1A, 2) == 0x1234));
    for (const auto& [repair, stored] : {std::pair{"move.w #7,0x1A(sp); rte", 7U}, {"bclr #0,0x0A(sp); rte", 0U}}) {
        fail_at(data);
        set_long(data, 0);
        run("move.w #0x1234,(a0)+", repair);
        BOOST_TEST((at(data, 2) == stored && now.r[8] == data + 2 && now.sp() == stack), repair);
    }
}

BOOST_AUTO_TEST_CASE(movem_goes_on_after_it_has_loaded_its_own_base) {
    for (unsigned index = 0; index < 15; ++index)
        set_long(data + 4 * index, 100 + index);
    fail_at(data + 4 * 12);
    run("movem.l (a0),d0-a6", "rte");
    for (unsigned index = 0; index < 15; ++index)
        BOOST_TEST(now.r.at(index) == 100 + index);
    BOOST_TEST(std::ranges::count(data_cycles(), 'r') == 16);
}

BOOST_AUTO_TEST_CASE(a_locked_instruction_begins_again_unless_the_handler_has_done_it) {
    fail_at(data + 8);
    run("lea 8(a0),a1; moveq #9,d3; cas2.l d0:d0,d3:d3,(a0):(a1)", "move.w 0x0A(sp),d7; rte");
    BOOST_TEST(data_cycles() == "r4000/4 r4008/4 r4000/4 r4008/4 w4008/4 w4000/4");
    BOOST_TEST((now.r[7] & 0x1FFU) == 0x1C5U);
    fail_at(data + 8);
    run("tas 8(a0); moveq #1,d1", "bclr #0,0x0A(sp); rte");
    BOOST_TEST((data_cycles() == "r4008/1" && now.r[1] == 1));
}

BOOST_AUTO_TEST_CASE(a_failed_prefetch_faults_only_if_its_word_is_used) {
    fail_at(origin + 4);
    run("nop; bra.s 1f; nop; nop; 1: nop");
    BOOST_TEST(exceptions.empty());
    fail_at(origin + 4);
    run("move.l #0x11223344,d0");
    // FC, RC and RB.
    BOOST_TEST((in_frame(2) == origin && in_frame(0x0A, 2) == 0xB000 && in_frame(0x24) == origin + 6));
    fail_at(origin + 4);
    run("move.l #0x11223344,d0", "move.w #0x5566,0x0C(sp); bclr #5,0x0A(sp); rte");
    BOOST_TEST(now.r[0] == 0x11225566U);
}

BOOST_AUTO_TEST_CASE(a_handler_of_address_errors_can_feed_a_routine_at_an_odd_address) {
    run("jsr 1f+1; stop #0x2700; 1: .byte 0, 0x20,0x3C, 1,2,3,4, 0x4E,0x75, 0",
        "move.l 0x24(sp),a6; move.w -2(a6),0x0C(sp); bclr #5,0x0A(sp); rte");
    BOOST_TEST(exceptions == std::vector(4, 3U));
    BOOST_TEST((now.r[0] == 0x01020304 && now.sp() == stack));
}

BOOST_AUTO_TEST_CASE(rte_refuses_an_unknown_format_or_version_and_leaves_the_frame) {
    for (const unsigned format : {3U, 8U, 0xBU, 0xFU}) {
        run(fmt::format("move.w #{},-(sp); pea 0; clr.w -(sp); rte", format << 12U));
        BOOST_TEST((exceptions == std::vector{14U} && now.sp() == stack - 16), format);
    }
}

BOOST_AUTO_TEST_CASE(a_fault_while_a_fault_is_stacked_or_reloaded_halts) {
    fail_at(stack - 8);
    run("jmp 1");
    BOOST_TEST((now.activity == core_activity::halted));
    load("jmp 1", "rte");
    step();
    fail_at(stack - 0x20);
    step();
    BOOST_TEST((now.activity == core_activity::halted));
}

BOOST_AUTO_TEST_CASE(callm_builds_the_frame_of_figure_9_12_and_rtm_drops_the_arguments) {
    const std::string program =
        "pea 77; move #0x1F,ccr; 0: callm #4,1f; stop #0x2700; .balign 4; 1: .long {},2f,0x1234,0x6000; "
        "2: .word 0xD000; move.l a5,d0; move.l sp,a1; move.l 0x18(sp),d1; rtm a5";
    run(fmt::format(fmt::runtime(program), 0));
    const bus_address frame = stack - 4 - 0x18;
    BOOST_TEST((now.r[0] == 0x1234 && now.r[9] == frame && now.r[1] == 77 && now.r[13] == data && now.sp() == stack));
    BOOST_TEST(
        (at(frame) == 0x1F && at(frame + 4, 2) == 4 && at(at(frame + 8) + 8) == 0x1234 && at(frame + 0x10) == data));

    for (const unsigned control : {0x2000'0000U, 0x0200'0000U, 0x0100'0000U}) { // the last finds no access control
        run(fmt::format(fmt::runtime(program), control));
        BOOST_TEST(exceptions == std::vector{14U}, control);
    }

    answer = [](bus_cycle& cycle) {
        if (cycle.fc == function_code::cpu_space) {
            cycle.ending = cycle_ending::dtack;
            cycle.data = cycle.dir == direction::write ? cycle.data : cycle.address == 0x10000 ? 0xE0 : 4;
        }
    };
    run(fmt::format(fmt::runtime(program), 0x0120'0000));
    BOOST_TEST(cycles_in(function_code::cpu_space) == "r10000/1 w10058/4 w10008/1 r10004/1 w1000C/1 r10004/1");
    BOOST_TEST((now.r[9] == 0x6000 - 4 - 0x18 && now.r[1] == 77 && at(now.r[9], 2) == 0x01E0 && now.sp() == stack));
}

BOOST_AUTO_TEST_CASE(no_firmware_and_no_forged_frame_upsets_the_model) {
    const seed_range seeds{300};
    std::size_t continued = 0;
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        std::mt19937 random{seed};
        const auto any = [&] { return static_cast<std::uint32_t>(random()); };
        for (bus_address address = 0; address < memory.size(); address += 4)
            set_long(address, any() & (address < 0x400 ? ~1U : ~0U));
        answer = [&](bus_cycle& cycle) { cycle.ending = any() % 200 == 0 ? cycle_ending::berr : cycle_ending::dtack; };
        for (unsigned trial = 0; trial < 20; ++trial) {
            restart();
            const bus_address frame = now.sp() = 0x5000 + 0x100 * trial;
            set_long(origin, 0x4E73'0000);
            set_long(frame + 4, (any() & 0xFFFE'0FFFU) | (trial % 2 == 0 ? 0xA000 : 0xB000));
            set_long(frame + 0x34, any() % 4 << 16U | 0x1000U | any() % 30);
            for (unsigned steps = 0; steps < 50 && cpu.advance(); ++steps)
                continued += now.continued ? 1 : 0;
            BOOST_REQUIRE(std::ranges::is_sorted(cycles, {}, &bus_cycle::start));
        }
    }
    BOOST_TEST(continued > 10 * seeds.count);
}

BOOST_AUTO_TEST_SUITE_END()
