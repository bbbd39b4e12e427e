#include "support/bus_bench.hpp"
#include "support/scripted_target.hpp"

#include <deque>

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr tick period = bus_bench::clock_period;

/// One target of each style, each on a page of its own.
struct fixture {
    fixture() {
        for (const answer_style style : all_answer_styles) {
            auto& added = targets.emplace_back(sc_core::sc_gen_unique_name("target"), style);
            bench.bus.map(added.socket, {.name = added.name(), .base = base_of(style), .size = 256});
        }
    }
    static bus_address base_of(answer_style style) { return 0x1000 * (1 + static_cast<bus_address>(style)); }
    scripted_target& target(answer_style style) { return targets.at(static_cast<std::size_t>(style)); }

    void for_each_style(const std::function<void(scripted_target&, bus_address)>& check) {
        bench.simulate_both_ways([&] {
            for (const answer_style style : all_answer_styles)
                BOOST_TEST_CONTEXT("style " << static_cast<int>(style)) {
                    check(target(style), base_of(style));
                }
        });
    }

    bus_bench bench;
    std::deque<scripted_target> targets;
};

/// An initiator that sends its next request as soon as the base protocol lets it, with no extension.
struct eager_initiator : script_runner {
    explicit eager_initiator(const sc_core::sc_module_name& name) : script_runner{name} {
        socket.register_nb_transport_bw(this, &eager_initiator::respond);
    }
    tlm::tlm_sync_enum respond(tlm::tlm_generic_payload& payload, tlm::tlm_phase& /*phase*/,
                               sc_core::sc_time& /*delay*/) {
        answered.push_back(payload.get_address());
        return tlm::TLM_COMPLETED;
    }

    tlm_utils::simple_initiator_socket<eager_initiator> socket{"socket"};
    std::vector<sc_dt::uint64> answered;
};

} // namespace

BOOST_AUTO_TEST_SUITE(protocol)

BOOST_FIXTURE_TEST_CASE(a_clock_and_a_half_is_free_and_each_further_clock_begun_is_a_wait_state, fixture) {
    for_each_style([&](scripted_target& model, bus_address base) {
        for (const auto& [latency, clocks] : std::map<tick, clock_count>{
                 {0, 4}, {period * 3 / 2, 4}, {period * 3 / 2 + 1, 5}, {period * 5 / 2, 5}, {period * 10, 13}}) {
            model.latency = latency;
            BOOST_TEST(bench.write_word(base + 2, 0xBEEF).clocks == clocks);
            BOOST_TEST(bench.read_word(base + 2).data == 0xBEEFU);
        }
    });
}

BOOST_FIXTURE_TEST_CASE(a_target_is_called_when_as_is_asserted_with_its_own_address_and_the_function_code, fixture) {
    for_each_style([&](scripted_target& model, bus_address base) {
        const clock_count start = bench.now();
        bench.cycle(tlm::TLM_READ_COMMAND, base + 6, 2, 0, function_code::user_program);
        BOOST_TEST(model.requests.back().kernel_time == (start + 1) * period);
        BOOST_TEST(model.requests.back().time == (start + 1) * period);
        BOOST_TEST(model.requests.back().address == 6U);
        BOOST_TEST((model.requests.back().fc == function_code::user_program));
    });
}

BOOST_FIXTURE_TEST_CASE(end_resp_comes_when_as_is_negated, fixture) {
    bench.simulate_both_ways([&] {
        for (const answer_style style : {answer_style::updated, answer_style::backward, answer_style::four_phases}) {
            target(style).latency = 3 * period;
            bench.read_word(base_of(style));
            BOOST_TEST(target(style).response_ends.back() == current_tick() - period / 2);
        }
        bench.read_word(base_of(answer_style::completed));
        BOOST_TEST(target(answer_style::completed).response_ends.empty());
    });
}

BOOST_FIXTURE_TEST_CASE(any_error_response_is_a_bus_error, fixture) {
    for_each_style([&](scripted_target& model, bus_address base) {
        model.status = tlm::TLM_COMMAND_ERROR_RESPONSE;
        const auto cycle = bench.read_word(base);
        BOOST_TEST(!cycle.ok);
        BOOST_TEST(cycle.clocks == 5U);
    });
}

