// What goes wrong on the host must be told, and must lose nothing that could be kept.

#include "support/connection.hpp"
#include "support/terminal.hpp"
#include "support/tools.hpp"

#include <nlohmann/json.hpp>

#include <csignal>
#include <thread>

using namespace vp68k::test;
using namespace std::chrono_literals;
namespace fs = std::filesystem;

namespace {

std::string chatty_rom() {
    return make_rom("move.b #3,ACIA; move.b #0x14,ACIA; moveq #0x3E,d0; 1: move.b d0,ACIA+2; bra.s 1b");
}

/// Through the shell, after its commands and with its redirections.
command in_shell(const std::string& before, const command& words, const std::string& after = "") {
    command all{"bash", "-c", before + R"(; exec "$@" )" + after, "-"};
    all.insert(all.end(), words.begin(), words.end());
    return all;
}

std::uint64_t figure(const char* key) {
    return nlohmann::json::parse(content_of(scratch("s.json"))).at(key);
}

bool has_temporary_files() {
    return std::any_of(fs::directory_iterator{scratch("")}, {},
                       [](const fs::directory_entry& each) { return each.path().extension() == ".tmp"; });
}

} // namespace

BOOST_AUTO_TEST_SUITE(host_faults)

BOOST_AUTO_TEST_CASE(a_file_that_cannot_grow_ends_the_run_and_spares_the_earlier_one_and_the_other_outputs) {
    for (const char* option : {"--trace-insn", "--trace-bus", "--vcd"}) {
        const terminal user;
        const std::string earlier = make_file("trace", "earlier");
        const finished_process result =
            process{
                in_shell("ulimit -f 200", run_command({chatty_rom(), option, earlier, "--stats", scratch("s.json")})),
                user.device}
                .finish();
        BOOST_TEST(result.status == 125);
        BOOST_TEST(contains(result.errors, earlier + ": cannot write it (File too large); make room"));
        BOOST_TEST(content_of(earlier) == "earlier");
        BOOST_TEST(figure("clocks") > 1000U);
        BOOST_TEST((user.is_cooked() && !has_temporary_files()));
    }
}

BOOST_AUTO_TEST_CASE(a_full_device_is_named_whichever_output_goes_to_it) {
    const std::string rom = chatty_rom();
    for (const command& option : std::vector<command>{{"--stats", "/dev/full"},
                                                      {"--report", "/dev/full"},
                                                      {"--record", "/dev/full"},
                                                      {"--callgrind", "/dev/full"},
                                                      {"--chrome-trace", "/dev/full"},
                                                      {"--serial", "file:/dev/full"}}) {
        const finished_process result = run(run_command({rom, "--until", "5ms", option[0], option[1]}));
        BOOST_TEST(result.status == 125, option[0]);
        BOOST_TEST(contains(result.errors, "/dev/full: cannot write it (No space left on device); make room"));
    }
    const std::string program = built("bin/vp68k");
    for (const command& words :
         std::vector<command>{{program, "map"},
                              {program, "--help"},
                              {program, "disasm", built("sw/monitor.elf")},
                              {program, "sweep", rom, "--until", "1ms", "--vary", "cpu.clock=8MHz"},
                              run_command({rom})}) {
        const finished_process result = run(in_shell("cd " + scratch(""), words, ">/dev/full"));
        BOOST_TEST(result.status == 125, words[1]);
        BOOST_TEST(contains_in_order(result.errors, {"standard output: cannot write", "No space left"}));
    }
}

BOOST_AUTO_TEST_CASE(a_path_that_cannot_be_written_is_refused_before_the_run) {
    for (const std::string& path :
         {scratch("no/such/folder"), scratch(""), make_file("file", "") + "/below", scratch(std::string(300, 'x'))}) {
        const finished_process result = run(run_command({chatty_rom(), "--stats", path}));
        BOOST_TEST((result.status == 125 && result.output.empty()));
        BOOST_TEST(contains(result.errors, path + ": cannot write it ("));
    }
}

BOOST_AUTO_TEST_CASE(a_closed_pipe_ends_the_run_with_its_statistics) {
    for (const command& more : {command{}, command{"--serial", "none", "--trace-insn", "/dev/stdout"}}) {
        const host_pipe output;
        close(output.ends[0]);
        command words = run_command({chatty_rom(), "--stats", make_file("s.json", "")});
        words.insert(words.end(), more.begin(), more.end());
        const finished_process result = process{words, process::nothing, output.ends[1]}.finish();
        BOOST_TEST(result.status == 125);
        BOOST_TEST(contains(result.errors, "(Broken pipe); whatever was reading it has ended"));
        BOOST_TEST(figure("clocks") > 1000U);
    }
}

