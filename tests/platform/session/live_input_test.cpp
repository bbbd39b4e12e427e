// Waiting for a pipe spends simulated time no faster than the wall clock, and does not hold up a limit for long.

#include "support/terminal.hpp"
#include "support/tools.hpp"

#include <thread>

using namespace vp68k::test;
using namespace std::chrono_literals;

namespace {

constexpr const char* echo_byte = "move.b ACIA+2,d0; move.b d0,ACIA+2; cmp.b #0x2E,d0; bne.s 9f; move.w #0,EXIT; 9:";
constexpr const char* start_ticks =
    "move.b #1,TIMER+2; move.b #0x1F,TIMER+4; move.b #0x3F,TIMER+6; move.b #0x42,TIMER;";

/// Each echoes up to a full stop, and waits in another way.
std::vector<std::string> waiting_programs() {
    const auto by_interrupt = [](const std::string& main_loop) {
        return make_rom("vector 28, 7f; vector 30, 8f; move.b #3,ACIA; move.b #0x95,ACIA; move.w #0x2000,sr;" +
                        main_loop + "; 7: " + echo_byte + " rte; 8: tst.b TIMER+2; tst.b TIMER+4; rte");
    };
    return {
        make_rom(std::string{"move.b #3,ACIA; move.b #0x15,ACIA; 1: btst #0,ACIA; beq.s 1b;"} + echo_byte + "bra.s 1b"),
        by_interrupt("1: stop #0x2000; bra.s 1b"), by_interrupt(std::string{start_ticks} + "1: stop #0x2000; bra.s 1b"),
        by_interrupt("1: tst.w RAM; beq.s 1b")};
}

struct timed_run {
    finished_process process;
    double simulated_seconds;
};

timed_run run_with(const command& arguments, const std::vector<std::string>& pieces, std::chrono::milliseconds pause) {
    const host_pipe input;
    process running{command{built("bin/vp68k"), "run", "--stats", scratch("s.json")} + arguments, input.ends[0]};
    for (const std::string& each : pieces) {
        std::this_thread::sleep_for(pause);
        BOOST_TEST_REQUIRE(write(input.ends[1], each.data(), each.size()) == std::ssize(each));
    }
    const finished_process result = running.finish();
    const std::string statistics = content_of(scratch("s.json"));
    return {result, std::stod(statistics.substr(statistics.find(':') + 1)) / 8e6};
}

} // namespace

BOOST_AUTO_TEST_SUITE(live_input)

BOOST_AUTO_TEST_CASE(a_trickle_takes_no_more_simulated_time_than_real_time) {
    for (const std::string& rom : waiting_programs()) {
        for (const char* mode : {"at", "lt"}) {
            for (const auto& [count, pause] : {std::pair{5U, 80ms}, {100U, 3ms}}) {
                std::vector<std::string> pieces(count, "a");
                pieces.emplace_back(".");
                const timed_run result = run_with({rom, "--mode", mode}, pieces, pause);
                BOOST_TEST(result.process.output == std::string(count, 'a') + ".");
                BOOST_TEST(result.simulated_seconds <= result.process.seconds + 0.15, rom << " in " << mode);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(input_that_comes_a_moment_late_is_in_time_for_a_limit) {
    for (const std::string& rom : waiting_programs())
        for (const char* mode : {"at", "lt"})
            BOOST_TEST(run_with({rom, "--mode", mode, "--until", "60s"}, {"hello."}, 150ms).process.status == 0);
}

// If the run waited on, this test would time out.
BOOST_AUTO_TEST_CASE(a_silent_pipe_is_given_up_on_the_way_to_a_limit) {
    for (const std::string& rom : waiting_programs())
        BOOST_TEST(run_with({rom, "--mode", "lt", "--until", "1h"}, {}, 0ms).process.status == 124);
}

BOOST_AUTO_TEST_SUITE_END()
