#include "debugging.hpp"

#include "files.hpp"
#include "lines/listener.hpp"
#include "support/random/random_chips.hpp"
#include "support/random/random_glue.hpp"
#include "support/random/random_system.hpp"
#include "support/random/random_ticks.hpp"

#include <unistd.h>

#include <csignal>
#include <regex>
#include <thread>

using namespace vp68k::test;
using namespace vp68k::test::debugging;

namespace {

/// The registers of the first processor, some RAM and the chips.
std::string view_through(connection& link) {
    ask(link, "Hg1");
    std::string seen;
    for (const char* each : {"g", "m100000,400", "m1eff00,200", "m200000,100", "mfeff00,50"})
        seen += ask(link, each) + " ";
    return seen;
}

void check_view(connection& link, const std::string& expected) {
    const std::string seen = view_through(link);
    const auto at = static_cast<std::size_t>(std::ranges::mismatch(seen, expected).in1 - seen.begin());
    BOOST_TEST_REQUIRE(seen.substr(at, 32) == expected.substr(at, 32),
                       "at " << at << ": " << seen.substr(at, 32) << " for " << expected.substr(at, 32));
}

/// Steps some way, goes back over that, and comes forward again. False once the program has ended.
bool retrace(connection& link, std::mt19937& random) {
    std::vector<std::string> trail;
    for (auto steps = 2 + random() % 12; steps != 0; --steps) {
        const std::string reply = ask(link, "vCont;s:1");
        if (!reply.starts_with('T'))
            return false;
        if (reply != "T05thread:1;") // a crash report, and perhaps between instructions
            return true;
        trail.push_back(view_through(link));
    }
    ask(link, "Hc1");
    for (std::size_t index = trail.size() - 1; index-- != 0;) {
        BOOST_TEST_REQUIRE(ask(link, "bs") == "T05thread:1;");
        check_view(link, trail[index]);
    }
    for (std::size_t index = 1, end = random() % (trail.size() + 1); index < end; ++index) {
        BOOST_TEST_REQUIRE(ask(link, "vCont;s:1") == "T05thread:1;");
        check_view(link, trail[index]);
    }
    return true;
}

std::size_t children_of(pid_t parent) {
    return lines_of(run({"sh", "-c", fmt::format("grep -l '^PPid:.{}$' /proc/[0-9]*/status", parent)}).output).size();
}

const std::string& long_runner() {
    static const std::string program = compile_c(R"(
        volatile unsigned rounds, early, marker;
        __attribute__((noinline)) void done(void) { marker = 1; }
        int main(void) {
            early = 7;
            while (rounds < 1500000) ++rounds;
            done();
            return 5;
        })",
                                                 {"-O0"}, "long");
    return program;
}

} // namespace

BOOST_AUTO_TEST_SUITE(reverse)

BOOST_AUTO_TEST_CASE(it_steps_and_continues_backwards_and_prints_nothing_twice) {
    const finished_run plain = run_in_both_modes({firmware()});
    for (const char* mode : {"at", "lt"}) {
        target board{{firmware(), "--mode", mode}};
        board.debug({"break on_trap_1", "continue", "break twice", "reverse-continue", "reverse-continue",
                     "reverse-finish", "print total", "delete", "reverse-step", "reverse-finish", "set var total = 1",
                     "watch ticks", "reverse-continue", "delete", "reverse-continue", "print $pc", "continue"},
                    {"on_trap_1 ()", "twice (value=3)", "twice (value=2)", "add (value=2)", "$1 = 2", "main ()",
                     "Cannot access memory", "on_level_6 ()", "No more reverse-execution history", "<_start>",
                     "exited with code 014"});
        BOOST_TEST(differences(board.final_statistics(), plain.statistics) == "");
        BOOST_TEST(board.output == plain.output);
    }
}

BOOST_AUTO_TEST_CASE(the_page_does_what_it_shows) {
    const std::string port = vp68k::detail::tcp_listener{"0", ""}.address().substr(10);
    follow_manual(
        std::regex_replace(content_of(VP68K_SOURCE_DIR "/docs/reverse-debugging.md"), std::regex{"2159"}, port), "",
        12);
}

