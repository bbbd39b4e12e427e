#include "support/tools.hpp"

#include <fmt/format.h>

#include <regex>

using namespace vp68k::test;

namespace {

constexpr const char* toolchain_file = VP68K_SOURCE_DIR "/sw/toolchain.cmake";

/// Builds a project of this one source with the SDK. Returns what CMake said as it configured.
std::string build_with_sdk(const std::string& source, const std::string& board = "reference") {
    make_file("CMakeLists.txt", fmt::format("cmake_minimum_required(VERSION 3.21)\nproject(own C)\ninclude(Vp68kSdk)\n"
                                            "vp68k_add_firmware(own \"{}\")\n",
                                            source));
    std::string said = output_of({"cmake", "-GNinja", "-S", scratch(""), "-B", scratch("build"), "--toolchain",
                                  toolchain_file, "-DVP68K_BOARD=" + board});
    if (!contains(said, "no C library") || !source.ends_with("libc_check.c"))
        output_of({"cmake", "--build", scratch("build")});
    return said;
}

void follow_the_tutorial(const std::string& setting) {
    const std::string port = [] {
        const process asking{run_command({"--gdb", "0"})};
        return asking.await_message("127.0.0.1:");
    }();
    follow_manual(std::regex_replace(content_of(VP68K_SOURCE_DIR "/docs/bring-up.md"), std::regex{"2159"}, port),
                  setting);
}

} // namespace

BOOST_AUTO_TEST_SUITE(sdk)

BOOST_AUTO_TEST_CASE(it_builds_for_another_board) {
    build_with_sdk(
        make_file("main.c",
                  "#include <console.h>\nint main(void) { console_start(); print(\"on an MFP\"); return 0; }"),
        "rosco1");
    const finished_run result = run_in_both_modes({scratch("build/own.bin"), "--board", "rosco1"});
    BOOST_TEST((result.output == "on an MFP" && result.status == 126), result.errors);
}

BOOST_AUTO_TEST_CASE(it_builds_for_the_68020_and_its_68881) {
    setenv("XDG_CACHE_HOME", scratch("empty").c_str(), 1);
    build_with_sdk(make_file("main.c", R"(
        #include <runtime.h>
        volatile double side = 1.5;
        volatile long long wide = 1LL << 40;
        int main(void) { return probe_word((void*)0x80000000) ? 0 : side * side * 16 + wide / (wide / 6); })"),
                   "reference020");
    BOOST_TEST(run_in_both_modes({scratch("build/own.elf"), "--board", "reference020"}).status == 42);
}

BOOST_AUTO_TEST_CASE(the_tutorial_works_as_written) {
    follow_the_tutorial("true");
}

BOOST_AUTO_TEST_CASE(the_tutorial_works_without_the_cached_toolchain) {
    follow_the_tutorial("export XDG_CACHE_HOME=" + scratch("empty"));
}

BOOST_AUTO_TEST_CASE(the_drivers_run_all_three_timers_and_the_images_for_eproms_run_too) {
    build_with_sdk(make_file("timers.c", R"(
        #include "board.h"
        #include "runtime.h"
        static volatile unsigned counts[4];
        INTERRUPT_HANDLER void on_level_6(void) {
            for (unsigned timer = 1; timer <= 3; ++timer)
                counts[timer] += ptm_acknowledge(TIMER, timer);
        }
        int main(void) {
            struct ptm ptm = {TIMER, 0};
            ptm_start(&ptm, 2, 21000, ptm_count_e | ptm_interrupt);
            ptm_start(&ptm, 3, 31000, ptm_count_e | ptm_interrupt);
            ptm_start(&ptm, 1, 10000, ptm_count_e | ptm_interrupt);
            while (counts[1] < 10)
                wait_for_interrupt();
            return probe_word((void*)0x800000) ? 0 : counts[2] * 10 + counts[3];
        })"));
    for (const char* form : {"elf", "bin", "srec"})
        BOOST_TEST(run_in_both_modes({scratch(fmt::format("build/own.{}", form)), "--until", "1s"}).status == 43);
}

BOOST_AUTO_TEST_CASE(printf_scanf_malloc_clock_and_exit_work_with_newlib) {
    if (contains(build_with_sdk(VP68K_SOURCE_DIR "/tests/sw/libc_check.c"), "no C library"))
        skip("there is no m68k-elf-gcc; ./dev toolchain builds one");
    const finished_run result = run_in_both_modes({scratch("build/own.elf"), "--until", "2s"}, "disc 2.4\b5\r");
    BOOST_TEST(result.output ==
               "name and radius? disc 2.4\b \b5\r\ndisc: 19.635 1099511627776 1\r\n9 blocks\r\ngoodbye, unflushed");
    BOOST_TEST(result.status == 42);
    BOOST_TEST(result.clocks / 100'000 == 80U + 1);
}

BOOST_AUTO_TEST_CASE(the_c_library_has_the_files_of_a_folder) {
    if (contains(build_with_sdk(make_file("files_libc_check.c", R"(
        #include <stdio.h>
        int main(void) {
            int number = 0;
            FILE* in = fopen("in.txt", "r");
            if (in == NULL || fscanf(in, "%d", &number) != 1 || fseek(in, 0, SEEK_END) != 0 || fopen("../x", "w") != NULL)
                return 1;
            FILE* out = fopen("out.txt", "a");
            fprintf(out, "%d %ld", 2 * number, ftell(in));
            return fclose(in) != 0 || remove("in.txt") != 0;
        })")),
                 "no C library"))
        skip("there is no m68k-elf-gcc; ./dev toolchain builds one");
    std::filesystem::create_directory(scratch("files"));
    make_file("files/in.txt", "21\n");
    make_file("files/out.txt", "old ");
    BOOST_TEST(run_firmware({scratch("build/own.elf"), "--files", scratch("files")}).status == 0);
    BOOST_TEST(content_of(scratch("files/out.txt")) == "old 42 3");
    BOOST_TEST(!std::filesystem::exists(scratch("files/in.txt")));
}

BOOST_AUTO_TEST_SUITE_END()
