// Each way to get vp68k, with a consumer outside the checkout.

#include "support/tools.hpp"

#include <fmt/format.h>

using namespace vp68k::test;

namespace {

/// Runs it in the scratch folder, with `$BUILD` and `$SOURCE` set, and no way to the checkout's own programs.
std::string shell(std::string_view script) {
    skip_if_sanitised("a consumer would need the sanitisers too");
    const finished_process result =
        run({"bash", "-c",
             fmt::format("set -e; exec 2>&1; cd '{}'; BUILD='{}'; SOURCE='{}'; SYSTEMC='{}'\n{}", scratch(""),
                         built(""), VP68K_SOURCE_DIR, VP68K_SYSTEMC_OPTION, script)});
    BOOST_TEST_REQUIRE(result.status == 0,
                       result.output.substr(result.output.size() - std::min<std::size_t>(result.output.size(), 3000)));
    return result.output;
}

constexpr std::string_view install_and_move = R"(
    cmake --install "$BUILD" --prefix first >/dev/null
    mv first moved
    PATH=$PWD/moved/bin:$PATH
)";

} // namespace

BOOST_AUTO_TEST_SUITE(package)

BOOST_AUTO_TEST_CASE(find_package_builds_the_examples_from_an_installation_that_has_been_moved) {
    BOOST_TEST(contains_in_order(shell(std::string{install_and_move} + R"sh(
        for example in own_target plugin; do
            cp -r "$(vp68k path examples)/$example" .
            cmake -S $example -B $example/build -G Ninja -DCMAKE_PREFIX_PATH="$PWD/moved" "$SYSTEMC"
            cmake --build $example/build
        done
        own_target/build/own_target "$(vp68k path examples)/own_target.elf"
        VP68K_PLUGIN_PATH=plugin/build vp68k run --board plugin/board.toml "$(vp68k path examples)/plugin.elf"
        if grep -r '#include "' moved/include; then exit 1; fi
        ! grep -rlI -e "$SOURCE" -e "$BUILD" moved)sh"),
                                 {"the root is 8246", "3499211612"}));
}

BOOST_AUTO_TEST_CASE(the_chip_of_the_manual_builds_and_does_what_the_page_shows) {
    shell(install_and_move);
    follow_manual(
        content_of(VP68K_SOURCE_DIR "/docs/adding-a-chip.md"),
        R"sh(PATH=$PWD/moved/bin:$PATH; export PKG_CONFIG_PATH=$(dirname "$(find "$PWD/moved" -name vp68k.pc)"))sh");
}

BOOST_AUTO_TEST_CASE(the_sessions_of_the_manual_build_and_do_what_the_page_shows) {
    shell(install_and_move);
    follow_manual(
        content_of(VP68K_SOURCE_DIR "/docs/sessions.md"),
        R"sh(PATH=$PWD/moved/bin:$PATH; export PKG_CONFIG_PATH=$(dirname "$(find "$PWD/moved" -name vp68k.pc)"))sh");
}

BOOST_AUTO_TEST_CASE(pip_installs_the_python_package_from_a_checkout) {
    BOOST_TEST(contains_in_order(shell(R"sh(
        cp -r "$SOURCE/platform/python" checkout
        /usr/bin/python3 -m pip install --quiet --no-index --no-build-isolation --target site ./checkout
        ls site/vp68k/py.typed; ls -d site/"$("$BUILD/bin/vp68k" --version | tr ' ' -)".dist-info
        echo 'def test_it(make_board): assert make_board().registers["sr"] == 0x2700' >test_it.py
        PATH=$BUILD/bin:$PATH PYTHONPATH=site pytest -q test_it.py)sh"),
                                 {"py.typed", "dist-info", "1 passed"}));
}

BOOST_AUTO_TEST_CASE(pkg_config_gives_what_a_consumer_needs) {
    BOOST_TEST(contains(shell(std::string{install_and_move} + R"sh(
        export PKG_CONFIG_PATH=$(dirname "$(find moved -name vp68k.pc)"):$PKG_CONFIG_PATH
        c++ "$(vp68k path examples)/own_initiator/main.cpp" $(pkg-config --cflags --libs vp68k) -o own
        ./own "$(vp68k path examples)/own_initiator.elf")sh"),
                        "from another\r\nbus master"));
}

// A timer of 100 counts on an E clock of 1 MHz.
BOOST_AUTO_TEST_CASE(fetch_content_needs_no_cross_compiler_and_builds_no_tests) {
    BOOST_TEST(contains(shell(R"sh(
        mkdir origin
        cp -r "$SOURCE"/{CMakeLists.txt,cmake,cpu,interconnect,peripherals,platform} origin
        git -C origin init -q -b main && git -C origin add . && git -C origin -c user.name=test -c user.email=test@example.com commit -qm copy
        cp -r "$SOURCE/tests/cosimulation/chip_consumer" .
        declared=$(grep -o 'FetchContent_Declare([^)]*)' "$SOURCE/docs/co-simulation.md")
        sed -i "s|^FetchContent_Declare.*|${declared/URL/\${VP68K_URL\}}|" chip_consumer/CMakeLists.txt
        cmake -S chip_consumer -B build -G Ninja -DVP68K_URL="file://$PWD/origin" "$SYSTEMC"
        if grep -i "m68k-\|unit_test" build/CMakeCache.txt; then exit 1; fi
        cmake --build build --target chip_consumer
        build/chip_consumer)sh"),
                        "interrupt after 100 us"));
}

BOOST_AUTO_TEST_CASE(the_deb_has_a_program_that_finds_its_boards_demo_and_sdk_from_anywhere) {
    BOOST_TEST(contains_in_order(
        shell(R"sh(
        cpack --config "$BUILD/CPackConfig.cmake" -B . >/dev/null
        dpkg-deb --field vp68k*.deb Depends
        dpkg-deb --extract vp68k*.deb root
        ls root/usr/share/{man/man1/vp68k.1,bash-completion/completions/vp68k,zsh/*/_vp68k,fish/*/vp68k.fish}
        python3 -c 'import site; site.addsitedir("root/usr/lib/python3/dist-packages"); import vp68k; print("clock", vp68k.Board().clock_hertz)'
        PATH=$PWD/root/usr/bin:$PATH
        mkdir elsewhere && cd elsewhere
        vp68k demo --mode lt --board "$(vp68k path boards)/reference.toml"
        cp -r "$(vp68k path sdk)/template" own
        cmake -S own -B build -G Ninja --toolchain "$(vp68k path sdk)/toolchain.cmake" && cmake --build build
        grep ^VP68K_PROGRAM build/CMakeCache.txt
        ls own/.vscode/launch.json
        ctest --test-dir build)sh"),
        {"libsystemc-dev", "clock 8000000.0", "Done at clock", "root/usr/bin/vp68k", "100% tests passed"}));
}

BOOST_AUTO_TEST_SUITE_END()
