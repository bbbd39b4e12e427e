#include "support/random/random_system.hpp"
#include "support/tools.hpp"

#include <nlohmann/json.hpp>

using namespace vp68k::test;
using nlohmann::json;

namespace {

std::vector<json> records(const command& arguments, const std::string& option) {
    std::vector<json> all;
    for (const std::string& line : lines_of(written_by(arguments, option, "trace.jsonl")))
        all.push_back(json::parse(line));
    return all;
}

std::string sample_program() {
    return compile_c(R"(
        volatile short counter;
        __attribute__((noinline)) void count(void) {
            ++counter;
        }
        __attribute__((noinline)) void never_called(void) {
            counter = -1;
        }
        int main(void) {
            console_start();
            for (int round = 0; round < 3; ++round)
                count();
            if (counter != 3)
                never_called();
            print_char('!');
            return 0;
        })");
}

} // namespace

BOOST_AUTO_TEST_SUITE(traces)

// The clocks are the manual's: 40 for reset, 4 for MOVEQ, 34 for TRAP with the vector read after 24 of them.
BOOST_AUTO_TEST_CASE(instructions_and_exceptions_are_listed_with_what_they_change) {
    BOOST_TEST(written_by({make_rom("vector 33, done; moveq #-1,d3; trap #1; done: move.w #0,EXIT")}, "--trace-insn",
                          "trace") ==
               R"(       clock  address  symbol                    instruction                           changes
          30  $000400                            * reset (vector 0)                    ssp=00200000
          40  $000400                            moveq   #-1,d3                        d3=FFFFFFFF sr=2708
          44  $000402                            trap    #1
          68  $000402                            * TRAP #1 (vector 33)                 ssp=001FFFFA
          78  $000404                            move.w  #0,($fefff0).l                sr=2704
)");
}

BOOST_AUTO_TEST_CASE(bus_cycles_are_listed_with_their_devices_and_registers) {
    const std::string text = written_by(
        {make_rom("vector 2, done; tas RAM; move.w #0x0404,PIA+2; tst.b PIA; tst.b ACIA-1; done: move.w #0,EXIT")},
        "--trace-bus", "trace");
    BOOST_TEST_MESSAGE(text);
    BOOST_TEST(
        text.starts_with("       clock  len  master      FC    cycle  address  data  end    device              name\n"
                         "          14    4  cpu         SP    r.w    $000000  0020  DTACK  rom\n"));
    for (const char* part :
         {"SD    r.b*   $100000    00  DTACK  ram\n", "SD    w.b*   $100000    80  DTACK  ram\n",
          "w.w    $FEFF02  0404  VPA    pia_high+pia_low    CRA\n", "VPA    pia_high            PRA\n",
          "68  cpu         SD    r.b    $FEFF40     -  BERR\n", "control             EXIT\n"})
        BOOST_TEST(contains(text, part));
}

BOOST_AUTO_TEST_CASE(json_lines_account_for_every_instruction_and_cycle) {
    const std::string program = sample_program();
    const finished_run plain = run_in_both_modes({program});
    BOOST_TEST(records({program}, "--trace-bus").size() == plain.bus_cycles);
    const std::vector<json> steps = records({program}, "--trace-insn");
    BOOST_TEST(steps.size() == plain.instructions + 1);
    BOOST_TEST(steps.at(0).at("exception") == "reset");
    BOOST_TEST(steps.at(1).at("symbol") == "_start");
    BOOST_TEST(steps.at(1).at("changes").contains("a0"));
}

BOOST_AUTO_TEST_CASE(a_trace_is_limited_by_symbol_device_address_and_time) {
    const std::string program = sample_program();
    const auto values = [&](const std::string& option, const command& limits, const char* key) {
        command arguments{program};
        arguments.insert(arguments.end(), limits.begin(), limits.end());
        json list = json::array();
        for (const json& each : records(arguments, option))
            list.push_back(each.at(key));
        return list;
    };
    BOOST_TEST(values("--trace-bus", {"--trace-only", "console"}, "name").dump() == R"(["CR","CR","SR","TDR"])");
    BOOST_TEST(values("--trace-bus", {"--trace-only", "counter", "--trace-from", "main"}, "data").dump() ==
               "[0,1,1,2,2,3,3]");
    BOOST_TEST(values("--trace-bus", {"--trace-only", "$4-0x7,control"}, "address").dump() == "[4,6,16711664]");
    const json in_count = values("--trace-insn", {"--trace-only", "count"}, "symbol");
    BOOST_TEST(std::count(in_count.begin(), in_count.end(), "count") == 3);
    BOOST_TEST(std::all_of(in_count.begin(), in_count.end(),
                           [](const std::string& each) { return each.starts_with("count"); }));
    const json between = values("--trace-insn", {"--trace-from", "count", "--trace-to", "count"}, "symbol");
    BOOST_TEST(std::count(between.begin(), between.end(), "count") == 1);

    json clocks = json::array();
    for (const json& each :
         records({make_rom("bra.s ."), "--until", "1s", "--trace-from", "500ms", "--trace-to", "4000025clk"},
                 "--trace-insn"))
        clocks.push_back(each.at("clock"));
    BOOST_TEST(clocks.dump() == "[4000000,4000010,4000020]");
    for (const char* item : {"cuont", "9-3"})
        BOOST_TEST(run(run_command({program, "--trace-bus", scratch("t"), "--trace-only", item})).status == 125);
}

