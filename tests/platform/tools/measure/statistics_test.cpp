// The clocks that these expect are from the timing tables of the user's manual.

#include "measuring.hpp"
#include "support/random/random_system.hpp"

#include <fmt/format.h>

using namespace vp68k::test;

namespace {

std::uint64_t sum_of(const json& table, const std::string& key) {
    std::uint64_t sum = 0;
    for (const json& each : table)
        sum += each.at(key).get<std::uint64_t>();
    return sum;
}

void check_budget(const json& time) {
    std::uint64_t parts = 0;
    for (const char* part : {"executing", "wait_states", "e_synchronisation", "bus_lost", "stopped", "halted"}) {
        BOOST_TEST(time.at(part) <= time.at("total"), part);
        parts += time.at(part).get<std::uint64_t>();
    }
    BOOST_TEST(parts == time.at("total"));
}

void check_processor(const json& figures) {
    check_budget(figures.at("time"));
    BOOST_TEST(sum_of(figures.at("functions"), "self") == figures.at("time").at("total"));
    BOOST_TEST(sum_of(figures.at("functions"), "instructions") == figures.at("instructions"));
    for (const json& each : figures.at("functions"))
        BOOST_TEST((each.at("self") <= each.at("total") && each.at("total") <= figures.at("time").at("total")));
    for (const json& each : figures.at("regions"))
        check_budget(each.at("time"));
    for (const json& source : figures.at("interrupts")) {
        for (const json& times : {source.at("latency"), source.at("handler")}) {
            const auto counts = times.value("/histogram/counts"_json_pointer, std::vector<std::uint64_t>{});
            BOOST_TEST(std::accumulate(counts.begin(), counts.end(), std::uint64_t{}) == times.at("count"));
        }
    }
}

void check_bus(const json& bus) {
    for (const char* table : {"masters", "devices", "function_codes"})
        for (const char* column : {"cycles", "wait_states", "e_synchronisation", "busy"})
            BOOST_TEST(sum_of(bus.at(table), column) == sum_of(bus.at("traffic"), column));
    BOOST_TEST(sum_of(bus.at("traffic"), "busy") == bus.at("busy"));
    for (const auto& [master, slices] : bus.at("over_time").at("busy").items()) {
        const std::vector<std::uint64_t> busy = slices;
        BOOST_TEST(std::accumulate(busy.begin(), busy.end(), std::uint64_t{}) ==
                   bus.at("masters").at(master).at("busy"));
    }
}

constexpr std::string_view timer_every_1000_clocks =
    "move.b #1,TIMER+2; move.b #0,TIMER+4; move.b #99,TIMER+6; move.b #0x42,TIMER\n";

} // namespace

BOOST_AUTO_TEST_SUITE(statistics)

BOOST_AUTO_TEST_CASE(the_parts_add_up_to_the_total_on_random_boards) {
    std::map<std::string, unsigned> runs_with;
    for (unsigned seed = 1; seed <= 30; ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            const json figures = statistics_of(random_system{seed}.arguments() + command{"--profile"});
            for (const json& each : figures.value("processors", json::array({figures}))) {
                check_processor(each);
                for (const auto& [part, clocks] : each.at("time").items())
                    runs_with[part] += clocks != 0 ? 1 : 0;
                runs_with["regions"] += sum_of(each.at("regions"), "count") != 0 ? 1 : 0;
            }
            for (const json& each : figures.at("buses"))
                check_bus(each);
        }
    }
    for (const auto& [part, count] : runs_with)
        BOOST_TEST((count != 0 || part == "stopped"), "no run had " << part);
}

BOOST_AUTO_TEST_CASE(what_the_processor_waited_for_is_what_the_bus_has_counted) {
    const json figures =
        statistics_of(with(logger("logger_dma.elf", "60ms"), {"device.rom.wait=2", "device.ram.wait=1"}));
    const json& own = figures["buses"]["cpu"]["masters"]["cpu"];
    BOOST_TEST(own["cycles"] == figures["bus_cycles"]);
    BOOST_TEST(own["wait_states"] == figures["time"]["wait_states"]);
    BOOST_TEST(own["e_synchronisation"] == figures["time"]["e_synchronisation"]);
    BOOST_TEST(figures["time"]["bus_lost"] >= figures["buses"]["cpu"]["masters"]["dma"]["busy"]);
}

