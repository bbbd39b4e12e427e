#include "support/tools.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

using namespace vp68k::test;

namespace {

finished_process vp68k_command(command words) {
    if (!words.empty() && words.front() == "run")
        words.insert(words.begin() + 1, "--check-protocol");
    words.insert(words.begin(), built("bin/vp68k"));
    return run(words);
}

} // namespace

BOOST_AUTO_TEST_SUITE(command_line)

BOOST_AUTO_TEST_CASE(help_version_boards_and_map_print_what_they_say) {
    BOOST_TEST(vp68k_command({"--version"}).output.starts_with("vp68k 0."));
    BOOST_TEST(contains(vp68k_command({"--help"}).output, "disasm"));
    BOOST_TEST(contains(vp68k_command({"run", "--help"}).output, "Ctrl-] quits"));
    BOOST_TEST(contains(vp68k_command({"boards"}).output, "\nflat "));
    const std::string map = vp68k_command({"map", "--set", "device.ram.wait=2"}).output;
    BOOST_TEST(contains(map, "$100000-$1FFFFF  ram       ram           1 MiB  both            DTACK     2\n"));
    BOOST_TEST(contains(map, "$FEFF21-$FEFF2F  timer     mc6840          8 B  low, stride 2   VPA       0    6\n"));
    const std::string copy = make_file("copy.toml", vp68k_command({"boards", "flat"}).output);
    BOOST_TEST(vp68k_command({"map", "--board", copy}).output == vp68k_command({"map", "--board", "flat"}).output);
}

BOOST_AUTO_TEST_CASE(disasm_lists_any_format_and_labels_an_elf) {
    BOOST_TEST(contains(vp68k_command({"disasm", built("sw/demo.elf")}).output, "\nmain:\n"));
    const std::string expected =
        "008000  4e71                      nop\n008002  60fc                      bra.s   $8000\n";
    BOOST_TEST(vp68k_command({"disasm", make_file("code", "Nq`\xFC") + "@$8000"}).output == expected);
    BOOST_TEST(
        vp68k_command({"disasm", make_file("even", "N`") + "@0x8000:even", make_file("odd", "q\xFC") + "@0x8000:odd"})
            .output == expected);
}

BOOST_AUTO_TEST_CASE(the_firmwares_status_is_the_exit_status_and_the_statistics_count_the_run) {
    const std::string rom = make_rom("move.w #7,EXIT; moveq #1,d0");
    const finished_run result = run_in_both_modes({rom});
    BOOST_TEST(result.status == 7);
    BOOST_TEST(result.output + result.errors == "");
    BOOST_TEST(result.clocks == 40 + 20U);
    BOOST_TEST(result.instructions == 1U);
    BOOST_TEST(result.bus_cycles == 6 + 5U);
    const auto figures = nlohmann::json::parse(content_of(scratch("statistics.json")));
    BOOST_TEST(figures.at("simulated_seconds") == 60 / 8e6);
    BOOST_TEST(figures.at("host_seconds") > 0);

    BOOST_TEST(run_in_both_modes({"--set", "device.rom.wait=2", rom}).clocks == 60 + 2 * 10U);
    BOOST_TEST(run_in_both_modes({make_rom("move.w #256,EXIT")}).status == 255);
}

BOOST_AUTO_TEST_CASE(the_digest_covers_registers_and_ram) {
    const auto digest_after = [](const std::string& source) {
        return run_in_both_modes({make_rom(source + "; move.w #0,EXIT")}).digest;
    };
    BOOST_TEST(digest_after("moveq #1,d7") != digest_after("moveq #2,d7"));
    BOOST_TEST(digest_after("move.b #1,0x1FFFFF") != digest_after("move.b #2,0x1FFFFF"));
    BOOST_TEST(digest_after("tst.b 0x100000") == digest_after("tst.b 0x100002"));
}

BOOST_AUTO_TEST_CASE(until_ends_with_the_instruction_under_way) {
    const std::string rom = make_rom("bra.s .");
    BOOST_TEST(run_in_both_modes({rom, "--until", "1ms"}).clocks == 8000U);
    const finished_run result = run_in_both_modes({rom, "--until", "8001clk"});
    BOOST_TEST(result.status == 124);
    BOOST_TEST(result.clocks == 8010U);
    BOOST_TEST(contains(result.errors, "PC $000400"));
}

