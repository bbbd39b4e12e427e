#include "support/mutation.hpp"
#include "sweeping.hpp"

#include <csignal>
#include <set>
#include <thread>

using namespace vp68k::test;
namespace fs = std::filesystem;

BOOST_AUTO_TEST_SUITE(sweeps)

BOOST_AUTO_TEST_CASE(every_combination_is_run_and_the_front_is_of_the_goals) {
    const command arguments{shortest_program(),       "--vary", "cpu.clock=5MHz,10MHz", "--vary",
                            "device.rom.wait=0..4:4", "--show", "time.wait_states:us"};
    BOOST_TEST(csv_of(arguments + command{"--minimise", "simulated_seconds:ms", "--minimise", "cpu.clock"}) ==
                   (lines{"cpu.clock,device.rom.wait,simulated_seconds:ms,time.wait_states:us,result",
                          "5MHz,0,0.012,0,front", "5MHz,4,0.02,8,ok", "10MHz,0,0.006,0,front", "10MHz,4,0.01,4,ok"}),
               per_element);
    BOOST_TEST(contains(sweep(arguments).output,
                        "    10MHz                4                  0.01                    4  front\n"));
    BOOST_TEST(fs::is_empty(fs::current_path()));
}

BOOST_AUTO_TEST_CASE(requirements_rule_points_out) {
    const command arguments{shortest_program(), "--vary", "device.rom.wait=0..2", "--json", scratch("all.json")};
    BOOST_TEST(csv_of(arguments + command{"--require", "clocks <= 8.75us", "--require", "time.wait_states>0"}) ==
                   (lines{"device.rom.wait,simulated_seconds:ms,clocks:us,time.wait_states,result",
                          "0,0.0075,7.5,0,misses time.wait_states>0", "1,0.00875,8.75,10,front",
                          "2,0.01,10,20,misses clocks <= 8.75us"}),
               per_element);
    const json point = json::parse(content_of(scratch("all.json")))["points"][1];
    BOOST_TEST(point["settings"]["device.rom.wait"] == "1");
    BOOST_TEST(point["figures"]["time.wait_states"] == 10);
    BOOST_TEST(point["front"] == true);

    const finished_process hopeless = sweep(arguments + command{"--require", "buses.cpu.utilisation<10%"});
    BOOST_TEST(hopeless.status == 123);
    BOOST_TEST(hopeless.errors == "vp68k: no point meets every requirement\n");
}

BOOST_AUTO_TEST_CASE(a_failed_point_is_reported_and_stops_no_other) {
    const std::string rom = make_rom("tst.w RAM+0x8000; move.w #0,EXIT");
    const finished_process result = sweep({rom, "--vary", "device.ram.size=1K,=1+1,1M", "--csv", scratch("table.csv")});
    BOOST_TEST(result.status == 123);
    BOOST_TEST(contains(result.errors, "device.ram.size=1K: double bus fault"));
    BOOST_TEST(contains(result.errors, "2 of 3 points failed"));
    const lines table = lines_of(content_of(scratch("table.csv")));
    BOOST_TEST(table.at(2).starts_with("'=1+1,,\"failed: "), table.at(2));
    BOOST_TEST(table.at(3) == "1M,0.0095,front");
}

BOOST_AUTO_TEST_CASE(points_take_input_scripts_boards_and_plugins) {
    const std::string rom = make_rom("move.b #3,ACIA; move.b #0x15,ACIA; 1: btst #0,ACIA; beq.s 1b; move.w #0,EXIT");
    const command boards{rom, "--vary", "board=reference,flat", "--until", "20ms", "--require", "clocks<2ms"};
    BOOST_TEST(sweep(boards).status == 123);
    BOOST_TEST(sweep(boards + command{"--input", make_file("keys", "x")}).status == 0);
    BOOST_TEST(sweep(boards + command{"--script", make_file("script", "type \"x\"\nexpect exit 0\n")}).errors == "");
    ::setenv("VP68K_PLUGIN_PATH", built("examples/plugin").c_str(), 1);
    BOOST_TEST(
        csv_of({built("examples/plugin.elf"), "--board", example_board("plugin"), "--vary", "cpu.clock=8..10MHz"})
            .size() == 4U);
}

