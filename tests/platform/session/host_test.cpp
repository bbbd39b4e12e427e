#include "support/connection.hpp"
#include "support/mutation.hpp"
#include "support/tools.hpp"

#include "pacer.hpp"
#include "serial/recording.hpp"

#include <vp68k/platform/input_error.hpp>

#include <nlohmann/json.hpp>

#include <csignal>
#include <thread>

using namespace vp68k;
using namespace vp68k::test;
using namespace std::chrono_literals;

namespace {

enum class waiting : bool { by_polling, asleep };

/// Prompts, and answers each key with the next in the alphabet, until a full stop. It sums the clocks of the keys.
std::string echo_program(waiting how, bool with_timer = false) {
    return compile_c(
        R"(
        volatile uint32_t sum;
        static void answer(void) {
            const char key = acia_receive(CONSOLE);
            sum += CONTROL_CLOCKS;
            print_char(key + 1);
            if (key == '.')
                exit(5);
        }
        INTERRUPT_HANDLER void on_level_4(void) { answer(); }
        INTERRUPT_HANDLER void on_level_6(void) { timer_acknowledge(); }
        int main(void) {
            acia_start(CONSOLE, 0x15 | ASLEEP * acia_receive_interrupt);
            if (TICKING)
                timer_start(E_HZ / 50);
            for (print(">");;)
                ASLEEP ? wait_for_interrupt() : answer();
        })",
        {how == waiting::asleep ? "-DASLEEP=1" : "-DASLEEP=0", with_timer ? "-DTICKING=1" : "-DTICKING=0"});
}

nlohmann::json statistics_in(const std::string& name) {
    auto figures = nlohmann::json::parse(content_of(scratch(name)));
    figures.erase("host_seconds");
    return figures;
}

} // namespace

BOOST_AUTO_TEST_SUITE(host)

BOOST_AUTO_TEST_CASE(a_serial_port_on_tcp_or_a_pty_waits_for_its_client_and_takes_another) {
    for (const char* where : {"tcp:0", "console=PTY"}) {
        process running{run_command({echo_program(waiting::asleep), "--serial", where})};
        const std::string address = running.await_message("\"console\" waits on ");
        {
            connection first{address};
            BOOST_TEST(first.receive_through(">") == ">");
            first.send("a\r\3");
            BOOST_TEST(first.receive_through("\4") == "b\x0E\4");
        }
        connection second{address};
        second.send("x.");
        BOOST_TEST(second.receive_through("/") == "y/");
        const finished_process result = running.finish();
        BOOST_TEST(result.status == 5);
        BOOST_TEST(result.output == "");
    }
}

BOOST_AUTO_TEST_CASE(each_serial_chip_can_go_to_a_file_or_to_stdio) {
    const command two_chips =
        with({make_rom("move.b #3,ACIA; move.b #0x15,ACIA; move.b #3,0xF00001; move.b #0x15,0xF00001\n"
                       "move.b #0x31,ACIA+2; move.b #0x32,0xF00002; move.w #0,EXIT")},
             {"device.aux.type=mc6850", "device.aux.base=0xF00001"});
    const auto output_with = [&](const command& options) {
        command arguments = two_chips;
        arguments.insert(arguments.end(), options.begin(), options.end());
        return run(run_command(arguments));
    };
    BOOST_TEST(output_with({"--serial", "aux=file:" + scratch("aux=.txt")}).output == "1");
    BOOST_TEST(content_of(scratch("aux=.txt")) == "2");
    BOOST_TEST(output_with({"--serial", "aux=stdio"}).output == "2");
    BOOST_TEST(output_with({"--serial", "none"}).output == "");
    for (const auto& [option, message] :
         {std::pair{"axu=pty", "did you mean \"aux\""}, {"udp:1", "use stdio, pty"}, {"tcp:x", "not a port"}})
        BOOST_TEST(contains(output_with({"--serial", option}).errors, message));
}

