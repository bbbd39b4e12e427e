// Firmware files as people and their tools leave them.

#include "support/tools.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

using namespace vp68k::test;
using namespace std::string_literals;

namespace {

/// An ELF file that ends with status 6. Its reset vector leads to where it is linked.
std::string linked_at(const std::string& address, const std::string& body = "move.w #6,0xFEFFF0") {
    output_of({"m68k-linux-gnu-as", "-m68000", "-g", "-o", scratch("p.o"),
               make_file("p.s", ".long 0x200000, start\nstart: nop\nlast: " + body + "\n.globl start, last\n")});
    output_of({"m68k-linux-gnu-ld", "-estart", "-Ttext=" + address, "-o", scratch("p.elf"), scratch("p.o")});
    return scratch("p.elf");
}

std::string converted(const std::string& file, const std::string& format, const command& options = {}) {
    output_of(command{"m68k-linux-gnu-objcopy", "-O", format, file, scratch("converted")} + options);
    return content_of(scratch("converted"));
}

finished_process run_files(const command& arguments) {
    return run(command{built("bin/vp68k"), "run", "--until", "1ms"} + arguments);
}

int status_of(const std::string& content, const std::string& suffix = "") {
    return run_files({make_file("fw", content) + suffix}).status;
}

std::string after_first_line(std::string text, const std::string& line) {
    return text.insert(text.find('\n') + 1, line + "\r\n");
}

} // namespace

BOOST_AUTO_TEST_SUITE(ordinary_files)

BOOST_AUTO_TEST_CASE(any_text_may_stand_around_records_and_only_comments_between) {
    for (const char* format : {"srec", "ihex"}) {
        const std::string records = converted(linked_at("0"), format);
        for (const char* text :
             {"Monitor 1.0", "S100 bus monitor", ": by J. M\xFCller", "2026-12-29", "Checksum:0A1B2C3D",
              "\x1B[1mdone\x1B[0m", "=========", "build 0123456789abcdef0123456789abcdef01234567"}) {
            BOOST_TEST(status_of(fmt::format("{0}\r\n\r\n{1}{0}\r\n\x1A", text, records)) == 6, text);
            BOOST_TEST(contains(run_files({make_file("fw", after_first_line(records, text))}).errors, "fw:2: "));
        }
        for (const char* comment : {"* a", "; b", "# c", "// d", ";S9030000FC"})
            BOOST_TEST(status_of(after_first_line(records, comment)) == 6, comment);
    }
}