BOOST_AUTO_TEST_CASE(a_watchpoint_finds_the_instruction_that_wrote_long_ago) {
    target board{{long_runner(), "--mode", "lt"}, process::nothing, protocol::unchecked};
    board.debug({"break done", "continue", "watch early", "reverse-continue", "print rounds", "x/i $pc", "delete 2",
                 "continue", "print rounds", "continue"},
                {"done ()", "Old value = 7\nNew value = 0", "$1 = 0", "<early>", "done ()", "$2 = 1500000",
                 "exited with code 05"},
                long_runner());
    BOOST_TEST(board.running.finish().status == 5);
}

BOOST_AUTO_TEST_CASE(the_number_of_copies_is_bounded_and_they_die_with_the_simulator) {
    target board{{make_rom("1: addq.l #1,RAM; bra.s 1b"), "--mode", "lt"}, process::nothing, protocol::unchecked};
    connection link{board.address};
    for (int change = 0; change < 100; ++change)
        BOOST_TEST_REQUIRE((ask(link, "M100010,1:01") == "OK" && ask(link, "s") == "T05thread:1;"));
    BOOST_TEST(children_of(board.running.id()) > 8U);
    BOOST_TEST(children_of(board.running.id()) <= 64U + 2); // those that have just been ended are collected later
    BOOST_TEST(contains(ask(link, "bc"), "replaylog:begin"));
    BOOST_TEST(ask(link, "m100000,4") != "00000000");
    board.running.send_signal(SIGKILL);
    board.running.finish();
    const command count{"sh", "-c",
                        "cat /proc/[0-9]*/cmdline 2>/dev/null | grep -c -a -F -f " +
                            make_file("pattern", scratch("gdb.json"))};
    for (int tries = 0; tries < 100 && run(count).output != "0\n"; ++tries)
        std::this_thread::sleep_for(std::chrono::milliseconds{100});
    BOOST_TEST(run(count).output == "0\n");
}

BOOST_AUTO_TEST_CASE(what_the_debugger_has_changed_is_part_of_the_past) {
    target board{{firmware()}};
    board.debug({"break add", "continue", "continue", "set var total = 100", "set $d7 = 77", "continue", "print total",
                 "reverse-continue", "print total", "reverse-continue", "print total", "print $d7 == 77", "continue",
                 "continue", "print total", "print $d7", "continue"},
                {"$1 = 104", "add (value=2)", "$2 = 100", "add (value=1)", "$3 = 0", "$4 = 0", "add (value=3)",
                 "$5 = 104", "$6 = 77", "exited with code 0156"});
}

BOOST_AUTO_TEST_CASE(a_watchpoint_goes_back_to_a_write_by_dma) {
    const std::string program = built("examples/dma.elf");
    const command arguments{program, "--board", example_board("dma")};
    const finished_run plain = run_in_both_modes(arguments);
    target board{arguments};
    board.debug({"watch done", "continue", "delete", "watch copies[1][20]", "reverse-continue", "delete", "continue"},
                {"another bus master writes $", "New value = 0", "exited normally"}, program);
    BOOST_TEST(differences(board.final_statistics(), plain.statistics) == "");
}