BOOST_AUTO_TEST_CASE(a_dma_controller_is_named_as_the_master_of_its_cycles) {
    const auto cycles = records({built("examples/dma.elf"), "--board", example_board("dma"), "--trace-from",
                                 "copy_by_dma", "--trace-to", "on_vector_64"},
                                "--trace-bus");
    BOOST_TEST(std::ranges::count_if(cycles, [](const json& each) { return each.at("master") == "dma"; }) == 2 * 4096);
    BOOST_TEST(std::ranges::count_if(cycles, [](const json& each) { return each.at("name") == "MTCR0"; }) == 1);
    BOOST_TEST(std::ranges::count_if(cycles, [](const json& each) {
                   return each.at("name") == "level 3" && each.at("data") == 64;
               }) == 1);
}

BOOST_AUTO_TEST_CASE(a_trace_is_streamed_in_constant_memory) {
    skip_if_sanitised("the sanitiser keeps what is freed");
    const auto peak_for = [](const std::string& time) {
        return run_firmware({make_rom("bra.s ."), "--check-protocol", "--until", time, "--trace-insn", "/dev/null",
                             "--trace-bus", "/dev/null"})
            .peak_kib;
    };
    BOOST_TEST(peak_for("500ms") < peak_for("50ms") + 1024);
}

BOOST_AUTO_TEST_CASE(a_trace_that_cannot_be_written_ends_the_run_and_other_files_are_complete) {
    const finished_run result = run_firmware({make_rom("bra.s ."), "--trace-insn", "/dev/full", "--check-protocol"});
    BOOST_TEST(result.status == 125);
    BOOST_TEST(contains(result.errors, "No space left"));
    BOOST_TEST(result.instructions > 0U);
    BOOST_TEST(
        contains(run(run_command({make_rom(""), "--trace-insn", scratch("t"), "--trace-bus", scratch("t")})).errors,
                 "overwrite"));
}

BOOST_AUTO_TEST_CASE(coverage_counts_lines_and_functions_and_lcov_reads_it) {
    const std::string all = written_by({sample_program()}, "--coverage", "run.info");
    const std::size_t first = all.find("SF:" + scratch("main.c"));
    BOOST_TEST_REQUIRE(first != std::string::npos);
    const std::string own = all.substr(first, all.find("end_of_record", first) - first);
    for (const char* part : {"FN:3,count\n", "FNDA:3,count\n", "FNDA:0,never_called\n", "FNF:3\nFNH:2\n", "DA:4,3\n",
                             "DA:7,0\n", "DA:12,3\n", "DA:14,0\n", "DA:15,1\n"})
        BOOST_TEST(contains(own, part));
    BOOST_TEST(contains(output_of({"genhtml", "-o", scratch("html"), scratch("run.info")}), "lines......:"));
    BOOST_TEST(contains(run(run_command({make_rom(""), "--coverage", scratch("c")})).errors, "no line table"));
}

BOOST_AUTO_TEST_CASE(on_random_boards_the_tools_change_no_result_and_both_modes_give_one_trace) {
    const seed_range seeds{25};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            command arguments = random_system{seed}.arguments();
            arguments.at(1) = "150000clk";
            const finished_run plain = run_in_both_modes(arguments);
            arguments.insert(arguments.end(), {"--check", "--trace-from", "100000clk"});
            written_by(arguments, "--trace-bus", "bus");
            written_by(arguments, "--trace-insn", "insn");
            arguments.insert(arguments.end(), {"--trace-insn", "/dev/null"});
            BOOST_TEST(differences(run_in_both_modes(arguments).statistics, plain.statistics) == "");
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
