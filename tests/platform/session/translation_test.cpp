// Nothing that a board does or a tool writes can tell translated code from the interpreter.

#include "support/random/random_system.hpp"
#include "support/tools.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <regex>

using namespace vp68k;
using namespace vp68k::test;

namespace {

/// Of all the processors, in the last run that has written them.
std::uint64_t engine_figure(const std::string& name) {
    const std::string text = content_of(scratch("engine.json"));
    const std::regex figure{fmt::format(R"("{}": (\d+))", name)};
    std::uint64_t sum = 0;
    for (std::sregex_iterator each{text.begin(), text.end(), figure}; each != std::sregex_iterator{}; ++each)
        sum += std::stoull((*each)[1]);
    return sum;
}

command in_lt(command arguments, const std::string& translate = "on") {
    arguments.insert(arguments.end(),
                     {"--mode", "lt", "--translate", translate, "--engine-stats", scratch("engine.json")});
    return arguments;
}

void check_same(const finished_run& found, const finished_run& expected) {
    BOOST_TEST(found.status == expected.status);
    BOOST_TEST(found.output == expected.output);
    BOOST_TEST(found.errors == expected.errors);
    BOOST_TEST(differences(found.statistics, expected.statistics) == "");
}

/// Holds LT to AT, with and without the translator. Returns the share of the instructions that it has run.
double share_translated(const command& arguments) {
    const finished_run at = run_firmware(arguments);
    BOOST_TEST_REQUIRE((at.status >= 0 && at.status != 125), at.errors);
    check_same(run_firmware(in_lt(arguments, "off")), at);
    BOOST_TEST(engine_figure("traces") == 0U);
    check_same(run_firmware(in_lt(arguments)), at);
    return static_cast<double>(engine_figure("translated_instructions")) / static_cast<double>(at.instructions);
}

std::string workload(std::string_view name) {
    return built(fmt::format("sw/{}-long.elf", name));
}

struct with_translator {
    with_translator() { skip_without_translator(); }
};

/// Of each seed's board, as `prepare` leaves it. Every fourth run has the option `sometimes`.
void check_hot_programs(void (*prepare)(random_system&), const char* sometimes) {
    std::map<std::string, std::uint64_t> runs_translated;
    std::map<std::string, std::uint64_t> instructions;
    const seed_range seeds{40};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            random_system random{seed, random_system::temper::hot};
            prepare(random);
            command arguments = random.arguments();
            if (seed % 4 == 0)
                arguments.emplace_back(sometimes);
            const std::string input = random.noise(500);
            const finished_run at = run_firmware(arguments, input);
            BOOST_TEST((at.status >= 0 && at.status != 125), at.errors);
            for (const std::string way : {"off", "on", "eager"}) {
                BOOST_TEST_CONTEXT(way) check_same(run_firmware(in_lt(arguments, way), input), at);
                instructions[way] += engine_figure("translated_instructions");
                runs_translated[way] += engine_figure("translated_instructions") >= 1000 ? 1 : 0;
            }
        }
    }
    for (const std::string way : {"on", "eager"}) {
        fmt::print("{}: {} of {} boards have run 1,000 translated instructions or more, and {} in all\n", way,
                   runs_translated[way], seeds.count, instructions[way]);
        BOOST_TEST((runs_translated[way] > seeds.count / 2 || !seeds.is_usual), way);
    }
    BOOST_TEST(instructions["off"] == 0U);
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(translation, with_translator)

BOOST_AUTO_TEST_CASE(random_hot_programs_on_random_boards_run_the_same_in_every_engine) {
    check_hot_programs([](random_system& /*as_it_is*/) {}, "--profile");
}

BOOST_AUTO_TEST_CASE(random_hot_programs_on_a_68020_do_too) {
    check_hot_programs([](random_system& random) { random.with_68020(); }, "--check-protocol");
}

