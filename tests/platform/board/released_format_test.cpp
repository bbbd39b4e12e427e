// Files that earlier releases have read or written must open, with the results that those releases gave.

#include "support/tools.hpp"

using namespace vp68k::test;
namespace fs = std::filesystem;

namespace {

/// In a copy of that release's files.
struct release_0_1_1 {
    release_0_1_1() {
        fs::copy(VP68K_SOURCE_DIR "/tests/released/0.1.1", scratch("files"));
        fs::current_path(scratch("files"));
    }

    command echo{"echo.s19", "--board", "board.toml"};
    command sweep = command{built("bin/vp68k"), "sweep"} + echo + command{"--input",   "input.txt",
                                                                          "--vary",    "device.rom.wait=0..2",
                                                                          "--vary",    "cpu.clock=8MHz,10MHz",
                                                                          "--journal", "sweep.jsonl",
                                                                          "--show",    "clocks"};
    std::vector<std::string> swept_clocks{"29200", "36470", "29230", "36480", "29240", "36520"};
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(released_formats, release_0_1_1)

BOOST_AUTO_TEST_CASE(a_board_and_a_script) {
    const finished_run result = run_in_both_modes(echo + command{"--script", "echo.script"});
    BOOST_TEST((result.status == 0 && result.output == "HI\1"), result.errors);
    BOOST_TEST(result.clocks == 205'070U);
    BOOST_TEST(result.digest == "6dd3520822ba2951");
}

BOOST_AUTO_TEST_CASE(a_recording) {
    const finished_run result = run_in_both_modes(echo + command{"--replay", "echo.recording"});
    BOOST_TEST((result.status == 0 && result.errors.empty()), result.errors);
    BOOST_TEST(result.output == "ABCD");
}

BOOST_AUTO_TEST_CASE(a_journal_is_merged_and_resumed) {
    BOOST_TEST(contains_in_order(output_of({built("bin/vp68k"), "sweep", "--merge", "sweep.jsonl", "--show", "clocks"}),
                                 swept_clocks));
    const std::vector<std::string> lines = lines_of(content_of("sweep.jsonl"));
    make_file("files/sweep.jsonl", lines[0] + "\n" + lines[1] + "\n" + lines[2] + "\n");
    const finished_process resumed = run(sweep);
    BOOST_TEST(resumed.status == 0);
    BOOST_TEST(contains(resumed.errors, "resuming: 2 of 6 points"));
    BOOST_TEST(contains_in_order(resumed.output, swept_clocks));
}

BOOST_AUTO_TEST_SUITE_END()