BOOST_FIXTURE_TEST_CASE(the_watchdog_abandons_a_slow_target_and_its_late_answer_does_no_harm, fixture) {
    for_each_style([&](scripted_target& model, bus_address base) {
        model.latency = 64 * period;
        BOOST_TEST(bench.read_word(base).ok);
        model.latency = 80 * period;
        const auto cycle = bench.write_word(base, 0x1111);
        BOOST_TEST(!cycle.ok);
        BOOST_TEST(cycle.clocks == 68U);
        bench.idle(20);
        model.latency = 0;
        bench.write_word(base, 0x2222);
        BOOST_TEST(bench.read_word(base).data == 0x2222U);
    });
}

BOOST_FIXTURE_TEST_CASE(a_request_waits_until_the_abandoned_one_before_it_is_accepted, fixture) {
    bench.simulate_both_ways([&] {
        scripted_target& model = target(answer_style::backward);
        model.latency = 80 * period;
        const clock_count start = bench.now();
        bench.read_word(base_of(answer_style::backward));
        model.latency = 0;
        BOOST_TEST(bench.read_word(base_of(answer_style::backward)).ok);
        BOOST_TEST(model.requests.back().time == (start + 81) * period);
    });
}

BOOST_AUTO_TEST_CASE(a_memory_may_answer_an_annotated_request_by_any_path) {
    bus_bench bench;
    std::deque<scripted_target> memories;
    for (const answer_style style : all_answer_styles) {
        auto& added = memories.emplace_back(sc_core::sc_gen_unique_name("memory"), style);
        added.latency = 2 * period;
        bench.bus.map(added.socket, {.name = added.name(),
                                     .base = fixture::base_of(style),
                                     .size = 256,
                                     .wait = 1,
                                     .timing = target_timing::annotated});
    }
    bench.simulate_both_ways([&] {
        for (const answer_style style : all_answer_styles) {
            BOOST_TEST(bench.write_word(fixture::base_of(style), 0xF00D).clocks == 6U);
            BOOST_TEST(bench.read_word(fixture::base_of(style)).data == 0xF00DU);
        }
    });
}

BOOST_AUTO_TEST_CASE(a_second_request_waits_its_turn_and_one_without_the_extension_is_supervisor_data) {
    eager_initiator master{"master"};
    system_bus bus{"bus", clock_domain{8e6}};
    scripted_target model{"target", answer_style::four_phases};
    model.latency = 5 * period;
    master.socket.bind(checked(bus.socket));
    bus.map(model.socket, {.name = "target", .base = 0x100, .size = 256});
    master.simulate([&] {
        std::array<payload_pool, 2> pools;
        for (unsigned index = 0; index < pools.size(); ++index) {
            bus_payload& payload = pools.at(index).next();
            payload.prepare(tlm::TLM_READ_COMMAND, 0x100 + index, 1);
            payload.clear_extension<bus_extension>();
            tlm::tlm_phase phase = tlm::BEGIN_REQ;
            sc_core::sc_time delay;
            BOOST_TEST(master.socket->nb_transport_fw(payload, phase, delay) ==
                       (index == 0 ? tlm::TLM_UPDATED : tlm::TLM_ACCEPTED));
        }
        wait_until(20 * period);
        BOOST_TEST((master.answered == std::vector<sc_dt::uint64>{0x100, 0x101}));
        BOOST_TEST(model.requests.at(1).time == 5 * period);
        BOOST_TEST((model.requests.at(1).fc == function_code::supervisor_data));
    });
}

BOOST_AUTO_TEST_CASE(the_pool_reuses_a_payload_unless_somebody_holds_it) {
    payload_pool pool;
    bus_payload* first = &pool.next();
    BOOST_TEST(&pool.next() == first);
    first->acquire();
    bus_payload* second = &pool.next();
    BOOST_TEST(second != first);
    first->release();
    second->acquire();
    BOOST_TEST(&pool.next() == first);
    BOOST_TEST(pool.allocated() == 2U);
}

BOOST_AUTO_TEST_SUITE_END()
