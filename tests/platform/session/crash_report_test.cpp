// Deliberately broken firmware, each with its diagnosis.

#include "support/tools.hpp"

#include <algorithm>

using namespace vp68k::test;

namespace {

void check_report(command arguments, const std::vector<std::string>& parts, int status) {
    arguments.insert(arguments.end(), {"--until", "200ms"});
    const finished_run result = run_in_both_modes(arguments);
    BOOST_TEST_MESSAGE(result.errors);
    BOOST_TEST(result.status == status);
    BOOST_TEST(contains_in_order(result.errors, parts));
}

constexpr int by_default_handler = 99;

std::string good_image() {
    return content_of(make_rom("move.w #0,EXIT"));
}

} // namespace

BOOST_AUTO_TEST_SUITE(crashes)

BOOST_AUTO_TEST_CASE(an_odd_address_with_everything_that_a_report_has) {
    const std::string program = compile_c(R"(
        static _Alignas(2) char buffer[8];
        __attribute__((noinline)) void store(short* place) {
            *place = 0x1234;
        }
        __attribute__((noinline)) int fill(char* bytes) {
            volatile char locals[40] = {1};
            store((short*)(bytes + locals[0]));
            return 1;
        }
        int main(void) {
            return fill(buffer) + 1;
        })");
    check_report({program},
                 {"address error at clock", "vector (3, at $00C) was never set", "an odd address",
                  "write of $100001 (buffer+$1) in supervisor data", "store+$4 (main.c:4):  move.w  #$1234,(a0)",
                  "Call stack", "fill+", "(main.c:8)\n", "main+", "(main.c:12)\n", "_start+", "A0-A7  00100001",
                  "SR 27", "Last jumps    call", "fill+", "store (main.c:4)"},
                 by_default_handler);
}

BOOST_AUTO_TEST_CASE(a_write_to_rom) {
    check_report({compile_c("const int limit = 5; int main(void) { *(volatile int*)&limit = 6; return 0; }")},
                 {"bus error", "a write to ROM: limit is constant", R"("rom" ($000000-$07FFFF) refused it, being ROM)"},
                 by_default_handler);
}

BOOST_AUTO_TEST_CASE(blank_reset_vectors) {
    check_report({make_file("code", "NqNq") + "@0x400"}, {"double bus fault", "blank reset vectors", "all $FF"}, 126);
    check_report({make_file("zeros", std::string(8, '\0') + "NqNq")}, {"blank reset vectors", "all $00"}, 126);
}

BOOST_AUTO_TEST_CASE(byte_swapped_reset_vectors) {
    std::string image = good_image();
    for (std::size_t at = 0; at + 1 < image.size(); at += 2)
        std::swap(image[at], image[at + 1]);
    check_report({make_file("swapped", image)}, {"byte-swapped reset vectors", "would be $00200000 and $00000400"},
                 126);

    image = good_image();
    std::reverse(image.begin(), image.begin() + 4);
    std::reverse(image.begin() + 4, image.begin() + 8);
    check_report({make_file("reversed", image)}, {"byte-swapped reset vectors", "little-endian"}, 126);
}

BOOST_AUTO_TEST_CASE(swapped_eprom_halves) {
    std::array<std::string, 2> halves;
    const std::string image = good_image();
    for (std::size_t at = 0; at < image.size(); ++at)
        halves.at(at % 2) += image[at];
    check_report({make_file("high", halves[0]) + "@0:odd", make_file("low", halves[1]) + "@0:even"},
                 {"swapped EPROM halves", "exchange :even and :odd"}, 126);
}

BOOST_AUTO_TEST_CASE(a_stack_outside_ram) {
    check_report({make_rom("movea.l #0x400000,sp; bsr.s .+4; nop; nop")},
                 {"double bus fault", "a stack outside RAM: SSP is $00", "nothing is mapped there", "$000406:  bsr.s"},
                 126);
}

