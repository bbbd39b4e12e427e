#include "session_targets.hpp"
#include "support/mutation.hpp"
#include "support/tools.hpp"
#include "targets.hpp"

using namespace vp68k::test;

BOOST_AUTO_TEST_SUITE(targets)

BOOST_AUTO_TEST_CASE(each_accepts_its_seeds_and_survives_their_mutations) {
    std::mt19937 random{68};
    for (const fuzz_target& target : fuzz_targets()) {
        const std::vector<std::string> seeds = target.seeds();
        for (const std::string& seed : seeds)
            BOOST_TEST(target.accepts(seed), target.name << " refuses " << seed.substr(0, 60));
        for (unsigned round = 0; round < 200; ++round)
            BOOST_CHECK_NO_THROW(std::ignore = target.accepts(mutated(seeds[round % seeds.size()], random)));
    }
}

BOOST_AUTO_TEST_CASE(a_checkpoint_with_a_time_far_ahead_is_refused_or_runs_to_its_limit) {
    const std::set<std::string> refused = kinds_of_field_refused_with(std::uint64_t{1} << 60U);
    for (const char* kind : {"core.clock", "core.ipl_sample_clock", "core.clocks_due", "cpu.start", "cycle.access",
                             "bus.free_since", "fpu.busy_until", "banks.precharged_at"})
        BOOST_TEST(refused.contains(kind), kind);
    BOOST_TEST(!refused.contains("core.instructions"));
}

BOOST_AUTO_TEST_CASE(a_checkpoint_with_the_number_of_nothing_is_refused_or_runs_to_its_limit) {
    const std::set<std::string> refused = kinds_of_field_refused_with(200);
    BOOST_TEST(refused.contains("traffic.master"));
    BOOST_TEST(!refused.contains("core.instructions"));
}

BOOST_AUTO_TEST_SUITE_END()
