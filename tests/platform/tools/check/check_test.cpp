#include "support/tools.hpp"

using namespace vp68k::test;

namespace {

finished_run run_checked(const std::string& program) {
    finished_run result = run_in_both_modes({program, "--check", "--until", "2s"});
    BOOST_TEST_MESSAGE(result.errors);
    return result;
}

} // namespace

BOOST_AUTO_TEST_SUITE(checks)

BOOST_AUTO_TEST_CASE(a_read_of_ram_that_was_never_written_is_reported_once) {
    const finished_run result = run_checked(compile_c(R"(
        int main(void) {
            volatile short values[10];
            values[0] = 1;
            for (int index = 0; index < 10; ++index)
                (void)values[index];
            return 0;
        })"));
    BOOST_TEST(result.status == 123);
    BOOST_TEST(contains(result.errors, "a read of RAM that was never written, at $1FFF"));
    BOOST_TEST(contains(result.errors, "(main.c:6)"));
    BOOST_TEST(contains(result.errors, "1 check failed"));
}

BOOST_AUTO_TEST_CASE(the_chips_own_dummy_reads_and_sound_programs_pass) {
    BOOST_TEST(run_checked(make_rom(R"(
        clr.l RAM; st RAM+4; move.w sr,RAM+6; movem.l RAM,d0; movem.l d0-d1,-(sp); movem.l (sp)+,d0-d1
        movem.w RAM+6,d0; move.b d0,-(sp); move.w (sp)+,d0
        move.l #0x4E714E75,RAM+16; jsr RAM+16; move.w #0,EXIT)"))
                   .status == 0);
    BOOST_TEST(run_checked(make_rom("clr.w RAM; movem.w RAM,d0-d1; move.w #0,EXIT")).status == 123);
    BOOST_TEST(run_checked(built("sw/demo.elf")).status == 0);
    BOOST_TEST(run_in_both_modes({built("examples/dma.elf"), "--check", "--board", example_board("dma")}).status == 0);
}

BOOST_AUTO_TEST_CASE(each_stack_has_its_high_water_mark) {
    const finished_run result = run_checked(make_rom(R"(
        vector 32, back
        link a6,#-100; pea (a0); unlk a6
        lea RAM+0x1000,a0; move.l a0,usp; andi.w #0,sr; movem.l d0-d2,-(sp); trap #0
    back: move.w #0,EXIT)"));
    BOOST_TEST(result.status == 0);
    BOOST_TEST(result.errors == "vp68k: the stack from $200000 used 108 of its 1048576 bytes\n"
                                "vp68k: the stack from $101000 used 12 of its 4096 bytes\n");
}

BOOST_AUTO_TEST_CASE(a_stack_overflows_at_its_limit_or_at_the_start_of_its_array) {
    const std::string recursion =
        "int down(int n) { volatile char pad[100]; pad[0] = 1; return n ? down(n - 1) + pad[0] : 0; }";
    BOOST_TEST(contains(run_checked(compile_c(recursion + "int main(void) { return !down(700); }")).errors,
                        "past __stack_limit at $1F0000"));
    BOOST_TEST(run_checked(compile_c(recursion + "int main(void) { return !down(500); }")).status == 0);
    BOOST_TEST(contains(run_checked(compile_c(recursion + R"(
        struct { long before[100]; } padding = {{1}}; long task_stack[50];
        int main(void) { __asm__ volatile("lea task_stack+200,%sp"); exit(!down(2) * padding.before[0]); })"))
                            .errors,
                        "stack overflow: the stack from $100258"));
}

BOOST_AUTO_TEST_CASE(execution_from_data_is_reported_with_where_it_came_from) {
    const finished_run result = run_checked(compile_c(
        "unsigned short table[] = {0x4E71, 0x4E75}; int main(void) { ((void (*)(void))table)(); return 0; }"));
    BOOST_TEST(result.status == 123);
    BOOST_TEST(contains(result.errors, "execution from data: $100000 is in the variable table\n  Came from     $"));
    BOOST_TEST(contains(run_checked(make_rom("lea 1f,a0; move.w #0x4ED0,-(sp); jmp (sp); 1: move.w #0,EXIT")).errors,
                        "in the stack"));
    BOOST_TEST(contains(run_in_both_modes({make_rom("jmp RAM"), "--check", "--until", "100clk"}).errors,
                        "in RAM that was never written"));
}

BOOST_AUTO_TEST_CASE(a_checkpoint_keeps_which_ram_has_been_written) {
    const command saving{make_rom("clr.b RAM+9; moveq #99,d0; 1: dbf d0,1b; tst.b RAM+9; tst.b RAM+8; move.w #0,EXIT"),
                         "--until", "500clk", "--save", scratch("c")};
    run_firmware(saving + command{"--check"});
    const finished_run known = run_in_both_modes({"--restore", scratch("c"), "--check"});
    BOOST_TEST(known.status == 123);
    BOOST_TEST(contains_in_order(known.errors, {"never written, at $100008", "1 check failed"}));

    run_firmware(saving);
    run_firmware({"--restore", scratch("c"), "--check", "--until", "600clk", "--save", scratch("c")});
    BOOST_TEST(contains(run_in_both_modes({"--restore", scratch("c"), "--check"}).errors, "were not looked for"));
}

BOOST_AUTO_TEST_CASE(ram_powers_up_with_the_contents_that_its_seed_gives) {
    // The C++ standard states the 10,000th number of this generator, from this seed: 9981545732273789042.
    const std::string rom = make_rom("move.b RAM+9999,d0; move.w d0,EXIT");
    BOOST_TEST(run_in_both_modes({rom, "--random-ram", "5489"}).status == static_cast<int>(9981545732273789042U % 256));
    BOOST_TEST(run_in_both_modes({rom, "--random-ram", "1"}).digest !=
               run_in_both_modes({rom, "--random-ram", "2"}).digest);
    BOOST_TEST(run_in_both_modes({built("sw/demo.elf"), "--random-ram", "1"}).status == 0);
}

BOOST_AUTO_TEST_SUITE_END()
