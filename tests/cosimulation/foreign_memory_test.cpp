// Somebody else's memory: its DMI latencies, and what TLM-2.0 asks of those who pass it a payload.

#include "support/bus_bench.hpp"
#include "support/own_kernel.hpp"

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/session.hpp>

#include <fmt/format.h>

#include <sstream>

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr tick ns = 1000;

struct latencies {
    std::array<tick, 2> byte; ///< of a transaction, by direction
    std::array<tick, 2> word;
    tick of_grant; ///< for each byte
};

struct mark : tlm::tlm_extension<mark> {
    [[nodiscard]] tlm::tlm_extension_base* clone() const override { return new mark; }
    void copy_from(const tlm::tlm_extension_base& /*other*/) override {}
};

struct foreign_memory : sc_core::sc_module {
    foreign_memory(const sc_core::sc_module_name& name, const latencies& own) : sc_module{name}, times{own} {
        socket.register_nb_transport_fw(this, &foreign_memory::access);
        socket.register_get_direct_mem_ptr(this, &foreign_memory::grant);
    }

    tlm::tlm_sync_enum access(tlm::tlm_generic_payload& payload, tlm::tlm_phase& /*phase*/, sc_core::sc_time& delay) {
        std::uint8_t* stored = &bytes.at(payload.get_address());
        std::copy_n(payload.is_read() ? stored : payload.get_data_ptr(), payload.get_data_length(),
                    payload.is_read() ? payload.get_data_ptr() : stored);
        delay += to_time((payload.get_data_length() == 1 ? times.byte : times.word).at(payload.is_write() ? 1 : 0));
        ++transactions.at(payload.is_write() ? 1 : 0);
        stale_marks += payload.get_extension<mark>() != nullptr ? 1 : 0;
        payload.set_auto_extension(new mark);
        payload.set_response_status(status);
        payload.set_dmi_allowed(true);
        last = &payload;
        return tlm::TLM_COMPLETED;
    }
    bool grant(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& dmi) {
        dmi.set_dmi_ptr(bytes.data());
        dmi.set_end_address(bytes.size() - 1);
        dmi.allow_read_write();
        dmi.set_read_latency(to_time(times.of_grant));
        dmi.set_write_latency(to_time(times.of_grant));
        return true;
    }

    tlm_utils::simple_target_socket<foreign_memory> socket{"socket"};
    latencies times;
    std::array<std::uint8_t, 0x800> bytes{};
    tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
    std::array<unsigned, 2> transactions{};
    unsigned stale_marks = 0;
    const tlm::tlm_generic_payload* last = nullptr;
};

struct outcome {
    clock_count clocks;
    std::array<unsigned, 2> transactions;
    unsigned stale_marks;
};

/// 100 passes of 46 clocks, with a byte and a word in each direction. With reset and the rest, that is 4,684 clocks.
outcome run_passes(const latencies& times, timing_mode mode, clock_count wait = 0,
                   target_timing timing = target_timing::synchronised) {
    const own_kernel kernel;
    board target{"board", read_board("reference"), mode};
    foreign_memory model{"model", times};
    target.attach(model.socket, {.name = "mine", .base = 0x800000, .size = 0x800, .wait = wait, .timing = timing});
    static const std::string rom = make_rom(R"(lea 0x800000,a0; moveq #99,d1
        1: move.w d1,(a0); move.w (a0),d0; move.b d1,(a0); move.b (a0),d0; nop; dbf d1,1b; nop; move.w #0,EXIT)");
    BOOST_TEST(run_to_end(target, {rom}) == 0);
    return {target.clocks(), model.transactions, model.stale_marks};
}

} // namespace

BOOST_AUTO_TEST_SUITE(foreign_memories)

// At 8 MHz, 187.5 ns are free and each further 125 ns is a wait state.
BOOST_AUTO_TEST_CASE(a_dmi_latency_is_for_each_byte) {
    const latencies times{{200 * ns, 200 * ns}, {400 * ns, 400 * ns}, 200 * ns};
    for (const clock_count wait : {0U, 3U}) {
        const outcome direct = run_passes(times, timing_mode::lt, wait);
        BOOST_TEST(direct.clocks == 4684 + 200 * (1 + 2 + 2 * wait));
        BOOST_TEST(run_passes(times, timing_mode::at, wait).clocks == direct.clocks);
        BOOST_TEST((direct.transactions == std::array{2U, 2U}));
    }
}