BOOST_AUTO_TEST_CASE(a_replay_repeats_an_interactive_run_to_the_clock_in_either_mode) {
    for (const auto& [how, with_timer, quits] : {std::tuple{waiting::by_polling, false, false},
                                                 {waiting::by_polling, false, true},
                                                 {waiting::asleep, true, true},
                                                 {waiting::asleep, false, false},
                                                 {waiting::asleep, false, true}}) {
        const std::string program = echo_program(how, with_timer);
        process running{run_command({program, "--mode", "lt", "--serial", "tcp:0", "--record", scratch("run.rec"),
                                     "--stats", scratch("live.json")})};
        connection user{running.await_message("waits on ")};
        for (const char* key : {"a", "b", "c"}) {
            user.send(key);
            user.receive_through(std::string(1, static_cast<char>(*key + 1)));
        }
        quits ? running.send_signal(SIGTERM) : user.send(".");
        running.finish();

        const finished_run replay = run_in_both_modes({program, "--replay", scratch("run.rec")}, "ignored.");
        BOOST_TEST(replay.statistics == statistics_in("live.json").dump());
        BOOST_TEST(replay.output == (quits ? ">bcd" : ">bcd/"));
        BOOST_TEST(!contains(replay.errors, "warning"));
        BOOST_TEST(
            contains(run(run_command({program, "--replay", scratch("run.rec"), "--set", "device.rom.wait=1"})).errors,
                     "differs"));
    }
}

BOOST_AUTO_TEST_CASE(a_run_from_a_file_and_up_to_a_limit_replays_too) {
    const std::string program = echo_program(waiting::by_polling);
    const finished_run first = run_in_both_modes({program, "--record", scratch("run.rec"), "--until", "20ms"}, "hello");
    BOOST_TEST(content_of(scratch("run.rec"))
                   .starts_with("vp68k recording 1\ninput 0 console 68656c6c6f\nuntil 160000\noutcome "));
    const finished_run replay = run_in_both_modes({program, "--replay", scratch("run.rec")});
    BOOST_TEST(replay.statistics == first.statistics);
    BOOST_TEST(replay.status == 124);
}

BOOST_AUTO_TEST_CASE(a_recording_reads_as_people_save_it_and_a_damaged_one_is_refused) {
    const std::string good = "vp68k recording 1\ninput 1000 console 610d\nquit 5000\noutcome 12 00ff\n";
    const detail::recording saved =
        detail::parse_recording("\xEF\xBB\xBFVP68K recording 1\r\n\r\nINPUT 1000  Console 610D \r\n", "r");
    BOOST_TEST(saved.inputs.at(0).bytes + saved.inputs.at(0).chip == "a\rconsole");
    BOOST_TEST(contains(error_of([] { detail::parse_recording("vp68k recording 2", "r"); }),
                        "r:1: this recording is of a later format"));
    BOOST_TEST(contains(error_of([&] { detail::parse_recording(good + "input 9 console 6", "r"); }),
                        "r:5: the input is not pairs"));
    std::mt19937 random{68};
    unsigned read = 0;
    for (int round = 0; round < 5000; ++round) {
        try {
            read += static_cast<unsigned>(detail::parse_recording(mutated(good, random), "r").inputs.size());
        } catch (const input_error& error) {
            BOOST_TEST_REQUIRE(std::string_view{error.what()}.starts_with("r:"));
        }
    }
    BOOST_TEST(read > 0U);
}

BOOST_AUTO_TEST_CASE(realtime_is_no_faster_than_the_board_and_changes_no_result) {
    const finished_run paced = run_firmware({built("sw/demo.elf"), "--realtime", "--mode", "lt", "--check-protocol"});
    BOOST_TEST(paced.seconds > static_cast<double>(paced.clocks) / 8e6 - 0.01);
    BOOST_TEST(paced.statistics == run_in_both_modes({built("sw/demo.elf")}).statistics);
}

