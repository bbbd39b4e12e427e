#include "support/bus_bench.hpp"

#include <tlm_utils/simple_target_socket.h>

using namespace vp68k;
using namespace vp68k::test;

namespace {

/// An initiator and a target that do whatever the test says, with a checker between them.
struct rogue_pair : script_runner {
    explicit rogue_pair(const sc_core::sc_module_name& name) : script_runner{name} {
        initiator.register_nb_transport_bw(this, &rogue_pair::answer);
        target.register_nb_transport_fw(this, &rogue_pair::answer);
        target.register_b_transport(this, &rogue_pair::answer_blocking);
        target.register_get_direct_mem_ptr(this, &rogue_pair::grant);
        target.register_transport_dbg(this, &rogue_pair::debug);
        initiator.bind(checker.from_initiator);
        checker.to_target.bind(target);
        sc_core::sc_report_handler::set_actions(protocol_checker::report_type, sc_core::SC_CACHE_REPORT);
        for (payload_pool& pool : pools)
            payloads.push_back(&pool.next());
        for (bus_payload* each : payloads)
            each->prepare(tlm::TLM_READ_COMMAND, 0x10, 2);
    }

    tlm::tlm_sync_enum answer(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_phase& phase,
                              sc_core::sc_time& /*delay*/) {
        return std::exchange(callee, accept)(phase);
    }
    void answer_blocking(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
        payload.set_data_length(1);
    }
    bool grant(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& dmi) {
        dmi.set_end_address(dmi_end);
        return std::exchange(dmi_end, 0) != 0;
    }
    unsigned debug(tlm::tlm_generic_payload& payload) { return payload.get_data_length() + 1; }

    void forward(tlm::tlm_phase phase, std::size_t which = 0, tick delay = 0) {
        sc_core::sc_time annotated = to_time(delay);
        initiator->nb_transport_fw(*payloads.at(which), phase, annotated);
    }
    void backward(tlm::tlm_phase phase, std::size_t which = 0) {
        sc_core::sc_time delay;
        if (phase == tlm::BEGIN_RESP)
            payloads.at(which)->set_response_status(tlm::TLM_OK_RESPONSE);
        target->nb_transport_bw(*payloads.at(which), phase, delay);
    }
    static tlm::tlm_sync_enum accept(tlm::tlm_phase& /*phase*/) { return tlm::TLM_ACCEPTED; }

    tlm_utils::simple_initiator_socket<rogue_pair> initiator{"initiator"};
    tlm_utils::simple_target_socket<rogue_pair> target{"target"};
    protocol_checker checker{"checker"};
    std::array<payload_pool, 2> pools;
    std::vector<bus_payload*> payloads;
    std::function<tlm::tlm_sync_enum(tlm::tlm_phase&)> callee = accept; ///< for the next call only
    sc_dt::uint64 dmi_end = 0;
};

struct fixture {
    /// The last rule that the action breaks.
    std::string verdict_on(const std::function<void()>& action) {
        std::string verdict;
        pair.simulate([&] {
            action();
            const sc_core::sc_report* report = sc_core::sc_report_handler::get_cached_report();
            verdict = report != nullptr ? report->get_msg() : "";
        });
        return verdict;
    }
    std::string verdict_on_request() {
        return verdict_on([&] { pair.forward(tlm::BEGIN_REQ); });
    }
    void callee_returns(tlm::tlm_sync_enum status, tlm::tlm_phase_enum next) {
        pair.callee = [=](tlm::tlm_phase& phase) {
            phase = next;
            return status;
        };
    }