BOOST_AUTO_TEST_CASE(a_grant_that_the_first_transactions_belie_is_not_used_in_their_direction) {
    const auto check = [](const latencies& times, clock_count wait_states, std::array<bool, 2> is_used) {
        const outcome found = run_passes(times, timing_mode::lt);
        BOOST_TEST(found.clocks == 4684 + 100 * wait_states);
        BOOST_TEST(run_passes(times, timing_mode::at).clocks == found.clocks);
        for (const std::size_t dir : {0U, 1U})
            BOOST_TEST((found.transactions.at(dir) < 5) == is_used.at(dir));
    };
    // A latency for each access, divided by the four bytes of a bus of 32 bits.
    check({{400 * ns, 400 * ns}, {400 * ns, 400 * ns}, 100 * ns}, 8, {false, false});
    check({{400 * ns, 400 * ns}, {400 * ns, 400 * ns}, 200 * ns}, 8, {false, false});
    check({{400 * ns, 400 * ns}, {400 * ns, 400 * ns}, 400 * ns}, 8, {false, false});
    check({{0, 300 * ns}, {0, 0}, 0}, 1, {true, false});
    check({{100 * ns, 100 * ns}, {100 * ns, 100 * ns}, 25 * ns}, 0, {true, true});
}

BOOST_AUTO_TEST_CASE(on_a_foreign_bus_too_lt_takes_the_clocks_of_the_transactions) {
    const auto clocks_in = [](timing_mode mode) {
        const own_kernel kernel;
        m68000 cpu{"cpu", clock_domain{8e6}, {.mode = mode, .bus = bus_kind::foreign}};
        foreign_memory model{"model", {{400 * ns, 400 * ns}, {400 * ns, 400 * ns}, 100 * ns}};
        std::ranges::copy(assemble(".long 0x800, 8; moveq #99,d1; 1: dbf d1,1b; stop #0x2700"), model.bytes.begin());
        cpu.socket.bind(model.socket);
        cpu.run_until(100'000);
        sc_core::sc_start();
        BOOST_TEST(model.stale_marks == 0U);
        return cpu.state().clock;
    };
    BOOST_TEST(clocks_in(timing_mode::at) == 40U + 4 + 99 * 10 + 14 + 8 + 2 * (6 + 1 + 99 * 2 + 3));
    BOOST_TEST(clocks_in(timing_mode::lt) == clocks_in(timing_mode::at));
}

BOOST_AUTO_TEST_CASE(no_automatic_extension_outlives_its_transaction) {
    for (const target_timing timing : {target_timing::synchronised, target_timing::annotated})
        for (const timing_mode mode : {timing_mode::at, timing_mode::lt})
            BOOST_TEST(run_passes({{}, {}, 900 * ns}, mode, 0, timing).stale_marks == 0U);
}

BOOST_AUTO_TEST_CASE(the_watchdog_leaves_the_status_of_a_late_answer_alone) {
    bus_bench bench{{.timeout = 8}};
    foreign_memory late{"late", {{5000 * ns, 5000 * ns}, {5000 * ns, 5000 * ns}, 0}};
    bench.bus.map(late.socket, {.name = "late", .size = 0x800, .timing = target_timing::annotated});
    bench.simulate([&] {
        bench.path = transport::non_blocking;
        BOOST_TEST(!bench.read_word(0).ok);
        BOOST_TEST(late.last->is_response_ok());
    });
}

BOOST_AUTO_TEST_CASE(a_protocol_error_names_the_address_the_master_and_its_pc_unless_it_is_waived) {
    const auto error_with = [](std::optional<protocol_rule> waived) {
        const own_kernel kernel;
        board target{"board", read_board("reference"), timing_mode::at, protocol_checks::on};
        foreign_memory careless{"careless", {}};
        foreign_memory other{"other", {}};
        careless.status = other.status = tlm::TLM_INCOMPLETE_RESPONSE;
        target.attach(careless.socket, {.name = "careless", .base = 0x800000, .size = 0x800});
        target.attach(other.socket, {.name = "other", .base = 0x900000, .size = 0x800});
        if (waived)
            target.waive("careless", *waived);
        BOOST_TEST(contains(error_of([&] { target.waive("none", protocol_rule::dmi); }), "no target or master"));
        return error_of(
            [&] { run_to_end(target, {make_rom("vector 2, 1f; nop; tst.w 0x800012; 1: tst.w 0x900004")}); });
    };
    const std::string first = R"((rule "response-status"), to "careless" at $800012, from "cpu" at PC $000402)";
    BOOST_TEST(contains(error_with({}), first));
    BOOST_TEST(contains(error_with(protocol_rule::timing), first));
    BOOST_TEST(
        contains(error_with(protocol_rule::response_status), R"(to "other" at $900004, from "cpu" at PC $000408)"));
}

BOOST_AUTO_TEST_SUITE_END()