BOOST_AUTO_TEST_CASE(a_processor_that_sleeps_between_interrupts_reaches_a_far_limit_exactly) {
    const std::string rom = make_rom(R"(
        vector 30, on_timer
        move.b #0x43,TIMER; move.b #1,TIMER+2; move.b #0,TIMER /* timer 3 counts E / 8 from $FFFF */
    1:  stop #0x2000; bra.s 1b
    on_timer: tst.b TIMER+2; tst.b TIMER+12; rte)");
    const finished_run result = run_in_both_modes({rom, "--until", "1h"});
    BOOST_TEST(result.status == 124);
    BOOST_TEST(result.clocks == 28'800'000'000U);
    BOOST_TEST(result.instructions == 4 + 5 * (28'800'000'000U / (10 * 8 * 65536)));
}

BOOST_AUTO_TEST_CASE(a_machine_that_can_never_continue_ends_with_126_and_says_why) {
    for (const auto& [arguments, message] : std::vector<std::pair<command, std::string>>{
             {{make_rom("stop #0x2000"), "--until", "1s"}, "nothing is pending"},
             {{make_rom("movea.l #0x100001,sp; trap #0")}, "double bus fault"},
             {{make_file("erased", "\xFF\xFF")}, "check the reset vectors"},
             {{make_rom("move.w #0x30,PIA+2; bra.s ."), "--set", "device.pia_low.pins.ca2=cpu.halt"}, "off the bus"},
             {{make_rom("tst.b 0x800000"), "--set", "bus.unmapped=hang"}, "nothing answers $800000"}}) {
        const finished_run result = run_in_both_modes(arguments);
        BOOST_TEST(result.status == 126);
        BOOST_TEST(contains(result.errors, message));
    }
}

BOOST_AUTO_TEST_CASE(a_write_to_rom_and_an_unmapped_read_are_bus_errors_unless_the_bus_is_open) {
    const std::string handler = "; move.w d0,EXIT; vector 2, on_fault; on_fault: move.w #2,EXIT";
    BOOST_TEST(run_in_both_modes({make_rom("clr.w 0x400" + handler)}).status == 2);
    const std::string reader = make_rom("move.b 0x800000,d0" + handler);
    BOOST_TEST(run_in_both_modes({reader, "--set", "bus.timeout=74"}).clocks ==
               run_in_both_modes({reader}).clocks + 10);
    BOOST_TEST(run_in_both_modes({reader, "--set", "bus.unmapped=open"}).status == 255);
}

BOOST_AUTO_TEST_CASE(bad_input_gets_125_and_one_line_on_standard_error) {
    const std::string rom = make_rom("move.w #0,EXIT");
    for (const auto& [arguments, message] : std::vector<std::pair<command, std::string>>{
             {{"run"}, "no firmware"},
             {{"walk"}, "walk"},
             {{"run", rom, "--mode", "fast"}, "--mode"},
             {{"run", rom, "--until", "5"}, "with its unit"},
             {{"run", rom, "--until", "300d"}, "200 days"},
             {{"run", scratch("absent")}, "absent: cannot read it"},
             {{"run", scratch("")}, "directory"},
             {{"run", make_file("a.hex", "S1071000DEADBEEFB1\n")}, "a.hex:1: the checksum"},
             {{"run", rom + "@0x7FF00"}, "outside any memory"},
             {{"run", rom, "--stats", scratch("absent/s.json")}, "cannot write it"},
             {{"run", rom, "--stats", rom}, "overwrite"},
             {{"run", rom, "--stats", "/dev/full"}, "No space"},
             {{"map", "--set", "cpu.clokc=1"}, "did you mean \"clock\""},
             {{"boards", "none"}, "use reference, reference020, flat, kdm"}}) {
        const finished_process result = vp68k_command(arguments);
        BOOST_TEST(result.status == 125, message);
        BOOST_TEST(result.output == "");
        BOOST_TEST(contains(result.errors, message));
        BOOST_TEST(std::count(result.errors.begin(), result.errors.end(), '\n') == 1);
    }
}

BOOST_AUTO_TEST_CASE(a_refused_run_leaves_earlier_statistics_alone_and_a_file_without_an_end_only_warns) {
    const std::string earlier = make_file("earlier.json", "{}");
    vp68k_command({"run", make_file("empty", ""), "--stats", earlier});
    BOOST_TEST(content_of(earlier) == "{}");

    const finished_process result =
        vp68k_command({"run", make_rom("move.w #3,EXIT"), make_file("open.run", "S1071000DEADBEEFB0\n")});
    BOOST_TEST(result.status == 3);
    BOOST_TEST(contains(result.errors, "warning: " + scratch("open.run:1: ")));
}

BOOST_AUTO_TEST_SUITE_END()
