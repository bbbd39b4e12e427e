// The clocks are worked out from the manual's bus cycles of each instruction.

#include "exploring.hpp"

#include <regex>

using namespace vp68k::test;

namespace {

std::string cache_with(const std::string& keys) {
    return "device.c = { type = 'cache', " + keys + " }\n";
}

/// Copies two words that the processor has just written, by the DMA controller, to where it has just read.
constexpr const char* copy_by_dma = R"(DMA = 0xFE0000
    move.l #0x00030004,RAM; tst.l RAM+0x10
    move.w #0x0810,DMA+4; move.b #5,DMA+6; move.w #2,DMA+10; move.l #RAM,DMA+12; move.l #RAM+0x10,DMA+20
    move.b #5,DMA+41; move.b #5,DMA+49; ori.b #1,DMA+5; move.b #0x80,DMA+7
    1: tst.b DMA; bpl.s 1b
    move.w RAM+0x10,d0; add.w RAM+0x12,d0; move.w d0,EXIT)";
const std::string dma = "device.dma = { type = 'mc68450', base = 0xFE0000 }\n";

} // namespace

BOOST_AUTO_TEST_SUITE(caches)

BOOST_AUTO_TEST_CASE(a_hit_has_no_wait_state_and_a_miss_waits_for_its_line) {
    // It reads the four words of the reset vectors and those from $400 to $410, and writes once.
    const char* loop = "moveq #99,d0; 1: dbf d0,1b; move.w #0,EXIT";
    const auto figures = [&](const std::string& lines) {
        return statistics_of(on_reference("device.rom.wait = 2\n" + lines, loop));
    };
    const json fast = statistics_of({make_rom(loop)});
    const int cycles = fast["bus_cycles"];
    const json cached = figures(cache_with("size = '4 KiB'"));
    BOOST_TEST(cached["counters"]["c"]["misses"] == 13);
    BOOST_TEST(cached["counters"]["c"]["hits"] == cycles - 14);
    BOOST_TEST(cached["counters"]["c"]["passed"] == 1);
    BOOST_TEST(cached["counters"]["rom"]["cycles"] == 13);
    BOOST_TEST(cached["clocks"] == fast["clocks"].get<int>() + 13 * 2);
    BOOST_TEST(figures(cache_with("size = 0"))["clocks"] == figures("")["clocks"]);
    BOOST_TEST(figures(cache_with("size = 4096, miss_wait = 1"))["time"]["wait_states"] == 13 * 3);
    BOOST_TEST(figures(cache_with("size = 4096, hit_wait = 1"))["time"]["wait_states"] == 13 * 2 + cycles - 14);
    BOOST_TEST(figures(cache_with("size = 4096, line = 8"))["time"]["wait_states"] == 4 * (4 * 6 - 4));
    BOOST_TEST(figures(cache_with("size = 4096, before = 'rom'"))["clocks"] == cached["clocks"]);
    BOOST_TEST(figures(cache_with("size = 4096, holds = 'data'"))["counters"]["c"]["hits"] == 0);
    BOOST_TEST(figures(cache_with("size = 4096, covers = 'ram'"))["counters"]["c"]["hits"] == 0);
    // The second level gets a burst for each of the first one's four lines, and has two of those in one of its own.
    const json levels =
        figures(cache_with("size = 2048, line = 8") + "device.d = { type = 'cache', size = 4096, line = 16 }");
    BOOST_TEST(levels["counters"]["d"]["misses"] == 3);
    BOOST_TEST(levels["counters"]["d"]["hits"] == 1);
}

BOOST_AUTO_TEST_CASE(a_set_replaces_the_line_that_was_used_least_recently) {
    const char* reads = "tst.w RAM; tst.w RAM+256; tst.w RAM; tst.w RAM+512; tst.w RAM; tst.w RAM+256; move.w #0,EXIT";
    for (const auto& [ways, misses] : {std::pair{1, 6}, {2, 4}, {4, 3}})
        BOOST_TEST(statistics_of(on_reference(cache_with(fmt::format("size = 256, holds = 'data', ways = {}", ways)),
                                              reads))["counters"]["c"]["misses"] == misses);
}

