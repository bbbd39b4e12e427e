// No output replaces an input, and what a run has made survives it.

#include "support/terminal.hpp"
#include "support/tools.hpp"

#include <fmt/format.h>

#include <csignal>
#include <thread>

using namespace vp68k::test;
namespace fs = std::filesystem;

namespace {

command in_scratch(const command& arguments) {
    fs::current_path(scratch(""));
    return command{built("bin/vp68k")} + arguments;
}

/// Sector 0 counts the runs, and each run fills the sector of that number. Its status is the count.
command counts_on_disk(const std::string& ending = "") {
    return with({"run", compile_c(R"(#include <ide.h>
        static uint16_t words[256], other[256];
        int main(void) {
            ide_read(0xE00000, 0, words);
            other[0] = ++words[0];
            ide_write(0xE00000, words[0], other);
            ide_write(0xE00000, 0, words);
            ide_read(0xE00000, 1, other);)" +
                                  ending + R"(
            return other[0] == 1 ? words[0] : 100;
        })")},
                {"device.cf.type=ide", "device.cf.base=0xE00000"});
}

std::string blank_disk() {
    return std::string(8 * 512, '\0');
}

std::string echo_rom() {
    return make_rom(R"(move.b #3,ACIA; move.b #0x15,ACIA; move.b #0x3E,ACIA+2
        1: btst #0,ACIA; beq.s 1b; move.b ACIA+2,d0; move.b d0,ACIA+2; cmp.b #0x2E,d0; bne.s 1b; move.w #5,EXIT)");
}

void await_content(const std::string& path, const std::string& text) {
    for (unsigned tries = 0; tries < 3000 && !(fs::exists(path) && contains(content_of(path), text)); ++tries)
        std::this_thread::sleep_for(std::chrono::milliseconds{10});
    BOOST_TEST_REQUIRE(contains(content_of(path), text));
}

} // namespace

BOOST_AUTO_TEST_SUITE(kept_data)

BOOST_AUTO_TEST_CASE(no_output_replaces_what_looks_like_a_program_a_library_or_an_input) {
    const std::string rom = make_rom("move.w #0,EXIT");
    const std::string released = VP68K_SOURCE_DIR "/tests/released/0.1.1/";
    for (const std::string& source :
         {built("sw/demo.elf"), built("examples/plugin/librandom_numbers.so"), built("cpu/libvp68k_cpu.a"), rom,
          released + "echo.s19", released + "board.toml", released + "echo.script", released + "sweep.jsonl",
          released + "echo.recording", make_file("hex", "; title\r\n:00000001FF\r\n")}) {
        const std::string content = content_of(source).substr(0, 100'000);
        for (const char* option : {"--stats", "--trace-bus", "--vcd", "--coverage", "--report"}) {
            const finished_process result = run(in_scratch({"run", option, make_file("precious", content), rom}));
            BOOST_TEST(result.status == 125, option << " over " << source);
            BOOST_TEST(contains(result.errors, "would overwrite what looks like"));
            BOOST_TEST((content_of("precious") == content));
        }
    }
    const std::string program = make_file("fw.elf", content_of(built("sw/demo.elf")));
    for (const command& arguments : {command{"run", rom, "--serial", "file:fw.elf"},
                                     {"run", rom, "--record", "fw.elf"},
                                     {"run", rom, "--stats", make_file("main.c", "int x;")},
                                     {"sweep", rom, "--vary", "cpu.clock=8MHz", "--csv", "fw.elf"},
                                     {"sweep", rom, "--vary", "cpu.clock=8MHz", "--journal", "fw.elf"},
                                     counts_on_disk() + command{"--write-disk", "fw.elf"},
                                     counts_on_disk() + command{rom + ":ram", "--write-disk", rom}})
        BOOST_TEST(run(in_scratch(arguments)).status == 125, fmt::format("{}", fmt::join(arguments, " ")));
    BOOST_TEST((content_of(program) == content_of(built("sw/demo.elf"))));
}

BOOST_AUTO_TEST_CASE(no_output_replaces_the_file_of_a_standard_stream) {
    for (const char* redirection : {"<", ">>", "2>>"}) {
        make_file("text", "mine\n");
        BOOST_TEST(run(command{"sh", "-c", fmt::format(R"("$@" {} text)", redirection), "-"} +
                       in_scratch({"run", make_rom("move.w #0,EXIT"), "--stats", "text"}))
                       .status == 125);
        BOOST_TEST(content_of("text").starts_with("mine\n"));
    }
}

BOOST_AUTO_TEST_CASE(each_output_replaces_its_own_from_an_earlier_run) {
    command arguments{"run", built("examples/screen.elf"), "--board", example_board("screen"), "--until", "2ms"};
    for (const char* option : {"stats", "report", "vcd", "chrome-trace", "callgrind", "trace-insn", "trace-bus",
                               "coverage", "record", "screen"})
        arguments = arguments + command{fmt::format("--{}", option), option};
    BOOST_TEST(run(in_scratch(arguments)).status == 124);
    const finished_process again = run(in_scratch(arguments));
    BOOST_TEST(again.status == 124, again.errors);
}

BOOST_AUTO_TEST_CASE(what_is_written_to_a_disk_goes_to_a_new_side_file_to_go_on_from_or_merge) {
    const command program = counts_on_disk();
    make_file("d.img", blank_disk());
    const finished_process first = run(in_scratch(program + command{"--disk", "d.img"}));
    BOOST_TEST(first.status == 1);
    BOOST_TEST(contains_in_order(first.errors, {"--disk d.img.changes,", "vp68k merge-disk d.img.changes"}));
    const std::string earlier = content_of("d.img.changes");
    BOOST_TEST(run(in_scratch(program + command{"--disk", "d.img.changes"})).status == 2);
    BOOST_TEST(run(in_scratch(program + command{"--disk", "d.img.changes.2", "--mode", "lt"})).status == 3);
    BOOST_TEST(run(in_scratch(program + command{"--disk", "d.img"})).status == 1);
    BOOST_TEST((content_of("d.img.changes") == earlier && content_of("d.img") == blank_disk()));

    std::string merged = blank_disk();
    merged[0] = 3;
    for (const std::size_t sector : {1U, 2U, 3U})
        merged[512 * sector] = static_cast<char>(sector);
    BOOST_TEST(run(in_scratch({"merge-disk", "d.img.changes.3", make_file("copy.img", blank_disk())})).status == 0);
    BOOST_TEST((content_of("copy.img") == merged && content_of("d.img") == blank_disk()));
    for (unsigned time = 0; time < 2; ++time)
        BOOST_TEST(run(in_scratch({"merge-disk", "d.img.changes.3"})).status == 0);
    BOOST_TEST((content_of("d.img") == merged));

    for (const command& stale : {command{"merge-disk", "d.img.changes"}, program + command{"--disk", "d.img.changes"}})
        BOOST_TEST(contains(run(in_scratch(stale)).errors, "d.img is not as it was when these changes were made"));
    fs::create_directory("elsewhere");
    std::string redirected = content_of("d.img.changes.3");
    make_file("elsewhere/moved", redirected);
    make_file("elsewhere/redirected", redirected.replace(redirected.find("d.img"), 8, "../d.img"));
    BOOST_TEST(contains(run(in_scratch(program + command{"--disk", "elsewhere/moved"})).errors, "is not beside them"));
    BOOST_TEST(contains(run(in_scratch({"merge-disk", "elsewhere/redirected"})).errors, "damaged"));
    BOOST_TEST(contains(run(in_scratch(program + command{"--write-disk", "d.img.changes.3"})).errors, "not its image"));
    BOOST_TEST((content_of("d.img") == merged));
}

BOOST_AUTO_TEST_CASE(only_a_script_a_sweep_or_the_flag_discards_what_is_written_to_a_disk) {
    const command program = counts_on_disk() + command{"--disk", make_file("d.img", blank_disk())};
    command sweep = program + command{"--vary", "device.cf.latency=1us,2us"};
    sweep.front() = "sweep";
    BOOST_TEST(run(in_scratch(program + command{"--discard-writes"})).status == 1);
    BOOST_TEST(run(in_scratch(program + command{"--script", make_file("s", "expect exit 1")})).status == 0);
    BOOST_TEST(contains(run(in_scratch(sweep)).errors, "exit status 1"));
    BOOST_TEST(!fs::exists("d.img.changes"));
}

BOOST_AUTO_TEST_CASE(the_changes_to_a_disk_survive_sigkill) {
    make_file("d.img", blank_disk());
    process running{
        in_scratch(counts_on_disk(R"(console_start(); print("done"); for (;;) {})") + command{"--disk", "d.img"})};
    running.await_output("don");
    running.send_signal(SIGKILL);
    running.finish();
    BOOST_TEST(run(in_scratch(counts_on_disk() + command{"--disk", "d.img.changes"})).status == 2);
}

BOOST_AUTO_TEST_CASE(a_recording_survives_sigkill_in_a_side_file_that_replays) {
    const std::string rom = echo_rom();
    make_file("r", "an earlier one");
    for (const char* side_file : {"r.partial", "r.partial.2"}) {
        const host_pipe input;
        process running{in_scratch({"run", rom, "--record", "r"}), input.ends[0]};
        for (const char* text : {"ab", "cd"}) {
            BOOST_TEST(write(input.ends[1], text, 2) == 2);
            running.await_output(text);
        }
        std::this_thread::sleep_for(std::chrono::milliseconds{300});
        running.send_signal(SIGKILL);
        running.finish();
        const finished_run again = run_in_both_modes({rom, "--replay", side_file});
        BOOST_TEST((again.status == 0 && again.output == ">abcd"), again.output << again.errors);
        BOOST_TEST(run_in_both_modes({rom, "--replay", side_file, "--until", "3s"}).status == 124);
    }
    BOOST_TEST(content_of("r") == "an earlier one");
    BOOST_TEST(run(in_scratch({"run", rom, "--record", "r"}), ".").status == 5);
    BOOST_TEST(lines_of(content_of("r")).back().starts_with("outcome "));
    BOOST_TEST((!contains(content_of("r"), "reached") && !fs::exists("r.partial.3")));
}

BOOST_AUTO_TEST_CASE(a_serial_lines_file_can_be_followed_as_it_is_written) {
    process running{in_scratch({"run", echo_rom(), "--serial", "file:log"})};
    await_content("log.partial", ">");
    BOOST_TEST(!fs::exists("log"));
    running.send_signal(SIGINT);
    running.finish();
    BOOST_TEST((content_of("log") == ">" && !fs::exists("log.partial")));
    BOOST_TEST(run(in_scratch({"run", echo_rom(), "--serial", "file:other", "--script", "none"})).status == 125);
    BOOST_TEST(!fs::exists("other.partial"));
}

BOOST_AUTO_TEST_SUITE_END()