// Reset is 40(6/0), MOVEQ 4(1/0), MOVE.L Dn,abs.L 20(3/2), MULU by 0 38(1/0), MOVE.W #,abs.L 20(4/1).
BOOST_AUTO_TEST_CASE(wait_states_are_counted_by_device_and_function_code) {
    const json figures = statistics_of(with({make_rom("moveq #0,d0; move.l d0,RAM; mulu d0,d0; move.w #0,EXIT")},
                                            {"device.rom.wait=2", "device.ram.wait=5"}));
    BOOST_TEST(figures["time"]["executing"] == 40 + 4 + 20 + 38 + 20);
    BOOST_TEST(figures["time"]["wait_states"] == 15 * 2 + 2 * 5);
    const json& bus = figures["buses"]["cpu"];
    BOOST_TEST(bus["devices"]["rom"] == R"({"cycles":15,"wait_states":30,"e_synchronisation":0,"busy":90})"_json);
    BOOST_TEST(bus["devices"]["ram"]["wait_states"] == 10);
    BOOST_TEST(bus["function_codes"]["supervisor_program"]["cycles"] == 15);
    BOOST_TEST(bus["function_codes"]["supervisor_data"]["cycles"] == 3);
}

// TST.B abs.L is 16(4/0).
BOOST_AUTO_TEST_CASE(what_a_6800_cycle_takes_beyond_four_clocks_is_e_synchronisation) {
    const json figures = statistics_of({make_rom("tst.b PIA; tst.b PIA; move.w #0,EXIT")});
    BOOST_TEST(figures["time"]["executing"] == 40 + 2 * 16 + 20);
    BOOST_TEST(figures["time"]["wait_states"] == 0);
    BOOST_TEST(figures["time"]["e_synchronisation"] >= 2 * (10 - 4));
    BOOST_TEST(figures["time"]["e_synchronisation"] <= 2 * (19 - 4));
}