BOOST_AUTO_TEST_CASE(it_writes_through_unless_it_is_told_to_write_back) {
    const char* writes = R"(moveq #2,d0; 1: move.w d0,RAM; dbf d0,1b; move.b #7,RAM+1; tst.w RAM+256; move.w RAM,EXIT)";
    const auto cycles = [&](const char* policy) {
        const command arguments =
            on_reference(cache_with(fmt::format("size = 256, holds = 'data', write_policy = '{}'", policy)), writes);
        BOOST_TEST(run_in_both_modes(arguments).status == 7);
        return cycles_to("ram", "direction", arguments);
    };
    BOOST_TEST(cycles("through") == "write write write write read read");
    BOOST_TEST(cycles("back") == "write read read");
}

BOOST_AUTO_TEST_CASE(it_snoops_a_dma_controller_unless_it_is_told_not_to) {
    const auto sum = [](const std::string& keys) {
        return run_in_both_modes(on_reference(dma + cache_with("size = 4096, " + keys), copy_by_dma)).status;
    };
    for (const char* keys : {"line = 2", "line = 32", "write_policy = 'back'", "write_policy = 'back', line = 32",
                             "write_policy = 'back', before = 'ram', snoop = false"})
        BOOST_TEST(sum(keys) == 7, keys);
    BOOST_TEST(sum("snoop = false") == 0);
}

BOOST_AUTO_TEST_CASE(its_pin_drops_what_it_holds) {
    const std::string program = std::regex_replace(copy_by_dma, std::regex{"bpl.s 1b"}, "$&; clr.b 0xF00001");
    BOOST_TEST(run_in_both_modes(on_reference(dma + cache_with("size = 4096, snoop = false, pins.clear = 'l.q0'") +
                                                  "device.l = { type = 'latch', base = 0xF00001, initial = 1 }",
                                              program.c_str()))
                   .status == 7);
}

BOOST_AUTO_TEST_CASE(hits_go_on_while_another_master_has_the_bus) {
    const std::string hog =
        "device.hog = { type = 'bus_source', address = 0x100000, burst = 100, every = '1 s', start = '50 us' }\n";
    const char* loop = "move.w #199,d0; 1: dbf d0,1b; move.w #0,EXIT";
    BOOST_TEST(statistics_of(on_reference(hog, loop))["time"]["bus_lost"] >= 400);
    BOOST_TEST(statistics_of(on_reference(hog + cache_with("size = 4096"), loop))["time"]["bus_lost"] == 0);
}

BOOST_AUTO_TEST_CASE(mirrors_banks_overlays_protection_and_new_code_are_as_without_it) {
    const std::string memories = R"(
        device.small = { type = 'ram', base = 0x300000, size = 256, span = 1024, read = 'supervisor' }
        device.paged = { type = 'ram', base = 0x400000, size = 512, window = 256, pins.bank = 'l.q' }
        device.l = { type = 'latch', base = 0xF00001 }
        device.rom.overlay = { base = 0x100000, size = 64, until = 'l' }
    )";
    const char* program = R"(vector 2, refused
        move.w RAM,d7; clr.b 0xF00001; add.w RAM,d7
        tst.w 0x300000; move.w #1,0x300100; add.w 0x300000,d7
        move.w #2,0x400000; move.b #1,0xF00001; move.w #9,0x400000; clr.b 0xF00001; add.w 0x400000,d7
        move.l #0x58474E75,RAM+0x100; jsr RAM+0x100; move.w #0x5047,RAM+0x100; jsr RAM+0x100
        tas 0x300001; cmpi.w #0x81,0x300000; bne.s 1f
        move.w #0,sr; tst.w 0x300000; 1: moveq #0,d7
        refused: move.w d7,EXIT)";
    constexpr int sum = 0x20 + 1 + 2 + 4 + 8;
    BOOST_TEST(run_in_both_modes(on_reference(memories, program)).status == sum);
    for (const char* keys : {"line = 2", "line = 16", "holds = 'instructions'", "write_policy = 'back', line = 16",
                             "write_policy = 'back', holds = 'data'"})
        BOOST_TEST(run_in_both_modes(on_reference(memories + cache_with(std::string{"size = 4096, "} + keys), program))
                           .status == sum,
                   keys);
}

