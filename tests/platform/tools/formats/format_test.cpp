// Each format is read back by a program that is not ours.

#include "platform/tools/measure/measuring.hpp"

#include <regex>

using namespace vp68k::test;

namespace {

/// For each signal, as `scope.name`: its value from each half clock on at which it changes.
using waves = std::map<std::string, std::map<long, std::string>>;

/// By way of GTKWave's own format.
waves waves_of(const command& arguments) {
    constexpr long half_clock_ps = 62'500;
    written_by(arguments, "--vcd", "waves.vcd");
    output_of({"vcd2fst", scratch("waves.vcd"), scratch("waves.fst")});
    std::istringstream text{output_of({"fst2vcd", scratch("waves.fst")})};
    waves all;
    std::map<std::string, std::string> names;
    std::string scope;
    long time = 0;
    for (std::string word, code, name; text >> word;) {
        if (word == "$scope") {
            text >> word >> scope;
        } else if (word == "$var") {
            text >> word >> word >> code >> name;
            names[code] = std::string{scope}.append(".").append(name);
        } else if (word.starts_with('#')) {
            time = std::stol(word.substr(1)) / half_clock_ps;
        } else if (word.starts_with('b') && !names.empty() && text >> code) {
            all[names.at(code)][time] = word.substr(1);
        } else if (names.contains(word.substr(1)) && word.find_first_of("01xz") == 0) {
            all[names.at(word.substr(1))][time] = word.substr(0, 1);
        }
    }
    return all;
}

/// One character for each state from S0 of the cycle that starts at that clock. A bus is `=`, or `z` if it floats.
std::string diagram(const waves& all, const std::string& signal, long clock, long states = 8) {
    std::string line;
    for (long edge = 2 * clock; edge < 2 * clock + states; ++edge) {
        const std::string& value = std::prev(all.at(signal).upper_bound(edge))->second;
        line += value.size() == 1 ? value[0] : value.find_first_of("01") == std::string::npos ? 'z' : '=';
    }
    return line;
}

unsigned long value_at(const waves& all, const std::string& signal, long edge) {
    return std::stoul(std::prev(all.at(signal).upper_bound(edge))->second, nullptr, 2);
}

} // namespace

BOOST_AUTO_TEST_SUITE(formats)

// The states are those of section 5.1 of the user's manual. LEA abs.L is 12 clocks, from clock 40.
BOOST_AUTO_TEST_CASE(waveforms_show_a_read_and_a_write_as_the_manual_draws_them) {
    const waves all = waves_of(
        with({make_rom("lea RAM,a0; move.w #0x1234,(a0); tst.b 1(a0); move.w #0,EXIT")}, {"device.ram.read_wait=1"}));
    constexpr long fetch = 40;
    BOOST_TEST(diagram(all, "cpu.clk", fetch) == "10101010");
    BOOST_TEST(diagram(all, "cpu.a", fetch) == "z=======");
    BOOST_TEST(diagram(all, "cpu.as_n", fetch) == "11000001");
    BOOST_TEST(diagram(all, "cpu.uds_n", fetch) == "11000001");
    BOOST_TEST(diagram(all, "cpu.rw", fetch) == "11111111");
    BOOST_TEST(value_at(all, "cpu.fc", 2 * fetch) == 6U);

    constexpr long write = 56;
    BOOST_TEST(diagram(all, "cpu.rw", write, 9) == "110000001");
    BOOST_TEST(diagram(all, "cpu.d", write, 9) == "zzz=====z");
    BOOST_TEST(diagram(all, "cpu.lds_n", write) == "11110001");
    BOOST_TEST(diagram(all, "cpu.dtack_n", write) == "11110000");
    BOOST_TEST(value_at(all, "cpu.d", 2 * write + 5) == 0x1234U);
    BOOST_TEST(value_at(all, "cpu.a", 2 * write + 5) == 0x100000U / 2);
    BOOST_TEST(value_at(all, "cpu.fc", 2 * write) == 5U);

    constexpr long slow_read = 68;
    BOOST_TEST(diagram(all, "cpu.uds_n", slow_read, 10) == "1111111111");
    BOOST_TEST(diagram(all, "cpu.lds_n", slow_read, 10) == "1100000001");
    BOOST_TEST(diagram(all, "cpu.dtack_n", slow_read, 10) == "1111110000");
}

