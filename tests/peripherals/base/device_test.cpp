#include "support/bus_bench.hpp"

#include <vp68k/peripherals/control_device.hpp>
#include <vp68k/peripherals/latch.hpp>
#include <vp68k/peripherals/memory.hpp>

#include <fmt/format.h>

using namespace vp68k;
using namespace vp68k::test;

namespace {

/// An initiator bound straight to a device, as on somebody else's bus.
struct direct_master : script_runner {
    explicit direct_master(const sc_core::sc_module_name& name) : script_runner{name} {
        socket.register_nb_transport_bw(this, &direct_master::respond);
    }
    tlm::tlm_sync_enum respond(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_phase& /*phase*/,
                               sc_core::sc_time& /*delay*/) {
        responses.push_back(current_tick());
        return tlm::TLM_ACCEPTED;
    }
    void send(bus_payload& payload, tlm::tlm_phase phase, tick delay) {
        sc_core::sc_time annotated = to_time(delay);
        socket->nb_transport_fw(payload, phase, annotated);
    }

    tlm_utils::simple_initiator_socket<direct_master> socket{"socket"};
    std::vector<tick> responses;
};

} // namespace

BOOST_AUTO_TEST_SUITE(devices)

BOOST_AUTO_TEST_CASE(rom_is_erased_refuses_writes_and_can_be_programmed_by_debug_access) {
    bus_bench bench;
    memory rom{"rom", memory_kind::rom, 16};
    bench.bus.map(checked(rom.socket), {.name = "rom", .size = 16, .timing = target_timing::annotated});
    bench.simulate_both_ways([&] {
        BOOST_TEST(!bench.write_word(0, 0).ok);
        BOOST_TEST(bench.read_word(0).data == 0xFFFFU);

        bus_payload payload;
        payload.prepare(tlm::TLM_WRITE_COMMAND, 2, 2);
        payload.data = {0x12, 0x34};
        tlm::tlm_dmi dmi;
        BOOST_TEST(!bench.socket->get_direct_mem_ptr(payload, dmi));
        BOOST_TEST(bench.socket->transport_dbg(payload) == 2U);
        BOOST_TEST(bench.read_word(2).data == 0x1234U);
    });
}

BOOST_AUTO_TEST_CASE(a_refusal_of_dmi_says_what_is_refused_and_where) {
    bus_bench bench;
    memory mapped{"mapped", memory_kind::rom, 16};
    struct two_sockets : sc_core::sc_module {
        explicit two_sockets(const sc_core::sc_module_name& name) : sc_module{name} {}
        tlm_utils::simple_initiator_socket<two_sockets> to_rom{"to_rom"}, to_chip{"to_chip"};
    } master{"master"};
    memory rom{"rom", memory_kind::rom, 16};
    latch chip{"chip"};
    master.to_rom.bind(checked(rom.socket));
    master.to_chip.bind(checked(chip.socket));
    bench.bus.map(checked(mapped.socket),
                  {.name = "rom", .base = 0x100, .size = 16, .timing = target_timing::annotated});
    const auto refusal = [](auto& socket, tlm::tlm_command command, bus_address address) {
        bus_payload payload;
        payload.prepare(command, address, 1);
        tlm::tlm_dmi dmi;
        BOOST_TEST(!socket->get_direct_mem_ptr(payload, dmi));
        return fmt::format("{}{} {:x}-{:x}", dmi.is_read_allowed() ? "r" : "", dmi.is_write_allowed() ? "w" : "",
                           dmi.get_start_address(), dmi.get_end_address());
    };
    bench.simulate([&] {
        BOOST_TEST(refusal(master.to_rom, tlm::TLM_WRITE_COMMAND, 2) == "w 0-f");
        BOOST_TEST(refusal(master.to_rom, tlm::TLM_READ_COMMAND, 16) == "rw 10-ffffffffffffffff");
        BOOST_TEST(refusal(master.to_chip, tlm::TLM_READ_COMMAND, 0) == "rw 0-ffffffffffffffff");
        BOOST_TEST(refusal(bench.socket, tlm::TLM_WRITE_COMMAND, 0x102) == "w 100-10f");
        BOOST_TEST(refusal(bench.socket, tlm::TLM_READ_COMMAND, 0x200) == "r 200-200");
    });
}

