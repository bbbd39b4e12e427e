// Input that is unusual but fine, and input that is past a limit, through the whole program.

#include "support/tools.hpp"

#include <boost/algorithm/string.hpp>
#include <fmt/format.h>

using namespace vp68k::test;

namespace {

std::vector<std::string> as_people_save_it(const std::string& clean) {
    using boost::algorithm::replace_all_copy;
    const std::string crlf = replace_all_copy(clean, "\n", "\r\n");
    return {crlf,
            "\xEF\xBB\xBF" + crlf,
            boost::algorithm::to_lower_copy(clean),
            "\n \n" + replace_all_copy(clean, "\n", "\n\n"),
            replace_all_copy(clean, "\n", " \t\n"),
            replace_all_copy(replace_all_copy(clean, "\n", " \n"), " ", "\xC2\xA0"),
            crlf + std::string(77, '\x1A'),
            clean + std::string(77, '\0'),
            clean.substr(0, clean.size() - 1)};
}

std::string exiting_rom() {
    return make_rom("move.w #5,RAM; move.b PIA+1,d0; move.w RAM,EXIT");
}

} // namespace

BOOST_AUTO_TEST_SUITE(odd_input)

BOOST_AUTO_TEST_CASE(each_kind_of_file_runs_as_its_clean_form_does) {
    const std::string rom = exiting_rom();
    const auto converted = [&](const char* format) {
        output_of({"m68k-linux-gnu-objcopy", "-Ibinary", "-O", format, rom, scratch("text")});
        return boost::algorithm::erase_all_copy(content_of(scratch("text")), "\r");
    };
    const std::vector<std::pair<command, std::string>> kinds{
        {{}, converted("srec")},
        {{}, converted("ihex")},
        {{rom, "--board"}, output_of({built("bin/vp68k"), "boards", "reference"})},
        {{rom, "--script"}, "# first\nAT 60clk\nset word $100000 9\nexpect exit 9 within 1ms\n"},
        {{rom, "--replay"}, "vp68k recording 1\ninput 0 console 4A\nuntil 60\n"}};
    for (const auto& kind : kinds) {
        const auto outcome = [&](const std::string& content) {
            command arguments = kind.first;
            arguments.push_back(make_file("given", content));
            const finished_run result = run_firmware(arguments);
            BOOST_TEST(result.clocks > 50U, result.errors);
            return fmt::format("{} {} {}", result.status, result.errors, result.statistics);
        };
        const std::string clean = outcome(kind.second);
        for (const std::string& variant : as_people_save_it(kind.second))
            BOOST_TEST(outcome(variant) == clean);
    }
}

BOOST_AUTO_TEST_CASE(an_address_takes_a_dollar_or_0x_wherever_it_is_text) {
    const std::string rom = exiting_rom();
    const auto outcome = [&](const std::string& prefix) {
        const auto written = [&](const std::string& text) {
            return boost::algorithm::replace_all_copy(text, "%", prefix);
        };
        const std::string board = output_of({built("bin/vp68k"), "boards", "reference"}) +
                                  written("[device.more]\ntype = \"ram\"\nbase = \"%30a000\"\nsize = \"%100\"\n");
        const finished_run result = run_firmware(
            {written(rom + "@%0"), written(make_file("byte", "\1") + "@%30A000"), "--board", make_file("b.toml", board),
             "--set", written("device.more.ignore=%400000"), "--switch", written("lt@%408"), "--trace-bus",
             scratch("bus"), "--trace-from", written("%408"), "--trace-only", written("%FEFF00-%feff07"), "--script",
             make_file("s", written("check byte %70A000 %1\nat %408\ncheck word %100000 5\nexpect exit 5\n"))});
        BOOST_TEST(result.status == 0, result.errors);
        BOOST_TEST(contains(content_of(scratch("bus")), "$FEFF01"));
        const finished_process swept =
            run({built("bin/vp68k"), "sweep", make_rom("clr.w EXIT"), "--journal", scratch("journal" + prefix),
                 "--vary", written("device.timer.base=%FEFE01..%FEFE21:%20")});
        BOOST_TEST((swept.status == 0 && lines_of(swept.output).size() == 3), swept.errors);
        BOOST_TEST(contains(output_of({built("bin/vp68k"), "disasm", written(make_file("nop", "Nq") + "@%FEFF00")}),
                            "feff00  4e71"));
        return result.statistics + content_of(scratch("bus"));
    };
    BOOST_TEST(outcome("$") == outcome("0x"));
}

BOOST_AUTO_TEST_CASE(a_newcomers_mistake_gets_its_remedy) {
    const std::string rom = exiting_rom();
    for (const auto& [arguments, remedy] : std::vector<std::pair<command, std::string>>{
             {{rom}, "write vp68k run FILE"},
             {{"rnu"}, R"(did you mean "run"?)"},
             {{"help"}, "use run, demo, sweep"},
             {{"run", rom, "--untill=1s"}, R"(did you mean "--until"?)"},
             {{"map", "ecb"}, "see vp68k map --help"},
             {{"map", "--set", "ram.wait=2"}, R"(did you mean "device.ram"?)"},
             {{"map", "--board", make_file("b.toml", "[device.ram]\nbase = $1000\n")}, R"(in quotes as "$FEFF00")"}}) {
        command words{built("bin/vp68k")};
        words.insert(words.end(), arguments.begin(), arguments.end());
        const finished_process result = run(words);
        BOOST_TEST(result.status == 125);
        BOOST_TEST(contains(result.errors, remedy));
    }
}

BOOST_AUTO_TEST_CASE(input_past_a_limit_is_refused) {
    const std::string rom = exiting_rom();
    const auto sparse = [](const char* name, std::uintmax_t kib) {
        std::filesystem::resize_file(make_file(name, ""), kib * 1024 + 1);
        return scratch(name);
    };
    std::string segments = content_of(built("sw/demo.elf")) + std::string(0x10000, '\0');
    segments.at(44) = 4; // e_phnum
    std::string devices = "cpu.clock = 8e6\n";
    for (int number = 0; number <= 256; ++number)
        devices += fmt::format("device.d{} = {{ type = 'latch', base = {} }}\n", number, number);
    for (const auto& [arguments, message] : std::vector<std::pair<command, std::string>>{
             {{sparse("firmware", 128 * 1024)}, "limit of 131072 KiB"},
             {{"/dev/zero"}, "limit of 131072 KiB"},
             {{sparse("raw", 16 * 1024)}, "larger than the 16 MiB"},
             {{make_file("segments.elf", segments)}, "segments, and the limit is 1024"},
             {{rom, "--board", sparse("board", 256)}, "limit of 256 KiB"},
             {{rom, "--board", make_file("devices.toml", devices)},
              "devices.toml:258: a board has at most 256 devices"},
             {{rom, "--board", make_file("deep.toml", "a = " + std::string(100'000, '['))}, "deep.toml:1: "},
             {{rom, "--script", sparse("script", 4 * 1024)}, "limit of 4096 KiB"},
             {{rom, "--replay", sparse("recording", 256 * 1024)}, "limit of 262144 KiB"},
             {{rom, "--until", "201d"}, "200 days"}}) {
        const finished_process result = run(run_command(arguments));
        BOOST_TEST(result.status == 125, message);
        BOOST_TEST(contains(result.errors, message));
    }
}

BOOST_AUTO_TEST_SUITE_END()
