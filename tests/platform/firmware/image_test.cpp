#include "support/mutation.hpp"
#include "support/tools.hpp"

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/loader.hpp>

#include <fmt/format.h>

#include <regex>

using namespace vp68k;
using namespace vp68k::test;
using namespace std::string_literals;

namespace {

// Four bytes for $1000, and the entry point $1000. SRecord accepts the checksums here and below.
const std::string s_records = "S00600004844521B\nS1071000DEADBEEFB0\nS9031000EC\n";
const std::string intel_hex = ":04100000DEADBEEFB4\n:0400000500001000E7\n:00000001FF\n";

image parse(std::string_view content) {
    return parse_image({"fw"}, content);
}

/// Such as `1000:DEADBEEF entry 1000`.
std::string summary(const image& file) {
    std::string text;
    for (const image::chunk& part : file.chunks)
        text += fmt::format("{:X}:{:02X} ", part.address, fmt::join(file.bytes_of(part), ""));
    return text + (file.entry ? fmt::format("entry {:X}", *file.entry) : "no entry") +
           (file.warnings.empty() ? "" : ", warned");
}

std::string replaced(const std::string& text, const char* pattern, const char* replacement) {
    return std::regex_replace(text, std::regex{pattern}, replacement);
}

std::string demo_as(const std::string& format, const command& options = {}) {
    command words{"m68k-linux-gnu-objcopy", "-O", format, built("sw/demo.elf"), scratch("converted")};
    words.insert(words.end(), options.begin(), options.end());
    output_of(words);
    return content_of(scratch("converted"));
}

struct loaded_board : board {
    explicit loaded_board(const std::vector<image>& images, const char* name = "reference",
                          const command& overrides = {},
                          const sc_core::sc_module_name& module = sc_core::sc_gen_unique_name("board"))
        : board{module, describe(name, overrides), timing_mode::lt} {
        load_images(*this, images);
    }
    static setting describe(const char* name, const command& overrides) {
        setting description = read_board(name);
        for (const std::string& each : overrides)
            override_setting(description, each);
        return description;
    }
    [[nodiscard]] std::string bytes(std::size_t offset, std::size_t count, std::size_t device = 0) const {
        return fmt::format("{:02X}", fmt::join(devices().at(device).storage->bytes().subspan(offset, count), ""));
    }
};

} // namespace

BOOST_AUTO_TEST_SUITE(images)

BOOST_AUTO_TEST_CASE(text_as_people_save_it_reads_like_clean_text) {
    for (const std::string& clean : {s_records, intel_hex}) {
        std::string lower = clean;
        std::transform(lower.begin(), lower.end(), lower.begin(),
                       [](char each) { return static_cast<char>(std::tolower(each)); });
        std::string wide = "\xFF\xFE";
        for (const char each : clean)
            wide += {each, '\0'};
        for (const std::string& saved :
             {clean, lower, wide, replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"),
              replaced(clean, "\n", " \t\n\n  "), "\xEF\xBB\xBF" + clean, "\n\n" + clean, clean + "\x1A\x1Aleft over",
              clean + "\0\0\0"s, clean.substr(0, clean.size() - 1)})
            BOOST_TEST(summary(parse(saved)) == "1000:DEADBEEF entry 1000");
    }
}

BOOST_AUTO_TEST_CASE(s_records_come_with_every_kind_of_ending) {
    const std::string data = "S1071000DEADBEEFB0\n";
    BOOST_TEST(summary(parse(data + "S5030001FB\n")) == "1000:DEADBEEF no entry");
    BOOST_TEST(summary(parse(data + "S9030000FC\n")) == "1000:DEADBEEF no entry");
    BOOST_TEST(summary(parse(data + "S804001000EB\n")) == "1000:DEADBEEF entry 1000");
    BOOST_TEST(summary(parse(data)) == "1000:DEADBEEF no entry, warned");
    BOOST_TEST(summary(parse("S205123456421C\nS3060010000001E8\nS705001234565E\n")) ==
               "123456:42 100000:01 entry 123456");
    BOOST_TEST(summary(parse(data + "S5030001FB\n" + data + "S5030001FB\n")) == "1000:DEADBEEF 1000:DEADBEEF no entry");
}

