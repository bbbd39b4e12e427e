#include "support/mutation.hpp"
#include "support/tools.hpp"

#include <vp68k/platform/board.hpp>
#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>

using namespace vp68k;
using namespace vp68k::test;

namespace {

const std::string small_board = "[cpu]\nclock = \"8 MHz\"\n[device.rom]\ntype = \"rom\"\nbase = 0\nsize = \"4 KiB\"\n";

std::string map_of(const setting& description) {
    const board made{sc_core::sc_gen_unique_name("board"), description, timing_mode::at};
    std::string text = fmt::format("{} Hz", made.clock().hertz());
    for (const board::fitted_device& each : made.devices())
        text += ", " + each.where.description();
    return text;
}

std::string refusal_of_board(const std::string& text) {
    return error_of([&] { map_of(parse_board(text, "b.toml")); });
}

std::string refusal_of_override(const std::string& assignment) {
    return error_of([&] {
        setting description = read_board("reference");
        override_setting(description, assignment);
        map_of(description);
    });
}

} // namespace

BOOST_AUTO_TEST_SUITE(boards)

BOOST_AUTO_TEST_CASE(quantities_are_read_as_people_write_them) {
    for (const char* text : {"65280", "0xFF00", "0Xff00", "$FF00", " 0xFF_00 "})
        BOOST_TEST(parse_number(text).value_or(0) == 0xFF00U);
    for (const char* text : {"", "$", "FF00", "-1", "1.5", "12 3", "99999999999999999999"})
        BOOST_TEST(!parse_number(text), text);
    for (const char* text : {"524288", "512 KiB", "512k", "512 KB", "0.5 MiB", "0x80000"})
        BOOST_TEST(parse_size(text).value_or(0) == 0x80000U);
    BOOST_TEST(parse_size("0x1B").value_or(0) == 27U);
    BOOST_TEST((!parse_size("0.3 KiB") && !parse_size("-1K") && !parse_size("inf") && !parse_size("1 TiB")));
    BOOST_TEST(parse_size("1 GiB").value_or(0) == 0x40000000U);
    for (const char* text : {"12500000", "12.5 MHz", "12500khz", "12.5e6 Hz"})
        BOOST_TEST(parse_frequency(text).value_or(0) == 12.5e6);
    for (const char* text : {"800000clk", "0.1s", "100 ms", "100000us", "99999999ns"})
        BOOST_TEST(parse_duration(text, 8e6).value_or(0) == 800'000U);
    BOOST_TEST((!parse_duration("100", 8e6) && !parse_duration("-1s", 8e6) && !parse_duration("nans", 8e6)));
}

BOOST_AUTO_TEST_CASE(the_built_in_boards_have_their_documented_maps) {
    const std::string devices =
        R"("pia_high" ($FEFF00-$FEFF06), "pia_low" ($FEFF01-$FEFF07), "timer" ($FEFF21-$FEFF2F), )"
        R"("console" ($FEFF41-$FEFF43), "control" ($FEFFF0-$FEFFF7))";
    BOOST_TEST(map_of(read_board("reference")) ==
               R"(8000000 Hz, "rom" ($000000-$07FFFF), "ram" ($100000-$1FFFFF), )" + devices);
    BOOST_TEST(map_of(read_board("flat")) == R"(8000000 Hz, "ram" ($000000-$FEFEFF), )" + devices);
}

BOOST_AUTO_TEST_CASE(two_boards_can_live_in_one_simulation) {
    const std::string code = assemble(".long 0, 8; move.w #7,0x8000");
    const setting description =
        parse_board(small_board + "[device.control]\ntype = 'control'\nbase = 0x8000", "b.toml");
    board at{"at", description, timing_mode::at, protocol_checks::on};
    board lt{"lt", description, timing_mode::lt, protocol_checks::on};
    for (board* each : {&at, &lt})
        std::copy(code.begin(), code.end(), each->devices().front().storage->bytes().begin());
    sc_core::sc_start();
    for (board* each : {&at, &lt}) {
        BOOST_TEST(each->exit_status().value_or(0) == 7);
        BOOST_TEST(each->cpu().core().state().clock == 40 + 20U);
    }
}

BOOST_AUTO_TEST_CASE(a_file_as_people_save_it_reads_like_a_clean_one) {
    const std::string saved = "\xEF\xBB\xBF\r\n[CPU]  \r\nModel = 68000\r\nClock = '8mhz'\r\n\r\n[Device.ROM]\r\ntype "
                              "= \"Rom\"\r\nbase = \"$0\"\r\nsize = 4096\x1A";
    BOOST_TEST(map_of(parse_board(saved, "b.toml")) == map_of(parse_board(small_board, "b.toml")));
}

BOOST_AUTO_TEST_CASE(a_mistake_is_refused_with_its_line_and_a_remedy) {
    const std::string pia = small_board + "[device.pia]\ntype = \"mc6821\"\nbase = 0x8000\n";
    std::string crowded = small_board;
    for (unsigned index = 1; index <= board::device_limit; ++index)
        crowded += fmt::format("[device.d{}]\n", index);
    for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
             {small_board + "wiat = 1", R"(b.toml:7: unknown key "wiat" in [device.rom]; did you mean "wait"?)"},
             {small_board + "irq = 1", R"(b.toml:7: unknown key "irq")"},
             {small_board + "[buss]", R"(b.toml:7: unknown key "buss"; did you mean "bus"?)"},
             {small_board + "[device.ram]\ntpye = 'ram'",
              R"(b.toml:8: unknown key "tpye" in [device.ram]; did you mean "type"?)"},
             {small_board + "[device.ram]\ntype = 'ram'\nbase = 0x8000",
              R"(b.toml:7: [device.ram] has no "size"; add one)"},
             {small_board + "[device.x]\ntype = 'mc6812'",
              R"(b.toml:8: device.x.type cannot be "mc6812"; did you mean "mc6821"?)"},
             {small_board + "[device.ram]\ntype = 'ram'\nbase = 0xFFF\nsize = 2",
              R"(b.toml:7: "ram" ($000FFF-$001000) overlaps "rom" ($000000-$000FFF))"},
             {small_board + "wait = -1", "b.toml:7: device.rom.wait cannot be \"-1\"; give a whole number"},
             {small_board + "wait = [1]", "b.toml:7: device.rom.wait is a list"},
             {small_board + "WAIT = 1\nwait = 2", "b.toml:8: device.rom.wait is given twice"},
             {small_board + "span = $100", "b.toml:7: this is not TOML"},
             {small_board + "[device.\"a b\"]", "b.toml:7: a device cannot be named"},
             {pia + "irq = 8", "b.toml:10: device.pia.irq cannot be \"8\""},
             {pia + "pins.ca3 = 'low'", R"(b.toml:10: "pia" has no pin "ca3"; did you mean "ca1"?)"},
             {pia + "pins.ca1 = 'pai.ca2'", R"(no device is named "pai"; did you mean "pia"?)"},
             {pia + "pins.pa = 'pia.ca1'", "a port to a port"},
             {pia + "pins.ca1 = 'gnd'", R"(give "low", "high" or another pin)"},
             {"[cpu]\nclock = 8", "b.toml:2: cpu.clock cannot be \"8\"; give a frequency"},
             {"[cpu]\nmodel = '68030'", "b.toml:2: cpu.model cannot be"},
             {"cpu = 1", "make it a table"},
             {"\n", "b.toml: the file is empty"},
             {crowded, "at most 256 devices"},
             {"a.b.c.d.e.f.g.h.i = 1", "nested more than 8 deep"},
             {fmt::format("{} = 1", fmt::join(std::vector<char>(60'000, 'a'), ".")),
              "b.toml:1: the line has more than 200 dots"}})
        BOOST_TEST(contains(refusal_of_board(text), message));
    BOOST_TEST(contains(error_of([] { read_board("referense"); }), R"(did you mean "reference"?)"));
    BOOST_TEST(
        contains(error_of([] { read_board(make_file("big.toml", std::string(board_file_size_limit + 1, '#'))); }),
                 "limit of 256 KiB"));
}

BOOST_AUTO_TEST_CASE(set_overrides_or_adds_any_key_and_is_named_in_errors) {
    setting description = parse_board(small_board, "b.toml");
    for (const char* assignment : {"cpu.clock=12.5MHz", "Device.rom.span = \"8 KiB\"", "device.ram.type=ram",
                                   "device.ram.base=$8000", "device.ram.size=1K"})
        override_setting(description, assignment);
    BOOST_TEST(map_of(description) == R"(12500000 Hz, "rom" ($000000-$001FFF), "ram" ($008000-$0083FF))");
    BOOST_TEST(refusal_of_override("device.ram.wiat=2") ==
               R"(--set device.ram.wiat=2: unknown key "wiat" in [device.ram]; did you mean "wait"?)");
    BOOST_TEST(
        contains(refusal_of_override("device.tiemr.wait=2"), R"(no device is named "tiemr"; did you mean "timer"?)"));
    BOOST_TEST(contains(refusal_of_override("device.ram.base=0"),
                        "--set device.ram.base=0: \"ram\" ($000000-$0FFFFF) overlaps"));
    BOOST_TEST(contains(refusal_of_override("device.ram.wait"), "KEY=VALUE"));
    BOOST_TEST(contains(refusal_of_override("cpu.clock.unit=MHz"), "cpu.clock is a value"));
}

BOOST_AUTO_TEST_CASE(the_console_is_the_serial_chip_that_says_so_or_else_the_first) {
    const auto console_of = [](const std::string& first, const std::string& second) {
        const std::string text = fmt::format(
            "{}[device.z]\ntype = 'mc6850'\nbase = 0x8000\n{}\n[device.a]\ntype = 'mc6850'\nbase = 0x9000\n{}",
            small_board, first, second);
        board made{sc_core::sc_gen_unique_name("board"), parse_board(text, "b.toml"), timing_mode::at};
        return std::string{made.console() != nullptr ? made.console()->basename() : "none"};
    };
    BOOST_TEST(console_of("", "") == "device_z");
    BOOST_TEST(console_of("", "host = 'stdio'") == "device_a");
    BOOST_TEST(console_of("host = 'none'", "host = 'none'") == "none");
    BOOST_TEST(
        contains(error_of([&] { console_of("host = 'stdio'", "host = 'stdio'"); }), "b.toml:14: a second device"));
}

BOOST_AUTO_TEST_CASE(pins_are_wired_as_the_board_says_and_reset_reaches_the_chips) {
    const std::string rom = make_rom(R"(
        move.w #0xFFFF,PIA; move.w #0x0404,PIA+2; move.w #0x0404,PIA+6
        move.w #0x5A00,PIA
        move.b PIA+5,d0 /* the low PIA's port B, wired to the high one's port A but for one line tied low */
        reset
        or.b PIA+2,d0 /* a control register, which reset has cleared */
        move.w d0,EXIT)");
    BOOST_TEST(
        run_in_both_modes({rom, "--set", "device.pia_low.pins.pb=pia_high.pa", "--set", "device.pia_low.pins.pb1=low"})
            .status == 0x58);
}

BOOST_AUTO_TEST_CASE(a_mutated_file_makes_a_board_or_is_refused) {
    std::mt19937 random{68};
    unsigned made = 0;
    for (int round = 0; round < 3000; ++round) {
        try {
            made +=
                map_of(parse_board(mutated(std::string{builtin_boards()[0].text}, random), "b.toml")).empty() ? 0 : 1;
        } catch (const input_error& error) {
            BOOST_TEST_REQUIRE(std::string_view{error.what()}.starts_with("b.toml"));
        }
    }
    BOOST_TEST(made > 0U);
}

BOOST_AUTO_TEST_SUITE_END()
