#include "exploring.hpp"

using namespace vp68k::test;

namespace {

/// Looks at the ACIA each `pause` times ten clocks. A character takes 8,333.
std::string reader(int pause, int bytes) {
    return fmt::format(R"(move.b #3,ACIA; move.b #0x15,ACIA; moveq #{},d1
        1: move.w #{},d0; 2: dbf d0,2b; btst #0,ACIA; beq.s 1b; move.b ACIA+2,d2; dbf d1,1b; move.w d2,EXIT)",
                       bytes - 1, pause);
}

const char* serve_interrupts = "vector 27, 2f; vector 70, 2f; 1: stop #0x2000; bra.s 1b; 2: rte";

/// When each acknowledge began.
std::vector<int> acknowledges(const std::string& lines, const char* program = serve_interrupts) {
    std::vector<int> clocks;
    for (const std::string& line :
         lines_of(written_by(on_reference(lines, program) + command{"--until", "10ms"}, "--trace-bus", "bus.jsonl")))
        if (const json cycle = json::parse(line); cycle["fc"] == 7)
            clocks.push_back(cycle["clock"]);
    return clocks;
}

} // namespace

BOOST_AUTO_TEST_SUITE(traffic)

BOOST_AUTO_TEST_CASE(a_serial_source_keeps_to_its_rate_whatever_the_firmware_does) {
    const std::string sender =
        "device.s = { type = 'serial_source', start = '1 ms', count = 20, pins.txd = 'console.rxd' }";
    const finished_run quick = run_in_both_modes(on_reference(sender, reader(1, 20).c_str()));
    BOOST_TEST(quick.status == 19);
    // The last byte is there in the middle of its stop bit.
    BOOST_TEST(static_cast<double>(quick.clocks) == 8000 + 199.5 * 8e6 / 9600, boost::test_tools::tolerance(0.001));
    BOOST_TEST(json::parse(quick.statistics)["counters"]["console"]["overruns"] == 0);

    const json deaf = statistics_of(on_reference(sender, "move.b #3,ACIA; move.b #0x15,ACIA; 1: bra.s 1b") +
                                    command{"--until", "30ms"});
    BOOST_TEST(deaf["counters"]["s"]["sent"] == 20);
    BOOST_TEST(deaf["counters"]["console"]["received"] == 20);
    BOOST_TEST(deaf["counters"]["console"]["overruns"] == 19);
}

BOOST_AUTO_TEST_CASE(host_input_waits_and_is_counted_unless_it_is_to_keep_to_the_lines_rate) {
    const std::string input = "abcdefghijklmnopqrstuvwxyz";
    const auto counters = [&](int pause, const command& more) {
        return json::parse(
            run_in_both_modes(command{make_rom(reader(pause, 5))} + more, input).statistics)["counters"]["console"];
    };
    BOOST_TEST(counters(1, {})["held_back"] == 0);
    const json waiting = counters(2000, {});
    BOOST_TEST(waiting["held_back"] == 5);
    BOOST_TEST(waiting["overruns"] == 0);
    const json flowing = counters(2000, {"--line-rate"});
    BOOST_TEST(flowing["held_back"] == 0);
    BOOST_TEST(flowing["received"] == 12); // in 5 times 20,000 clocks
    BOOST_TEST(flowing["overruns"] > 5);
}

BOOST_AUTO_TEST_CASE(each_serial_chip_counts_its_overruns_and_the_depth_of_its_fifo) {
    const auto counters = [](const std::string& keys, const std::string& opening) {
        const std::string board = "line_rate = true\ndevice.console.host = 'none'\n"
                                  "device.u = { base = 0xE00001, stride = 2, host = 'stdio', " +
                                  keys + " }";
        const std::string code = opening + "; 1: bra.s 1b";
        const command line = on_reference(board, code.c_str()) + command{"--until", "40ms"};
        return json::parse(run_in_both_modes(line, std::string(20, 'x')).statistics)["counters"]["u"];
    };
    const json uart =
        counters("type = 'pc16550'",
                 "lea 0xE00001,a0; move.b #0x83,6(a0); move.b #12,(a0); clr.b 2(a0); move.b #3,6(a0); move.b #1,4(a0)");
    BOOST_TEST((uart["greatest_depth"] == 16 && uart["overruns"] == 4), uart);
    // Its FIFO has three, and a fourth waits in the shift register.
    const json duart = counters(
        "type = 'mc68681'", "lea 0xE00001,a0; move.b #0x13,(a0); move.b #7,(a0); move.b #0xBB,2(a0); move.b #1,4(a0)");
    BOOST_TEST((duart["a.greatest_depth"] == 4 && duart["a.overruns"] == 16 && duart["b.received"] == 0), duart);
}

