// In AT, each bus cycle is a transaction through the bus, whatever its target does and whoever looks on.

#include "support/bus_bench.hpp"

#include <vp68k/cpu/m68000.hpp>
#include <vp68k/peripherals/four_phase_memory.hpp>

#include <tlm_utils/simple_target_socket.h>

#include <deque>

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr tick period = bus_bench::clock_period;

const std::string& summing_loop() {
    static const std::string image = assemble(R"(.long 0x400, start, again
        start: moveq #19,d1; lea 0x100:w,a0
        1: add.l d1,(a0); move.b 3(a0),4(a0); add.w 4(a0),d0
        again: lea 0x400:w,sp; dbf d1,1b
        stop #0x2700)");
    return image;
}
// By the manual: reset, MOVEQ and LEA, 20 passes of which the last is 4 clocks longer, and two rounds of STOP.
constexpr clock_count clocks_of_loop = 40 + 4 + 8 + 20 * (20 + 20 + 12 + 8 + 10) + 4 + 8;
constexpr unsigned cycles_of_loop = 6 + 1 + 2 + 20 * (5 + 5 + 3 + 2 + 2) + 1;

enum class whim : std::uint8_t { none, is_late, fails, asserts_vpa, hides_dmi, keeps_payload, responds, calls_back };

/// It answers as plain memory does, but for every seventh access above its code.
struct fickle_memory : sc_core::sc_module {
    SC_HAS_PROCESS(fickle_memory);
    fickle_memory(const sc_core::sc_module_name& name, whim sometimes) : sc_module{name}, habit{sometimes} {
        socket.register_nb_transport_fw(this, &fickle_memory::access);
        SC_METHOD(call_back);
        sensitive << due;
        dont_initialize();
    }

    tlm::tlm_sync_enum access(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
        sightings.insert(sightings.end(), {current_tick() + delay.value(), phase, payload.get_address()});
        if (phase == tlm::END_RESP)
            return tlm::TLM_COMPLETED;
        if (kept != nullptr) {
            BOOST_TEST((kept != &payload && kept->get_address() == kept_address));
            std::exchange(kept, nullptr)->release();
        }
        std::uint8_t* stored = &bytes.at(payload.get_address());
        std::copy_n(payload.is_read() ? stored : payload.get_data_ptr(), payload.get_data_length(),
                    payload.is_read() ? payload.get_data_ptr() : stored);
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
        payload.set_dmi_allowed(true);
        return payload.get_address() / 0x100 == 1 && ++accesses % 7 == 0 ? act_up(payload, phase, delay)
                                                                         : tlm::TLM_COMPLETED;
    }

    tlm::tlm_sync_enum act_up(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
        switch (habit) {
        case whim::none: break;
        case whim::is_late: delay += to_time(4 * period); break;
        case whim::fails: payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE); break;
        case whim::asserts_vpa: signals_of(payload)->vpa = true; break;
        case whim::hides_dmi: payload.set_dmi_allowed(false); break;
        case whim::keeps_payload:
            (kept = &payload)->acquire();
            kept_address = payload.get_address();
            break;
        case whim::responds: phase = tlm::BEGIN_RESP; return tlm::TLM_UPDATED;
        case whim::calls_back:
            pending = &payload;
            due.notify(delay + to_time(4 * period));
            return tlm::TLM_ACCEPTED;
        }
        return tlm::TLM_COMPLETED;
    }

    void call_back() {
        tlm::tlm_phase phase = tlm::BEGIN_RESP;
        sc_core::sc_time delay;
        socket->nb_transport_bw(*pending, phase, delay);
    }

    tlm_utils::simple_target_socket<fickle_memory> socket{"socket"};
    whim habit;
    std::array<std::uint8_t, 0x400> bytes{};
    std::vector<std::uint64_t> sightings;
    unsigned accesses = 0;
    tlm::tlm_generic_payload* kept = nullptr;
    std::uint64_t kept_address = 0;
    tlm::tlm_generic_payload* pending = nullptr;
    sc_core::sc_event due;
};

struct fickle_system : sc_core::sc_module {
    fickle_system(const sc_core::sc_module_name& name, const cpu_model& model, whim habit, clock_count wait,
                  bool is_checked)
        : sc_module{name}, cpu{"cpu", clock_domain{8e6}, {.model = model}}, ram{"ram", habit} {
        std::ranges::copy(summing_loop(), ram.bytes.begin());
        cpu.run_until(far_off);
        cpu.socket.bind(is_checked ? checked(bus.socket) : bus.socket);
        bus.map(ram.socket, {.name = "ram", .size = 0x400, .wait = wait, .timing = target_timing::immediate});
    }

    m68000 cpu;
    system_bus bus{"bus", clock_domain{8e6}};
    fickle_memory ram;
};

