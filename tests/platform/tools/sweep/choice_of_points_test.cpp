#include "sweeping.hpp"

#include <fmt/format.h>

#include <regex>

using namespace vp68k::test;

namespace {

/// Those columns of each row, counted from the end if negative.
std::string columns_of(const lines& table, const std::vector<int>& columns) {
    lines rows;
    for (const std::string& row : std::span{table}.subspan(1)) {
        const lines cells = lines_of(std::regex_replace(row, std::regex{","}, "\n"));
        lines chosen;
        for (const int each : columns)
            chosen.push_back(
                cells.at(static_cast<std::size_t>(each < 0 ? std::ssize(cells) + each : each)).substr(0, 6));
        rows.push_back(fmt::format("{}", fmt::join(chosen, ":")));
    }
    return fmt::format("{}", fmt::join(rows, " "));
}

/// It takes long with 0, 1, 2 and 4.
std::string bumpy_program() {
    return compile_c(R"(volatile int knob = 1;
        int main(void) {
            for (volatile int left = knob == 3 || knob > 4 ? 0 : 1000; left != 0; --left) {}
            return knob == 9;
        })");
}

} // namespace

BOOST_AUTO_TEST_SUITE(points_of_sweeps)

BOOST_AUTO_TEST_CASE(lists_in_step_advance_together_and_cross_the_others) {
    const command arguments{shortest_program(),
                            "--in-step",
                            "cpu.clock=8MHz,10MHz",
                            "--in-step",
                            "device.rom.wait=0,1",
                            "--vary",
                            "cpu.copies=1,2",
                            "--show",
                            "clocks",
                            "--show",
                            "all_processors.count"};
    const lines table = csv_of(arguments + command{"--journal", scratch("j")});
    BOOST_TEST(columns_of(table, {0, 1, 4, 5}) == "8MHz:0:60:1 8MHz:0:60:2 10MHz:1:70:1 10MHz:1:70:2");
    BOOST_TEST(csv_of({"--merge", scratch("j"), "--show", "clocks", "--show", "all_processors.count"}) == table,
               per_element);
    BOOST_TEST(contains(sweep(arguments + command{"--in-step", "device.ram.wait=1..3"}).errors,
                        R"(it has 3 values, and "device.rom.wait" has 2)"));
}

BOOST_AUTO_TEST_CASE(a_file_of_points_reads_the_same_however_a_spreadsheet_saves_it) {
    const auto table_of = [](const std::string& text) {
        return csv_of({shortest_program(), "--points", make_file("p.csv", text), "--set", "device.rom.wait=3", "--show",
                       "clocks"});
    };
    const lines plain = table_of("device.rom.wait,cpu.clock\n1,8 MHz\n,10 MHz\n");
    BOOST_TEST(columns_of(plain, {1, 3}) == "8 MHz:70 10 MHz:90");
    for (const char* saved :
         {"\xEF\xBB\xBF"
          "Device.ROM.wait;CPU.clock;\r\n1;\"8 MHz\";\r\n;10 MHz;\r\n;;\r\n",
          "Points to try, December\n\n# slow first\ndevice.rom.wait\tcpu.clock\n 1 \t8 MHz\n\t10\xC2\xA0MHz"})
        BOOST_TEST(table_of(saved) == plain, per_element);
    for (const auto& [text, message] : {std::pair{"cpu.clock,wait\n1,2\n", R"(p.csv:1: "wait" is no key)"},
                                        {"cpu.clock\n\n1,2\n", "p.csv:3: the row has 2 values for 1 keys"},
                                        {"cpu.clock\n\"1\n", "p.csv:2: a quote is not closed"},
                                        {"cpu.clock,firmware\n1\n", "p.csv:2: the row has no firmware"},
                                        {"cpu.clock,cpu.clock\n1,2\n", "varied twice"},
                                        {"cpu.clock\n", "it has no points"}})
        BOOST_TEST(contains(sweep({shortest_program(), "--points", make_file("p.csv", text)}).errors, message));
}

BOOST_AUTO_TEST_CASE(a_search_finds_the_least_value_although_a_greater_one_misses) {
    const command arguments{bumpy_program(), "--require", "clocks<5000"};
    for (const char* jobs : {"1", "4"})
        BOOST_TEST(columns_of(csv_of(arguments + command{"--least", "variables.knob=0..8", "--jobs", jobs}), {0, -1}) ==
                   "0:misses 1:misses 2:misses 3:least");
    BOOST_TEST(columns_of(csv_of(arguments + command{"--greatest", "variables.knob=9,3,4,2"}), {0, -1}) ==
               "3:greate 4:misses 9:failed");
    BOOST_TEST(contains(sweep(arguments + command{"--least", "variables.knob=0..2"}).errors, "found no value"));
    csv_of(arguments + command{"--least", "variables.knob=0..2"}, 123);
    // A value that could not be tried may be the answer.
    csv_of({shortest_program(), "--least", "bus.timeout=1..3"}, 123);
}

