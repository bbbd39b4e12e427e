#include "tools.hpp"

#include <fmt/format.h>

#include <iterator>
#include <sstream>

namespace vp68k::test {
namespace {

/// Than AT under the protocol checker. Most tests are too short for the last to translate anything.
const std::array<command, 3> other_ways{command{"--mode", "lt", "--check-protocol", "--translate", "eager"},
                                        command{"--mode", "at"}, command{"--mode", "lt"}};

unsigned from_environment(const char* name, unsigned otherwise) {
    const char* given = std::getenv(name);
    return given != nullptr ? static_cast<unsigned>(std::stoul(given)) : otherwise;
}

} // namespace

std::string assemble(std::string_view source, std::uint32_t origin, const std::string& processor) {
    output_of({"m68k-linux-gnu-as", "-m" + processor, "--register-prefix-optional", "--bitwise-or", "-o",
               scratch("code.o"), make_file("code.s", fmt::format("{}\n", source))});
    output_of({"m68k-linux-gnu-ld", "--oformat=binary", "-e0", fmt::format("-Ttext={:x}", origin), "-o",
               scratch("code.bin"), scratch("code.o")});
    return content_of(scratch("code.bin"));
}

std::string make_rom(std::string_view source, const std::string& processor) {
    // Names go round, so that a long run of seeds does not fill the disk.
    constexpr unsigned files_kept = 256;
    static unsigned count = 0;
    std::string text = R"(
        RAM = 0x100000; PIA = 0xFEFF00; TIMER = 0xFEFF21; ACIA = 0xFEFF41; EXIT = 0xFEFFF0; CLOCKS = 0xFEFFF4
        .macro vector number, label
        vector_\number = \label
        .endm
        .macro vector_entry number
        .weak vector_\number
        .long vector_\number
        .endm
        .long 0x200000, start
        .altmacro
        entry = 2
        .rept 254
        vector_entry %entry
        entry = entry + 1
        .endr
        .noaltmacro
    start:
    )";
    return make_file(fmt::format("rom-{}.bin", ++count % files_kept), assemble(text.append(source), 0, processor));
}

std::string compile_c(std::string_view source, const command& options, std::string_view name) {
    std::istringstream flags{VP68K_FIRMWARE_ARGUMENTS};
    command words{std::istream_iterator<std::string>{flags}, {}};
    const std::string text =
        fmt::format("#include <board.h>\n#include <console.h>\n#include <runtime.h>\n#line 1\n{}\n", source);
    std::string program = scratch(fmt::format("{}.elf", name));
    words.insert(words.end(), {"-Og", make_file(fmt::format("{}.c", name), text), "-o", program});
    words.insert(words.end(), options.begin(), options.end());
    const std::string runtime = VP68K_SOURCE_DIR "/sw/runtime/";
    words.insert(words.end(),
                 {"-I" + runtime, "-I" + runtime + "../drivers", "-T" + runtime + "reference.ld", runtime + "start.S",
                  runtime + "console.c", runtime + "arithmetic.S", runtime + "memory.c"});
    output_of(words);
    return program;
}

std::string example_board(std::string_view name) {
    return fmt::format("{}/platform/examples/{}/board.toml", VP68K_SOURCE_DIR, name);
}

command with(command arguments, const std::vector<std::string>& assignments) {
    for (const std::string& each : assignments)
        arguments.insert(arguments.end(), {"--set", each});
    return arguments;
}

command run_command(const command& arguments) {
    command words{built("bin/vp68k"), "run", "--check-protocol"};
    words.insert(words.end(), arguments.begin(), arguments.end());
    return words;
}

std::vector<std::string> lines_of(const std::string& text) {
    std::vector<std::string> lines;
    std::istringstream stream{text};
    for (std::string line; std::getline(stream, line);)
        lines.push_back(line);
    return lines;
}

finished_run run_in_both_modes(const command& arguments, std::string_view input) {
    const auto run_with = [&](const command& options) {
        command words = arguments;
        words.insert(words.end(), options.begin(), options.end());
        return run_firmware(words, input);
    };
    finished_run at = run_with({"--mode", "at", "--check-protocol"});
    for (const command& options : other_ways) {
        BOOST_TEST_CONTEXT(fmt::format("with {}", fmt::join(options, " "))) {
            const finished_run other = run_with(options);
            BOOST_TEST(other.status == at.status);
            BOOST_TEST(other.output == at.output);
            BOOST_TEST(other.errors == at.errors);
            BOOST_TEST(differences(other.statistics, at.statistics) == "");
        }
    }
    return at;
}

std::string written_by(const command& arguments, const std::string& option, const std::string& name) {
    const auto written_with = [&](const command& options) {
        command words{built("bin/vp68k"), "run", option, scratch(name)};
        words.insert(words.end(), arguments.begin(), arguments.end());
        words.insert(words.end(), options.begin(), options.end());
        const finished_process result = run(words);
        BOOST_TEST_REQUIRE(result.status != 125, result.errors);
        return content_of(scratch(name));
    };
    std::string file = written_with({"--mode", "at", "--check-protocol"});
    for (const command& options : other_ways)
        BOOST_TEST((written_with(options) == file), fmt::format("{} differs with {}", option, fmt::join(options, " ")));
    return file;
}

seed_range::seed_range(unsigned usual)
    : first{from_environment("VP68K_FIRST_SEED", 1)}, count{from_environment("VP68K_SEEDS", usual)},
      is_usual{count >= usual} {}

void skip(std::string_view reason) {
    fmt::print("skipped: {}\n", reason);
    std::fflush(stdout);
    std::_Exit(77);
}

boost::test_tools::predicate_result contains(std::string_view text, std::string_view part) {
    boost::test_tools::predicate_result result{text.find(part) != std::string_view::npos};
    result.message() << '"' << part << "\" is not in \"" << text.substr(0, 2000) << '"';
    return result;
}

boost::test_tools::predicate_result contains_in_order(std::string_view text, const std::vector<std::string>& parts) {
    for (const std::string& part : parts) {
        if (text.find(part) == std::string_view::npos)
            return contains(text, part);
        text.remove_prefix(text.find(part) + part.size());
    }
    return true;
}

void skip_without_translator() {
#ifndef __x86_64__
    skip("the translator has no back end for this host");
#endif
}

void skip_if_sanitised(std::string_view reason) {
    if (VP68K_IS_SANITISED)
        skip(reason);
}

} // namespace vp68k::test