BOOST_AUTO_TEST_CASE(compiled_code_is_translated_on_each_model_and_bus) {
    for (const std::vector<std::string>& keys : {std::vector<std::string>{},
                                                 {"cpu.model=68010"},
                                                 {"cpu.model=68020"},
                                                 {"cpu.model=68ec020", "device.ram.port=16", "device.rom.port=8"},
                                                 {"cpu.model=68hc001", "cpu.bus_width=8"},
                                                 {"device.ram.refresh.every=15.6us", "device.ram.refresh.takes=3clk"},
                                                 {"device.ram.wait=3", "device.rom.wait=1"},
                                                 {"device.mmu.type=mc68451", "device.mmu.base=0xFE1000"}})
        BOOST_TEST(share_translated(with({workload("mix"), "--until", "40000000clk"}, keys)) > 0.7,
                   fmt::format("{}", fmt::join(keys, " ")));
    for (const char* name : {"copy", "sort", "crc", "interrupts"})
        BOOST_TEST(share_translated({workload(name), "--until", "20000000clk"}) > 0.7, name);
}

BOOST_AUTO_TEST_CASE(it_goes_on_beside_a_second_processor) {
    BOOST_TEST(share_translated(with({workload("mix"), workload("sort") + ":second", "--until", "6000000clk"},
                                     {"cpu.second.clock=8MHz", "device.rom2.bus=second", "device.rom2.type=rom",
                                      "device.rom2.base=0", "device.rom2.size=512KiB", "device.ram2.bus=second",
                                      "device.ram2.type=ram", "device.ram2.base=0x100000", "device.ram2.size=1MiB"})) >
               0.7);
}

BOOST_AUTO_TEST_CASE(it_goes_on_under_the_profile_and_coverage_and_they_count_the_same) {
    const command arguments{workload("mix"), "--until", "20000000clk"};
    command profiled = arguments;
    profiled.emplace_back("--profile");
    BOOST_TEST(share_translated(profiled) > 0.7);
    written_by(profiled, "--chrome-trace", "timeline.json");

    written_by(arguments, "--coverage", "mix.info");
    command covered = in_lt(arguments);
    covered.insert(covered.end(), {"--coverage", scratch("mix.info")});
    const finished_run result = run_firmware(covered);
    BOOST_TEST(engine_figure("translated_instructions") > result.instructions * 7 / 10);
}

BOOST_AUTO_TEST_CASE(a_crash_report_has_the_calls_that_translated_code_has_made) {
    const command arguments{make_rom(R"(move.w #60000,d7; lea RAM,a0
        1: bsr.s 2f; dbf d7,3f; addq.l #1,a0; movea.l a0,sp; 3: bra.s 1b
        2: lea 4f(pc),a1; jsr (a1); rts
        4: addq.w #1,(a0); rts)")};
    BOOST_TEST(share_translated(arguments) > 0.9);
    BOOST_TEST(run_firmware(in_lt(arguments)).status == 126);
}

BOOST_AUTO_TEST_CASE(an_idle_loop_is_skipped_though_it_has_been_translated) {
    // The same loop first counts, and then only waits.
    const finished_run result = run_firmware(in_lt({"--until", "100s", make_rom(R"(move.l #100000,d0; moveq #1,d1
        1: sub.l d1,d0; sne d1; andi.l #1,d1; bra.s 1b)")}));
    BOOST_TEST(engine_figure("translated_instructions") > 300'000U);
    BOOST_TEST(engine_figure("skipped_clocks") > result.clocks / 100 * 99);
}

BOOST_AUTO_TEST_CASE(logic_that_waits_for_an_acknowledge_leaves_memory_to_the_translator) {
    skip_without_translator();
    const auto translated_with = [](const std::vector<std::string>& logic) {
        run_firmware(
            with({built("sw/mix-long.elf"), "--mode", "lt", "--until", "2s", "--engine-stats", scratch("engine.json")},
                 logic));
        return nlohmann::json::parse(content_of(scratch("engine.json")))["cpu"]["translated_instructions"]
            .get<std::uint64_t>();
    };
    BOOST_TEST(translated_with({"logic.o.frequency=100", "logic.request.edge=o", "logic.request.irq=1"}) >
               translated_with({}) / 10 * 9);
}

BOOST_AUTO_TEST_SUITE_END()
