#include "support/bus_bench.hpp"
#include "support/scripted_target.hpp"

#include <vp68k/interconnect/bus_arbiter.hpp>

#include <fmt/format.h>

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr tick period = bus_bench::clock_period;

/// Somebody else's initiator.
struct foreign_master : sc_core::sc_module {
    SC_HAS_PROCESS(foreign_master);
    foreign_master(const sc_core::sc_module_name& name, std::function<void(foreign_master&)> script)
        : sc_module{name}, script_{std::move(script)} {
        socket.register_nb_transport_bw(this, &foreign_master::respond);
        SC_THREAD(run);
    }

    void transport(tlm::tlm_generic_payload& payload) {
        sc_core::sc_time delay;
        socket->b_transport(payload, delay);
        sc_core::wait(delay);
    }
    void access(tlm::tlm_command command, bus_address address, bool locked = false) {
        bus_payload payload;
        payload.prepare(command, address, 1);
        payload.signals.read_modify_write = locked;
        transport(payload);
    }

    tlm_utils::simple_initiator_socket<foreign_master> socket{"socket"};
    sc_core::sc_event responded;

private:
    void run() { script_(*this); }
    tlm::tlm_sync_enum respond(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
        if (phase != tlm::BEGIN_RESP)
            return tlm::TLM_ACCEPTED;
        responded.notify(delay);
        return tlm::TLM_COMPLETED;
    }

    std::function<void(foreign_master&)> script_;
};

/// A bus that belongs to no processor.
struct shared_bus {
    explicit shared_bus(const arbiter_options& options = {}) : arbiter{"arbiter", clock_domain{8e6}, options} {
        arbiter.to_bus.bind(checked(bus.socket));
        bus.map(ram.socket, {.name = "ram", .size = 256});
    }

    master_port& add(std::function<void(foreign_master&)> script, const master_options& options = {}) {
        master_port& port = arbiter.add_master(sc_core::sc_gen_unique_name("port"), options);
        masters.emplace_back(sc_core::sc_gen_unique_name("master"), std::move(script))
            .socket.bind(checked(port.socket));
        return port;
    }
    /// From clock 10 on, it reads its own number twice.
    void add_reader(const master_options& options = {}) {
        add(
            [number = static_cast<bus_address>(masters.size())](foreign_master& own) {
                wait_until(10 * period);
                own.access(tlm::TLM_READ_COMMAND, number);
                own.access(tlm::TLM_READ_COMMAND, number);
            },
            options);
    }
    /// Each cycle as ADDRESS@CLOCK, with the clock of AS.
    std::string run() {
        sc_core::sc_start(to_time(1000 * period));
        std::string text;
        for (const scripted_target::sighting& each : ram.requests)
            text += fmt::format("{}{}@{} ", each.address, each.bytes == 2 ? "w" : "", each.time / period);
        return text;
    }

    bus_arbiter arbiter;
    system_bus bus{"bus", clock_domain{8e6}};
    scripted_target ram{"ram", answer_style::backward};
    std::deque<foreign_master> masters;
};

} // namespace

BOOST_AUTO_TEST_SUITE(arbitration)

// A request is sampled in its clock and granted on the next. A cycle takes 4 clocks, and a change of master 1.
BOOST_FIXTURE_TEST_CASE(a_daisy_chain_serves_the_nearest_master_first, shared_bus) {
    for (int count = 0; count < 3; ++count)
        add_reader();
    BOOST_TEST(run() == "0@12 0@17 1@22 1@27 2@32 2@37 ");
}

BOOST_AUTO_TEST_CASE(round_robin_takes_turns) {
    shared_bus with{{.policy = arbitration_policy::round_robin}};
    for (int count = 0; count < 3; ++count)
        with.add_reader();
    BOOST_TEST(with.run() == "0@12 1@17 2@22 0@27 1@32 2@37 ");
}

BOOST_AUTO_TEST_CASE(fixed_priority_has_eight_levels_and_the_highest_wins) {
    shared_bus with{{.policy = arbitration_policy::priority}};
    for (const unsigned level : {3U, 7U, 0U})
        with.add_reader({.priority = level});
    BOOST_TEST(contains(error_of([&] { with.add_reader({.priority = 3}); }), "priority 3 is not free"));
    for (int count = 3; count < 8; ++count)
        with.add([](foreign_master&) {});
    BOOST_TEST(contains(error_of([&] { with.add_reader(); }), "takes eight masters"));
    BOOST_TEST(with.run() == "1@12 1@17 0@22 0@27 2@32 2@37 ");
}

