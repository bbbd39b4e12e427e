// What a bus grants, and what each interconnect on the way does to the grant.

#include "support/bus_bench.hpp"

#include <vp68k/interconnect/bus_arbiter.hpp>
#include <vp68k/interconnect/grants.hpp>
#include <vp68k/peripherals/address_translator.hpp>
#include <vp68k/peripherals/latch.hpp>
#include <vp68k/peripherals/memory.hpp>

#include <tlm_utils/simple_target_socket.h>

using namespace vp68k;
using namespace vp68k::test;

namespace {

using grant_of = grant_request::kind;

struct answer {
    bool has_dmi;
    bool is_vouched_for;
    tlm::tlm_dmi dmi;
    grant_request request;
};

struct requester : script_runner {
    explicit requester(const sc_core::sc_module_name& name) : script_runner{name} {
        socket.register_invalidate_direct_mem_ptr(this, &requester::invalidate);
    }

    answer ask(grant_of wanted, bus_address address, unsigned bytes = 1) {
        bus_payload payload;
        payload.prepare(tlm::TLM_READ_COMMAND, address, bytes);
        grant_request request{wanted};
        tlm::tlm_dmi dmi;
        const bool has_dmi = ask_for_grant(socket, payload, request, dmi);
        BOOST_TEST(payload.get_extension<grant_request>() == nullptr);
        return {has_dmi, request.is_vouched_for(socket), dmi, request};
    }
    [[nodiscard]] bool has_lost(bus_address address) const {
        return std::ranges::any_of(
            revoked, [&](const auto& range) { return range.first <= address && address <= range.second; });
    }
    void invalidate(sc_dt::uint64 first, sc_dt::uint64 last) { revoked.emplace_back(first, last); }

    tlm_utils::simple_initiator_socket<requester> socket{"socket"};
    std::vector<std::pair<sc_dt::uint64, sc_dt::uint64>> revoked;
};

/// Somebody else's interconnect, which forwards requests for DMI and knows nothing of other grants.
struct plain_bridge : sc_core::sc_module {
    explicit plain_bridge(const sc_core::sc_module_name& name) : sc_module{name} {
        in.register_get_direct_mem_ptr(this, &plain_bridge::forward);
    }
    bool forward(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) { return out->get_direct_mem_ptr(payload, dmi); }

    tlm_utils::simple_target_socket<plain_bridge> in{"in"};
    tlm_utils::simple_initiator_socket<plain_bridge> out{"out"};
};

struct chip_without_promise : chip {
    explicit chip_without_promise(const sc_core::sc_module_name& name) : chip{name, 1} {}
    tick update() override { return never; }
};

/// Nothing leads from the requester to the bus yet.
struct fixture {
    static constexpr bus_address high_latch = 0x1000, low_latch = 0x1001, latch_on_e = 0x2000;

    fixture() {
        bus.map(checked(ram.socket), {.name = "ram", .size = 0x100, .timing = target_timing::immediate});
        bus.map(checked(high.socket), {.name = "high", .base = high_latch, .size = 1, .wait = 3});
        bus.map(checked(low.socket), {.name = "low", .base = low_latch, .size = 1, .wait = 1});
        bus.map(checked(slow.socket), {.name = "slow", .base = latch_on_e, .size = 1, .ending = termination::vpa});
    }
    void bind_straight() { master.socket.bind(checked(bus.socket)); }

