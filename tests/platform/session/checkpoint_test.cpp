#include "support/random/random_chips.hpp"
#include "support/random/random_glue.hpp"
#include "support/random/random_strobes.hpp"
#include "support/random/random_system.hpp"
#include "support/random/random_ticks.hpp"
#include "support/tools.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <csignal>
#include <random>
#include <utility>

using namespace vp68k::test;
namespace fs = std::filesystem;

namespace {

/// Takes the option and its value out of the arguments.
command take(command& arguments, const std::string& option) {
    const auto found = std::ranges::find(arguments, option);
    if (found == arguments.end())
        return {};
    const command taken{found, found + 2};
    arguments.erase(found, found + 2);
    return taken;
}

/// Runs it in several processes, each of which goes on from the last one's checkpoint, in any mode and with any tools.
/// `each_time` is for all of them.
void check_in_pieces(command arguments, const std::string& input, unsigned seed, const command& each_time = {}) {
    std::mt19937_64 random{seed};
    const command measured = each_time + (random() % 3 == 0 ? command{"--profile"} : command{});
    const finished_run whole = run_firmware(arguments + measured, input);
    BOOST_TEST_REQUIRE(whole.status != 125, whole.errors);
    const command limit = take(arguments, "--until");
    std::vector<std::uint64_t> cuts(4);
    std::ranges::generate(cuts,
                          [&] { return random() % (whole.clocks - std::min<std::uint64_t>(whole.clocks - 1, 500)); });
    std::ranges::sort(cuts);
    const std::vector<command> ways{
        {"--mode", "at"},
        {"--mode", "lt"},
        {"--mode", "lt"},
        {"--check-protocol"},
        {"--mode", "lt", "--vcd", scratch("w.vcd"), "--trace-to", "200d", "--trace-from", "199d"}};
    const std::string file = scratch("piece.checkpoint");
    std::string output;
    std::string typed = input;
    for (const std::uint64_t cut : cuts) {
        const command& way = ways[random() % ways.size()];
        BOOST_TEST_MESSAGE("saved at " << cut << " with " << fmt::format("{}", fmt::join(way, " ")));
        const finished_run piece =
            run_firmware(arguments + measured + way + command{"--until", fmt::format("{}clk", cut), "--save", file},
                         std::exchange(typed, ""));
        BOOST_TEST_REQUIRE(piece.status != 125, piece.errors);
        output += piece.output;
        arguments = {"--restore", file};
    }
    for (const char* mode : {"at", "lt"}) {
        const finished_run rest = run_firmware(arguments + measured + limit + command{"--mode", mode});
        BOOST_TEST(rest.status == whole.status, rest.errors);
        BOOST_TEST(output + rest.output == whole.output);
        BOOST_TEST(differences(rest.statistics, whole.statistics) == "",
                   mode << " after " << fmt::format("{}", fmt::join(cuts, " ")) << ": "
                        << differences(rest.statistics, whole.statistics).substr(0, 600));
    }
}

std::string refusal_of(const command& arguments) {
    const finished_process result = run(run_command(arguments));
    BOOST_TEST(result.status == 125, result.errors);
    return result.errors;
}

std::string saved_demo(const std::string& name = "demo.checkpoint") {
    BOOST_TEST_REQUIRE(run_firmware({built("sw/demo.elf"), "--until", "20ms", "--save", scratch(name)}).status == 124);
    return scratch(name);
}

/// Adds 1 to the first word of sector 0, twice, and exits with what it then reads.
std::string disk_program() {
    return make_rom(R"(lea 0x800000,a1; move.b #0xE0,13(a1); moveq #1,d2
        1: bsr 4f; addq.w #1,RAM; moveq #0x30,d0; bsr 2f; 3: move.w (a0)+,(a1); dbf d1,3b; dbf d2,1b
        bsr 4f; move.w RAM,EXIT; stop #0x2700
        4: moveq #0x20,d0; bsr 2f; 3: move.w (a1),(a0)+; dbf d1,3b; rts
        2: tst.b 15(a1); bmi.s 2b; move.b #1,5(a1); clr.b 7(a1); clr.b 9(a1); clr.b 11(a1); move.b d0,15(a1)
        5: move.b 15(a1),d0; bmi.s 5b; btst #3,d0; beq.s 5b; lea RAM,a0; move.w #255,d1; rts)");
}

const std::vector<std::string> disk_keys{"device.d.type=ide", "device.d.base=0x800000"};

} // namespace

BOOST_AUTO_TEST_SUITE(checkpoints)

BOOST_AUTO_TEST_CASE(random_boards_that_are_saved_and_restored_end_as_the_plain_run_does) {
    const seed_range seeds{60};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed)
        BOOST_TEST_CONTEXT("seed " << seed)
    check_in_pieces(random_system{seed}.arguments(), random_system{seed}.noise(300), seed);
}