BOOST_AUTO_TEST_CASE(interrupts_come_at_their_rate_in_bursts_and_late_by_a_seeded_time) {
    const auto source = [](const std::string& keys) {
        return "device.i = { type = 'interrupt_source', irq = 3, start = '500 us', " + keys + " }\n";
    };
    const std::vector<int> steady = acknowledges(source("rate = '1 kHz', vector = 70"));
    BOOST_TEST_REQUIRE(steady.size() == 10U);
    for (std::size_t index = 0; index < steady.size(); ++index)
        BOOST_TEST(std::abs(steady[index] - 4000 - 8000 * static_cast<int>(index) - 16) < 12);
    const std::vector<int> bursts = acknowledges(source("every = '5 ms', burst = 3, gap = '50 us'"));
    BOOST_TEST_REQUIRE(bursts.size() == 6U);
    BOOST_TEST(std::abs(bursts[5] - bursts[0] - 40'000 - 2 * 400) < 8);

    const std::string jittering = "rate = '1 kHz', vector = 70, jitter = '200 us'";
    const std::vector<int> late = acknowledges(source(jittering));
    BOOST_TEST_REQUIRE(late.size() == 10U);
    for (std::size_t index = 0; index < late.size(); ++index)
        BOOST_TEST((late[index] > steady[index] - 8 && late[index] < steady[index] + 1608));
    BOOST_TEST(late != steady);
    BOOST_TEST(late != acknowledges(source(jittering + ", seed = 1")));
    BOOST_TEST(steady != acknowledges("phase = 1\n" + source("rate = '1 kHz', vector = 70")));

    const json masked =
        statistics_of(on_reference(source("rate = '1 kHz'"), "1: bra.s 1b") + command{"--until", "10ms"});
    BOOST_TEST(masked["counters"]["i"] == R"({"overruns":9,"requests":1})"_json);
}

BOOST_AUTO_TEST_CASE(a_phase_makes_a_timers_requests_late_by_less_than_a_quarter_of_its_period) {
    const char* ticks = R"(vector 30, 2f; move.b #1,TIMER+2; move.b #3,TIMER+4; move.b #0x1F,TIMER+6; move.b #0x42,TIMER
        1: stop #0x2000; bra.s 1b; 2: tst.b TIMER+2; tst.b TIMER+4; rte)";
    const std::vector<int> plain = acknowledges("", ticks);
    const std::vector<int> late = acknowledges("phase = 3", ticks);
    BOOST_TEST_REQUIRE((plain.size() == 9 && late.size() == 9));
    for (std::size_t index = 0; index < plain.size(); ++index)
        BOOST_TEST((late[index] > plain[index] - 8 && late[index] < plain[index] + 2100));
    BOOST_TEST(late != plain);
    BOOST_TEST(acknowledges("phase = 3\ndevice.timer.irq_jitter = '0 us'", ticks) == plain);
}

BOOST_AUTO_TEST_CASE(a_bus_source_takes_its_share_and_each_master_has_the_distribution_of_its_waits) {
    const json figures = statistics_of(
        on_reference(
            "device.m = { type = 'bus_source', address = 0x100000, every = '1 ms', burst = 50, start = '100 us' }",
            "1: bra.s 1b") +
        command{"--until", "10ms"});
    BOOST_TEST(figures["counters"]["m"] == R"({"errors":0,"overruns":0,"transfers":500})"_json);
    BOOST_TEST(figures["counters"]["ram"]["cycles"] == 500);
    const json& masters = figures["buses"]["cpu"]["masters"];
    BOOST_TEST(masters["m"]["busy"] == 500 * 4);
    // BG follows BR by two clocks at least, and the processor's cycle has to end.
    BOOST_TEST((masters["m"]["wait"]["count"] == 10 && masters["m"]["wait"]["minimum"] >= 3 &&
                masters["m"]["wait"]["worst"] <= 8));
    BOOST_TEST(masters["cpu"]["wait"]["count"] == 10);
    BOOST_TEST(masters["cpu"]["wait"]["total"] == figures["time"]["bus_lost"]);
    BOOST_TEST(masters["cpu"]["wait"]["minimum"] >= 200);
}

BOOST_AUTO_TEST_CASE(the_dma_controller_counts_its_transfers) {
    const finished_run whole = run_firmware(logger("logger_dma.elf", "4s") + command{"--mode", "lt"});
    BOOST_TEST(json::parse(whole.statistics)["counters"]["dma"]["transfers"] == 500 * 256);
}

BOOST_AUTO_TEST_CASE(mistakes_are_refused_by_their_line) {
    for (const auto& [keys, message] : std::initializer_list<std::pair<std::string, const char*>>{
             {"type = 'interrupt_source', irq = 3", "needs a rate"},
             {"type = 'interrupt_source', irq = 3, rate = 100, every = '1 ms'", "keep one"},
             {"type = 'interrupt_source', irq = 3, every = '1 ns'", "a clock or more"},
             {"type = 'serial_source'", "nothing is wired to its pin txd"},
             {"type = 'serial_source', baud = 0", "50 or more"},
             {"type = 'serial_source', burst = 0", "1 or more"},
             {"type = 'bus_source', rate = 100, address = 1", "an even one"},
             {"type = 'bus_source', rate = 100, address = 0xFFFFFE, burst = 2", "within the address space"}})
        BOOST_TEST(contains_in_order(refusal_of_lines("device.x = { " + keys + " }"), {".toml:2", message}), keys);
}

BOOST_AUTO_TEST_SUITE_END()