BOOST_AUTO_TEST_CASE(a_closed_standard_stream_does_not_become_an_output_file) {
    const command words = run_command({chatty_rom(), "--until", "5ms", "--stats", scratch("s.json")});
    for (const auto& [closing, status] : {std::pair{"<&-", 124}, {">&-", 125}, {"2>&-", 124}}) {
        BOOST_TEST(run(in_shell("true", words, closing)).status == status, closing);
        BOOST_TEST(figure("clocks") > 1000U);
    }
}

BOOST_AUTO_TEST_CASE(after_a_signal_the_traces_hold_all_that_the_statistics_count) {
    for (const auto& [number, name] : {std::pair{SIGINT, "SIGINT"}, {SIGTERM, "SIGTERM"}}) {
        process running{run_command({chatty_rom(), "--mode", "lt", "--stats", scratch("s.json"), "--trace-insn",
                                     scratch("i.jsonl"), "--trace-bus", scratch("b.jsonl")})};
        running.await_output(">");
        running.send_signal(number);
        const finished_process result = running.finish();
        BOOST_TEST(result.status == -number);
        BOOST_TEST(contains_in_order(result.errors, {"ended at clock", name}));
        const std::vector<std::string> steps = lines_of(content_of(scratch("i.jsonl")));
        const auto is_instruction = [](const std::string& line) { return contains(line, "\"instruction\""); };
        BOOST_TEST(static_cast<std::uint64_t>(std::ranges::count_if(steps, is_instruction)) == figure("instructions"));
        BOOST_TEST(lines_of(content_of(scratch("b.jsonl"))).size() == figure("bus_cycles"));
    }
}

BOOST_AUTO_TEST_CASE(a_signal_ends_a_run_whose_output_nobody_reads) {
    const host_pipe output;
    process running{
        run_command({chatty_rom(), "--stats", scratch("s.json"), "--serial", "none", "--trace-insn", "/dev/stdout"}),
        process::nothing, output.ends[1]};
    char first = 0;
    BOOST_TEST_REQUIRE(read(output.ends[0], &first, 1) == 1);
    std::this_thread::sleep_for(300ms);
    running.send_signal(SIGTERM);
    const finished_process result = running.finish();
    BOOST_TEST(result.status == -SIGTERM);
    BOOST_TEST(contains(result.errors, "nothing reads it"));
    BOOST_TEST(figure("clocks") > 1000U);
}

BOOST_AUTO_TEST_CASE(a_killed_run_leaves_the_earlier_file_and_nothing_else) {
    if (const int probe = open(scratch("").c_str(), O_TMPFILE | O_WRONLY, 0600); probe < 0)
        skip("this file system has no nameless files");
    process running{run_command({chatty_rom(), "--trace-insn", make_file("trace", "earlier")})};
    running.await_output(">");
    running.send_signal(SIGKILL);
    running.finish();
    BOOST_TEST((content_of(scratch("trace")) == "earlier" && !has_temporary_files()));
}

BOOST_AUTO_TEST_CASE(an_output_keeps_the_permissions_of_the_file_that_it_replaces) {
    fs::permissions(make_file("s.json", ""), fs::perms::owner_read | fs::perms::owner_write);
    run(run_command({chatty_rom(), "--until", "1ms", "--stats", scratch("s.json")}));
    BOOST_TEST((fs::status(scratch("s.json")).permissions() == (fs::perms::owner_read | fs::perms::owner_write)));
    BOOST_TEST(figure("clocks") >= 8000U);
}

BOOST_AUTO_TEST_CASE(a_client_that_vanishes_is_reported_and_the_run_goes_on) {
    for (const auto& [option, value, invitation] : {std::tuple{"--serial", "tcp:0", "waits on "},
                                                    {"--serial", "pty", "waits on "},
                                                    {"--gdb", "0", "target remote "}}) {
        process running{run_command({chatty_rom(), option, value, "--stats", make_file("s.json", "")})};
        const std::string address = running.await_message(invitation);
        for (int visit = 0; visit < 2; ++visit) {
            connection client{address};
            client.send(value == std::string_view{"0"} ? "$?#3f" : "");
            client.receive_through(value == std::string_view{"0"} ? "$T05" : ">");
        }
        BOOST_TEST(running.await_message("has gone; the run goes on, and another can come to ") == address);
        running.send_signal(SIGTERM);
        BOOST_TEST(running.finish().status == -SIGTERM);
        BOOST_TEST(contains(content_of(scratch("s.json")), "state_digest"));
    }
}

BOOST_AUTO_TEST_SUITE_END()