BOOST_AUTO_TEST_CASE(random_programs_behind_caches_and_on_backplanes_do_too) {
    const seed_range seeds{40};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed)
        BOOST_TEST_CONTEXT("seed " << seed)
    check_in_pieces(random_system{seed}.with_architecture().arguments(), random_system{seed}.noise(300), seed);
}

BOOST_AUTO_TEST_CASE(random_programs_on_a_68020_do_too) {
    const seed_range seeds{40};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        random_system random{seed};
        random.with_68020();
        BOOST_TEST_CONTEXT("seed " << seed)
        check_in_pieces((seed % 4 == 0 ? random.with_architecture() : random).arguments(),
                        random_system{seed}.noise(300), seed);
    }
}

BOOST_AUTO_TEST_CASE(random_programs_on_wired_up_chips_do_too) {
    const seed_range seeds{30};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed)
        BOOST_TEST_CONTEXT("seed " << seed)
    check_in_pieces(random_chips(seed), random_system{seed}.noise(100), seed);
}

BOOST_AUTO_TEST_CASE(random_programs_on_random_glue_do_too) {
    const seed_range seeds{20};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed)
        BOOST_TEST_CONTEXT("seed " << seed)
    check_in_pieces(random_glue(seed), random_system{seed}.noise(100), seed);
}

BOOST_AUTO_TEST_CASE(random_programs_among_random_strobes_do_too) {
    const seed_range seeds{20};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed)
        BOOST_TEST_CONTEXT("seed " << seed)
    check_in_pieces(random_strobes(seed), "", seed);
}

BOOST_AUTO_TEST_CASE(random_programs_under_ticks_do_too) {
    const seed_range seeds{30};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed)
        BOOST_TEST_CONTEXT("seed " << seed)
    check_in_pieces(random_ticks(seed), "", seed);
}

BOOST_AUTO_TEST_CASE(random_places_in_the_examples_and_on_each_board_do_too) {
    const auto example = [](const std::string& name) { return built("examples/" + name + ".elf"); };
    const std::string paging_board = VP68K_SOURCE_DIR "/sw/paging/board.toml";
    std::vector<command> programs{
        {built("sw/demo.elf")},
        {built("sw/paging.elf"), "--board", paging_board, "--until", "2000000clk"},
        {example("two_processors"), example("two_processors") + ":second", "--board", example_board("two_processors")},
        {example("logger_dma"), "--board", example_board("logger"), "--until", "1000000clk"}};
    for (const char* name : {"dma", "screen", "write_protection", "plugin"})
        programs.push_back({example(name), "--board", example_board(name), "--until", "2000000clk"});
    for (const char* name : {"kdm", "vmm", "ecb", "ts2", "rosco", "rosco1", "mackerel08", "tiny68k"})
        programs.push_back({built(fmt::format("sw/monitor-{}.elf", name)), "--board", name, "--until", "100ms"});
    const seed_range seeds{static_cast<unsigned>(programs.size())};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed)
        BOOST_TEST_CONTEXT("seed " << seed << ", " << programs[seed % programs.size()].front())
    check_in_pieces(programs[seed % programs.size()], "help\r", seed, {"--plugin-path", built("examples/plugin")});
}

