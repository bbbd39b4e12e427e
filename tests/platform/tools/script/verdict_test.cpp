// A run that has gone wrong does not pass.

#include "support/tools.hpp"

using namespace vp68k::test;

namespace {

/// It takes an address error after a millisecond, and its handler then does that.
std::string crashing(const std::string& handler) {
    const std::string source = make_file("c.s", R"(.long 0x200000, start; .rept 62; .long default_handler; .endr
        start: move.w #800,%d0; 1: dbf %d0,1b; tst.w 0x100001
        default_handler: )" + handler + "\n");
    output_of({"m68k-linux-gnu-as", "-m68000", "-o", scratch("c.o"), source});
    output_of({"m68k-linux-gnu-ld", "-e0", "-Ttext=0", "-o", scratch("c.elf"), scratch("c.o")});
    return scratch("c.elf");
}

finished_run run_script(const command& arguments, const std::string& script) {
    return run_in_both_modes(arguments + command{"--script", make_file("s", script), "--junit", scratch("j.xml")});
}

} // namespace

BOOST_AUTO_TEST_SUITE(verdicts)

BOOST_AUTO_TEST_CASE(a_crash_fails_the_test_in_which_it_comes) {
    const finished_run result =
        run_script({crashing("bra.s .")}, "test \"a\"\nwait 500us\ntest \"b\"\nwait 10ms\ntest \"c\"\nwait 1ms");
    BOOST_TEST(result.status == 123);
    BOOST_TEST(result.clocks < 8200U);
    BOOST_TEST(contains_in_order(result.errors, {"s:4: wait 10ms: failed", "has crashed", "address error"}));
    BOOST_TEST(contains_in_order(content_of(scratch("j.xml")), {R"(name="b")", "<failure", R"(name="c")", "<skipped"}));
    BOOST_TEST(run_script({crashing("move.w #0,0xFEFFF0")}, "expect exit 0").status == 123);
}

BOOST_AUTO_TEST_CASE(a_script_can_expect_a_crash) {
    const command spins{crashing("bra.s .")};
    for (const char* script : {"expect crash\nwait 5ms", "wait 5ms\nEXPECT CRASH \"address error\" within 1us",
                               "expect crash\nreset\nexpect crash"})
        BOOST_TEST(run_script(spins, script).status == 0, script);
    for (const auto& [script, message] : {std::pair{"expect crash within 500us", "has not crashed"},
                                          {"expect crash \"bus error\" within 5ms", "the crash is another"},
                                          {"expect crash\nreset\nwait 5ms", "no step expects that"}}) {
        const finished_run result = run_script(spins, script);
        BOOST_TEST((result.status == 123 && contains(result.errors, message)), result.errors);
    }
    for (const char* script : {"expect exit 99", "expect crash", "expect crash\nexpect exit 99"})
        BOOST_TEST(run_script({crashing("move.w #99,0xFEFFF0")}, script).status == 0, script);
    BOOST_TEST(run_script({make_rom("lea 1,sp; trap #0")}, "expect crash \"double bus fault\"").status == 0);
}

BOOST_AUTO_TEST_CASE(an_interrupt_that_is_never_cleared_or_a_second_processors_double_fault_fails_a_script) {
    const command stuck{
        make_rom("vector 28, 2f; move.b #3,ACIA; move.b #0x35,ACIA; move.w #0x2000,sr; 1: bra.s 1b; 2: rte")};
    BOOST_TEST(run_script(stuck, "wait 100ms").status == 123);
    const command two =
        with({make_rom("1: bra.s 1b")}, {"cpu.second.clock=8MHz", "device.blank.bus=second", "device.blank.type=rom",
                                         "device.blank.base=0", "device.blank.size=1K"});
    BOOST_TEST(run_script(two, "wait 1ms").status == 123);
}

BOOST_AUTO_TEST_CASE(findings_of_the_checks_fail_a_run_that_reaches_its_limit) {
    const command options{"--check", "--until", "1ms"};
    BOOST_TEST(run_in_both_modes(command{make_rom("move.w RAM+0x100,d0; 1: bra.s 1b")} + options).status == 123);
    BOOST_TEST(run_in_both_modes(command{make_rom("1: bra.s 1b")} + options).status == 124);
}

BOOST_AUTO_TEST_CASE(a_replay_that_ends_differently_fails) {
    for (const auto& [source, status] :
         {std::pair{"move.w #999,d0; 1: dbf d0,1b; move.w #0,EXIT", 0}, {"1: addq.l #1,d0; bra.s 1b", 124}}) {
        const std::string rom = make_rom(source);
        BOOST_TEST(run(run_command({rom, "--record", scratch("r"), "--until", "5ms"})).status == status);
        const command replay{rom, "--replay", scratch("r")};
        BOOST_TEST(run_in_both_modes(replay).status == status);
        BOOST_TEST(run_in_both_modes(with(replay, {"device.rom.wait=1"})).status == 123);
        const finished_run cut_short = run_in_both_modes(replay + command{"--until", "100us"});
        BOOST_TEST((cut_short.status == 124 && contains(cut_short.errors, "not compared")), cut_short.errors);
    }
}

BOOST_AUTO_TEST_SUITE_END()