BOOST_AUTO_TEST_CASE(whole_programs_do_the_same_behind_any_of_them_and_on_any_model) {
    const std::string output =
        run_firmware({built("examples/write_protection.elf"), "--board", example_board("write_protection")}).output;
    for (const char* model : {"cpu.model=68000", "cpu.model=68010"})
        BOOST_TEST(
            run_firmware(with({built("examples/write_protection.elf"), "--board", example_board("write_protection")},
                              {model, "device.c.type=cache", "device.c.size=256", "device.c.line=8",
                               "device.c.write_policy=back", "device.b.type=write_buffer"}))
                .output == output);
    // It compares what the DMA controller has stored, and the other pages by an MMU.
    BOOST_TEST(run_firmware(with(logger("logger_dma.elf", "4s"),
                                 {"device.c.type=cache", "device.c.size=512", "device.c.line=16", "device.c.ways=2",
                                  "device.c.write_policy=back", "device.b.type=write_buffer"}))
                   .status == 0);
    const command paging{built("sw/paging.elf"), "--board", VP68K_SOURCE_DIR "/sw/paging/board.toml"};
    const finished_run cached =
        run_firmware(with(paging, {"device.c.type=cache", "device.c.size=4096", "device.c.write_policy=back"}));
    BOOST_TEST(cached.status == 0, cached.errors);
}

BOOST_AUTO_TEST_CASE(scripts_and_checks_see_the_processors_own_cycles_and_what_only_the_cache_has) {
    const std::string board = cache_with("size = 4096, line = 16, write_policy = 'back'");
    const std::string script = make_file("s.script", "wait 200clk\ncheck word $100000 5\nset word $100000 6\n"
                                                     "wait 200clk\nbus-error $100002 2\nexpect exit 6\n");
    const finished_run scripted = run_in_both_modes(
        on_reference(board, "vector 2, 2f; move.w #5,RAM; 1: move.l RAM,d0; bra.s 1b; 2: swap d0; move.w d0,EXIT") +
        command{"--script", script});
    BOOST_TEST(scripted.status == 0, scripted.errors);

    // A fill reads what was never written, and the processor does not.
    BOOST_TEST(run_in_both_modes(on_reference(board, "move.w #1,RAM; tst.w RAM; move.w #0,EXIT") + command{"--check"})
                   .status == 0);
    BOOST_TEST(contains(
        run_in_both_modes(on_reference(board, "move.w #1,RAM; tst.w RAM+2; move.w #0,EXIT") + command{"--check"})
            .errors,
        "RAM that was never written, at $100002"));
}

BOOST_AUTO_TEST_CASE(a_write_buffer_hides_the_wait_states_of_writes_that_leave_it_time) {
    const std::string slow = "device.ram.wait = 6\n" + cache_with("size = 4096, holds = 'instructions'");
    const auto buffer = [](int depth) {
        return fmt::format("device.b = {{ type = 'write_buffer', depth = {} }}", depth);
    };
    // A pass takes 18 clocks, and its write 10. The first and the last are followed by a fetch that misses.
    const char* spaced = "lea RAM,a0; moveq #99,d1; 1: move.w d1,(a0); dbf d1,1b; move.w (a0),EXIT";
    BOOST_TEST(statistics_of(on_reference(slow, spaced))["time"]["wait_states"] == 101 * 6);
    const json hidden = statistics_of(on_reference(slow + buffer(1), spaced));
    BOOST_TEST(hidden["time"]["wait_states"] <= 3 * 6);
    BOOST_TEST(hidden["counters"]["b"] == R"({"greatest_depth":1,"lost":0,"posted":100,"stalls":0})"_json);

    // These come 4 clocks apart, and leave 10 apart.
    const char* burst = "moveq #7,d3; movem.w d0-d3,RAM; move.w RAM+6,EXIT";
    for (const auto& [depth, stalls, greatest] : {std::tuple{1, 3, 1}, {2, 2, 2}, {4, 0, 3}}) {
        const finished_run result = run_in_both_modes(on_reference(slow + buffer(depth), burst));
        BOOST_TEST(result.status == 7);
        BOOST_TEST(json::parse(result.statistics)["counters"]["b"]["stalls"] == stalls);
        BOOST_TEST(json::parse(result.statistics)["counters"]["b"]["greatest_depth"] == greatest);
    }
}