    clock_domain clock{8e6};
    requester master{"master"};
    system_bus bus{"bus", clock};
    memory ram{"ram", memory_kind::ram, 0x100};
    latch high{"high", 0x12}, low{"low", 0x34}, slow{"slow"};
};

unsigned read_through(const port_route::lane& lane) {
    return lane.port->read_at(current_tick(), lane.offset, lane.bytes, nullptr);
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(grants, fixture)

BOOST_AUTO_TEST_CASE(a_port_reaches_the_register_and_has_the_timing_of_its_region) {
    bind_straight();
    master.simulate([&] {
        const answer got = master.ask(grant_of::port, high_latch);
        BOOST_TEST(!got.has_dmi);
        BOOST_TEST_REQUIRE((got.is_vouched_for && got.request.route.lane_count == 1));
        BOOST_TEST(read_through(got.request.route.lanes()[0]) == 0x12U);
        BOOST_TEST(got.request.route.timing.end_of_cycle(100) == 107U);
        BOOST_TEST(!got.request.route.ends_with_vpa);
        BOOST_TEST(master.ask(grant_of::port, latch_on_e).request.route.ends_with_vpa);
    });
}

BOOST_AUTO_TEST_CASE(a_word_has_a_port_on_each_lane_and_waits_for_the_slower) {
    bind_straight();
    master.simulate([&] {
        const port_route route = master.ask(grant_of::port, high_latch, 2).request.route;
        BOOST_TEST_REQUIRE(route.lane_count == 2);
        for (const port_route::lane& each : route.lanes())
            BOOST_TEST(read_through(each) == (each.first_byte == 0 ? 0x12U : 0x34U));
        BOOST_TEST(route.timing.wait == 3U);
    });
}

BOOST_AUTO_TEST_CASE(there_is_no_port_to_a_chip_that_has_not_promised_nor_to_an_unmapped_address) {
    chip_without_promise silent{"silent"};
    bus.map(checked(silent.socket), {.name = "silent", .base = 0x3000, .size = 1});
    bind_straight();
    master.simulate([&] {
        BOOST_TEST(!master.ask(grant_of::port, 0x3000).is_vouched_for);
        BOOST_TEST(!master.ask(grant_of::port, 0x4000).is_vouched_for);
    });
}

BOOST_AUTO_TEST_CASE(an_interconnect_that_does_not_know_the_contract_passes_on_memory_and_no_more) {
    plain_bridge bridge{"bridge"};
    master.socket.bind(checked(bridge.in));
    bridge.out.bind(checked(bus.socket));
    master.simulate([&] {
        BOOST_TEST(master.ask(grant_of::memory, 0).has_dmi);
        BOOST_TEST(!master.ask(grant_of::port, high_latch).is_vouched_for);
        BOOST_TEST(!master.ask(grant_of::interrupts, 0).is_vouched_for);
    });
}

BOOST_AUTO_TEST_CASE(an_arbiter_passes_on_each_grant_and_its_revocation_and_asks_when_cycles_end) {
    bus_arbiter arbiter{"arbiter", clock};
    master.socket.bind(checked(arbiter.from_processor));
    arbiter.to_bus.bind(checked(bus.socket));
    master.simulate([&] {
        for (const answer& got : {master.ask(grant_of::memory, 0), master.ask(grant_of::port, high_latch)})
            BOOST_TEST((got.is_vouched_for && got.request.terms.bus_free_at != nullptr));
        const answer interrupts = master.ask(grant_of::interrupts, 0);
        BOOST_TEST((interrupts.is_vouched_for && interrupts.request.interrupts == &bus.interrupts.local_events()));
        bus.enable(1, false);
        BOOST_TEST(master.has_lost(high_latch));
        BOOST_TEST(!master.has_lost(0));
        BOOST_TEST(!master.ask(grant_of::port, high_latch).is_vouched_for);
    });
}

BOOST_AUTO_TEST_CASE(an_mmu_adds_its_delay_to_a_grant_and_revokes_it_when_its_table_changes) {
    struct one_segment : address_translator::table {
        [[nodiscard]] std::optional<address_translator::segment> look_up(bus_address address,
                                                                         function_code /*fc*/) const override {
            return address >= mapped.first && address <= mapped.last ? std::optional{mapped} : std::nullopt;
        }
        std::optional<address_translator::segment> note_cycle(bus_address address, function_code fc, direction /*dir*/,
                                                              tick /*moment*/) override {
            return look_up(address, fc);
        }
        address_translator::segment mapped{0x50000, 0x5FFFF, 0, true, {true, true}};
    } table;
    address_translator mmu{"mmu", table, clock, 2};
    master.socket.bind(checked(mmu.from_processor));
    mmu.to_bus.bind(checked(bus.socket));
    master.simulate([&] {
        const answer storage = master.ask(grant_of::memory, 0x50010);
        BOOST_TEST((storage.has_dmi && storage.dmi.get_dmi_ptr() == ram.bytes().data()));
        BOOST_TEST(storage.dmi.get_start_address() == 0x50000U);
        const answer port = master.ask(grant_of::port, 0x50000 + low_latch);
        BOOST_TEST_REQUIRE(port.is_vouched_for);
        BOOST_TEST(read_through(port.request.route.lanes()[0]) == 0x34U);
        BOOST_TEST(port.request.terms.delay == 2U);
        BOOST_TEST(!master.ask(grant_of::port, low_latch).is_vouched_for);

        table.mapped.settled = {false, false}; // as before it has set a "used" bit
        mmu.withdraw_grants();
        BOOST_TEST(master.has_lost(0x50000 + low_latch));
        BOOST_TEST(!master.ask(grant_of::port, 0x50000 + low_latch).is_vouched_for);
        BOOST_TEST(!master.ask(grant_of::memory, 0x50010).has_dmi);
    });
}

BOOST_AUTO_TEST_CASE(a_bus_in_front_of_another_adds_its_wait_states_to_a_port) {
    system_bus front{"front", clock};
    master.socket.bind(checked(front.socket));
    front.map(checked(bus.socket), {.name = "bridge", .base = 0x10000, .size = 0x10000, .wait = 2});
    master.simulate([&] {
        const answer got = master.ask(grant_of::port, 0x10000 + high_latch);
        BOOST_TEST_REQUIRE(got.is_vouched_for);
        BOOST_TEST(read_through(got.request.route.lanes()[0]) == 0x12U);
        BOOST_TEST(got.request.route.timing.wait == 5U);
        bus.enable(1, false);
        BOOST_TEST(master.has_lost(0x10000 + high_latch));
    });
}

BOOST_AUTO_TEST_CASE(only_a_monitor_of_all_cycles_takes_the_grants_away) {
    bus_monitor monitor;
    bind_straight();
    master.simulate([&] {
        bus.add_monitor(monitor, monitored::transactions);
        BOOST_TEST(master.ask(grant_of::memory, 0).has_dmi);
        BOOST_TEST(master.ask(grant_of::port, high_latch).is_vouched_for);
        bus.remove_monitor(monitor);
        master.revoked.clear();
        bus.add_monitor(monitor);
        BOOST_TEST((master.has_lost(0) && master.has_lost(high_latch)));
        BOOST_TEST(!master.ask(grant_of::memory, 0).has_dmi);
        BOOST_TEST(!master.ask(grant_of::port, high_latch).is_vouched_for);
    });
}

BOOST_AUTO_TEST_CASE(dram_is_granted_only_to_an_initiator_that_will_time_its_refreshes) {
    memory dram{"dram", memory_kind::ram, 0x100};
    bus.map(checked(dram.socket),
            {.name = "dram", .base = 0x8000, .size = 0x100, .timing = target_timing::immediate, .refresh = {125, 3}});
    bind_straight();
    master.simulate([&] {
        const answer got = master.ask(grant_of::memory, 0x8000);
        BOOST_TEST_REQUIRE((got.has_dmi && got.request.terms.refresh != nullptr));
        BOOST_TEST(got.request.terms.refresh->timing().interval == 125U);

        bus_payload payload;
        payload.prepare(tlm::TLM_READ_COMMAND, 0x8000, 1);
        tlm::tlm_dmi dmi;
        BOOST_TEST(!master.socket->get_direct_mem_ptr(payload, dmi));
    });
}

BOOST_AUTO_TEST_SUITE_END()