BOOST_AUTO_TEST_CASE(an_interrupted_sweep_resumes_where_it_was) {
    const command arguments = logger("logger.elf", "1s") + command{"--vary", "device.rom.wait=0..19", "--mode", "at"};
    const std::string whole = sweep(arguments + command{"--journal", scratch("whole")}).output;
    for (const int signal : {SIGINT, SIGKILL}) {
        process first{sweep_command(arguments + command{"--jobs", "1"})};
        const auto journal = [] {
            for (const fs::path& each : fs::directory_iterator{"."})
                if (each.extension() == ".jsonl")
                    return each;
            return fs::path{"/dev/null"};
        };
        for (int tries = 0; lines_of(content_of(journal())).size() < 3; ++tries) {
            BOOST_TEST_REQUIRE(tries < 10'000);
            std::this_thread::sleep_for(std::chrono::milliseconds{5});
        }
        first.send_signal(signal);
        BOOST_TEST(first.finish().status == -signal);
        fs::resize_file(journal(), fs::file_size(journal()) - 9); // as if it had died in mid-line
        const std::size_t done = lines_of(content_of(journal())).size() - 2;
        const finished_process second = sweep(arguments);
        BOOST_TEST(contains(second.errors, "resuming: " + std::to_string(done) + " of 20 points"));
        BOOST_TEST(second.output == whole);
        BOOST_TEST(fs::is_empty("."));
    }
}

BOOST_AUTO_TEST_CASE(shards_run_by_gnu_parallel_merge_into_the_whole) {
    const command points{shortest_program(), "--vary", "cpu.clock=8MHz,10MHz", "--vary", "device.rom.wait=0..4"};
    const std::string whole = sweep(points).output;
    output_of(command{"parallel", "--will-cite", "--quote"} + sweep_command(points) +
              command{"--shard", "{}/3", "--journal", "part{}", ":::", "1", "2", "3"});
    BOOST_TEST(lines_of(content_of("part1")).size() == 1U + 4);
    BOOST_TEST(sweep({"--merge", "part3", "part1", "part2"}).output == whole);

    const finished_process partial = sweep({"--merge", "part1", "part2"});
    BOOST_TEST(partial.status == 123);
    BOOST_TEST(contains(partial.output, "-  not run"));
    sweep(points + command{"--set", "device.ram.wait=1", "--shard", "3/3", "--journal", "other"});
    BOOST_TEST(contains(sweep({"--merge", "part1", "other"}).errors, "other: it is of another sweep than part1"));
}

BOOST_AUTO_TEST_CASE(mistakes_are_refused_and_no_file_is_harmed) {
    const std::string rom = shortest_program();
    const std::string notes = make_file("notes", "my notes\nmore");
    const command valid{rom, "--vary", "device.rom.wait=0,1"};
    sweep(valid + command{"--journal", "kept"});
    const std::vector<std::pair<command, std::string>> mistakes{
        {{rom}, "nothing is varied"},
        {{"--vary", "cpu.clock=8MHz"}, "no firmware was given"},
        {{rom, "--vary", "cpu.clock"}, "it needs a key and values"},
        {{rom, "--vary", "a=1,,2"}, "a value is missing"},
        {{rom, "--vary", "a=4..1"}, "\"4..1\" is not a range"},
        {{rom, "--vary", "a=1kHz..2MHz"}, "has different units"},
        {{rom, "--vary", "a=0..1e18"}, "more than 10000 points"},
        {{rom, "--vary", "a=0..100", "--vary", "b=0..100"}, "more than 10000 points"},
        {valid + command{"--vary", "DEVICE.rom.wait=2"}, "varied twice"},
        {valid + command{"--shard", "0/2"}, "is not a shard"},
        {valid + command{"--require", "clocks=3"}, "this is no limit"},
        {valid + command{"--show", "time.stoped"}, "did you mean \"stopped\"?"},
        {valid + command{"--show", "interrupts.timer.latency.worst"}, "it never happened"},
        {valid + command{"--csv", rom}, "would overwrite"},
        {valid + command{"--journal", notes}, "notes:1: this is not the journal of a sweep"},
        {valid + command{"--journal", "kept", "--until", "1s"}, "a sweep with other files or options"},
        {{"--merge", "kept", "--vary", "a=1"}, "excludes"},
    };
    for (const auto& [arguments, message] : mistakes) {
        const finished_process result = sweep(arguments);
        BOOST_TEST(result.status == 125, message);
        BOOST_TEST(contains(result.errors, message));
    }
    BOOST_TEST(content_of(notes) == "my notes\nmore");
    BOOST_TEST(lines_of(content_of("kept")).size() == 3U);
}

BOOST_AUTO_TEST_CASE(a_damaged_journal_is_read_or_refused) {
    sweep({shortest_program(), "--vary", "device.rom.wait=0,1", "--journal", "good"});
    std::mt19937 random{1};
    std::set<int> statuses;
    for (int round = 0; round < 200; ++round)
        statuses.insert(
            sweep({"--merge", make_file("bad", mutated(content_of("good"), random)), "--show", "clocks:us"}).status);
    BOOST_TEST(statuses == (std::set{0, 123, 125}), per_element);
}

BOOST_AUTO_TEST_CASE(the_manual_answers_its_questions_as_written) {
    follow_manual(content_of(VP68K_SOURCE_DIR "/docs/exploration.md"),
                  "ln -s '" + built("") + "' build; ln -s '" VP68K_SOURCE_DIR "/platform' platform");
}

// The sums are those of docs/exploration.md.
BOOST_AUTO_TEST_CASE(a_figure_of_each_answer_follows_from_the_data_sheet) {
    const auto whole_run = [](const std::string& firmware, const std::vector<std::string>& keys) {
        return json::parse(
            run_firmware(with(logger(firmware, "1min") + command{"--profile", "--mode", "lt"}, keys)).statistics);
    };
    for (const int wait : {0, 3})
        BOOST_TEST(
            whole_run("logger.elf", {"device.rom.wait=" + std::to_string(wait)})["longest_masked"]["6"]["length"] ==
            32 * 20 + 31 * 10 + 14 + 16 + wait * (32 + 31 * 2 + 3 + 3));

    const json by_dma = whole_run("logger_dma.elf", {});
    BOOST_TEST(by_dma["buses"]["cpu"]["masters"]["dma"]["busy"] ==
               by_dma["regions"]["store"]["count"].get<int>() * 256 * 2 * 4);

    const json copies = whole_run("logger.elf", {"device.rom.wait=1", "device.ram.wait=1"})["functions"]["copy_longs"];
    constexpr int clocks = 3 * 16 + 4 + 128 * 20 + 127 * 10 + 14 + 16;
    constexpr int cycles = 3 * 4 + 1 + 128 * 5 + 127 * 2 + 3 + 4;
    BOOST_TEST(copies["self"] == copies["calls"].get<int>() * (clocks + cycles));
}

BOOST_AUTO_TEST_SUITE_END()
