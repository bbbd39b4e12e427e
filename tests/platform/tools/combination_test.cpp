// Where features meet: one run goes through the live view, Python and GDB, by way of checkpoints.

#include "gdb/debugging.hpp"
#include "support/random/random_glue.hpp"
#include "support/random/random_system.hpp"
#include "support/view_client.hpp"

using namespace vp68k::test;
using namespace vp68k::test::debugging;

namespace {

command board_with_many_features(unsigned seed, std::mt19937& random) {
    const auto toss = [&] { return random() % 2 == 0; };
    if (seed % 4 == 0) {
        std::vector<std::string> keys;
        if (toss())
            keys = {"device.cache.type=cache", "device.cache.size=256"};
        if (toss())
            keys.insert(keys.end(), {"cpu.model=68EC020", "cpu.fpu=68881"});
        return with(random_glue(seed), keys);
    }
    random_system system{seed, toss() ? random_system::temper::hot : random_system::temper::wild};
    if (toss())
        system.with_68020();
    if (toss())
        system.with_architecture();
    if (toss())
        system.with_plugin();
    return system.arguments();
}

/// Goes back and forwards, and draws cycles. Returns the console's output.
std::string run_in_view(const command& arguments, std::uint64_t pause, std::mt19937& random) {
    process running{command{built("bin/vp68k"), "run", "--view", "0", "--stats", scratch("view.json")} + arguments};
    const view_client call{running};
    const auto go = [&](const char* how) { return call("go", {{"how", how}, {"by", "instruction"}})["reason"]; };
    call("run_until", {{"time", pause}});
    std::vector<nlohmann::json> trail;
    for (auto steps = 2 + random() % 6; steps != 0 && go("step") == "step"; --steps)
        trail.push_back({call("registers"), call("clocks")});
    BOOST_TEST(!call("cycles", {{"before", 200}, {"count", 300}})["traces"].empty());
    for (trail.resize(call("status")["stop"]["reason"] == "step" ? trail.size() : 0); trail.size() > 1;) {
        trail.pop_back();
        go("step_back");
        BOOST_TEST(nlohmann::json({call("registers"), call("clocks")}) == trail.back());
    }
    while (go("run") != "end") {
    }
    call("finish");
    const finished_process result = running.finish();
    BOOST_TEST_REQUIRE(result.status == 124, result.errors);
    return result.output;
}

/// Under a hook that looks at the board. Returns the console's output.
std::string run_in_python(const command& options, const std::string& mode) {
    const char* program = R"(if True:
        import sys, vp68k
        with vp68k.Board(restore=sys.argv[1], mode=sys.argv[2], options=sys.argv[3:]) as board:
            board.add_watchpoint(0x1F0000, 8, lambda hit: board.read(0x100000, 16))
            board.run()
            assert board.finish() == 124
            sys.stdout.buffer.write(board.output))";
    const std::string package = "PYTHONPATH=" VP68K_SOURCE_DIR "/platform/python";
    return output_of(
        command{"env", "VP68K=" + built("bin/vp68k"), package, "python3", "-B", "-c", program, scratch("first"), mode} +
        options);
}

} // namespace

BOOST_AUTO_TEST_SUITE(combination)

BOOST_AUTO_TEST_CASE(random_boards_that_pass_through_the_view_python_and_gdb_end_as_the_plain_run_does) {
    const command plugins{"--plugin-path", built("tests/cosimulation")};
    const seed_range seeds{24};
    for (unsigned seed = seeds.first; seed < seeds.end(); ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            std::mt19937 random{seed};
            command arguments = board_with_many_features(seed, random) + plugins;
            const finished_run plain = run_firmware(arguments);
            BOOST_TEST_REQUIRE(plain.status != 125, plain.errors);
            const auto until = std::ranges::find(arguments, "--until");
            const command limit{until, until + 2};
            arguments.erase(until, until + 2);
            const auto saving = [&](const char* name, std::uint64_t clocks) {
                return command{"--until", fmt::format("{}clk", clocks), "--save", scratch(name)};
            };
            const auto mode = [&] { return random() % 3 == 0 ? "at" : "lt"; };

            std::string output =
                run_in_view(arguments + saving("first", plain.clocks / 3) +
                                command{"--mode", mode(), "--translate", seed % 2 == 0 ? "eager" : "on"},
                            random() % (plain.clocks / 4), random);
            output += run_in_python(plugins + saving("second", plain.clocks / 2), mode());
            target last{command{"--restore", scratch("second"), "--mode", mode()} + plugins + limit, process::nothing,
                        protocol::unchecked};
            {
                connection link{last.address};
                ask(link, "Z4,1eff00,200");
                if (ask(link, "c").starts_with('T') && ask(link, "c").starts_with('T'))
                    BOOST_TEST(ask(link, "bc").starts_with("T05"));
            }
            BOOST_TEST(differences(last.final_statistics(), plain.statistics) == "");
            BOOST_TEST(output + last.output == plain.output);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
