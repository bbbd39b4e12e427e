// Boards with a 68020.

#include "support/tools.hpp"

#include <fmt/format.h>

using namespace vp68k::test;

namespace {

command on_68020(const std::string& source, const std::vector<std::string>& keys = {}) {
    return with({make_rom(source, "68020"), "--board", "reference020", "--until", "100ms"}, keys);
}

std::string refusal_on_68020(const std::vector<std::string>& keys) {
    const finished_process result = run(run_command(on_68020("nop", keys)));
    BOOST_TEST(result.status == 125);
    return result.errors;
}

/// The length of each data cycle in that device.
std::string lengths_in(const command& arguments, const std::string& device) {
    std::string lengths;
    for (const std::string& line : lines_of(written_by(arguments, "--trace-bus", "trace.jsonl")))
        if (contains(line, fmt::format(R"("device":"{}")", device)))
            lengths += std::to_string(std::stoi(line.substr(line.find("\"clocks\":") + 9))) + ' ';
    return lengths;
}

} // namespace

BOOST_AUTO_TEST_SUITE(m68020_boards)

BOOST_AUTO_TEST_CASE(the_demo_runs_on_the_reference_board_with_either_model) {
    const std::size_t lines = lines_of(run_firmware({built("sw/demo.elf")}).output).size();
    for (const char* model : {"cpu.model=68020", "cpu.model=MC68EC020"}) {
        const finished_run result = run_in_both_modes(with({built("sw/demo.elf"), "--check"}, {model}));
        BOOST_TEST(result.status == 0, result.errors);
        BOOST_TEST(lines_of(result.output).size() == lines);
    }
}

// Table 5-6 of the user's manual.
BOOST_AUTO_TEST_CASE(a_misaligned_long_word_takes_the_cycles_that_its_port_asks_for) {
    const std::string source = "move.l #0x1122332A,RAM+1; move.l RAM+1,d0; sub.l #0x11223300,d0; move.w d0,EXIT";
    for (const auto& [port, cycles] : {std::pair{32, "3 3 "}, {16, "3 3 3 "}, {8, "3 3 3 3 "}}) {
        const command arguments = on_68020(source, {fmt::format("device.ram.port={}", port)});
        BOOST_TEST(run_in_both_modes(arguments).status == 0x2A);
        BOOST_TEST(lengths_in(arguments, "ram") == fmt::format("{0}{0}", cycles));
    }
}

// At 16 MHz, the grade of 16.67 MHz has 2.5 periods less 30 ns and 5 ns, or 121 ns, from the address to the data.
BOOST_AUTO_TEST_CASE(an_access_time_becomes_wait_states_by_the_68020s_figures) {
    for (const auto& [time, length] : {std::pair{"120ns", "3 "}, {"125ns", "4 "}, {"180ns", "4 "}, {"185ns", "5 "}})
        BOOST_TEST(lengths_in(on_68020("tst.l RAM; move.w #0,EXIT", {fmt::format("device.ram.access_time={}", time)}),
                              "ram") == length);
}

BOOST_AUTO_TEST_CASE(all_32_address_lines_count_and_a_68ec020_has_24) {
    const std::string source = "move.l #7,0x40100000; move.l #9,RAM; move.w 0x40100002,EXIT";
    BOOST_TEST(run_in_both_modes(on_68020(source)).status == 7);
    BOOST_TEST(run_in_both_modes(with({make_rom(source)}, {"cpu.model=68ec020"})).status == 9);
    BOOST_TEST(contains(run_in_both_modes(on_68020("tst.b 0x80100000")).errors, "read of $80100000"));
}

BOOST_AUTO_TEST_CASE(a_sparse_map_costs_what_is_fitted) {
    skip_if_sanitised("memory is measured");
    const std::string rom = make_rom("move.l #1,RAM; move.w #0,EXIT");
    std::vector<std::string> keys{"cpu.model=68020"};
    for (unsigned index = 1; index < 16; ++index)
        for (const std::string& key : {std::string{"type=ram"}, {"size=4K"}, fmt::format("base=0x{:X}FFFF000", index)})
            keys.push_back(fmt::format("device.ram{}.{}", index, key));
    const finished_run sparse = run_firmware(with({rom, "--mode", "lt"}, keys));
    BOOST_TEST(sparse.status == 0, sparse.errors);
    BOOST_TEST(sparse.peak_kib < run_firmware({rom, "--mode", "lt"}).peak_kib + 4096);
}