// An interrupt is 44 clocks with a four-clock acknowledge; here that is a 6800 cycle, of 10 to 19. The processor
// needs two clocks to see the request, and a stopped one looks every four. TST.B is 16, and RTE 20.
BOOST_AUTO_TEST_CASE(latency_is_from_the_request_to_the_first_instruction_of_the_handler) {
    const json figures = statistics_of(
        with({make_rom(std::string{timer_every_1000_clocks} +
                       "vector 30, tick; 1: stop #0x2000; bra.s 1b; tick: tst.b TIMER+2; tst.b TIMER+4; rte"),
              "--until", "20500clk"},
             {"device.timer.termination=dtack"}));
    const json& timer = figures["interrupts"]["timer"];
    BOOST_TEST(timer["level"] == 6);
    BOOST_TEST(timer["requests"] == 20);
    BOOST_TEST(timer["latency"]["count"] == 20);
    BOOST_TEST(timer["latency"]["minimum"] >= 44 + 6);
    BOOST_TEST(timer["latency"]["worst"] <= 44 + 15 + 2 + 8);
    BOOST_TEST(timer["handler"]["minimum"] == 16 + 16 + 20);
    BOOST_TEST(timer["handler"]["worst"] == 16 + 16 + 20);
    BOOST_TEST(figures["time"]["stopped"] > 17'000);
    BOOST_TEST(figures["interrupts"]["console"]["latency"]["worst"].is_null());
}

// MOVEQ is 4, DBRA 10 and at last 14, MOVE #,SR 16.
BOOST_AUTO_TEST_CASE(the_longest_masked_stretch_is_found_and_it_causes_the_worst_latency) {
    const json figures = statistics_of({make_rom(std::string{timer_every_1000_clocks} + R"(vector 30, tick
            move.w #0x2000,sr; move.w #0x2300,sr; move.w #0x2700,sr; moveq #119,d0; 1: dbra d0,1b; move.w #0x2300,sr
            nop; move.w #0x2000,sr; move.w #0,EXIT
        tick: tst.b TIMER+2; tst.b TIMER+4; rte)")});
    const json& stretch = figures["longest_masked"]["6"];
    BOOST_TEST(stretch["length"] == 4 + 119 * 10 + 14 + 16);
    BOOST_TEST(stretch["from"] == "$000428");
    BOOST_TEST(stretch["to"] == "$000432");
    BOOST_TEST(figures["longest_masked"]["3"]["from"] == "$000424");
    BOOST_TEST(figures["longest_masked"]["3"]["length"] > stretch["length"]);

    const json& latency = figures["interrupts"]["timer"]["latency"];
    const int served = latency["worst_at"].get<int>() + latency["worst"].get<int>();
    const int unmasked = stretch["at"].get<int>() + stretch["length"].get<int>();
    BOOST_TEST((served - unmasked >= 44 + 6 && served - unmasked <= 44 + 15), served - unmasked);
}

// BSR is 18, RTS 16, NOP 4.
BOOST_AUTO_TEST_CASE(a_function_has_its_own_clocks_and_those_of_its_callees) {
    const json functions = statistics_of({compile_c(R"(
        __asm__(".text; .type leaf,@function; .type outer,@function; .globl outer\n"
                "leaf: nop; rts; .size leaf, .-leaf\n"
                "outer: bsr.s leaf; bsr.s leaf; nop; rts; .size outer, .-outer");
        void outer(void);
        int main(void) { outer(); outer(); outer(); return 0; })"),
                                          "--profile"})["functions"];
    BOOST_TEST(functions["leaf"] == R"({"self":120,"total":120,"calls":6,"instructions":12})"_json);
    BOOST_TEST(functions["outer"]["self"] == 3 * (18 + 18 + 4 + 16));
    BOOST_TEST(functions["outer"]["total"] == 3 * (18 + 18 + 4 + 16) + 120);
}

// MOVE.L Dn,(An) is 12(1/2).
BOOST_AUTO_TEST_CASE(a_region_lasts_from_one_mark_to_the_other) {
    const finished_run result = run_in_both_modes({make_rom(R"(
            lea CLOCKS,a0; move.l #name,d0; move.l #name+0x80000000,d1; moveq #7,d2; move.l #0x80000007,d3
            move.l d2,(a0); move.l d0,(a0); nop; move.l d1,(a0); move.l d0,(a0); nop; nop; move.l d1,(a0); move.l d3,(a0)
            move.l d3,(a0); move.w #0,EXIT
        name: .asciz "inner loop")")});
    const json regions = json::parse(result.statistics)["regions"];
    BOOST_TEST(regions["inner loop"]["count"] == 2);
    BOOST_TEST(regions["inner loop"]["minimum"] == 12 + 4);
    BOOST_TEST(regions["inner loop"]["worst"] == 12 + 8);
    BOOST_TEST(regions["7"]["total"] == 5 * 12 + 3 * 4);
    BOOST_TEST(contains(result.errors, "1 of the firmware's marks ended a region that had not begun"));
}

BOOST_AUTO_TEST_CASE(no_instrument_changes_a_figure) {
    const command all{"--report",        scratch("r.html"), "--vcd",          scratch("w.vcd"), "--chrome-trace",
                      scratch("t.json"), "--callgrind",     scratch("c.out"), "--trace-to",     "5000clk"};
    for (unsigned seed = 31; seed <= 40; ++seed) {
        const command arguments = random_system{seed}.arguments() + command{"--profile"};
        BOOST_TEST_INFO("seed " << seed);
        BOOST_TEST(differences(run_firmware(arguments).statistics, statistics_of(arguments + all).dump()) == "");
    }
}

BOOST_AUTO_TEST_CASE(memory_stays_flat_over_a_run_ten_times_longer) {
    skip_if_sanitised("the sanitiser keeps what is freed");
    const auto peak = [](const char* firmware, unsigned milliseconds, const command& options) {
        const finished_run result = run_firmware(
            command{built(firmware), "--mode", "lt", "--until", std::to_string(milliseconds) + "ms"} + options);
        BOOST_TEST_REQUIRE(result.status == 124, result.errors);
        return result.peak_kib;
    };
    const std::string nowhere = "/dev/null";
    const command profiles{"--report", nowhere, "--callgrind", nowhere, "--chrome-trace", nowhere};
    constexpr long slack_kib = 2048;
    const char* firmware = "sw/interrupts-long.elf";
    BOOST_TEST(peak(firmware, 100'000, profiles) <= peak(firmware, 10'000, profiles) + slack_kib);
    BOOST_TEST(peak(firmware, 300, {"--vcd", nowhere}) <= peak(firmware, 30, {"--vcd", nowhere}) + slack_kib);
}

// By the manual, JSR takes 20 clocks and RTS 16.
BOOST_AUTO_TEST_CASE(a_profile_is_right_with_very_many_functions_side_by_side_or_nested) {
    constexpr unsigned count = 30'000;
    for (const bool is_nested : {false, true}) {
        std::string calls = is_nested ? "jsr (f0).l\n" : "";
        std::string functions;
        for (unsigned number = 0; number < count; ++number) {
            calls += is_nested ? "" : "jsr (f" + std::to_string(number) + ").l\n";
            functions +=
                "f" + std::to_string(number) + ":" +
                (is_nested && number + 1 < count ? "jsr (f" + std::to_string(number + 1) + ").l; rts\n" : "rts\n");
        }
        output_of({"m68k-linux-gnu-as", "-m68000", "-o", scratch("p.o"),
                   make_file("p.s", fmt::format(".long 0x200000, _start\n_start:{}move.w #0,0xFEFFF0\n{}", calls,
                                                functions))});
        output_of({"m68k-linux-gnu-ld", "-e0", "-Ttext=0", "-o", scratch("p.elf"), scratch("p.o")});
        output_of({built("bin/vp68k"), "run", scratch("p.elf"), "--profile", "--stats", scratch("s.json")});
        const json profile = json::parse(content_of(scratch("s.json")))["functions"];
        BOOST_TEST(profile["_start"]["total"] == 40 + count * 36 + 20);
        BOOST_TEST(profile["f29999"]["total"] == 16);
        BOOST_TEST(profile["f10000"]["total"] == 16 + (is_nested ? 19'999 * 36 : 0));
    }
}

BOOST_AUTO_TEST_SUITE_END()
