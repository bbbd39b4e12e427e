#include "support/bus_bench.hpp"

#include <vp68k/interconnect/access_time.hpp>
#include <vp68k/peripherals/memory.hpp>

#include <deque>

using namespace vp68k;
using namespace vp68k::test;
using enum function_code;

namespace {

struct fixture : bus_bench {
    fixture() : bus_bench{{}, "bench"} {}

    /// A RAM of `banks` times 256 bytes, all of a bank being `fill` plus the bank's number.
    std::size_t add_ram(std::uint8_t fill, region where, unsigned banks = 1) {
        memory& added = rams.emplace_back(sc_core::sc_gen_unique_name("ram"), memory_kind::ram, 256 * banks);
        for (std::size_t index = 0; index < added.size(); ++index)
            added.bytes()[index] = static_cast<std::uint8_t>(fill + index / 256);
        where.size = where.size != 0 ? where.size : 256;
        where.timing = target_timing::annotated;
        return bus.map(checked(added.socket), where);
    }
    outcome read_as(function_code fc, bus_address address) { return cycle(tlm::TLM_READ_COMMAND, address, 1, 0, fc); }
    outcome write_as(function_code fc, bus_address address, unsigned data) {
        return cycle(tlm::TLM_WRITE_COMMAND, address, 1, data, fc);
    }
    std::optional<tlm::tlm_dmi> grant(tlm::tlm_command command, function_code fc, bus_address address) {
        bus_payload payload;
        payload.prepare(command, address, 2);
        payload.signals.space = fc;
        tlm::tlm_dmi dmi;
        return socket->get_direct_mem_ptr(payload, dmi) ? std::optional{dmi} : std::nullopt;
    }

    std::deque<memory> rams;
};

} // namespace

BOOST_AUTO_TEST_SUITE(real_decoding)

BOOST_FIXTURE_TEST_CASE(a_code_that_may_not_write_gets_a_bus_error_and_no_dmi_for_writes, fixture) {
    add_ram(1, {.name = "ram", .readers = {user_data, supervisor_data}, .writers = {supervisor_data}});
    simulate_both_ways([&] {
        BOOST_TEST(write_as(supervisor_data, 0, 7).ok);
        const outcome refused = write_as(user_data, 0, 9);
        BOOST_TEST(!refused.ok);
        BOOST_TEST(refused.clocks == 5U);
        BOOST_TEST(read_as(user_data, 0).data == 7U);
        BOOST_TEST(!read_as(user_program, 0).ok);

        BOOST_TEST(!grant(tlm::TLM_READ_COMMAND, user_data, 0).value().is_write_allowed());
        BOOST_TEST(!grant(tlm::TLM_WRITE_COMMAND, user_data, 0));
        BOOST_TEST(!grant(tlm::TLM_READ_COMMAND, user_program, 0));
        BOOST_TEST(grant(tlm::TLM_WRITE_COMMAND, supervisor_data, 0).value().is_write_allowed());
    });
}

BOOST_FIXTURE_TEST_CASE(each_code_can_have_a_space_of_its_own, fixture) {
    const std::array codes{user_data, user_program, supervisor_data, supervisor_program};
    for (const function_code code : codes)
        add_ram(static_cast<std::uint8_t>(code), {.name = "ram", .spaces = {code}});
    BOOST_TEST(contains(error_of([&] { bus.regions().check_free({.name = "late", .size = 2}); }), "overlaps"));
    simulate_both_ways([&] {
        for (const function_code code : codes) {
            BOOST_TEST(read_as(code, 0x10).data == static_cast<unsigned>(code));
            BOOST_TEST(*grant(tlm::TLM_READ_COMMAND, code, 0).value().get_dmi_ptr() == static_cast<unsigned>(code));
        }
        BOOST_TEST(!read_as(static_cast<function_code>(3), 0x10).ok);
    });
}

BOOST_FIXTURE_TEST_CASE(a_partly_decoded_region_answers_whatever_its_ignored_lines_are, fixture) {
    add_ram(1, {.name = "partial", .base = 0x010000, .ignored_lines = 0xF00400});
    add_ram(2, {.name = "between", .base = 0x010200});
    BOOST_TEST(contains(error_of([&] { bus.regions().check_free({.name = "late", .base = 0x7104FF, .size = 1}); }),
                        R"(overlaps "partial")"));
    simulate_both_ways([&] {
        write_word(0xA10410, 0x1234);
        for (const bus_address address : {0x010010U, 0x010410U, 0xF10010U})
            BOOST_TEST(read_word(address).data == 0x1234U);
        BOOST_TEST(read_byte(0x010210).data == 2U);
        BOOST_TEST(!read_word(0x110210).ok);
        BOOST_TEST(grant(tlm::TLM_READ_COMMAND, user_data, 0xA10410).value().get_start_address() == 0xA10400U);
    });
}

BOOST_FIXTURE_TEST_CASE(an_overlay_lasts_for_its_cycles_wherever_they_go_and_reset_brings_it_back, fixture) {
    wire reset_n;
    bus.reset_n.bind(reset_n);
    add_ram(1, {.name = "ram"});
    bus.end_overlay(add_ram(2, {.name = "boot", .size = 8, .layer = region_layer::overlay}), {.cycles = 4});
    simulate_both_ways([&] {
        BOOST_TEST(!grant(tlm::TLM_READ_COMMAND, supervisor_data, 0x10));
        for (const auto& [address, data] : {std::pair{0U, 2U}, {8U, 1U}, {0x10U, 1U}, {7U, 2U}, {7U, 1U}})
            BOOST_TEST(read_byte(address).data == data);
        BOOST_TEST(grant(tlm::TLM_READ_COMMAND, supervisor_data, 0x10).value().get_start_address() == 0U);
        for (const bool level : {false, true}) {
            reset_n.write(level);
            idle(10);
        }
        BOOST_TEST(invalidated.at(0).first == 0U);
    });
}