BOOST_AUTO_TEST_CASE(a_chip_on_a_port_of_8_bits_has_its_registers_side_by_side) {
    // The DUART's IVR is its register 12, and is $0F after a reset.
    BOOST_TEST(run_in_both_modes(on_68020("moveq #0,d0; move.b 0xFFFFF00C,d0; move.w d0,EXIT")).status == 0x0F);
}

BOOST_AUTO_TEST_CASE(with_the_cache_on_a_loop_makes_no_prefetches) {
    const auto cycles_with = [](unsigned cacr) {
        return run_in_both_modes(on_68020(fmt::format("moveq #{},d0; movec d0,cacr; move.w #999,d1\n"
                                                      "1: addq.l #1,d2; dbf d1,1b; move.w #0,EXIT",
                                                      cacr)))
            .bus_cycles;
    };
    BOOST_TEST(cycles_with(0) > 2000U);
    BOOST_TEST(cycles_with(1) < 20U);
}

BOOST_AUTO_TEST_CASE(no_other_processor_comes_between_the_cycles_of_cas) {
    const std::string board = make_file("two.toml", R"(
        extends = "reference"
        cpu.model = "68020"
        cpu.second = { model = "68020", clock = "9 MHz" }
        device.rom2 = { type = "rom", bus = "second", base = 0, size = "64 KiB" }
        device.common = { type = "ram", bus = "shared", base = 0x800000, size = 256 })");
    const std::string count = R"(
        lea 0x800001,a0; move.w #299,d2
        1: move.l (a0),d0; 2: move.l d0,d1; addq.l #1,d1; cas.l d0,d1,(a0); bne.s 2b; dbf d2,1b
    )";
    const finished_run result = run_in_both_modes(
        {make_rom(count + "3: tst.b 8(a0); beq.s 3b; move.l (a0),d0; sub.w #500,d0; move.w d0,EXIT", "68020"),
         make_rom(count + "st 8(a0); stop #0x2700", "68020") + ":second", "--board", board, "--until", "100ms"});
    BOOST_TEST(result.status == 100, result.errors);
}

BOOST_AUTO_TEST_CASE(a_crash_report_has_its_registers_and_knows_a_missing_coprocessor) {
    const std::string source = "fmovecr #0,fp1; fmove.l #0x400,fpcr; fmove.l #1,fp0; fdiv.l #0,fp0; fnop";
    BOOST_TEST(contains_in_order(run_in_both_modes(on_68020(source)).errors,
                                 {"vector (50", "MSP 00000000", "FPCR 0400", "3.14159265358979"}));
    BOOST_TEST(contains(run_in_both_modes(on_68020(source, {"cpu.fpu=none"})).errors, R"(give cpu.fpu = "68881")"));
}

BOOST_AUTO_TEST_CASE(a_waveform_has_its_pins) {
    const std::string waves = written_by(on_68020("move.w #0,EXIT"), "--vcd", "waves");
    for (const char* pin : {" address [31:0]", " d [31:0]", " siz [1:0]", " dsack", " rmc_n", " ds_n"})
        BOOST_TEST(contains(waves, pin));
    BOOST_TEST(!contains(waves, "uds_n"));
}

BOOST_AUTO_TEST_CASE(a_source_is_assembled_for_it_and_a_sweep_compares_the_models) {
    const std::string source = make_file("root.s", " DC.L $200000,GO\nGO FSQRT.W #1764,FP0\n FMOVE.W FP0,$FEFFF0\n");
    BOOST_TEST(run_in_both_modes({source, "--board", "reference020"}).status == 42);
    BOOST_TEST(contains_in_order(
        output_of({built("bin/vp68k"), "sweep", built("sw/mix-once.elf"), "--vary", "cpu.model=68000,68010,68020"}),
        {"68000", "68010", "68020"}));
}

BOOST_AUTO_TEST_CASE(what_it_cannot_have_is_refused) {
    BOOST_TEST(contains(refusal_on_68020({"cpu.model=68010"}), "has no coprocessor interface"));
    BOOST_TEST(contains(refusal_on_68020({"cpu.bus_width=16"}), "give that a port"));
    BOOST_TEST(contains(refusal_on_68020({"device.duart.port=32"}), "give 8 or 16"));
    BOOST_TEST(contains(refusal_on_68020({"device.large_ram.size=2GiB"}), "to 1 GiB"));
    BOOST_TEST(contains(refusal_on_68020({"device.mmu.type=mc68451", "device.mmu.base=0xFE0000"}), "68020"));
    BOOST_TEST(contains(run(run_command(with({make_rom("nop")}, {"device.ram.port=8"}))).errors, "only a 68020's"));
}

BOOST_AUTO_TEST_SUITE_END()