/// Counts the phases that pass it.
struct spy : sc_core::sc_module {
    explicit spy(const sc_core::sc_module_name& name) : sc_module{name} {
        in.register_nb_transport_fw(this, &spy::forward);
        out.register_nb_transport_bw(this, &spy::backward);
    }
    tlm::tlm_sync_enum forward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
        ++calls.at(phase - tlm::BEGIN_REQ);
        return out->nb_transport_fw(payload, phase, delay);
    }
    tlm::tlm_sync_enum backward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
        ++calls.at(phase - tlm::BEGIN_REQ);
        return in->nb_transport_bw(payload, phase, delay);
    }

    tlm_utils::simple_target_socket<spy> in{"in"};
    tlm_utils::simple_initiator_socket<spy> out{"out"};
    std::vector<unsigned> calls{0, 0, 0, 0}; ///< BEGIN_REQ, END_REQ, BEGIN_RESP, END_RESP
};

template <class Memory>
struct watched_system : sc_core::sc_module {
    watched_system(const sc_core::sc_module_name& name, clock_count wait) : sc_module{name} {
        std::ranges::copy(summing_loop(), ram.bytes().begin());
        cpu.run_until(far_off);
        cpu.socket.bind(checked(before_bus.in));
        before_bus.out.bind(bus.socket);
        bus.map(checked(after_bus.in),
                {.name = "ram", .size = 0x400, .wait = wait, .timing = target_timing::immediate});
        after_bus.out.bind(ram.socket);
    }

    m68000 cpu{"cpu", clock_domain{8e6}};
    spy before_bus{"before_bus"};
    system_bus bus{"bus", clock_domain{8e6}};
    spy after_bus{"after_bus"};
    Memory ram{"ram", memory_kind::ram, 0x400};
};

} // namespace

BOOST_AUTO_TEST_SUITE(transactions)

BOOST_AUTO_TEST_CASE(a_cycle_to_memory_is_one_call_on_each_side_of_the_bus) {
    watched_system<memory> prompt{"prompt", 0};
    watched_system<memory> slow{"slow", 3};
    sc_core::sc_start();
    const std::vector<unsigned> requests_alone{cycles_of_loop, 0, 0, 0};
    // The bus has not decoded the memory before the first cycle, which so gets a BEGIN_RESP.
    const std::vector<unsigned> one_response{cycles_of_loop, 0, 0, 1};
    for (const auto* each : {&prompt, &slow}) {
        BOOST_TEST(each->before_bus.calls == one_response, boost::test_tools::per_element());
        BOOST_TEST(each->after_bus.calls == requests_alone, boost::test_tools::per_element());
    }
    BOOST_TEST(prompt.cpu.state().clock == clocks_of_loop);
    BOOST_TEST(slow.cpu.state().clock == clocks_of_loop + clock_count{3} * cycles_of_loop);
}

BOOST_AUTO_TEST_CASE(a_four_phase_memory_has_a_call_for_each_phase_and_the_same_clocks) {
    watched_system<four_phase_memory> prompt{"prompt", 0};
    watched_system<four_phase_memory> slow{"slow", 3};
    sc_core::sc_start();
    for (const auto* each : {&prompt, &slow})
        BOOST_TEST(each->after_bus.calls == std::vector<unsigned>(4, cycles_of_loop), boost::test_tools::per_element());
    BOOST_TEST(prompt.cpu.state().clock == clocks_of_loop);
    BOOST_TEST(slow.cpu.state().clock == clocks_of_loop + clock_count{3} * cycles_of_loop);
}

BOOST_AUTO_TEST_CASE(a_memory_that_now_and_then_answers_otherwise_gets_the_whole_protocol) {
    using enum whim;
    std::deque<fickle_system> systems;
    for (const cpu_model& model : {models::mc68000, models::mc68010, models::mc68hc001.with_8_bit_bus()})
        for (const clock_count wait : {0U, 2U})
            for (const whim habit : {none, is_late, fails, asserts_vpa, hides_dmi, keeps_payload, responds, calls_back})
                for (const bool is_checked : {false, true})
                    systems.emplace_back(sc_core::sc_gen_unique_name("system"), model, habit, wait, is_checked);
    sc_core::sc_start();

    for (std::size_t index = 0; index < systems.size(); index += 2) {
        const fickle_system& bare = systems[index];
        const fickle_system& watched = systems[index + 1];
        BOOST_TEST_CONTEXT(bare.name()) {
            BOOST_TEST((watched.cpu.state().activity == core_activity::stopped));
            BOOST_TEST(watched.ram.accesses > 100U);
            BOOST_TEST(bare.cpu.state().clock == watched.cpu.state().clock);
            BOOST_TEST(bare.cpu.state().bus_cycles == watched.cpu.state().bus_cycles);
            BOOST_TEST(bare.cpu.state().delayed.wait_states == watched.cpu.state().delayed.wait_states);
            BOOST_TEST((bare.cpu.registers() == watched.cpu.registers()));
            BOOST_TEST((bare.ram.bytes == watched.ram.bytes));
            BOOST_TEST((bare.ram.sightings == watched.ram.sightings));
        }
    }
    BOOST_TEST(systems[0].cpu.state().clock == clocks_of_loop);
}

BOOST_AUTO_TEST_SUITE_END()
