// Boards with several masters, protection and glue logic, run from the command line.

#include "support/tools.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

using namespace vp68k::test;

namespace {

std::string program(std::string_view name) {
    return built(fmt::format("examples/{}.elf", name));
}

unsigned number_after(const std::string& text, const std::string& label) {
    return static_cast<unsigned>(std::stoul(text.substr(text.find(label) + label.size())));
}

/// The clocks of a program that sets up a copy of 100 words, writes `control` to CCR, and goes on with `then`.
std::uint64_t clocks_with_dma(unsigned control, std::string_view then, const std::vector<std::string>& assignments) {
    const std::string rom = make_rom(fmt::format(R"(
        lea 0xFE0000,a0; move.w #0x0811,4(a0); move.b #5,6(a0); move.w #100,10(a0)
        move.l #RAM,12(a0); move.l #RAM+0x1000,20(a0); moveq #-1,d0
        move.b #{},7(a0); {}; nop; nop; move.w #0,EXIT)",
                                                 control, then));
    const finished_run result = run_in_both_modes(with({rom, "--board", example_board("dma")}, assignments));
    BOOST_TEST(result.status == 0);
    return result.clocks;
}

std::uint64_t clocks_lost_to_dma(std::string_view then, const std::vector<std::string>& assignments = {}) {
    return clocks_with_dma(0x80, then, assignments) - clocks_with_dma(0, then, assignments);
}

const std::vector<std::string> latch{"device.latch.type=latch", "device.latch.base=0xF00001"};

} // namespace

BOOST_AUTO_TEST_SUITE(bus_boards)

BOOST_AUTO_TEST_CASE(two_processors_lose_no_count_under_a_tas_lock_and_do_lose_counts_without) {
    const command both{program("two_processors"),
                       program("two_processors") + ":second",
                       "--board",
                       example_board("two_processors"),
                       "--until",
                       "1s"};
    for (const auto& assignments : std::vector<std::vector<std::string>>{
             {},
             {"cpu.second.clock=8MHz", "bus.shared.arbiter=daisy-chain"},
             {"cpu.second.clock=12.5MHz", "bus.shared.arbiter=priority", "cpu.priority=1", "device.common.wait=2"}}) {
        const finished_run result = run_in_both_modes(with(both, assignments));
        BOOST_TEST_REQUIRE(result.status == 0, result.errors);
        BOOST_TEST_MESSAGE(result.output);
        BOOST_TEST(number_after(result.output, "with the lock:") == 2000U);
        BOOST_TEST(number_after(result.output, "without the lock:") < 2000U);
        BOOST_TEST(nlohmann::json::parse(result.statistics).at("processors").at("second").at("instructions") > 8000);
    }
}

// From the write's S0, at clock 0: BR comes at 3, too late for the prefetch at 4, which ends at 8. BGACK comes then.
// The controller takes a clock to drive the bus, 8 for each word and one to let go, and the processor two to see it.
BOOST_AUTO_TEST_CASE(a_dma_burst_costs_the_processor_the_clocks_that_the_data_sheet_gives) {
    constexpr unsigned burst = 1 + 100 * 8 + 1 + 2;
    BOOST_TEST(clocks_lost_to_dma("nop") == burst);
    BOOST_TEST(clocks_lost_to_dma("nop", {"bus.arbitration=two-wire"}) == burst);
    BOOST_TEST(clocks_lost_to_dma("nop", {"device.ram.read_wait=1", "device.ram.write_wait=2"}) == burst + 100 * 3);
    // DIVU by 0xFFFF of 0 computes for 132 clocks before its prefetch, which it can do without the bus.
    BOOST_TEST(clocks_lost_to_dma("divu.w d0,d1") == burst - 132);
}

// As fx68k does it: the write ends ten clocks after the read, which is all that TAS takes more than TST.
BOOST_AUTO_TEST_CASE(tas_on_a_6800_chip_takes_two_successive_e_cycles) {
    const auto clocks_of = [](const std::string& name) {
        return run_in_both_modes({make_rom(name + " PIA; move.w #0,EXIT")}).clocks;
    };
    BOOST_TEST(clocks_of("tas") == clocks_of("tst.b") + 10);
}

