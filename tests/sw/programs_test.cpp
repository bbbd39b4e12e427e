#include "support/tools.hpp"

#include <sstream>

using namespace vp68k::test;

BOOST_AUTO_TEST_SUITE(programs)

BOOST_AUTO_TEST_CASE(the_demo_moves_its_lights_every_50_ms_and_recovers_from_a_bus_error) {
    const finished_run demo = run_in_both_modes({built("sw/demo.elf")});
    BOOST_TEST(demo.status == 0);
    BOOST_TEST(demo.errors.empty());
    BOOST_TEST(contains(demo.output, "bus error at $800000, recovered\r\n"));
    const auto clock_after = [&](const std::string& lights) {
        return std::stoul(demo.output.substr(demo.output.find(lights + "  clock ") + lights.size() + 8));
    };
    BOOST_TEST(clock_after(".......##.......") - clock_after("#..............#") == 7 * 400'000U);
}

BOOST_AUTO_TEST_CASE(each_benchmark_workload_passes_its_own_check) {
    for (const std::string name : {"mix", "copy", "sort", "crc", "interrupts"})
        BOOST_TEST(run_in_both_modes({built("sw/" + name + "-once.elf")}).status == 0, name);
}

BOOST_AUTO_TEST_CASE(the_runtime_computes_as_the_host_does_and_makes_no_unaligned_access) {
    const finished_run check = run_in_both_modes({built("tests/sw/runtime_check.elf")});
    BOOST_TEST(check.status == 42);
    std::istringstream printed{check.output};
    const auto next = [&] {
        std::uint32_t value = 0;
        printed >> std::hex >> value;
        return value;
    };
    unsigned pairs = 0;
    for (std::uint32_t left = next(); printed; left = next(), ++pairs) {
        const std::uint32_t right = next();
        BOOST_TEST_REQUIRE(right != 0U);
        BOOST_TEST(next() == left * right);
        BOOST_TEST(next() == left / right);
        BOOST_TEST(next() == left % right);
        BOOST_TEST(static_cast<std::int32_t>(next()) ==
                   static_cast<std::int32_t>(left) / static_cast<std::int32_t>(right));
        BOOST_TEST(static_cast<std::int32_t>(next()) ==
                   static_cast<std::int32_t>(left) % static_cast<std::int32_t>(right));
    }
    BOOST_TEST(pairs == 81U);
}

BOOST_AUTO_TEST_SUITE_END()