BOOST_AUTO_TEST_CASE(nothing_comes_between_the_halves_of_a_read_modify_write) {
    shared_bus with{{.policy = arbitration_policy::round_robin}};
    with.add([](foreign_master& own) {
        wait_until(10 * period);
        own.access(tlm::TLM_READ_COMMAND, 8, true);
        wait_until(18 * period);
        own.access(tlm::TLM_WRITE_COMMAND, 9, true);
    });
    with.add_reader();
    BOOST_TEST(with.run() == "8@12 9@18 1@23 1@28 ");
}

BOOST_FIXTURE_TEST_CASE(a_lock_whose_write_never_comes_lapses, shared_bus) {
    add([](foreign_master& own) { own.access(tlm::TLM_READ_COMMAND, 8, true); });
    add_reader();
    BOOST_TEST(run() == "8@2 1@23 1@28 ");
}

BOOST_FIXTURE_TEST_CASE(a_master_that_has_acquired_the_bus_keeps_it_even_from_a_nearer_one, shared_bus) {
    add_reader();
    master_port* port = nullptr;
    port = &add([&](foreign_master& own) {
        port->acquire();
        own.access(tlm::TLM_READ_COMMAND, 8);
        own.access(tlm::TLM_READ_COMMAND, 8);
        wait_until(30 * period);
        port->release();
    });
    BOOST_TEST(run() == "8@2 8@6 0@33 0@38 ");
}

BOOST_FIXTURE_TEST_CASE(bursts_byte_enables_and_streaming_become_bus_cycles, shared_bus) {
    std::array<std::uint8_t, 6> data{1, 2, 3, 4, 5, 6};
    add([&](foreign_master& own) {
        tlm::tlm_generic_payload payload;
        const auto write = [&](bus_address address, unsigned width) {
            payload.set_write();
            payload.set_address(address);
            payload.set_data_ptr(data.data());
            payload.set_data_length(6);
            payload.set_streaming_width(width);
            payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
            own.transport(payload);
            return payload.get_response_status();
        };
        BOOST_TEST(write(1, 6) == tlm::TLM_OK_RESPONSE);
        BOOST_TEST(write(10, 2) == tlm::TLM_OK_RESPONSE);
        BOOST_TEST(write(254, 6) == tlm::TLM_ADDRESS_ERROR_RESPONSE);
        std::array<std::uint8_t, 3> enables{TLM_BYTE_ENABLED, TLM_BYTE_ENABLED, TLM_BYTE_DISABLED};
        payload.set_byte_enable_ptr(enables.data());
        payload.set_byte_enable_length(3);
        wait_until(200 * period);
        BOOST_TEST(write(20, 6) == tlm::TLM_OK_RESPONSE);
    });
    BOOST_TEST(run() == "1@2 2w@6 4w@10 6@14 10w@19 10w@23 10w@27 254w@32 20w@202 23@206 24@210 ");
    BOOST_TEST(fmt::format("{}", fmt::join(ram.bytes.begin(), ram.bytes.begin() + 26, "")) ==
               "01234560005600000000120450");
}

BOOST_FIXTURE_TEST_CASE(an_approximately_timed_initiator_can_be_a_master, shared_bus) {
    ram.bytes[4] = 42;
    payload_pool pool;
    bus_payload& payload = pool.next();
    tick answered = 0;
    add([&](foreign_master& own) {
        payload.prepare(tlm::TLM_READ_COMMAND, 4, 1);
        tlm::tlm_phase phase = tlm::BEGIN_REQ;
        sc_core::sc_time delay = to_time(10 * period);
        own.socket->nb_transport_fw(payload, phase, delay);
        sc_core::wait(own.responded);
        answered = current_tick();
    });
    BOOST_TEST(run() == "4@12 ");
    BOOST_TEST(payload.data[0] == 42);
    BOOST_TEST(answered == 13 * period + period / 2);
}

BOOST_AUTO_TEST_SUITE_END()
