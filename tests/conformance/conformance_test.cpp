#include "support/tools.hpp"

#include <fmt/format.h>

using namespace vp68k::test;

namespace {

std::string last_line(const std::string& output) {
    const std::size_t begin = output.rfind('\n', output.size() - 2) + 1;
    return output.substr(begin, output.size() - 1 - begin);
}

std::string reference_folder(const std::string& name) {
    std::string folder = VP68K_REFERENCE_DATA "/" + name;
    if (!std::filesystem::is_directory(folder))
        skip(folder + " is missing");
    return folder;
}

/// Returns the output.
std::string check_all_pass(const std::string& folder, unsigned at_least, command options = {}, unsigned skipped = 0) {
    options.insert(options.begin(), {built("bin/vp68k-conformance"), folder});
    const finished_process result = run(options);
    BOOST_TEST(result.status == 0, result.output << result.errors);
    BOOST_TEST(last_line(result.output).ends_with(fmt::format(" passed, 0 failed, {} skipped", skipped)));
    BOOST_TEST(std::stoul(last_line(result.output)) >= at_least);
    return result.output;
}

std::string numbers(std::initializer_list<std::uint32_t> values, unsigned bytes = 4) {
    std::string text;
    for (const std::uint32_t value : values)
        for (unsigned byte = 0; byte < bytes; ++byte)
            text += static_cast<char>(value >> 8 * byte);
    return text;
}

std::string block(std::uint32_t magic, const std::string& content) {
    return numbers({static_cast<std::uint32_t>(content.size() + 8), magic}) + content;
}

/// A vector file with the one case MOVE.W D0,(A0), in which one expected value is off by two.
std::string one_vector(std::string_view wrong) {
    const auto value = [&](std::string_view name, std::uint32_t right) { return name == wrong ? right + 2 : right; };
    const auto state = [](std::uint32_t d0, std::uint32_t sr, std::uint32_t pc, std::uint32_t first,
                          std::uint32_t second, std::uint32_t stored) {
        return block(0x01234567, numbers({d0, 0, 0, 0,      0,      0,  0,  0,     0x2000, 0, 0,     0,
                                          0,  0, 0, 0x7000, 0x8000, sr, pc, first, second, 2, 0x1004}) +
                                     numbers({0x4E75}, 2) + numbers({0x2000}) + numbers({stored}, 2));
    };
    const std::string activity =
        numbers({value("clocks", 8), 2}) + "\1" +
        numbers({value("length", 4), value("space", 5), value("address", 0x2000), value("data", 0x8234), 1, 1}) + "\2" +
        numbers({4, 6, 0x1004, 0x4E75, 1, 1});
    return numbers({0x1A3F5D71, 1}) +
           block(0xABC12367, block(0x89ABCDEF, numbers({4}) + "MOVE") +
                                 state(0x8234, 0x2700, 0x1004, 0x3080, 0x4E71, 0) +
                                 state(value("register", 0x8234), value("sr", 0x2708), value("pc", 0x1006), 0x4E71,
                                       value("prefetch", 0x4E75), value("memory", 0x8234)) +
                                 block(0x456789AB, activity));
}

finished_process run_folder_with(const std::string& name, const std::string& content) {
    make_file(name, content);
    return run({built("bin/vp68k-conformance"), scratch("")});
}

} // namespace

BOOST_AUTO_TEST_SUITE(recordings)