BOOST_AUTO_TEST_CASE(a_stack_that_overflows) {
    check_report({compile_c("int down(int n) { return down(n + 1) + 1; } int main(void) { return down(0); }"), "--set",
                  "cpu.clock=100MHz"},
                 {"double bus fault", "it has overflowed", "and more", "32 times"}, 126);
}

BOOST_AUTO_TEST_CASE(a_68020_opcode_from_the_wrong_libgcc) {
    check_report(
        {compile_c("volatile unsigned long long big = 1ULL << 40; int main(void) { return big / (big >> 20); }",
                   {"-lgcc"})},
        {"a 68020 opcode", "__udivdi3 comes from the wrong libgcc"}, by_default_handler);
    check_report({compile_c("volatile int a = 7; int main(void) { return a * a; }", {"-m68020"})},
                 {"illegal instruction", "a 68020 opcode", "32-bit multiplication; compile with -m68000"},
                 by_default_handler);
    check_report({compile_c(R"(int main(void) { __asm__(".word 0x61FF, 0, 4"); return 0; })")},
                 {"address error", "a 68020 opcode: $61FF"}, by_default_handler);
}

BOOST_AUTO_TEST_CASE(an_interrupt_that_is_never_cleared) {
    check_report({compile_c(R"(INTERRUPT_HANDLER void on_level_6(void) {}
                               int main(void) { timer_start(100); enable_interrupts(); for (;;) {} })")},
                 {"level 6 interrupt has been taken 1000 times", "an interrupt that is never cleared: \"timer\"",
                  "on_level_6", "STATUS    $81    IRQ I1", "reached --until"},
                 124);
}

BOOST_AUTO_TEST_CASE(an_interrupt_with_no_handler) {
    check_report({compile_c("int main(void) { timer_start(100); wait_for_interrupt(); return 0; }")},
                 {"level 6 interrupt", "(30, at $078) was never set", "Requested by  \"timer\""}, by_default_handler);
}

BOOST_AUTO_TEST_CASE(stop_with_nothing_to_wake_it) {
    check_report({compile_c("int main(void) { wait_for_interrupt(); return 0; }")},
                 {"STOP with nothing to wake it: no interrupt is on its way", "stop    #$2000"}, 126);
    check_report({compile_c(R"(int main(void) { timer_start(100); __asm__("stop #0x2600"); return 0; })")},
                 {"STOP with nothing to wake it: \"timer\" requests level 6, which the mask of 6 hides"}, 126);
}

BOOST_AUTO_TEST_CASE(the_wrong_byte_lane_of_a_chip) {
    const std::string program = compile_c("int main(void) { acia_start((struct chip){0xFEFF40, 2}, 0x15); return 0; }");
    const std::string mistake = "the wrong byte lane: \"console\" has its registers at odd addresses; use $FEFF41";
    check_report({program}, {"bus error", mistake}, by_default_handler);
    check_report({program, "--set", "bus.unmapped=hang"}, {"the bus hangs", mistake, "main+"}, 126);
    check_report({program, "--set", "bus.unmapped=open", "--check"}, {"check failed", mistake}, 123);
}

BOOST_AUTO_TEST_CASE(an_acia_that_is_never_reset) {
    check_report({compile_c(R"(int main(void) { chip_write(CONSOLE, 0, 0x15); print("hello"); return 0; })")},
                 {"\"console\" is polled, but has never had a master reset", "print_char", "print+", "main+"}, 124);
    check_report({make_rom("move.b #3,ACIA; move.b d0,ACIA+2; move.w #0,EXIT")},
                 {"drops a byte", "still in its master reset"}, 0);
}

BOOST_AUTO_TEST_CASE(a_smashed_return_address) {
    check_report(
        {compile_c(R"(
        __attribute__((noinline)) void smash(void) { char small[4]; memset(small, 0x44, 8); __asm__ volatile("" : : "r"(small)); }
        int main(void) { smash(); return 0; })")},
        {"bus error", "a return to nowhere: the stack was overwritten", "smash+", "rts", "return    ", "-> $44444444"},
        by_default_handler);
}

BOOST_AUTO_TEST_CASE(a_region_that_refuses_says_why) {
    const std::string program =
        compile_c("volatile int x; int main(void) { __asm__(\"andi.w #0,%sr\"); x = 1; return 0; }");
    check_report({program, "--set", "device.ram.write=supervisor"}, {"user data", "having write = \"supervisor\""},
                 by_default_handler);
    check_report({make_rom("tst.b TIMER"), "--set", "device.timer.termination=dtack", "--set", "device.timer.wait=100"},
                 {"has 100 wait states, and the watchdog ends a cycle after 64 clocks"}, 124);
}

BOOST_AUTO_TEST_CASE(the_call_stack_crosses_an_interrupt_and_needs_no_dwarf) {
    check_report(
        {compile_c(R"(
        volatile int zero;
        __attribute__((noinline)) void divide(void) { __asm__ volatile("divu %0,%%d0" : : "d"(zero) : "d0"); }
        INTERRUPT_HANDLER void on_level_6(void) { divide(); }
        __attribute__((noinline)) void idle(void) { for (enable_interrupts();;) {} }
        int main(void) { timer_start(100); idle(); })")},
        {"zero divide", "Call stack", "divide+", "on_level_6+", "idle+", "left for the level 6 interrupt", "main+"},
        by_default_handler);
    check_report({make_rom("bsr.s 1f; nop; 1: pea 0x404; jsr 2f; 2: stop #0x2700")},
                 {"Call stack    $00040", "$000408 ?", "$000400 ?"}, 126);
}

BOOST_AUTO_TEST_CASE(exceptions_that_firmware_handles_stay_silent) {
    const finished_run result = run_in_both_modes({make_rom(R"(
        .irp number, 2, 3, 4, 5, 32
        vector \number, next
        .endr
        vector 30, tick
        lea 1f,a6; tst.w 0x800000
    1:  lea 1f,a6; tst.w 1
    1:  lea 1f,a6; illegal
    1:  lea 1f,a6; divu #0,d0
    1:  lea 1f,a6; trap #0
    1:  move.b #1,TIMER+2; clr.b TIMER+4; move.b #1,TIMER+6; move.b #0x42,TIMER; move.w #0x2000,sr; bra.s .
    next: jmp (a6)
    tick: tst.b TIMER+2; tst.b TIMER+4; addq.w #1,d7; cmpi.w #3000,d7; bne.s 1f; move.w #0,EXIT
    1:  rte)")});
    BOOST_TEST(result.status == 0);
    BOOST_TEST(result.errors == "");
}

BOOST_AUTO_TEST_CASE(a_stack_pointer_at_the_last_address_has_no_callers) {
    const finished_run result =
        run_in_both_modes({compile_c(R"(int main(void) { __asm__ volatile("movea.w #-1,%sp; illegal"); })", {"-O2"})});
    BOOST_TEST(result.status == 126);
    BOOST_TEST(contains_in_order(result.errors, {"double bus fault", "main+"}));
}

BOOST_AUTO_TEST_CASE(reports_of_one_instant_come_in_the_order_of_the_processors) {
    const command three{make_rom("tst.w RAM; nop; tst.w RAM+2; illegal"), "--set", "cpu.copies=3", "--until",
                        "2000clk"};
    const std::vector<std::string> crashes{"cpu: illegal", "cpu_2: illegal", "cpu_3: illegal"};
    const finished_run plain = run_in_both_modes(three);
    BOOST_TEST(contains_in_order(plain.errors, crashes));
    BOOST_TEST(contains(plain.statistics, crashes.front()));

    const command checks{"cpu: check", "cpu_2: check", "cpu_3: check"};
    BOOST_TEST(contains_in_order(run_in_both_modes(three + command{"--check"}).errors, checks + checks + crashes));

    const std::string script = make_file("order.script", R"(expect crash "cpu: illegal"
        expect crash "cpu_2: illegal"
        expect crash "cpu_3: illegal")");
    BOOST_TEST(run_in_both_modes(three + command{"--script", script}).status == 0);
}

BOOST_AUTO_TEST_SUITE_END()