BOOST_AUTO_TEST_CASE(a_search_can_halve_and_is_made_for_each_combination_of_the_rest) {
    // 60 clocks, and 10 for each wait state, within 50 us.
    const lines table =
        csv_of({shortest_program(), "--vary", "cpu.clock=4MHz,8MHz", "--greatest", "device.rom.wait=0..60", "--bisect",
                "--require", "clocks<=50us", "--journal", scratch("j")});
    BOOST_TEST(contains_in_order(columns_of(table, {0, 1, -1}),
                                 {"4MHz:14:greate 4MHz:15:misses", "8MHz:34:greate 8MHz:35:misses"}));
    BOOST_TEST(lines_of(content_of(scratch("j"))).size() <= 1 + 2 * 6U);
    BOOST_TEST(csv_of({"--merge", scratch("j"), "--require", "clocks<=50us"}) == table, per_element);
}

BOOST_AUTO_TEST_CASE(a_row_has_the_worst_of_its_phases_and_must_meet_a_requirement_in_each) {
    const std::string figure = "interrupts.timer.latency.worst";
    std::vector<int> worst;
    for (const char* phase : {"phase=0", "phase=1", "phase=2", "phase=3"})
        worst.push_back(statistics_of(with(logger("logger.elf"), {phase}))["interrupts"]["timer"]["latency"]["worst"]);
    const auto [least, greatest] = std::ranges::minmax(worst);
    BOOST_TEST_REQUIRE(least < greatest);
    const command arguments = logger("logger.elf") + command{"--vary", "device.rom.wait=0", "--phases", "4"};
    BOOST_TEST(columns_of(csv_of(arguments + command{"--show", figure}), {2}) == std::to_string(greatest));
    BOOST_TEST(columns_of(csv_of(arguments + command{"--require", fmt::format("{}>{}", figure, least)}, 123),
                          {2, -1}) == fmt::format("{}:misses", least));
}

BOOST_AUTO_TEST_CASE(a_sweep_shows_input_that_was_held_back_without_being_asked) {
    const command arguments{make_rom(R"(move.b #3,ACIA; move.b #0x15,ACIA; moveq #3,d1
        1: move.w #2000,d0; 2: dbf d0,2b; tst.b ACIA+2; dbf d1,1b; move.w #0,EXIT)"),
                            "--input", make_file("typed", "abcdefghijklmnop"), "--vary", "device.rom.wait=0"};
    BOOST_TEST(csv_of(arguments).front() == "device.rom.wait,simulated_seconds:ms,counters.console.held_back,result");
    BOOST_TEST(csv_of(arguments + command{"--line-rate"}).front() == "device.rom.wait,simulated_seconds:ms,result");
}

BOOST_AUTO_TEST_CASE(a_source_is_assembled_with_the_symbols_that_are_given) {
    const std::string source =
        make_file("p.asm", " ORG 0\n DC.L $200000,GO\nGO MOVEQ #N,D0\nL DBRA D0,L\n MOVE.W #0,$FEFFF0\n END GO\n");
    BOOST_TEST(columns_of(csv_of({source, "-D", "N=9", "--vary", "device.rom.wait=0", "--show", "instructions"}),
                          {2}) == "12");
}

BOOST_AUTO_TEST_CASE(two_runs_are_compared_figure_by_figure) {
    const auto statistics = [](const std::string& name, const std::string& setting) {
        output_of({built("bin/vp68k"), "run", shortest_program(), "--set", setting, "--stats", scratch(name)});
        return scratch(name);
    };
    const std::string fast = statistics("fast.json", "device.rom.wait=0");
    const std::string table =
        output_of({built("bin/vp68k"), "compare", fast, statistics("slow.json", "device.rom.wait=3")});
    BOOST_TEST(std::regex_search(table, std::regex{R"(\nclocks +60 +90 +\+50\.0%\n)"}), table);
    BOOST_TEST(std::regex_search(table, std::regex{R"(\ntime\.wait_states +0 +30 +-\n)"}), table);
    BOOST_TEST(!contains(table, "instructions"));
    BOOST_TEST(output_of({built("bin/vp68k"), "compare", fast, statistics("again.json", "device.ram.wait=1")}) ==
               "all figures are the same\n");
    BOOST_TEST(contains(run({built("bin/vp68k"), "compare", fast, make_file("x.json", "{}")}).errors,
                        "x.json: these are not the statistics"));
    BOOST_TEST(run({built("bin/vp68k"), "compare", fast, fast, "--report", fast}).status == 125);
}

BOOST_AUTO_TEST_SUITE_END()
