#include "measuring.hpp"

using namespace vp68k::test;

namespace {

std::string program() {
    return compile_c(R"(
        volatile int rounds = 3;
        volatile short step;
        const volatile unsigned char base = 1;
        volatile int Total;
        volatile unsigned short wrapped;
        volatile float ratio = 1;
        volatile char text[10];
        int main(void) {
            for (int round = 0; round < rounds; ++round)
                Total += step + base;
            wrapped = (unsigned short)Total;
            return text[0] + (*(volatile int*)&ratio == 0);
        })");
}

command asking(const std::vector<std::string>& arguments) {
    command words{program()};
    for (const std::string& each : arguments)
        words.insert(words.end(), {"--variable", each});
    return words;
}

} // namespace

BOOST_AUTO_TEST_SUITE(variables)

BOOST_AUTO_TEST_CASE(they_are_set_wherever_they_lie_and_are_read_with_their_sign) {
    BOOST_TEST(statistics_of(asking({"Total"}))["variables"] == R"({"Total":3})"_json);
    const json figures = statistics_of(asking({"rounds=5", "step=-10", "base=0x02", "total", "wrapped", "text.b"}));
    BOOST_TEST(figures["variables"] ==
               R"({"rounds":5,"step":-10,"base":2,"total":-40,"wrapped":65496,"text.b":0})"_json);
    BOOST_TEST(statistics_of(with(asking({"step=4", "Total"}), {"device.c.type=cache", "device.c.size=4K",
                                                                "device.c.write_policy=back"}))["variables"]["Total"] ==
               15);
    BOOST_TEST(statistics_of(with(asking({"step=4", "Total"}),
                                  {"cpu.copies=2"}))["processors"]["cpu_2"]["variables"]["step"] == 4);
}

BOOST_AUTO_TEST_CASE(a_checkpoint_waits_for_them_to_be_set) {
    run_firmware(asking({"rounds=500"}) + command{"--until", "60clk", "--save", scratch("c")});
    BOOST_TEST(statistics_of({"--restore", scratch("c"), "--variable", "Total"})["variables"]["Total"] == 500);
}

BOOST_AUTO_TEST_CASE(what_is_no_whole_number_or_does_not_fit_is_refused) {
    for (const auto& [argument, message] : {std::pair{"round", R"(did you mean "rounds")"},
                                            {"main", "is no variable"},
                                            {"ratio", ".b, .w or .l"},
                                            {"text", ".b, .w or .l"},
                                            {"step=65536", "from -32768 to 65535"},
                                            {"step=1.5", "whole number"}}) {
        const finished_run result = run_firmware(asking({argument}));
        BOOST_TEST(result.status == 125);
        BOOST_TEST(contains_in_order(result.errors, {"--variable", message}));
    }
}

BOOST_AUTO_TEST_SUITE_END()
