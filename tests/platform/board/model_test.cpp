// Boards with the other processors of the family.

#include "support/tools.hpp"

#include <fmt/format.h>

using namespace vp68k::test;

namespace {

/// The reference board, within 20 address lines. $100000 is then $000000, and $FEFFF0 is $0EFFF0.
command on_48_pins(const std::string& firmware) {
    return with({firmware}, {"cpu.model=68008", "device.rom.size=64K", "device.ram.base=0x80000", "device.ram.size=64K",
                             "device.timer.irq=5", "device.console.irq=7"});
}

std::string refusal_of_keys(const std::vector<std::string>& keys) {
    const finished_process result = run(run_command(with({make_rom("nop")}, keys)));
    BOOST_TEST(result.status == 125);
    return result.errors;
}

command paging() {
    return {built("sw/paging.elf"), "--board", VP68K_SOURCE_DIR "/sw/paging/board.toml"};
}

} // namespace

BOOST_AUTO_TEST_SUITE(family)

BOOST_AUTO_TEST_CASE(the_demo_runs_on_each_model_and_the_second_sources_are_the_68000) {
    const finished_run original = run_firmware({built("sw/demo.elf")});
    for (const char* name : {"68HC000", "HD68000", "hd68hc000", "TS68000", "MC68HC001"})
        BOOST_TEST(run_firmware(with({built("sw/demo.elf")}, {fmt::format("cpu.model={}", name)})).statistics ==
                   original.statistics);
    for (const auto& keys : std::vector<std::vector<std::string>>{{"cpu.model=68010"},
                                                                  {"cpu.model=68EC000"},
                                                                  {"cpu.model=68EC000", "cpu.bus_width=8"},
                                                                  {"cpu.model=68HC001", "cpu.bus_width=8"}}) {
        command arguments = with({built("sw/demo.elf"), "--check"}, keys);
        const finished_run result = run_in_both_modes(arguments);
        BOOST_TEST(result.status == 0, result.errors);
        BOOST_TEST(lines_of(result.output).size() == lines_of(original.output).size());
        BOOST_TEST(result.statistics != original.statistics);
    }
    BOOST_TEST(
        run_in_both_modes(with({built("sw/interrupts-once.elf"), "--check"}, {"cpu.model=68008", "cpu.package=52"}))
            .status == 0);
}

BOOST_AUTO_TEST_CASE(a_68008_has_a_cycle_for_each_byte_and_its_memory_repeats_each_megabyte) {
    const std::string rom = make_rom("move.w #0x1234,0xF80000; move.b 0x180001,d0; move.w d0,EXIT");
    BOOST_TEST(run_in_both_modes(on_48_pins(rom)).status == 0x34);
    BOOST_TEST(contains_in_order(
        written_by(on_48_pins(rom), "--trace-bus", "trace"),
        {"w.b    $080000    12", "w.b    $080001    34", "r.b    $080001    34", "w.b    $0EFFF1    34"}));
    const std::string waves = written_by(on_48_pins(rom), "--vcd", "waves");
    BOOST_TEST(contains_in_order(waves, {" a [19:0]", " d [7:0]", " ds_n", " bg_n"}));
    BOOST_TEST((!contains(waves, "uds_n") && !contains(waves, "bgack")));
}

// An interrupt takes 44 clocks with an acknowledge of four.
BOOST_AUTO_TEST_CASE(avec_ends_an_acknowledge_at_once_and_the_board_ends_6800_cycles_with_dtack) {
    const command arguments = with({make_rom("vector 27, 1f; tst.b PIA; stop #0x2000; 1: move.w #0,EXIT"), "--script",
                                    make_file("script", "at 200clk interrupt 3\nexpect exit 0\n")},
                                   {"cpu.model=68ec000"});
    BOOST_TEST(contains_in_order(written_by(arguments, "--trace-bus", "trace"),
                                 {"$FEFF00    00  DTACK", "    4  cpu         IACK  r.b    $FFFFF7    FF  AVEC"}));
    BOOST_TEST(contains(written_by(arguments, "--vcd", "waves"), " avec_n"));
}

BOOST_AUTO_TEST_CASE(without_bgack_a_master_arbitrates_by_two_wires) {
    const command dma{built("examples/dma.elf"), "--board", example_board("dma")};
    const finished_run result = run_in_both_modes(with(dma, {"cpu.model=68ec000"}));
    BOOST_TEST(result.status == 0);
    BOOST_TEST(result.clocks == run_firmware(with(dma, {"cpu.model=68ec000", "bus.arbitration=two-wire"})).clocks);
}