BOOST_AUTO_TEST_CASE(the_dma_example_copies_faster_than_the_processor) {
    const finished_run result = run_in_both_modes({program("dma"), "--board", example_board("dma")});
    BOOST_TEST_REQUIRE(result.status == 0);
    BOOST_TEST(number_after(result.output, "DMA:") > 4096 * 8U);
    BOOST_TEST(number_after(result.output, "DMA:") < 4096 * 8U + 1000);
    BOOST_TEST(number_after(result.output, "processor:") > 4096 * 12U);
}

BOOST_AUTO_TEST_CASE(a_channel_can_feed_a_chip_that_its_ack_selects) {
    const std::string rom = make_rom(R"(
        lea 0xFE0000,a0; move.w #0xA002,4(a0); move.b #4,6(a0); move.w #5,10(a0); move.l #text,12(a0); move.b #0x80,7(a0)
        move.b #3,ACIA; move.b #0x35,ACIA /* its IRQ asks for each byte */
    1:  tst.b (a0); bpl.s 1b
        move.w #0,EXIT
    text: .ascii "hello")");
    BOOST_TEST(run_in_both_modes(with({rom, "--board", example_board("dma")},
                                      {"device.dma.device0=0xFEFF43", "device.dma.pins.req0=console.irq"}))
                   .output == "hello");
}

BOOST_AUTO_TEST_CASE(the_write_protection_example_refuses_what_its_board_says) {
    const finished_run result =
        run_in_both_modes({program("write_protection"), "--board", example_board("write_protection")});
    BOOST_TEST(result.status == 0);
    BOOST_TEST(result.output == "read system RAM: allowed\r\nwrite system RAM: bus error\r\nwrite user RAM: allowed\r\n"
                                "run user RAM: bus error\r\nread the console: bus error\r\n");
}

BOOST_AUTO_TEST_CASE(the_four_spaces_example_finds_four_things_at_address_0) {
    const finished_run result = run_in_both_modes(
        {program("four_spaces_kernel") + ":supervisor_program", program("four_spaces_kernel") + ":supervisor_data",
         program("four_spaces_user") + ":user_program", "--board", example_board("four_spaces")});
    BOOST_TEST(result.status == 0);
    BOOST_TEST(result.output == "supervisor program: 00200000\r\nsupervisor data:    55555555\r\n"
                                "user program:       21FC1111\r\nuser data:          11111111\r\n");
}

BOOST_AUTO_TEST_CASE(rom_lies_over_ram_after_reset_until_its_cycles_a_write_or_a_pin_end_that) {
    const std::string rom = make_file("boot", assemble(R"(
        .long 0x1000, start
    start: move.w #0x40,2:w; move.w 2:w,d0; move.b #1,0xF00001; rol.w #4,d0; add.w 2:w,d0; move.w d0,0xFEFFF0)",
                                                       0x800000));
    const auto status_with = [&](const std::string& ending) {
        return run_in_both_modes(with(with({rom}, latch), {"device.rom.base=0x800000", "device.ram.base=0",
                                                           "device.rom.overlay." + ending}))
            .status;
    };
    BOOST_TEST(status_with("cycles=4") == 255);
    BOOST_TEST(status_with("until=latch") == 0x41);
    BOOST_TEST(status_with("while_low=latch.q0") == 0x41);
    BOOST_TEST(status_with("while_low=latch.q1") == 255);
}

BOOST_AUTO_TEST_CASE(a_latch_selects_the_bank_and_reset_clears_it) {
    const std::string rom = make_rom(R"(
        move.b #2,0xF00001; move.b 0x300000,d0
        move.b #1,0xF00001; add.b 0x300001,d0; add.b 0xF00001,d0
        reset; add.b 0x300000,d0
        move.w d0,EXIT)");
    const std::string banks = make_file("banks", "\x02\x04\x08\x10\x20\x40");
    BOOST_TEST(run_in_both_modes(with(with({rom, banks + ":paged"}, latch),
                                      {"device.paged.type=rom", "device.paged.base=0x300000", "device.paged.size=8",
                                       "device.paged.window=2", "device.paged.pins.bank=latch.q"}))
                   .status == 0x20 + 0x10 + 1 + 0x02);
}