BOOST_FIXTURE_TEST_CASE(writes_pass_under_a_read_overlay_until_one_to_its_register_ends_it, fixture) {
    add_ram(1, {.name = "ram"});
    const std::size_t control = add_ram(0, {.name = "register", .base = 0x1000});
    bus.end_overlay(add_ram(2, {.name = "boot", .size = 16, .layer = region_layer::read_overlay}),
                    {.write_to = control});
    simulate([&] {
        write_byte(0, 9);
        read_byte(0x1000);
        BOOST_TEST(read_byte(0).data == 2U);
        BOOST_TEST(grant(tlm::TLM_READ_COMMAND, supervisor_data, 0x20).value().get_start_address() == 16U);
        BOOST_TEST(!grant(tlm::TLM_WRITE_COMMAND, supervisor_data, 0).value().is_read_allowed());
        BOOST_TEST(!grant(tlm::TLM_WRITE_COMMAND, supervisor_data, 0x1000));
        write_byte(0x1000, 0);
        BOOST_TEST(read_byte(0).data == 9U);
        BOOST_TEST((invalidated.at(0) == std::pair<sc_dt::uint64, sc_dt::uint64>{0, 15}));
    });
}

BOOST_FIXTURE_TEST_CASE(a_bank_switch_takes_effect_with_the_next_cycle_and_withdraws_dmi, fixture) {
    const std::size_t window = add_ram(10, {.name = "banked", .base = 0x1000}, 3);
    simulate_both_ways([&] {
        for (const unsigned bank : {2U, 1U, 0U}) {
            BOOST_TEST(grant(tlm::TLM_READ_COMMAND, user_data, 0x1000).value().get_end_address() == 0x10FFU);
            invalidated.clear();
            bus.select_bank(window, bank);
            BOOST_TEST(invalidated.size() == 1U);
            BOOST_TEST(read_byte(0x10FF).data == 10 + bank);
            BOOST_TEST(inspect(0x1000, 1).at(0) == 10 + bank);
            BOOST_TEST(*grant(tlm::TLM_READ_COMMAND, user_data, 0x1000).value().get_dmi_ptr() == 10 + bank);
        }
    });
}

BOOST_FIXTURE_TEST_CASE(reads_and_writes_have_wait_states_of_their_own, fixture) {
    add_ram(0, {.name = "ram", .wait = 1, .read_wait = 2, .write_wait = 5});
    simulate_both_ways([&] {
        BOOST_TEST(read_word(0).clocks == 7U);
        BOOST_TEST(write_word(0, 0).clocks == 10U);
        const tlm::tlm_dmi dmi = grant(tlm::TLM_READ_COMMAND, user_data, 0).value();
        BOOST_TEST(2 * (dmi.get_write_latency().value() - dmi.get_read_latency().value()) == 3 * clock_period);
    });
}

BOOST_FIXTURE_TEST_CASE(an_access_waits_for_a_refresh_and_a_refresh_for_an_access, fixture) {
    add_ram(0, {.name = "dram", .refresh = {.interval = 100, .length = 4}});
    const auto read_at = [&](clock_count clock) {
        idle(clock - now() % 1000);
        return read_word(0).clocks;
    };
    simulate_both_ways([&] {
        BOOST_TEST(read_at(100) == 8U);
        BOOST_TEST(read_at(203) == 5U);
        BOOST_TEST(read_at(304) == 4U);
        BOOST_TEST(read_at(399) == 4U);
        BOOST_TEST(read_at(403) == 8U);
        BOOST_TEST(read_at(850) == 4U);
        BOOST_TEST(!grant(tlm::TLM_READ_COMMAND, user_data, 0));
        idle(1000 - now() % 1000);

        for (int count = 0; count < 240; ++count) // each hundred clocks hold 24 reads and a refresh
            read_word(0);
        BOOST_TEST(now() % 1000 == 0U);
    });
}

// TS68000, 8.8: data is due 3 clocks after S1 begins and 2.5 after S2 does, less the delays 6 or 9 and the set-up 27.
BOOST_AUTO_TEST_CASE(access_times_become_wait_states_by_the_data_sheets_delays_and_set_up_times) {
    struct row {
        double megahertz, from_address, from_select, write_pulse;
    };
    for (const row& limit : {row{8, 300, 237.5, 115}, {10, 240, 185, 95}, {12.5, 180, 140, 80}, {4, 675, 550, 302.5}}) {
        const clock_domain clock{limit.megahertz * 1e6};
        const double period = 1000 / limit.megahertz;
        for (const auto& [over, waits] : {std::pair{0.0, 0U}, {1.0, 1U}, {period, 1U}, {period + 1, 2U}}) {
            BOOST_TEST_CONTEXT(limit.megahertz << " MHz, " << over << " ns over") {
                const auto seconds = [over = over](double nanoseconds) { return (nanoseconds + over) / 1e9; };
                const access_times pulse{.write_pulse = seconds(limit.write_pulse)};
                BOOST_TEST(wait_states_for(clock, {seconds(limit.from_address)}, direction::read) == waits);
                BOOST_TEST(wait_states_for(clock, {0, seconds(limit.from_select)}, direction::read) == waits);
                BOOST_TEST(wait_states_for(clock, pulse, direction::write) == waits);
                BOOST_TEST(wait_states_for(clock, pulse, direction::read) == 0U);
            }
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