// The times are the NTE21256's. The TS68000 leaves 140 ns from AS at 12.5 MHz, and 95 ns at 16.67 MHz.
BOOST_AUTO_TEST_CASE(dram_waits_for_ras_or_cas_and_for_the_precharge_of_its_bank) {
    const auto lengths = [](const std::string& clock, const std::string& keys, const char* reads) {
        return cycles_to("d", "clocks",
                         on_reference(fmt::format("cpu.clock = '{}'\ndevice.d = {{ type = 'dram', base = 0x200000, "
                                                  "size = '64 KiB', {} }}",
                                                  clock, keys),
                                      reads));
    };
    const char* four_words = "movem.w 0x200000,d0-d2; move.w #0,EXIT";
    BOOST_TEST(lengths("8 MHz", "refresh = 'none'", four_words) == "4 4 4 4");
    BOOST_TEST(lengths("12.5 MHz", "refresh = 'none'", four_words) == "5 5 5 5");
    BOOST_TEST(lengths("12.5 MHz", "refresh = 'none', page = 512", four_words) == "5 4 4 4");
    // AS is high for 90 ns, so the next RAS comes 10 ns late.
    BOOST_TEST(lengths("16666666 Hz", "refresh = 'none'", four_words) == "5 6 6 6");
    BOOST_TEST(lengths("16666666 Hz", "refresh = 'none', banks = 2", four_words) == "5 5 5 5");
    const char* two_rows = "lea 0x200000,a0; tst.w (a0); tst.w 512(a0); tst.w (a0); tst.w 512(a0); move.w #0,EXIT";
    BOOST_TEST(lengths("12.5 MHz", "refresh = 'none', page = 512", two_rows) == "5 6 6 6");
    BOOST_TEST(lengths("12.5 MHz", "refresh = 'none', page = 512, banks = 2", two_rows) == "5 5 4 4");

    // A refresh comes each 15.6 us, and closes the row.
    const json polled =
        statistics_of(on_reference("device.d = { type = 'dram', base = 0x200000, size = 4096, page = 512 }",
                                   "1: tst.w 0x200000; bra.s 1b") +
                      command{"--until", "1570us"});
    BOOST_TEST(polled["counters"]["d"]["page_misses"] == 101);
    BOOST_TEST(polled["counters"]["d"]["refresh_waits"] > 0);
}

BOOST_AUTO_TEST_CASE(each_copy_of_a_processor_gets_its_own_and_they_keep_shared_memory_alike) {
    const std::string board =
        "cpu.copies = 2\ndevice.common = { type = 'ram', base = 0x200000, size = 64, bus = 'shared' }\n" +
        cache_with("size = 4096, line = 8, behind = 'cpu', covers = ['rom', 'common']");
    const finished_run result =
        run_in_both_modes(on_reference(board, {"1: move.w 0x200000,d0; beq.s 1b; move.w d0,EXIT",
                                               "moveq #50,d0; 1: dbf d0,1b; move.w #9,0x200000; stop #0x2700"}));
    BOOST_TEST(result.status == 9);
    const json counters = json::parse(result.statistics)["counters"];
    BOOST_TEST(counters["c"]["invalidations"] == 1);
    BOOST_TEST(counters["common"]["cycles"] == 2 * 4 + 1);
    BOOST_TEST(counters["c_2"]["hits"] > 90);
}

BOOST_AUTO_TEST_CASE(mistakes_are_refused_by_their_line) {
    for (const auto& [lines, message] : std::initializer_list<std::pair<std::string, const char*>>{
             {"device.c.type = 'cache'", R"(size = "4 KiB")"},
             {cache_with("size = 3000"), "a power of two from 2 to 1048576"},
             {cache_with("size = 16, line = 16, ways = 2"), "a power of two from 32"},
             {cache_with("size = 64, base = 0"), "has no address"},
             {cache_with("size = 64, before = 'pia'"), "pia_high"},
             {cache_with("size = 64, covers = 'timer'"), "rom or ram"},
             {cache_with("size = 64, bus = 'shared'"), "has no processor to stand behind"},
             {dma + cache_with("size = 64, behind = 'dma'"), "cpu"},
             {"cpu.b.clock = 8000000\n" + cache_with("size = 64, behind = 'b'"), R"(give the model bus = "b")"},
             {cache_with("size = 64, line = 8") + "device.d = { type = 'cache', size = 64 }", "line = 8 or more"},
             {"device.d = { type = 'dram', base = 0x200000, size = 64, banks = 3 }", "a power of two from 1 to 16"}})
        BOOST_TEST(contains_in_order(refusal_of_lines(lines), {".toml:", message}), lines);
}

BOOST_AUTO_TEST_SUITE_END()
