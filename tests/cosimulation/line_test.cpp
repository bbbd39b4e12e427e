// Other people's models in line.

#include "platform/board/architecture/exploring.hpp"
#include "support/line_reader.hpp"
#include "support/scripted_target.hpp"

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/tools.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

/// It reads the reset vectors and the words from $400 to $410: four bursts of four cycles.
constexpr const char* straight_program = "nop; nop; nop; move.w #5,EXIT";

command with_plugin(const std::string& lines, const char* program) {
    return on_reference(lines, program) + command{"--plugin-path", built("tests/cosimulation")};
}

std::string reader(const std::string& place) {
    return "device.r = { plugin = 'libtest_plugin.so', type = 'line_reader', " + place + " }\n";
}

/// Without a model in line, and with one wait state, its 13 reads of ROM take 5 clocks each.
void check_reads_in_bursts(const json& figures, int clocks_without) {
    BOOST_TEST(figures["counters"]["r"]["bursts"] == 4);
    BOOST_TEST(figures["clocks"] == clocks_without - 13 * 5 + 4 * 4 * 5 + 9 * 4);
}

int clocks_without_model() {
    return statistics_of(with({make_rom(straight_program)}, {"device.rom.wait=1"}))["clocks"];
}

} // namespace

BOOST_AUTO_TEST_SUITE(models_in_line)

BOOST_AUTO_TEST_CASE(a_plugins_bursts_become_bus_cycles_behind_a_processor_and_before_a_memory) {
    for (const char* place : {"behind = 'cpu'", "before = 'rom'"})
        check_reads_in_bursts(statistics_of(with_plugin("device.rom.wait = 1\n" + reader(place), straight_program)),
                              clocks_without_model());
}

BOOST_AUTO_TEST_CASE(a_plugin_stands_behind_a_master_and_beside_our_own_models) {
    const json figures = statistics_of(with_plugin(
        "device.m = { type = 'bus_source', address = 0, size = 64, burst = 8, every = '1 s' }\n" +
            reader("behind = 'm'") +
            "device.c = { type = 'cache', size = 64, holds = 'data' }\n"
            "device.s = { plugin = 'libtest_plugin.so', type = 'line_reader' }\ndevice.b.type = 'write_buffer'\n",
        "moveq #40,d0; 1: move.w d0,RAM; dbf d0,1b; move.w RAM,EXIT"));
    BOOST_TEST(figures["counters"]["r"]["bursts"] == 2);
    BOOST_TEST(figures["counters"]["m"]["transfers"] == 8);
    BOOST_TEST(figures["counters"]["b"]["posted"] == 41);
}

BOOST_AUTO_TEST_CASE(our_cache_stands_before_a_plugins_memory) {
    const finished_run result = run_in_both_modes(with_plugin(
        "device.x = { plugin = 'libtest_plugin.so', type = 'careless_memory', base = 0x800000, response_status = 'ok', "
        "waive = 'response-status' }\ndevice.c = { type = 'cache', size = 64, line = 16, before = 'x', write_policy = "
        "'back' }",
        "move.w #6,0x800002; tst.w 0x800040; move.w 0x800002,EXIT"));
    BOOST_TEST(result.status == 6, result.errors);
    BOOST_TEST(json::parse(result.statistics)["counters"]["c"]["write_backs"] == 1);
}

BOOST_AUTO_TEST_CASE(a_program_attaches_one_behind_the_processor) {
    const int without = clocks_without_model();
    board target{"board", parse_board("extends = 'reference'\ndevice.rom.wait = 1", "board"), timing_mode::lt,
                 protocol_checks::on};
    line_reader model{"model"};
    BOOST_TEST(
        contains(error_of([&] { target.attach_behind("dma", model.socket, model.onward, "r"); }), R"(named "dma")"));
    target.attach_behind("cpu", model.socket, model.onward, "r");
    session run{target, {make_rom(straight_program)}};
    attach_statistics(run);
    BOOST_TEST(run.run_to_end() == 5);
    check_reads_in_bursts(json::parse(run.statistics()), without);
}

BOOST_AUTO_TEST_CASE(a_program_attaches_one_before_a_target_of_its_own_which_gets_the_bursts_whole) {
    board target{"board", read_board("reference"), timing_mode::at, protocol_checks::on};
    scripted_target memory{"memory", answer_style::completed};
    line_reader model{"model"};
    memory.bytes[5] = 9;
    target.attach(memory.socket, {.name = "mine", .base = 0x800000, .size = 256});
    target.attach_before("mine", model.socket, model.onward, "r");
    BOOST_TEST(run_to_end(target, {make_rom("tst.w 0x800000; move.w 0x800004,EXIT")}) == 9);
    BOOST_TEST(model.bursts == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
