#include "support/tools.hpp"

#include <vp68k/platform/board_file.hpp>

#include <fmt/format.h>

using namespace vp68k::test;

namespace {

void check_session(const std::string& typed, const std::vector<std::string>& parts,
                   const command& models = {"cpu.model=68000", "cpu.model=68010", "cpu.model=68020"}) {
    for (const std::string& model : models) {
        const finished_run result = run_in_both_modes(with({built("sw/monitor.elf"), "--until", "4s"}, {model}), typed);
        BOOST_TEST(contains_in_order(result.output, parts));
        BOOST_TEST(result.errors.starts_with("vp68k: reached --until"), result.errors);
    }
}

/// As objcopy writes them. The loop's ADDQ is at $102004.
std::string s_records() {
    const std::string code =
        make_file("code", assemble("moveq #2,d1; moveq #0,d0; 1: addq.l #5,d0; dbf d1,1b; trap #15"));
    output_of(
        {"m68k-linux-gnu-objcopy", "-Ibinary", "-Osrec", "--change-addresses=0x102000", code, scratch("code.srec")});
    return content_of(scratch("code.srec"));
}

} // namespace

BOOST_AUTO_TEST_SUITE(monitor)

BOOST_AUTO_TEST_CASE(it_shows_and_changes_memory_and_registers) {
    check_session(
        "m 101000 48 69 FF\rD 101000 3\r\nr d3 cafx\be\rR\nx\r",
        {"vp68k monitor", "101000  48 69 FF  Hi.\r\n> r", "d3=0000CAFE", "pc=00101000 sr=2700", "d ADDRESS [COUNT]"});
}

BOOST_AUTO_TEST_CASE(it_loads_s_records_and_runs_them) {
    check_session("l\r" + s_records() + "g\r", {"12 bytes, 0 bad records", "d0=0000000F", "pc=0010200C"});
    std::string damaged = s_records();
    damaged[damaged.find("7202") + 3] = '3';
    check_session("l\r" + damaged + "l\r\x1B", {"0 bytes, 1 bad records", "0 bytes, 0 bad records\r\n> "});
}

BOOST_AUTO_TEST_CASE(it_stops_at_breakpoints_and_traces) {
    check_session("l\r" + s_records() + "b 102004\rg\rg\rd 102004 2\rt 2\rb 102004\rg\r",
                  {"breakpoint 102004", "at a breakpoint\r\nd0=00000000", "at a breakpoint\r\nd0=00000005", "5A 80",
                   "d0=0000000A", "pc=00102006 sr=2700", "pc=00102004", "d0=0000000F"});
}

BOOST_AUTO_TEST_CASE(it_survives_its_own_faults_and_the_programs) {
    check_session(
        "d 800000\rb 400\rm 101000 4a 78 00 01\rg\r",
        {"bus error at 800000", "bus error at 000400", "address error at 000001\r\nd0=", "ssp=001FF000", "> "},
        {"cpu.model=68000", "cpu.model=68010"});
    // A 68020 has address errors only in prefetches.
    check_session("d 800000\rm 101000 4a 39 80 00 00 01\rg\r",
                  {"bus error at 800000", "bus error at 80000001\r\nd0=", "ssp=001FF000", "> "}, {"cpu.model=68020"});
}

BOOST_AUTO_TEST_CASE(it_runs_on_every_built_in_board_with_a_serial_chip) {
    // At its first free address: MOVEQ #42,D3, and two NOPs, with a breakpoint on the second.
    for (const vp68k::builtin_board& each : vp68k::builtin_boards()) {
        if (each.name == "easy68k") // it has no ROM and no serial chip, and its programs need no monitor
            continue;
        BOOST_TEST_CONTEXT(each.name) {
            const std::string name{each.name};
            const std::string monitor = lines_of(output_of({built("bin/vp68k"), "path", "monitor", name})).at(0);
            const command arguments{monitor, "--board", name, "--until", "1s"};
            const std::string registers = run_firmware(arguments, "r\r").output;
            const auto free = std::stoul(registers.substr(registers.find("pc=") + 3), nullptr, 16);
            const finished_run result =
                run_in_both_modes(arguments, fmt::format("m {:X} 76 2A 4E 71 4E 71\rb {:X}\rt\rg\r", free, free + 4));
            BOOST_TEST(contains_in_order(result.output,
                                         {"d3=0000002A", "at a breakpoint", fmt::format("pc={:08X}", free + 4)}));
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