    rogue_pair pair{"pair"};
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(checker, fixture)

BOOST_AUTO_TEST_CASE(two_transactions_may_overlap) {
    BOOST_TEST(verdict_on([&] {
                   pair.forward(tlm::BEGIN_REQ), pair.backward(tlm::END_REQ), pair.forward(tlm::BEGIN_REQ, 1);
                   pair.backward(tlm::BEGIN_RESP, 1), pair.forward(tlm::END_RESP, 1), pair.backward(tlm::BEGIN_RESP),
                       pair.forward(tlm::END_RESP);
               }) == "");
}

BOOST_AUTO_TEST_CASE(a_second_request_before_the_first_is_accepted) {
    BOOST_TEST(contains(verdict_on([&] { pair.forward(tlm::BEGIN_REQ), pair.forward(tlm::BEGIN_REQ, 1); }),
                        "pair.checker: request exclusion"));
}

BOOST_AUTO_TEST_CASE(a_second_response_before_the_first_has_ended) {
    BOOST_TEST(contains(verdict_on([&] {
                            pair.forward(tlm::BEGIN_REQ), pair.backward(tlm::BEGIN_RESP),
                                pair.forward(tlm::BEGIN_REQ, 1), pair.backward(tlm::BEGIN_RESP, 1);
                        }),
                        "response exclusion"));
}

BOOST_AUTO_TEST_CASE(end_req_after_begin_resp) {
    BOOST_TEST(contains(
        verdict_on([&] { pair.forward(tlm::BEGIN_REQ), pair.backward(tlm::BEGIN_RESP), pair.backward(tlm::END_REQ); }),
        "in the order"));
}

BOOST_AUTO_TEST_CASE(a_phase_on_the_wrong_path) {
    BOOST_TEST(contains(verdict_on([&] { pair.forward(tlm::BEGIN_REQ), pair.forward(tlm::END_REQ); }), "forward path"));
}

BOOST_AUTO_TEST_CASE(a_response_to_no_request) {
    BOOST_TEST(contains(verdict_on([&] { pair.backward(tlm::BEGIN_RESP); }), "has not begun"));
}

BOOST_AUTO_TEST_CASE(a_payload_that_is_still_under_way) {
    BOOST_TEST(contains(
        verdict_on([&] { pair.forward(tlm::BEGIN_REQ), pair.backward(tlm::END_REQ), pair.forward(tlm::BEGIN_REQ); }),
        "sent again"));
}

BOOST_AUTO_TEST_CASE(a_response_earlier_than_its_request) {
    BOOST_TEST(contains(verdict_on([&] { pair.forward(tlm::BEGIN_REQ, 0, 100), pair.backward(tlm::BEGIN_RESP); }),
                        "back in time"));
}

BOOST_AUTO_TEST_CASE(a_stale_response_status) {
    pair.payloads[0]->set_response_status(tlm::TLM_OK_RESPONSE);
    BOOST_TEST(contains(verdict_on_request(), "TLM_INCOMPLETE_RESPONSE"));
}

BOOST_AUTO_TEST_CASE(a_payload_with_no_memory_manager) {
    pair.payloads[0]->set_mm(nullptr);
    BOOST_TEST(contains(verdict_on_request(), "memory manager"));
}

BOOST_AUTO_TEST_CASE(completion_with_no_response_status) {
    callee_returns(tlm::TLM_COMPLETED, tlm::BEGIN_REQ);
    BOOST_TEST(contains(verdict_on_request(), "must set the response status"));
}

BOOST_AUTO_TEST_CASE(accepted_with_a_new_phase) {
    callee_returns(tlm::TLM_ACCEPTED, tlm::END_REQ);
    BOOST_TEST(contains(verdict_on_request(), "with TLM_ACCEPTED"));
}

BOOST_AUTO_TEST_CASE(waiting_in_nb_transport) {
    pair.callee = [](tlm::tlm_phase&) { return sc_core::wait(sc_core::SC_ZERO_TIME), tlm::TLM_ACCEPTED; };
    BOOST_TEST(contains(verdict_on_request(), "must not wait"));
}

BOOST_AUTO_TEST_CASE(calling_back_from_within_nb_transport) {
    pair.callee = [&](tlm::tlm_phase&) { return pair.backward(tlm::END_REQ), tlm::TLM_ACCEPTED; };
    BOOST_TEST(contains(verdict_on_request(), "from within nb_transport"));
}

BOOST_AUTO_TEST_CASE(a_target_that_changes_the_length) {
    sc_core::sc_time delay;
    BOOST_TEST(
        contains(verdict_on([&] { pair.initiator->b_transport(*pair.payloads[0], delay); }), "must not change during"));
}

BOOST_AUTO_TEST_CASE(a_dmi_range_that_misses_the_address) {
    tlm::tlm_dmi dmi;
    BOOST_TEST(contains(verdict_on([&] { pair.initiator->get_direct_mem_ptr(*pair.payloads[0], dmi); }),
                        "must hold the address"));
}

BOOST_AUTO_TEST_CASE(a_dmi_grant_with_no_pointer) {
    tlm::tlm_dmi dmi;
    pair.dmi_end = 0xFF;
    BOOST_TEST(contains(verdict_on([&] { pair.initiator->get_direct_mem_ptr(*pair.payloads[0], dmi); }),
                        "must have a pointer"));
}

BOOST_AUTO_TEST_CASE(a_debug_access_that_moves_too_much) {
    BOOST_TEST(contains(verdict_on([&] { pair.initiator->transport_dbg(*pair.payloads[0]); }), "more bytes"));
}

// TLM-2.0, 7.7: no target may change these.
BOOST_AUTO_TEST_CASE(a_target_that_changes_what_is_the_initiators) {
    std::array<unsigned char, 2> enables{};
    bus_payload& payload = *pair.payloads[0];
    const auto verdict_after = [&](tlm::tlm_command command, const std::function<void()>& change) {
        sc_core::sc_report_handler::clear_cached_report();
        enables = {TLM_BYTE_ENABLED, TLM_BYTE_DISABLED};
        payload.prepare(command, 0x10, 2);
        payload.set_byte_enable_ptr(enables.data());
        payload.set_byte_enable_length(2);
        pair.callee = [&](tlm::tlm_phase&) {
            change();
            payload.set_response_status(tlm::TLM_OK_RESPONSE);
            return tlm::TLM_COMPLETED;
        };
        pair.forward(tlm::BEGIN_REQ);
        const sc_core::sc_report* report = sc_core::sc_report_handler::get_cached_report();
        return std::string{report != nullptr ? report->get_msg() : ""};
    };
    pair.simulate([&] {
        constexpr tlm::tlm_command read = tlm::TLM_READ_COMMAND;
        BOOST_TEST(verdict_after(read, [&] { ++payload.data[0]; }) == "");
        BOOST_TEST(contains(verdict_after(read, [&] { ++payload.data[1]; }), "a byte that is disabled"));
        BOOST_TEST(
            contains(verdict_after(read, [&] { enables[1] = TLM_BYTE_ENABLED; }), "byte enables must not change"));
        BOOST_TEST(contains(verdict_after(read, [&] { payload.set_byte_enable_length(1); }), "byte-enables"));
        BOOST_TEST(contains(verdict_after(read, [&] { payload.set_streaming_width(1); }), "streaming-width"));
        BOOST_TEST(contains(verdict_after(tlm::TLM_WRITE_COMMAND, [&] { ++payload.data[0]; }),
                            R"((rule "write-data"), at $000010)"));
        pair.checker.waive(protocol_rule::write_data);
        BOOST_TEST(verdict_after(tlm::TLM_WRITE_COMMAND, [&] { ++payload.data[0]; }) == "");
    });
}

BOOST_AUTO_TEST_CASE(a_byte_enable_that_is_neither_on_nor_off) {
    unsigned char enable = 1;
    pair.payloads[0]->set_byte_enable_ptr(&enable);
    pair.payloads[0]->set_byte_enable_length(1);
    BOOST_TEST(contains(verdict_on_request(), "0 or 0xff"));
}

BOOST_AUTO_TEST_CASE(a_dmi_descriptor_that_has_been_used_before) {
    tlm::tlm_dmi dmi;
    dmi.set_read_latency(to_time(1));
    pair.dmi_end = 0;
    pair.payloads[0]->set_address(0);
    BOOST_TEST(
        contains(verdict_on([&] { pair.initiator->get_direct_mem_ptr(*pair.payloads[0], dmi); }), "initial state"));
}

BOOST_AUTO_TEST_SUITE_END()