BOOST_AUTO_TEST_CASE(the_pacer_sleeps_off_what_the_simulation_is_ahead_and_forgives_a_long_delay) {
    const auto start = detail::pacer::host_clock::now();
    detail::pacer always{true};
    BOOST_TEST((always.pause_at(0, input_wait::none, start).lead == 0ms));
    BOOST_TEST((always.pause_at(0.5, input_wait::none, start + 100ms).lead == 400ms));
    BOOST_TEST((always.pause_at(0.5, input_wait::none, start + 10s).lead == 0ms));
    BOOST_TEST((always.pause_at(1, input_wait::none, start + 10s).lead == 500ms));

    detail::pacer when_idle{false};
    BOOST_TEST((when_idle.pause_at(5, input_wait::none, start).lead == 0ms));
    BOOST_TEST((when_idle.pause_at(5.5, input_wait::asleep, start + 50ms).lead == 450ms));
    BOOST_TEST((when_idle.pause_at(99, input_wait::none, start + 1s).lead == 0ms));
    const auto first = when_idle.pause_at(99.25, input_wait::spinning, start + 1s);
    BOOST_TEST((first.lead == 250ms && first.rest == 0ms));
    // It has spun for a millisecond since it woke.
    const auto later = when_idle.pause_at(99.25, input_wait::spinning, start + 1251ms);
    BOOST_TEST((later.lead == 0ms && later.rest == 50ms));
}

BOOST_AUTO_TEST_CASE(a_skipped_polling_loop_does_not_race_ahead_of_a_person) {
    process running{run_command(
        {echo_program(waiting::by_polling), "--mode", "lt", "--serial", "tcp:0", "--stats", scratch("live.json")})};
    connection user{running.await_message("waits on ")};
    std::this_thread::sleep_for(300ms);
    user.send(".");
    BOOST_TEST(running.finish().status == 5);
    const auto figures = nlohmann::json::parse(content_of(scratch("live.json")));
    BOOST_TEST(figures.at("simulated_seconds").get<double>() < figures.at("host_seconds").get<double>() + 1);
}

// Unpaced, each of these would use all the processor time that it can get.
BOOST_AUTO_TEST_CASE(a_board_that_waits_for_a_key_leaves_the_host_idle) {
    skip_if_sanitised("the sanitisers take processor time of their own");
    for (const auto& [how, with_timer] :
         {std::pair{waiting::by_polling, false}, {waiting::asleep, true}, {waiting::asleep, false}}) {
        process running{run_command({echo_program(how, with_timer), "--serial", "tcp:0"})};
        connection user{running.await_message("waits on ")};
        std::this_thread::sleep_for(2s);
        user.send(".");
        const finished_process result = running.finish();
        BOOST_TEST_MESSAGE(result.processor_seconds << " s of processor time");
        BOOST_TEST(result.status == 5);
        BOOST_TEST(result.processor_seconds < 0.6);
    }
}

BOOST_AUTO_TEST_CASE(a_long_run_shows_its_progress_on_a_terminal_only) {
    const command endless = run_command({make_rom("bra.s ."), "--until", "100d"});
    process quiet{endless};
    connection terminal{"/dev/ptmx"};
    command words{"sh", "-c", R"(exec "$@" 2>"$0")", terminal.unlock_other_end()};
    words.insert(words.end(), endless.begin(), endless.end());
    process shown{words};
    BOOST_TEST(contains(terminal.receive_through("times real time"), "s simulated (0%), at"));
    for (process* each : {&shown, &quiet})
        each->send_signal(SIGINT);
    BOOST_TEST(terminal.receive_through("vp68k: ended").ends_with("\r\x1B[Kvp68k: ended"));
    BOOST_TEST(quiet.finish().errors.starts_with("vp68k: ended"));
}

BOOST_AUTO_TEST_SUITE_END()