BOOST_AUTO_TEST_CASE(intel_hex_has_linear_and_segment_addresses) {
    BOOST_TEST(summary(parse(":020000040010EA\n:02FFFF000102FD\n:00000001FF\n")) == "10FFFF:0102 no entry");
    BOOST_TEST(summary(parse(":020000021000EC\n:02FFFF000102FD\n:0400000310000002E7\n")) ==
               "1FFFF:01 10000:02 entry 10002, warned");
}

BOOST_AUTO_TEST_CASE(a_damaged_file_is_refused_with_its_place_and_cause) {
    std::string coldfire = content_of(built("sw/demo.elf"));
    coldfire[39] = 2;
    output_of({"m68k-linux-gnu-as", "-o", scratch("object.o"), make_file("object.s", "nop\n")});
    for (const auto& [content, message] : std::vector<std::pair<std::string, std::string>>{
             {"", "fw: the file is empty"},
             {"\r\n \n", "fw: the file is empty"},
             {replaced(s_records, "EFB0", "EFB1"), "fw:2: the checksum is $B1, but the record's bytes give $B0"},
             {replaced(intel_hex, "EFB4", "EEB4"), "fw:1: the checksum is $B4, but the record's bytes give $B5"},
             {s_records.substr(0, 28), "fw:2: the record is cut off"},
             {intel_hex.substr(0, 24), "fw:2: the record is cut off"},
             {replaced(s_records, "EFB0", "EFB000"), "fw:2: the record is too long"},
             {replaced(s_records, "BEEF", "BEEG"), R"(fw:2: "G" is not a hexadecimal digit)"},
             {"S1071000DEADBEEFB0\nS5030002FA\n", "fw:2: this record counts 2 data records, but 1 come"},
             {"S10200FD\n", "fw:1: the record is too short"},
             {":00000006FA\n", "fw:1: there is no record type 06"},
             {fmt::format("{0}My program\n{0}", s_records), R"(fw:4: "My program" is not an S-record)"},
             {fmt::format("{0}\x1B[2J\n{0}", intel_hex), R"(fw:4: "\x1b[2J" is not an Intel HEX record)"},
             {"int main() {}\n", "fw:1: this text is neither"},
             {"S9030000FC\n", "fw: the file holds nothing to load"},
             {content_of("/bin/true"), "wrong architecture"},
             {coldfire, "wrong architecture, ColdFire"},
             {content_of(scratch("object.o")), "not a program"},
             {content_of(built("sw/demo.elf")).substr(0, 9000), "fw: this ELF file is cut off"},
             {std::string(address_space_of_68000 + 1, '\1'), "larger than the 16 MiB"}})
        BOOST_TEST(contains(error_of([&content = content] { parse(content); }), message));
    BOOST_TEST(contains(error_of([] { parse_image({"fw", 0x8000}, s_records); }), "holds its own addresses"));
    BOOST_TEST(contains(error_of([] { read_image({"/dev/zero"}); }), "larger than the limit"));
}

BOOST_AUTO_TEST_CASE(an_argument_names_a_file_an_address_and_a_lane) {
    const auto split = [](const std::string& argument) {
        const image_source source = parse_image_source(argument);
        return fmt::format("{} {:X} {}", source.path, source.address.value_or(1), static_cast<int>(source.lane));
    };
    BOOST_TEST(split("a.bin@0x8000") == "a.bin 8000 0");
    BOOST_TEST(split("a.bin@$feff00:ODD") == "a.bin FEFF00 2");
    BOOST_TEST(split("me@home/a.bin:even") == "me@home/a.bin 1 1");
    BOOST_TEST(split(make_file("v@2", "x")) == scratch("v@2") + " 1 0");
    BOOST_TEST(contains(error_of([&] { split("a.bin@0x100000000"); }), "not an address"));
}

BOOST_AUTO_TEST_CASE(every_format_of_the_demo_loads_the_same_rom) {
    const std::string raw = demo_as("binary");
    std::array<std::string, 2> halves;
    for (std::size_t index = 0; index < raw.size(); ++index)
        halves.at(index % 2) += raw[index];
    std::string no_sections = content_of(built("sw/demo.elf"));
    no_sections[48] = no_sections[49] = 0;

    const std::string expected =
        fmt::format("{:02X}FF", fmt::join(std::vector<std::uint8_t>(raw.begin(), raw.end()), ""));
    for (const std::vector<image>& images :
         std::vector<std::vector<image>>{{read_image({built("sw/demo.elf")})},
                                         {parse(no_sections)},
                                         {parse(raw)},
                                         {parse(demo_as("srec"))},
                                         {parse(demo_as("srec", {"--srec-forceS3", "--srec-len=250"}))},
                                         {parse(demo_as("ihex"))},
                                         {parse_image({"odd", 0, byte_lane::odd}, halves[1]),
                                          parse_image({"even", std::nullopt, byte_lane::even}, halves[0])}}) {
        const loaded_board target{images};
        BOOST_TEST((target.bytes(0, raw.size() + 1) == expected));
        BOOST_TEST(target.bytes(0, 4, 1) == "00000000"); // .data loads in ROM, though it runs here
    }
}

BOOST_AUTO_TEST_CASE(a_byte_may_be_given_twice_only_with_the_same_value_and_only_for_a_memory) {
    BOOST_TEST((loaded_board{{parse(s_records), parse(intel_hex)}}.bytes(0x1000, 4) == "DEADBEEF"));
    BOOST_TEST(contains(error_of([] {
                            loaded_board({parse_image({"raw", 0x1003}, "\1"), parse(s_records)});
                        }),
                        "fw:2: $001003 gets $EF here, but was given $01"));
    BOOST_TEST(contains(
        error_of([] {
            loaded_board({parse_image({"raw", 0x7FFFF}, "\1\2")});
        }),
        R"(raw: the byte for $080000 lies outside any memory; make it fit in "rom" ($000000-$07FFFF) or "ram")"));
    BOOST_TEST(contains(error_of([] {
                            loaded_board({parse_image({"raw", 0xFEFF00}, "\1")});
                        }),
                        "$FEFF00 lies outside any memory"));
}

BOOST_AUTO_TEST_CASE(a_raw_image_goes_to_the_first_rom_with_or_without_padding_from_address_0) {
    const command high_rom{"device.rom.base=0x8000", "device.rom.size=16K"};
    const std::string padded = std::string(0x8000, '\0') + "\1\2";
    for (const image& file : {parse("\1\2"), parse(padded), parse_image({"fw", 0}, padded)})
        BOOST_TEST((loaded_board{{file}, "reference", high_rom}.bytes(0, 3) == "0102FF"));
}

BOOST_AUTO_TEST_CASE(on_the_flat_board_an_image_without_vectors_starts_at_its_entry_point) {
    output_of(
        {"m68k-linux-gnu-as", "-o", scratch("entry.o"), make_file("entry.s", ".globl _start; nop; _start: nop\n")});
    output_of({"m68k-linux-gnu-ld", "-Ttext=0x1000", "--build-id", "-o", scratch("entry.elf"), scratch("entry.o")});
    BOOST_TEST((loaded_board{{read_image({scratch("entry.elf")})}, "flat"}.bytes(0, 10) == "00FEFF00000010020000"));
    BOOST_TEST((loaded_board{{parse(s_records)}, "flat"}.bytes(0, 8) == "00FEFF0000001000"));
    BOOST_TEST((loaded_board{{parse_image({"raw", 0x400}, "\1")}, "flat"}.bytes(0, 8) == "00FEFF0000000400"));
    BOOST_TEST(
        (loaded_board{{parse(s_records), parse("\1\2\3\4\5\6\7\10")}, "flat"}.bytes(0, 8) == "0102030405060708"));
    BOOST_TEST((loaded_board{{parse(s_records)}}.bytes(0, 4) == "FFFFFFFF"));
}

BOOST_AUTO_TEST_CASE(a_mutated_file_is_read_or_refused) {
    output_of({"m68k-linux-gnu-strip", "-g", "-o", scratch("small.elf"), built("sw/demo.elf")});
    std::mt19937 random{1979};
    for (const std::string& seed : {s_records, intel_hex, content_of(scratch("small.elf"))}) {
        unsigned refused = 0;
        for (int round = 0; round < 5000; ++round) {
            try {
                const image file = parse(mutated(seed, random));
                BOOST_TEST_REQUIRE(file.chunks.back().offset + file.chunks.back().size == file.content.size());
            } catch (const input_error& error) {
                BOOST_TEST_REQUIRE(std::string_view{error.what()}.starts_with("fw:"));
                ++refused;
            }
        }
        BOOST_TEST(refused > 0U);
    }
}

BOOST_AUTO_TEST_SUITE_END()