BOOST_AUTO_TEST_CASE(an_automatic_extension_does_not_outlive_its_transaction) {
    struct note : tlm::tlm_extension<note> {
        [[nodiscard]] tlm_extension_base* clone() const override { return new note; }
        void copy_from(const tlm_extension_base& /*other*/) override {}
    };
    payload_pool pool;
    pool.next().set_auto_extension(new note);
    BOOST_TEST(pool.next().get_extension<note>() == nullptr);
    BOOST_TEST(pool.next().get_extension<bus_extension>() != nullptr);
}

BOOST_AUTO_TEST_CASE(memory_refuses_what_lies_past_its_end_and_byte_enables) {
    direct_master master{"master"};
    memory ram{"ram", memory_kind::ram, 16};
    master.socket.bind(checked(ram.socket));
    master.simulate([&] {
        payload_pool pool;
        bus_payload& payload = pool.next();
        payload.prepare(tlm::TLM_READ_COMMAND, 15, 2);
        master.send(payload, tlm::BEGIN_REQ, 0);
        BOOST_TEST(payload.get_response_status() == tlm::TLM_ADDRESS_ERROR_RESPONSE);
        payload.prepare(tlm::TLM_READ_COMMAND, 0, 2);
        payload.set_byte_enable_ptr(payload.data.data());
        payload.set_byte_enable_length(2);
        master.send(payload, tlm::BEGIN_REQ, 0);
        BOOST_TEST(payload.get_response_status() == tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);
    });
}

BOOST_AUTO_TEST_CASE(both_halves_of_the_clock_count_belong_to_the_read_of_the_first) {
    bus_bench bench;
    std::vector<unsigned> exits;
    control_device control{"control", bench.clock, [&](std::uint16_t status) { exits.push_back(status); }};
    bench.bus.map(checked(control.socket), {.name = "control", .size = control.size()});
    bench.simulate([&] {
        bench.idle(0x1FFFE);
        BOOST_TEST(bench.read_word(4).data == 0x0001U);
        BOOST_TEST(bench.read_word(6).data == 0xFFFEU);
        BOOST_TEST(bench.read_word(6).data == 0x0006U);
        bench.write_word(4, 7);
        bench.write_word(0, 0x1234);
        BOOST_TEST(exits == std::vector<unsigned>{0x1234});
    });
}

BOOST_AUTO_TEST_CASE(on_another_bus_a_device_lets_the_annotated_delay_pass_and_answers_one_request_at_a_time) {
    direct_master master{"master"};
    std::vector<tick> accesses;
    control_device control{"control", clock_domain{8e6}, [&](std::uint16_t) { accesses.push_back(current_tick()); }};
    master.socket.bind(checked(control.socket));
    master.simulate([&] {
        std::array<payload_pool, 2> pools;
        const auto new_write = [&](std::size_t pool) -> bus_payload& {
            bus_payload& payload = pools.at(pool).next();
            payload.prepare(tlm::TLM_WRITE_COMMAND, 0, 2);
            return payload;
        };
        sc_core::sc_time delay = to_time(100);
        master.socket->b_transport(new_write(0), delay);
        bus_payload& first = new_write(0);
        master.send(first, tlm::BEGIN_REQ, 100);
        wait_until(300);
        master.send(new_write(1), tlm::BEGIN_REQ, 0);
        wait_until(400);
        master.send(first, tlm::END_RESP, 100);
        wait_until(1000);
        BOOST_TEST(accesses == (std::vector<tick>{100, 200, 500}));
        BOOST_TEST(master.responses == (std::vector<tick>{200, 500}));
    });
}

BOOST_AUTO_TEST_SUITE_END()
