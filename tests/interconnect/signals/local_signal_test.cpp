#include "support/bus_bench.hpp"

#include <vp68k/interconnect/wire.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct listener : sc_core::sc_module {
    SC_HAS_PROCESS(listener);
    listener(const sc_core::sc_module_name& name, wire& line, bool is_discreet) : sc_module{name} {
        in.bind(line);
        SC_METHOD(wake);
        is_discreet ? sensitive << finder : sensitive << in;
        dont_initialize();
    }
    void wake() { ++wakes; }

    sc_core::sc_in<bool> in{"in"};
    detail::unwatching_finder finder{in};
    unsigned wakes = 0;
};

} // namespace

BOOST_AUTO_TEST_SUITE(local_signals)

BOOST_AUTO_TEST_CASE(each_way_in_which_a_model_could_notice_a_change_counts_as_watching) {
    const std::vector<std::function<void(const sc_core::sc_signal_in_if<bool>&)>> ways{
        [](const auto& line) { line.read(); },
        [](const auto& line) { line.get_data_ref(); },
        [](const auto& line) { line.event(); },
        [](const auto& line) { line.posedge(); },
        [](const auto& line) { line.negedge(); },
        [](const auto& line) { line.default_event(); },
        [](const auto& line) { line.posedge_event(); },
        [](const auto& line) { line.negedge_event(); },
        [](const auto& line) { line.value_changed_event(); }};
    for (std::size_t index = 0; index < ways.size(); ++index) {
        const wire line;
        bool is_alerted = false;
        line.report_watching_to(is_alerted);
        BOOST_TEST((line.value() && !line.is_watched()));
        ways[index](line);
        BOOST_TEST((line.is_watched() && is_alerted), "way " << index);
    }
}

BOOST_AUTO_TEST_CASE(a_sensitive_process_watches_a_signal_unless_it_can_do_without_the_event) {
    script_runner script;
    wire watched;
    wire unwatched;
    const listener ordinary{"ordinary", watched, false};
    const listener discreet{"discreet", unwatched, true};
    script.simulate([&] {
        watched.write(false);
        unwatched.write(false);
        bus_bench::idle(1);
    });
    BOOST_TEST((ordinary.wakes == 1 && watched.is_watched()));
    BOOST_TEST((discreet.wakes == 1 && !unwatched.is_watched()));
    BOOST_TEST(unwatched.port_count() == 1U);
}

BOOST_AUTO_TEST_CASE(a_local_change_takes_effect_at_once_and_a_later_write_has_its_event) {
    script_runner script;
    local_signal<unsigned> level{"level"};
    script.simulate([&] {
        level.change_locally(3);
        BOOST_TEST(level.value() == 3U);
        level.write(0);
        sc_core::wait(level.kernel_event());
        BOOST_TEST(level.value() == 0U);
    });
}

BOOST_AUTO_TEST_SUITE_END()