BOOST_AUTO_TEST_CASE(a_timer_on_the_restart_pin_is_a_watchdog) {
    for (const char* crash : {"stop #0x2700", "tst.w 0x800000", "movea.w #1,sp; illegal", "bra.s ."}) {
        const std::string rom = make_rom(fmt::format(R"(
            addq.w #1,RAM; cmpi.w #3,RAM; bne.s 1f; move.w RAM,EXIT
        1:  move.b #1,TIMER+2; move.b #0,TIMER+4; move.b #50,TIMER+6; move.b #0xA2,TIMER
            move.w #0xFFFF,PIA; move.w #0x0D0D,PIA+2
            {})",
                                                     crash));
        const command arguments =
            with({rom, "--until", "1s"}, {"bus.unmapped=hang", "device.pia_low.irq=0",
                                          "device.pia_low.pins.ca1=timer.o1", "cpu.pins.restart=pia_low.irqa"});
        BOOST_TEST(run_in_both_modes(arguments).status == 3, crash);
    }
}

BOOST_AUTO_TEST_CASE(one_processor_can_start_and_interrupt_another) {
    const std::string first = make_rom(R"(
        move.w #100,d0; 1: dbf d0,1b
        move.w 0x200000,d1; move.b #3,0xF00001
    2:  tst.w 0x200000; beq.s 2b
        move.b #1,0xF00001
    3:  cmpi.w #5,0x200000; bne.s 3b
        addq.w #7,d1; move.w d1,EXIT)");
    const std::string second =
        make_rom("vector 29, woken; move.w #1,0x200000; stop #0x2000; woken: move.w #5,0x200000; stop #0x2700");
    BOOST_TEST(
        run_in_both_modes(
            with(with({first, second + ":second", "--board", example_board("two_processors"), "--until", "1s"}, latch),
                 {"device.latch.initial=2", "cpu.second.pins.restart=latch.q0", "cpu.second.pins.irq5=latch.q1"}))
            .status == 7);
}

BOOST_AUTO_TEST_CASE(the_map_shows_wait_states_from_access_times_protection_and_each_bus) {
    const auto map_of = [](const std::string& board, const std::vector<std::string>& assignments) {
        return output_of(with({built("bin/vp68k"), "map", "--board", board}, assignments));
    };
    const std::string timed = map_of("reference", {"device.rom.access_time=450ns", "device.ram.write_pulse=150 ns",
                                                   "device.ram.refresh.every=15.6us", "device.ram.write=supervisor"});
    BOOST_TEST(contains(timed, "512 KiB  both            DTACK     2\n"));
    BOOST_TEST(contains(timed, "DTACK   0/1       write: supervisor, refresh: 4 clocks in 125\n"));
    BOOST_TEST(contains(map_of(example_board("two_processors"), {}), "second: 68000 at 10 MHz"));
    BOOST_TEST(contains(map_of(example_board("two_processors"), {}), "The shared bus\nAddresses"));
}

BOOST_AUTO_TEST_CASE(a_mistake_in_these_keys_is_refused_with_a_remedy) {
    for (const auto& [assignment, message] : std::vector<std::pair<std::string, std::string>>{
             {"device.ram.bus=secnod", R"(did you mean "second"?)"},
             {"device.ram.write=superviser", R"(did you mean "supervisor"?)"},
             {"device.ram.space=none", "nothing could reach the device"},
             {"device.ram.access_time=450", "450"},
             {"device.ram.ignore=0x100", "ignores address lines that it needs"},
             {"device.ram.ignore=0x300000", "overlaps"},
             {"device.ram.window=3K", "divides the memory"},
             {"device.ram.refresh.every=4clk", "nothing but refresh"},
             {"device.rom.overlay.until=common", "device.rom.overlay.until cannot be"},
             {"device.common.base=0x100000", R"(overlaps "common")"},
             {"bus.arbiter=fair", "round-robin"},
             {"bus.third.timeout=9", R"(unknown key "third")"},
             {"cpu.shared.clock=8MHz", "means something else"}}) {
        const finished_process result =
            run(with({built("bin/vp68k"), "map", "--board", example_board("two_processors")}, {assignment}));
        BOOST_TEST(result.status == 125, assignment);
        BOOST_TEST(contains(result.errors, message));
    }
    BOOST_TEST(contains(run_firmware({program("dma") + ":rmo"}).errors, R"(did you mean "rom"?)"));
}

BOOST_AUTO_TEST_SUITE_END()