BOOST_AUTO_TEST_CASE(a_script_saves_at_a_place_and_at_a_time_and_the_run_goes_on_unchanged) {
    const finished_run whole = run_in_both_modes({built("sw/demo.elf")});
    const std::string script =
        make_file("s.script", fmt::format("at main save \"{}\"\nat 12345clk save \"{}\"\nexpect exit 0\n", scratch("a"),
                                          scratch("b")));
    BOOST_TEST(
        differences(run_in_both_modes({built("sw/demo.elf"), "--script", script}).statistics, whole.statistics) == "");
    for (const char* name : {"a", "b"})
        BOOST_TEST(differences(run_in_both_modes({"--restore", scratch(name)}).statistics, whole.statistics) == "",
                   name);
    run_firmware({"--restore", scratch("a"), "--trace-insn", scratch("trace"), "--until", "10000clk"});
    BOOST_TEST(contains(lines_of(content_of(scratch("trace"))).at(1), " main "));
}

BOOST_AUTO_TEST_CASE(the_pins_and_faults_of_a_script_are_kept) {
    const std::string program =
        make_rom(R"(vector 27, 2f; vector 2, 3f; move.w #999,d0; 1: dbf d0,1b; move.w #0x2000,sr; 1: bra.s 1b
        2: tst.w RAM; move.w #1,EXIT; 3: move.b #4,PIA+3; clr.w d0; move.b PIA+1,d0; move.w d0,EXIT)");
    const std::string script = make_file(
        "s.script",
        fmt::format("drive pia_low.pa 42\ninterrupt 3\nbus-error 0x100000\nat 500clk save \"{}\"\nexpect exit 42",
                    scratch("c")));
    const finished_run whole = run_in_both_modes({program, "--script", script});
    const finished_run rest = run_in_both_modes({"--restore", scratch("c")});
    BOOST_TEST((whole.status == 0 && rest.status == 42), whole.errors << rest.errors);
    BOOST_TEST(differences(rest.statistics, whole.statistics) == "");
}

BOOST_AUTO_TEST_CASE(a_signal_or_an_exit_ends_a_run_with_a_checkpoint_too) {
    const std::string program =
        make_rom("move.b #3,ACIA; move.b #0x15,ACIA; move.b #'x',ACIA+2; 1: addq.l #1,d0; bra.s 1b");
    process running{run_command({program, "--save", scratch("c"), "--stats", scratch("s.json")})};
    running.await_output("x");
    running.send_signal(SIGINT);
    BOOST_TEST(running.finish().status == -SIGINT);
    const command limit{
        "--mode", "lt", "--until",
        fmt::format("{}clk",
                    nlohmann::json::parse(content_of(scratch("s.json")))["clocks"].get<std::uint64_t>() + 5000)};
    BOOST_TEST(differences(run_firmware(command{"--restore", scratch("c")} + limit).statistics,
                           run_firmware(command{program} + limit).statistics) == "");

    const finished_run ended = run_firmware({make_rom("move.w #9,EXIT"), "--save", scratch("c")});
    const finished_run again = run_in_both_modes({"--restore", scratch("c")});
    BOOST_TEST((again.status == 9 && again.clocks == ended.clocks));
}

BOOST_AUTO_TEST_CASE(it_has_the_writes_to_a_disk_and_knows_its_image) {
    const std::string blank(4096, '\0');
    const std::string image = make_file("disk.img", blank);
    const command arguments = with({disk_program(), "--disk", image}, disk_keys);
    for (unsigned seed = 0; seed < 5; ++seed)
        check_in_pieces(arguments, "", seed, {"--discard-writes"});

    const finished_run whole = run_firmware(arguments + command{"--discard-writes"});
    BOOST_TEST(whole.status == 2);
    run_firmware(arguments + command{"--until", fmt::format("{}clk", whole.clocks / 2), "--save", scratch("c")});
    fs::remove(image + ".changes");
    BOOST_TEST(run_firmware({"--restore", scratch("c")}).status == 2);
    BOOST_TEST(content_of(image) == blank);
    BOOST_TEST(
        run_firmware(with({disk_program(), "--disk", image + ".changes", "--discard-writes"}, disk_keys)).status == 4);

    fs::rename(image, scratch("moved.img"));
    BOOST_TEST(contains(refusal_of({"--restore", scratch("c")}), "disk.img is missing"));
    BOOST_TEST(
        contains(refusal_of({"--restore", scratch("c"), "--disk", make_file("other.img", std::string(4096, 'x'))}),
                 "other.img: this is not the image"));
    BOOST_TEST(run_firmware({"--restore", scratch("c"), "--write-disk", scratch("moved.img")}).status == 2);
    BOOST_TEST(content_of(scratch("moved.img")) != blank);
}

BOOST_AUTO_TEST_CASE(a_plugin_is_found_as_for_any_run_and_must_be_the_same_and_able_to_save) {
    const command arguments{
        built("examples/plugin.elf"), "--board", example_board("plugin"), "--until", "30ms", "--save", scratch("c")};
    BOOST_TEST(run_firmware(arguments + command{"--plugin-path", built("examples/plugin")}).status == 124);
    make_file("librandom_numbers.so", content_of(built("examples/plugin/librandom_numbers.so")) + "another build");
    BOOST_TEST(contains(refusal_of({"--restore", scratch("c")}), "you have not named its folder"));
    BOOST_TEST(
        contains(refusal_of({"--restore", scratch("c"), "--plugin-path", scratch("")}), "this is not the plugin"));

    const finished_process refused =
        run(run_command(with({built("sw/demo.elf"), "--save", scratch("none")},
                             {"device.odd.plugin=" + built("tests/cosimulation/libtest_plugin.so"),
                              "device.odd.type=process_number", "device.odd.base=0x800000"})));
    BOOST_TEST(contains(refused.errors, R"(the model "odd" cannot save its state)"));
    BOOST_TEST((refused.status == 125 && refused.output.empty() && !fs::exists(scratch("none"))));
}

BOOST_AUTO_TEST_CASE(a_save_after_more_clocks_than_32_bits_hold_is_restored) {
    const std::string source = make_file("idle.s", " DC.L $200000,IDLE\nIDLE BRA IDLE\n");
    for (const std::string model : {"68000", "68010", "68020"}) {
        const command board{source, "--mode", "lt", "--set", "cpu.model=" + model};
        BOOST_TEST_REQUIRE(run_firmware(board + command{"--until", "5000000001clk", "--save", scratch("c")}).status ==
                           124);
        const command limit{"--until", "5000001000clk"};
        BOOST_TEST(run_firmware(limit + command{"--restore", scratch("c")}).clocks ==
                   run_firmware(board + limit).clocks);
    }
}

BOOST_AUTO_TEST_CASE(a_damaged_file_is_refused) {
    const std::string sound = content_of(saved_demo());
    const auto refusal = [](const std::string& content) {
        return refusal_of({"--restore", make_file("bad", content)});
    };
    for (std::size_t at = 17; at < sound.size(); at += sound.size() / 20) {
        std::string changed = sound;
        changed[at] ^= 0x40;
        BOOST_TEST(contains(refusal(changed), "bad: this checkpoint is damaged"), at);
        BOOST_TEST(contains(refusal(sound.substr(0, at)), "bad: this checkpoint is damaged"), at);
    }
    BOOST_TEST(contains(refusal(""), "not a checkpoint"));
    BOOST_TEST(contains(refusal("vp68k checkpoint 2\n"), "a later format"));
    BOOST_TEST(contains(refusal_of({scratch("demo.checkpoint")}), "--restore"));
}

BOOST_AUTO_TEST_CASE(what_cannot_go_with_a_checkpoint_is_refused_and_no_file_is_lost) {
    const std::string file = saved_demo();
    const std::string sound = content_of(file);
    BOOST_TEST(contains(refusal_of({"--restore", file, built("sw/demo.elf")}), "leave out the firmware"));
    BOOST_TEST(contains(refusal_of({"--restore", file, "--board", "flat"}), "--board"));
    BOOST_TEST(contains(refusal_of({"--restore", file, "--until", "1ms"}), "counts from power-on"));
    BOOST_TEST(contains(refusal_of({"--restore", file, "--set", "cpu.clock=10MHz"}), R"("cpu.clock" cannot differ)"));
    BOOST_TEST(contains(refusal_of({"--restore", file, "--stats", file}), "would overwrite"));
    BOOST_TEST(contains(refusal_of({built("sw/demo.elf"), "--trace-bus", file}), "looks like a checkpoint"));
    BOOST_TEST(
        contains(refusal_of({built("sw/demo.elf"), "--save", make_file("main.c", "int x;")}), "would overwrite"));
    const std::string script = make_file("s.script", fmt::format("save \"{}\"", make_file("notes", "mine")));
    BOOST_TEST(contains(refusal_of({built("sw/demo.elf"), "--script", script}), "s.script:1: it would overwrite"));
    BOOST_TEST(contains(refusal_of({built("sw/demo.elf"), "--save", scratch("no/folder")}), "no/folder"));
    const finished_process full = run(command{"sh", "-c", R"(ulimit -f 4; exec "$@" >/dev/null)", "-"} +
                                      run_command({"--restore", file, "--save", file}));
    BOOST_TEST(full.status == 125);
    BOOST_TEST(content_of(file) == sound);
}

BOOST_AUTO_TEST_CASE(a_sweep_varies_the_timing_from_one) {
    // By the data sheet, DBRA has 10 clocks with two reads when it loops, and 14 with three at its end. The MOVE has
    // four.
    const std::string program = make_rom("move.w #999,d0; 1: dbf d0,1b; move.w #0,EXIT");
    const std::uint64_t plain = run_firmware({program}).clocks;
    run_firmware({program, "--until", "5048clk", "--save", scratch("c")});
    const command sweep{
        built("bin/vp68k"),    "sweep",  "--restore", scratch("c"), "--journal", scratch("journal"), "--json",
        scratch("sweep.json"), "--show", "clocks",    "--vary"};
    output_of(sweep + command{"device.rom.wait=0,1"});
    const std::string table = content_of(scratch("sweep.json"));
    BOOST_TEST(contains_in_order(table, {std::to_string(plain), std::to_string(plain + 499 * 2 + 3 + 4)}), table);
    BOOST_TEST(contains(run(sweep + command{"device.ram.size=1K,2K"}).errors, "cannot differ from the checkpoint's"));
}

BOOST_AUTO_TEST_CASE(the_digest_of_the_board_sees_a_chip_and_state_digest_does_not) {
    const auto digests = [](unsigned value) {
        const std::string script = make_file(
            "s.script", fmt::format("set byte 0x100000 {}\nat 200clk set byte 0x100000 0\nexpect exit 0", value));
        const auto figures = nlohmann::json::parse(
            run_in_both_modes(
                {make_rom("move.b RAM,PIA; moveq #50,d0; 1: dbf d0,1b; move.w #0,EXIT"), "--script", script})
                .statistics);
        return std::pair<std::string, std::string>{figures["state_digest"], figures["board_digest"]};
    };
    BOOST_TEST(digests(1).first == digests(2).first);
    BOOST_TEST(digests(1).second != digests(2).second);
}

BOOST_AUTO_TEST_SUITE_END()