BOOST_AUTO_TEST_CASE(what_a_model_lacks_is_refused) {
    BOOST_TEST(contains(refusal_of_keys({"cpu.model=68030"}),
                        "68000, 68008, 68008FN, 68010, 68EC000, 68HC001, 68HC000, 68020"));
    BOOST_TEST(contains(refusal_of_keys({"cpu.model=68008"}), "(a 68008 has 20 address lines)"));
    BOOST_TEST(contains(refusal_of_keys({"cpu.model=68008fn", "device.ram.size=4M"}), "ends beyond $3FFFFF"));
    BOOST_TEST(contains(refusal_of_keys({"cpu.model=68008", "device.ram.base=0x80000", "device.ram.size=1K"}),
                        "only the levels 2, 5 and 7"));
    BOOST_TEST(contains(refusal_of_keys({"cpu.bus_width=8"}), "a 68000 has no MODE pin"));
    BOOST_TEST(contains(refusal_of_keys({"cpu.package=52"}), "only the 68008's package"));
    BOOST_TEST(contains(refusal_of_keys({"cpu.model=68ec000", "bus.arbitration=three-wire"}), "has no BGACK"));
    BOOST_TEST(contains(refusal_of_keys({"cpu.model=68ec000", "device.timer.termination=vpa"}), "has no VPA"));
    BOOST_TEST(contains(refusal_of_keys({"device.a.type=mc68451", "device.a.base=0xFE0000", "device.b.type=mc68451",
                                         "device.b.base=0xFE1000"}),
                        "at most one MMU"));
}

// There are 1,438 primes below 12,000.
BOOST_AUTO_TEST_CASE(demand_paging_runs_a_program_in_less_memory_than_it_has) {
    const finished_run result = run_in_both_modes(paging());
    BOOST_TEST(result.status == 0, result.errors);
    BOOST_TEST_REQUIRE(result.output.starts_with("1438 primes, after "), result.output);
    BOOST_TEST(std::stoi(result.output.substr(19)) > 100);
}

BOOST_AUTO_TEST_CASE(tools_see_through_the_mmu) {
    command arguments = paging();
    arguments.insert(
        arguments.end(),
        {"--mode", "lt", "--script",
         make_file("script", "at strike_multiples\ncheck byte 0x400004 0\nat page_in\ncheck byte 0x400004 1\n")});
    const finished_process scripted = run(run_command(arguments));
    BOOST_TEST(scripted.status == 0, scripted.errors);

    const finished_run crashed =
        run_in_both_modes(with({make_rom("move.b #1,0xFE0002; andi #0,sr; tst.w RAM"), "--until", "1ms"},
                               {"cpu.model=68010", "device.mmu.type=mc68451", "device.mmu.base=0xFE0000"}));
    BOOST_TEST(contains_in_order(crashed.errors,
                                 {"read of $100000 in user data: the MMU has no segment there", "VBR 00000000"}));
}

BOOST_AUTO_TEST_CASE(a_crash_report_knows_code_for_the_68000_from_code_for_the_68010) {
    const auto report_on = [](const char* source, const char* model) {
        return run_in_both_modes(with({make_rom(source), "--until", "1ms"}, {fmt::format("cpu.model={}", model)}))
            .errors;
    };
    BOOST_TEST(contains(report_on("movec vbr,d0", "68000"), "a 68010 opcode"));
    BOOST_TEST(contains(report_on("andi #0,sr; move sr,d0", "68010"), "MOVE from SR is privileged"));
    BOOST_TEST(contains_in_order(report_on("move.w #-1,-(sp); pea start; move sr,-(sp); rte", "68010"),
                                 {"format error", "wants a format word"}));
    BOOST_TEST(
        contains_in_order(report_on("lea RAM,a0; movec a0,vbr; bkpt #3", "68010"), {"(4, at $100010)", "bkpt    #3"}));
}

BOOST_AUTO_TEST_CASE(map_and_disasm_follow_the_model) {
    BOOST_TEST(contains_in_order(
        output_of({built("bin/vp68k"), "map", "--set", "cpu.model=68hc001", "--set", "cpu.bus_width=8"}),
        {"68HC001 with an 8-bit bus at 8 MHz", "one, stride 2"}));
    const std::string code = make_file(
        "code", assemble("movec vbr,a0; movec d1,sfc; moves.w 2(a0),d3; moves.l sp,-(a1); rtd #-4; move ccr,(a0)"));
    BOOST_TEST(contains_in_order(output_of({built("bin/vp68k"), "disasm", "--model", "68010", code}),
                                 {"movec   vbr,a0", "movec   d1,sfc", "moves.w 2(a0),d3", "moves.l sp,-(a1)",
                                  "rtd     #-4", "move    ccr,(a0)"}));
    BOOST_TEST(contains(output_of({built("bin/vp68k"), "disasm", code}), "dc.w    $4e7a"));
}

BOOST_AUTO_TEST_SUITE_END()