BOOST_AUTO_TEST_CASE(every_single_step_vector_passes) {
    check_all_pass(reference_folder("single-step"), 254'000);
}

BOOST_AUTO_TEST_CASE(every_vector_holds_on_8_bits_and_on_the_68010_which_continues_it_from_any_cycle) {
    check_all_pass(reference_folder("single-step"), 254'000, {"--family"});
}

BOOST_AUTO_TEST_CASE(without_their_errata_4385_vectors_fail) {
    for (const auto& file : std::filesystem::directory_iterator{reference_folder("single-step")})
        if (file.path().extension() == ".bin")
            std::filesystem::create_symlink(file, scratch(file.path().filename().string()));
    BOOST_TEST(last_line(run({built("bin/vp68k-conformance"), scratch("")}).output) ==
               "249615 passed, 4385 failed, 0 skipped");
}

BOOST_AUTO_TEST_CASE(the_68010s_vectors_pass_and_continue_from_any_cycle) {
    check_all_pass(reference_folder("family-vectors/68010"), 47'473, {"--family"}, 88);
}

BOOST_AUTO_TEST_CASE(the_68020s_vectors_pass_on_each_port_and_continue_from_any_cycle) {
    check_all_pass(reference_folder("family-vectors/68020"), 64'290, {"--family"});
}

BOOST_AUTO_TEST_CASE(the_68881s_vectors_pass_on_each_port_and_continue_from_any_cycle) {
    check_all_pass(reference_folder("family-vectors/68881"), 31'850, {"--family"}, 161);
}

BOOST_AUTO_TEST_CASE(the_vectors_of_each_processor_pass_as_translated_code) {
    skip_without_translator();
    // The others raise an exception, or are left to the interpreter, as those on SR are.
    BOOST_TEST(std::stoul(check_all_pass(reference_folder("single-step"), 254'000, {"--translated"})) > 160'000U);
    BOOST_TEST(std::stoul(check_all_pass(reference_folder("family-vectors/68010"), 47'473, {"--translated"}, 88)) >
               34'000U);
    BOOST_TEST(std::stoul(check_all_pass(reference_folder("family-vectors/68020"), 64'290, {"--translated"})) >
               48'000U);
}

BOOST_AUTO_TEST_CASE(every_bus_trace_passes) {
    check_all_pass(reference_folder("bus-traces"), 18'595);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(runner)

BOOST_AUTO_TEST_CASE(any_one_wrong_value_fails_a_vector) {
    BOOST_TEST(run_folder_with("MOVE.json.bin", one_vector("")).output == "1 passed, 0 failed, 0 skipped\n");
    for (const char* wrong :
         {"register", "sr", "pc", "prefetch", "memory", "clocks", "length", "space", "address", "data"}) {
        const finished_process result = run_folder_with("MOVE.json.bin", one_vector(wrong));
        BOOST_TEST(last_line(result.output) == "0 passed, 1 failed, 0 skipped", wrong);
        BOOST_TEST(result.status == 1);
    }
}

BOOST_AUTO_TEST_CASE(errata_replace_a_register_or_a_word_of_a_vector) {
    make_file("errata.json", R"([{"file":"MOVE.json.bin","case":0,"registers":{"d0":33332}}])");
    BOOST_TEST(run_folder_with("MOVE.json.bin", one_vector("register")).status == 0);
    make_file("errata.json", R"([{"file":"MOVE.json.bin","case":0,"ram":[[8192,33332]]}])");
    BOOST_TEST(run_folder_with("MOVE.json.bin", one_vector("memory")).status == 0);
    BOOST_TEST(run_folder_with("MOVE.json.bin", one_vector("data")).status == 0);
    BOOST_TEST(run_folder_with("MOVE.json.bin", one_vector("register")).status == 1);
    BOOST_TEST(contains(run_folder_with("errata.json", "[{").errors, "errata.json: "));
}

BOOST_AUTO_TEST_CASE(a_state_vector_is_held_to_its_state_and_to_its_clocks_within_2) {
    const auto result_of = [](const std::string& ending) {
        const std::string move = R"({"name":"MOVE","initial":{"d":[7,0,0,0,0,0,0,0],"a":[8192,0,0,0,0,0,0],)"
                                 R"("usp":0,"ssp":512,"sr":0,"pc":4096,"vbr":0,"ram":[[4096,12416]]},"final":)";
        return last_line(run_folder_with("MOVE.jsonl", move + ending + "}\n").output);
    };
    for (const char* right : {R"({"pc":4098,"ram":[[8192,7]]},"clocks":10)",
                              R"({"pc":4098,"sr":8,"ram":[[8192,6]]},"mask":{"sr":8,"ram":[[8192,1]]})"})
        BOOST_TEST(result_of(right) == "1 passed, 0 failed, 0 skipped", right);
    for (const char* wrong :
         {R"({"pc":4098,"ram":[[8192,7]]},"clocks":12)", R"({"pc":4098,"ram":[[8192,6]]})", R"({"pc":4098})",
          R"({"pc":4098,"a0":2,"ram":[[8192,7]]})", R"({"pc":4098,"ram":[[8192,7]]},"exceptions":[9])"})
        BOOST_TEST(result_of(wrong) == "0 passed, 1 failed, 0 skipped", wrong);
    BOOST_TEST(result_of(R"({"pc":4098},"notes":["disputed"])") == "0 passed, 0 failed, 1 skipped");
}

BOOST_AUTO_TEST_CASE(a_vector_of_the_68881_is_exact_unless_it_is_approximate) {
    const auto result_of = [](const std::string& ending) {
        const std::string root = fmt::format(
            R"({{"name":"FSQRT","initial":{{"d":[0,0,0,0,0,0,0,0],"a":[0,0,0,0,0,0,0],"isp":512,"sr":0,"pc":4096,"fpcr":0,)"
            R"("fp":["{}"],"ram":[[4096,61952],[4098,4]]}},"final":{{"pc":4100,)",
            fmt::join(std::vector<std::string>(8, "40018000000000000000"), R"(",")"));
        return last_line(run_folder_with("FSQRT.jsonl", root + ending + "}\n").output);
    };
    for (const char* right :
         {R"("fp0":"40008000000000000000"})", R"("fp0":"40008000000000000040"},"notes":["approximate"])"})
        BOOST_TEST(result_of(right) == "1 passed, 0 failed, 0 skipped", right);
    for (const char* wrong :
         {R"("fp0":"40008000000000000001"})", R"("fp0":"40008000000000000041"},"notes":["approximate"])",
          R"("fp0":"40008000000000000000","fpsr":512})", R"("fp0":"40008000000000000000","ram":[[8,1]]})",
          R"("fp0":"40008000000000000000"},"pending":49)"})
        BOOST_TEST(result_of(wrong) == "0 passed, 1 failed, 0 skipped", wrong);
}

BOOST_AUTO_TEST_CASE(a_bus_trace_is_answered_as_it_says_and_held_to_its_clocks) {
    const auto nop_with = [](const std::string& cycle) {
        return R"({"name":"NOP","initial":{"sr":0,"pc":4096,"prefetch":[20081,20081]},"ram":[],"e_phase":3,"clocks":17,"cycles":[)" +
               cycle + R"(],"final":{},"ends":"running"})" + "\r\n\r\n";
    };
    const std::string cases = nop_with(R"([0,17,"read",2,4100,2,20081,"vpa",0])") +
                              nop_with(R"([0,17,"read",2,4100,2,20081,"dtack",13])") +
                              nop_with(R"([0,17,"read",2,4100,2,20081,"dtack",14])");
    BOOST_TEST(last_line(run_folder_with("nop.jsonl", cases).output) == "2 passed, 1 failed, 0 skipped");
}

BOOST_AUTO_TEST_CASE(an_empty_folder_or_a_damaged_file_is_refused) {
    BOOST_TEST(contains(run_folder_with("notes.txt", "").errors, "no *.json.bin"));
    BOOST_TEST(contains(run_folder_with("b.jsonl", "\n{}").errors, "b.jsonl:2: "));
    const finished_process result = run_folder_with("a.json.bin", one_vector("").substr(0, 100));
    BOOST_TEST(contains(result.errors, "a.json.bin: at byte 100: the file is cut off"));
    BOOST_TEST(result.status == 125);
}

BOOST_AUTO_TEST_SUITE_END()