BOOST_AUTO_TEST_CASE(a_damaged_record_is_refused_wherever_it_stands) {
    for (const auto& [format, whole] : {std::pair{"srec", "S1071000DEADBEEFB0"s}, {"ihex", ":04100000DEADBEEFB4"s}}) {
        const std::string records = converted(linked_at("0"), format);
        for (const std::string& damaged :
             {whole.substr(1), "X" + whole.substr(1), whole.substr(0, 5), "> " + whole,
              whole.substr(0, 9) + "??" + whole.substr(11), whole + " x", whole.substr(0, 4) + " " + whole.substr(4)}) {
            BOOST_TEST(contains(run_files({make_file("fw", fmt::format("title\n{}\n{}", damaged, records))}).errors,
                                "fw:2: "));
            BOOST_TEST(status_of(fmt::format("{}the end\n{}", records, damaged)) == 125, damaged);
            BOOST_TEST(status_of(records + damaged) == 125, damaged);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_symbols_of_s_records_are_known) {
    for (const char* address : {"0", "0xFF000000"}) {
        const std::string file = make_file("fw", converted(linked_at(address), "symbolsrec"));
        BOOST_TEST(run_files({file, "--script", make_file("s", "at last\nexpect exit 6")}).status == 0);
        BOOST_TEST(contains(run_files({file, "--trace-insn", "/dev/stdout"}).output, "last"));
        BOOST_TEST(contains(output_of({built("bin/vp68k"), "disasm", file}), "last:\n"));
    }
}

BOOST_AUTO_TEST_CASE(an_image_may_be_linked_above_the_processors_address_lines) {
    const std::string high = linked_at("0xFF000000");
    for (const char* suffix : {"", ":rom"}) {
        for (const std::string& content : {content_of(high), converted(high, "srec"), converted(high, "ihex")})
            BOOST_TEST(status_of(content, suffix) == 6);
        BOOST_TEST(status_of(converted(high, "binary"), "@0xFF000000"s + suffix) == 6);
    }
    const finished_process crash = run_files({linked_at("0xFF000000", "illegal")});
    BOOST_TEST(contains(crash.errors, "last (p.s:3)"));

    const std::string narrow = make_file("b.toml", R"(cpu = { model = "68008", clock = "8 MHz" }
        device.ram = { type = "ram", base = 0, size = "64K" }
        device.control = { type = "control", base = 0xFEFFF0 })");
    BOOST_TEST(run_files({linked_at("0x300000"), "--board", narrow}).status == 6);
    BOOST_TEST(contains(run_files({linked_at("0xFF800000")}).errors, "$800000 lies outside any memory"));
}

BOOST_AUTO_TEST_CASE(the_halves_of_an_eprom_pair_may_be_records_from_the_start_of_each_chip) {
    for (const auto& [base, start] : {std::pair{"0", "0"}, {"0xE00000", "0"}, {"0xE00000", "0x700000"}}) {
        const std::string binary = make_file("whole", converted(linked_at(base), "binary") + "\0\0"s);
        for (const char* format : {"srec", "ihex"}) {
            command arguments = with({}, {"device.rom.base="s + base});
            if (base != "0"s)
                arguments = with(arguments, {"device.rom.overlay.cycles=4"});
            for (const auto& [lane, byte] : {std::pair{"even", "0"}, {"odd", "1"}}) {
                const std::string half =
                    make_file("half", converted(binary, "binary", {"-Ibinary", "-i2", "-b", byte}));
                arguments.push_back(
                    make_file(lane, converted(half, format, {"-Ibinary", "--change-addresses", start})) + ":" + lane);
            }
            BOOST_TEST(run_files(arguments).status == 6, format << " for " << base << " from " << start);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_dump_with_the_bytes_of_each_word_exchanged_takes_a_suffix) {
    const std::string binary = make_file("whole", converted(linked_at("0"), "binary"));
    for (const command& options : {command{"binary"}, {"ihex"}, {"srec", "--srec-len=3"}}) {
        const std::string swapped = converted(
            binary, options[0], command{"-Ibinary", "--reverse-bytes=2"} + command{options.begin() + 1, options.end()});
        BOOST_TEST(status_of(swapped, ":swapped") == 6);
        BOOST_TEST(status_of(swapped, ":SWAPPED:rom") == 6);
        BOOST_TEST(contains(run_files({make_file("fw", swapped)}).errors, "give the image as FILE:swapped"));
    }
    BOOST_TEST(contains(run_files({binary + ":swapped"}).errors, "leave out :swapped"));
}

BOOST_AUTO_TEST_CASE(an_archive_is_refused_by_its_name_wherever_a_file_is_read) {
    const std::string rom = make_rom("move.w #6,EXIT");
    for (const auto& [packer, kind] : {std::pair{"gzip -c", "gzip"}, {"xz -c", "xz"}, {"tar -cPf -", "tar"}}) {
        const std::string archive = make_file("packed", output_of({"sh", "-c", packer + " "s + rom}));
        const std::string message = fmt::format("{} archive; unpack it", kind);
        for (const command& arguments : {command{archive},
                                         {archive + ":even"},
                                         {rom, "--board", archive},
                                         {rom, "--script", archive},
                                         {rom, "--replay", archive}}) {
            const finished_process result = run_files(arguments);
            BOOST_TEST((result.status == 125 && contains(result.errors, message)), result.errors);
        }
        BOOST_TEST(run_files({rom, archive + "@0x100000"}).status == 6); // as data for the firmware
    }
    const std::string disk = make_file("disk.gz", output_of({"gzip", "-c", rom}));
    BOOST_TEST(contains(run_files({rom, "--board", "tiny68k", "--disk", disk}).errors, "gzip archive"));
}

BOOST_AUTO_TEST_CASE(the_outside_samples_give_their_results) {
    const std::string folder = VP68K_REFERENCE_DATA "/cases/";
    if (!std::filesystem::exists(folder))
        skip("the reference data has no cases/");
    for (const char* name : {"symbols.s19", "titled.s19", "comment.hex", "high.s37", "swapped.bin:swapped"})
        BOOST_TEST(run_files({folder + name}).status == 5, name);
    BOOST_TEST(run_files({folder + "even.hex:even", folder + "odd.hex:odd"}).status == 5);
    BOOST_TEST(contains(run_files({folder + "swapped.bin"}).errors, ":swapped"));
    BOOST_TEST(run_files({folder + "packed.bin.gz"}).status == 125);
}

BOOST_AUTO_TEST_CASE(no_control_character_of_a_symbol_reaches_the_terminal) {
    const std::string program = scratch("odd.elf");
    output_of({"m68k-linux-gnu-objcopy", "--redefine-sym", "last=a\xC2\x9B-\xE2\x80\xAE-\x9B-\xC3\xA9",
               linked_at("0", "illegal"), program});
    const finished_process result =
        run_files({program, "--trace-insn", "/dev/stdout", "--profile", "--stats", "/dev/stderr"});
    for (const std::string& text : {result.output, result.errors, output_of({built("bin/vp68k"), "disasm", program})}) {
        BOOST_TEST(contains(text, "a\\u009b-\\u202e-\\x9b-\xC3\xA9"));
        BOOST_TEST(text.find_first_of("\x9B\xAE") == std::string::npos);
    }
}

BOOST_AUTO_TEST_SUITE_END()