BOOST_AUTO_TEST_CASE(live_input_and_a_disk_are_replayed) {
    const std::string program = make_rom(R"(
        move.b #3,ACIA; move.b #0x15,ACIA; lea RAM,a0; lea 0x800000,a1
        move.b #0xE0,13(a1); move.b #1,5(a1); clr.b 7(a1); clr.b 9(a1); clr.b 11(a1); move.b #0x20,15(a1); bsr 2f
        move.w (a1),(a0)+; move.w #254,d1; 3: tst.w (a1); dbf d1,3b
        move.b #1,5(a1); clr.b 7(a1); move.b #0x30,15(a1); bsr 2f
        move.w #255,d1; 3: clr.l d0; move.w d0,(a1); dbf d1,3b
        move.b #'>',ACIA+2; moveq #1,d1
        1: btst #0,ACIA; beq.s 1b; move.b ACIA+2,(a0)+; dbf d1,1b
        illegal
        2: move.b 15(a1),d0; bmi.s 2b; btst #3,d0; beq.s 2b; rts)");
    std::array<int, 2> ends{};
    BOOST_TEST_REQUIRE(::pipe(ends.data()) == 0);
    const std::string image = make_file("disk.img", std::string(4096, 'D'));
    target board{with({program, "--write-disk", image}, {"device.d.type=ide", "device.d.base=0x800000"}), ends[0]};
    connection link{board.address};
    link.send(packet("c"));
    board.running.await_output(">");
    BOOST_TEST_REQUIRE(::write(ends[1], "hi", 2) == 2);
    link.receive_through("$T");
    const std::string present = ask(link, "g") + ask(link, "m100000,4");
    BOOST_TEST(present.ends_with("44446869"));
    BOOST_TEST((ask(link, "Z2,100000,4") == "OK" && contains(ask(link, "bc"), "watch:100003")));
    BOOST_TEST(ask(link, "m100000,4") == "44446800");
    BOOST_TEST((ask(link, "z2,100000,4") == "OK" && contains(ask(link, "bc"), "replaylog:begin")));
    BOOST_TEST(ask(link, "c").starts_with("T04"));
    BOOST_TEST(ask(link, "g") + ask(link, "m100000,4") == present);
    BOOST_TEST(content_of(image) == std::string(512, '\0') + std::string(4096 - 512, 'D'));
}

BOOST_AUTO_TEST_CASE(a_model_that_cannot_be_replayed_is_refused_by_its_name) {
    const auto with_model = [](const std::string& type, const std::vector<std::string>& more) {
        return with(with({make_rom("move.b 0x800000,RAM; nop; nop; move.w #3,EXIT")},
                         {"device.odd.plugin=" + built("tests/cosimulation/libtest_plugin.so"),
                          "device.odd.base=0x800000", "device.odd.type=" + type}),
                    more);
    };
    const std::vector<std::string> commands{"stepi 3", "reverse-stepi 2", "print/x $pc", "continue"};
    target{with_model("pulser", {"device.odd.pulses=50"})}.debug({"reverse-stepi", "kill"},
                                                                 {R"(the model "odd" has a thread)"}, "");
    target{with_model("process_number", {})}.debug(
        commands, {R"(the model "odd" does not do again)", "$1 = 0x40e", "exited with code 03"}, "");
    target{with_model("own_latch", {})}.debug(commands, {"$1 = 0x40a", "exited with code 03"}, "");
}

BOOST_AUTO_TEST_CASE(random_boards_that_go_back_and_forwards_end_as_the_plain_run_does) {
    const seed_range seeds{30};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            std::mt19937 random{seed};
            const command arguments = seed % 4 == 0   ? random_ticks(seed)
                                      : seed % 4 == 1 ? random_chips(seed)
                                      : seed % 8 == 2 ? random_glue(seed)
                                                      : random_system{seed}.arguments();
            const std::string input = random_system{seed}.noise(100);
            const finished_run plain = run_firmware(arguments, input);
            const vp68k::detail::open_file typed{make_file("typed", input), vp68k::detail::open_file::reading};
            target board{arguments + command{"--mode", seed % 3 == 0 ? "at" : "lt"}, typed.descriptor(),
                         protocol::unchecked};
            {
                connection link{board.address};
                bool runs = true;
                for (int round = 0; round < 6 && runs; ++round) {
                    ask(link, "Z4,1eff00,200");
                    ask(link, "Z4,feff00,50");
                    for (auto hits = random() % 100; hits != 0 && runs; --hits)
                        runs = ask(link, "c").starts_with('T');
                    for (auto hits = random() % 4; hits != 0 && runs; --hits)
                        BOOST_TEST_REQUIRE(ask(link, "bc").starts_with("T05"));
                    runs = runs && ask(link, "z4,1eff00,200") == "OK" && ask(link, "z4,feff00,50") == "OK" &&
                           retrace(link, random);
                }
            }
            BOOST_TEST(differences(board.final_statistics(), plain.statistics) == "");
            BOOST_TEST(board.output == plain.output);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