// E is low for six clocks and high for four, and the cycle ends as it falls (appendix B).
BOOST_AUTO_TEST_CASE(waveforms_show_6800_cycles_tas_and_the_pins_of_devices) {
    const waves all = waves_of({make_rom(R"(lea RAM,a0; tas (a0); move.b #0xFF,PIA; move.b #4,PIA+2; move.b #1,PIA
                                            move.b #0,PIA; move.w #0,EXIT)")});
    BOOST_TEST(diagram(all, "cpu.as_n", 52, 20) == "11000000000000000001");
    const auto& vma = all.at("cpu.vma_n");
    BOOST_TEST_REQUIRE(vma.size() == 1U + 2 * 4);
    const long last_end = vma.rbegin()->first / 2;
    BOOST_TEST(diagram(all, "cpu.e", last_end - 10, 20) == "00000000000111111110");
    BOOST_TEST(diagram(all, "cpu.as_n", last_end - 2, 4) == "0001");
    BOOST_TEST(diagram(all, "cpu.vpa_n", last_end - 2, 4) == "0001");
    BOOST_TEST(diagram(all, "pia_high.pa0", last_end - 6, 1) + diagram(all, "pia_high.pa0", last_end + 1, 1) == "10");
}

BOOST_AUTO_TEST_CASE(waveforms_show_arbitration_and_interrupts_and_can_be_limited) {
    const waves all =
        waves_of(logger("logger_dma.elf", "8ms") + command{"--trace-from", "store", "--trace-to", "7.5ms"});
    BOOST_TEST(all.at("cpu.clk").begin()->first > 20'000);
    const auto fall_of = [&](const char* signal) {
        BOOST_TEST_REQUIRE(all.at(signal).size() > 1U, signal << " never changes");
        return std::next(all.at(signal).begin())->first;
    };
    BOOST_TEST(fall_of("cpu.br_n") < fall_of("cpu.bg_n"));
    BOOST_TEST(fall_of("cpu.bg_n") < fall_of("cpu.bgack_n"));
    BOOST_TEST(value_at(all, "cpu.master", fall_of("cpu.bgack_n") + 40) == 1U);
    BOOST_TEST(value_at(all, "cpu.ipl_n", fall_of("timer.irq") + 1) == 7U - 6);
}

BOOST_AUTO_TEST_CASE(the_chrome_trace_has_nested_spans_that_agree_with_the_statistics) {
    const command arguments = logger() + command{"--profile"};
    const json events = json::parse(written_by(arguments, "--chrome-trace", "trace.json"))["traceEvents"];
    std::map<std::string, long> nanoseconds;
    std::map<int, std::vector<std::pair<long, long>>> threads;
    for (const json& each : events) {
        if (each.at("ph") == "M")
            continue;
        BOOST_TEST_REQUIRE(each.at("ph") == "X");
        const long from = std::lround(each.at("ts").get<double>() * 1000);
        const long length = std::lround(each.at("dur").get<double>() * 1000);
        nanoseconds[each.at("cat").get<std::string>() + " " + each.at("name").get<std::string>()] += length;
        threads[each.at("tid")].emplace_back(from, -(from + length));
    }
    for (auto& [thread, spans] : threads) { // a viewer drops spans that overlap in part
        std::ranges::sort(spans);
        std::vector<long> open;
        for (const auto& [from, minus_to] : spans) {
            std::erase_if(open, [&from = from](long end) { return end <= from; });
            BOOST_TEST_REQUIRE((open.empty() || -minus_to <= open.back()));
            open.push_back(-minus_to);
        }
    }
    const json figures = statistics_of(arguments);
    BOOST_TEST(nanoseconds["request timer"] == 125 * figures["interrupts"]["timer"]["latency"]["total"].get<long>());
    BOOST_TEST(nanoseconds["region store"] == 125 * figures["regions"]["store"]["total"].get<long>());
    BOOST_TEST(nanoseconds["function snapshot"] >= 125 * figures["functions"]["snapshot"]["total"].get<long>());
    BOOST_TEST(nanoseconds["master dma"] >= 125 * figures["buses"]["cpu"]["masters"]["dma"]["busy"].get<long>());
}

BOOST_AUTO_TEST_CASE(callgrind_annotate_finds_the_same_costs) {
    written_by(logger("logger.elf"), "--callgrind", "callgrind.out");
    const json figures = statistics_of(logger("logger.elf") + command{"--profile"});
    const auto cost_of = [](const std::string& name, const char* inclusive) {
        const std::string table = std::regex_replace(
            output_of({"callgrind_annotate", inclusive, "--threshold=100", "--auto=no", scratch("callgrind.out")}),
            std::regex{","}, "");
        std::smatch found;
        BOOST_TEST_REQUIRE(std::regex_search(table, found, std::regex{"\n *(\\d+) [^\n]*" + name}), table);
        return std::stoul(found[1]);
    };
    BOOST_TEST(cost_of("PROGRAM TOTALS", "--inclusive=no") == figures["clocks"]);
    BOOST_TEST(cost_of("copy.S:copy_longs", "--inclusive=no") == figures["functions"]["copy_longs"]["self"]);
    BOOST_TEST(cost_of("main.c:filter", "--inclusive=yes") == figures["functions"]["filter"]["total"]);
}

BOOST_AUTO_TEST_SUITE_END()
