#include "support/bus_bench.hpp"
#include "support/scripted_target.hpp"

#include <vp68k/cpu/m68000.hpp>
#include <vp68k/peripherals/memory.hpp>

#include <deque>

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr tick period = bus_bench::clock_period;
constexpr std::array both_modes{timing_mode::at, timing_mode::lt};

std::string with_vectors(const std::string& source) {
    return assemble(".long 0x100, start; .org 0x68; .long on_level_2; start: " + source);
}

/// A processor bound straight to somebody else's memory, with a plain signal for IPL.
struct foreign_system : sc_core::sc_module {
    foreign_system(const sc_core::sc_module_name& name, timing_mode mode, answer_style style, const std::string& image)
        : sc_module{name}, cpu{"cpu", clock_domain{8e6}, {.mode = mode, .bus = bus_kind::foreign}}, ram{"ram", style} {
        std::copy(image.begin(), image.end(), ram.bytes.begin());
        ram.latency = 2 * period;
        cpu.run_until(far_off);
        cpu.socket.bind(ram.socket);
        cpu.ipl.bind(ipl);
    }

    m68000 cpu;
    scripted_target ram;
    sc_core::sc_signal<interrupt_level> ipl;
};

/// Memory that counts its transactions, and offers DMI to whichever of two banks is selected.
struct banked_memory : sc_core::sc_module {
    explicit banked_memory(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.register_b_transport(this, &banked_memory::access);
        socket.register_get_direct_mem_ptr(this, &banked_memory::grant);
    }
    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        ++transactions;
        std::copy_n(&banks.at(selected).at(payload.get_address()), payload.get_data_length(), payload.get_data_ptr());
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
        payload.set_dmi_allowed(true);
    }
    bool grant(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
        asked_for.push_back(function_code_of(payload));
        dmi.set_dmi_ptr(banks.at(selected).data());
        dmi.set_end_address(255);
        dmi.allow_read();
        return true;
    }
    void select(std::size_t bank) {
        selected = bank;
        socket->invalidate_direct_mem_ptr(0, 255);
    }

    tlm_utils::simple_target_socket<banked_memory> socket{"socket"};
    std::array<std::array<std::uint8_t, 256>, 2> banks{};
    std::size_t selected = 0;
    unsigned transactions = 0;
    std::vector<function_code> asked_for;
};

struct banked_system : sc_core::sc_module {
    banked_system(const sc_core::sc_module_name& name, timing_mode mode, const std::string& image)
        : sc_module{name}, cpu{"cpu", clock_domain{8e6}, {.mode = mode}} {
        std::copy(image.begin(), image.end(), rom.banks[0].begin());
        rom.banks[1] = rom.banks[0];
        rom.banks[1][0xF0] = 1;
        cpu.run_until(far_off);
        cpu.socket.bind(checked(bus.socket));
        bus.map(checked(rom.socket), {.name = "rom", .size = 256, .wait = 1, .timing = target_timing::annotated});
    }

    m68000 cpu;
    system_bus bus{"bus", clock_domain{8e6}};
    banked_memory rom{"rom"};
};

} // namespace

BOOST_AUTO_TEST_SUITE(initiator)

BOOST_AUTO_TEST_CASE(on_a_foreign_bus_every_style_of_target_gives_the_same_run_and_the_processor_autovectors) {
    const std::string image = with_vectors("stop #0x2000; on_level_2: moveq #42,d0; stop #0x2700");
    script_runner script;
    std::deque<foreign_system> systems;
    for (const timing_mode mode : both_modes)
        for (const answer_style style : all_answer_styles)
            systems.emplace_back(sc_core::sc_gen_unique_name("system"), mode, style, image);
    script.simulate([&] {
        wait_until(100 * period);
        for (foreign_system& each : systems)
            each.ipl.write(2);
        wait_until(1000 * period);
    });
    for (const foreign_system& each : systems) {
        BOOST_TEST_CONTEXT(each.name()) {
            // Each cycle has a wait state. Reset takes 46 clocks; STOP sees the level at 102 and ends at 106. The
            // acknowledge runs from 117 to 130, the rest of the exception takes 36, MOVEQ 5, and STOP two rounds of 4.
            BOOST_TEST(each.cpu.state().clock == 179U);
            BOOST_TEST(each.cpu.registers().d[0] == 42U);
            for (const scripted_target::sighting& request : each.ram.requests) {
                BOOST_TEST(request.kernel_time == request.time);
                BOOST_TEST((request.fc != function_code::cpu_space));
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(lt_runs_on_dmi_and_sees_a_change_of_map_on_the_same_clock_as_at) {
    const std::string image = with_vectors("1: addq.l #1,d0; tst.b 0xF0:w; beq.s 1b; on_level_2: stop #0x2700");
    script_runner script;
    banked_system at{"at", timing_mode::at, image};
    banked_system lt{"lt", timing_mode::lt, image};
    script.simulate([&] {
        wait_until(10'007 * period + 1);
        at.rom.select(1);
        lt.rom.select(1);
        wait_until(20'000 * period);
    });
    // From clock 46, a round takes 9 + 15 + 12 clocks and asserts AS for its read at the 15th.
    BOOST_TEST(at.cpu.registers().d[0] == 278U);
    BOOST_TEST((lt.cpu.registers() == at.cpu.registers()));
    BOOST_TEST(lt.cpu.state().clock == at.cpu.state().clock);
    BOOST_TEST(at.rom.transactions == at.cpu.state().bus_cycles);
    BOOST_TEST(at.rom.asked_for.empty());
    BOOST_TEST((lt.rom.asked_for.at(0) == function_code::supervisor_program));
    BOOST_TEST((lt.rom.asked_for.at(1) == function_code::supervisor_data));
}

BOOST_AUTO_TEST_CASE(with_nothing_else_pending_lt_makes_next_to_no_transactions) {
    banked_system lt{"lt", timing_mode::lt, with_vectors("on_level_2: tst.b 0xF0:w; bra.s on_level_2")};
    lt.cpu.run_until(1'000'000);
    sc_core::sc_start();
    BOOST_TEST(lt.cpu.paused());
    BOOST_TEST(lt.rom.transactions < 30U);

    sc_core::sc_start(to_time(1000 * period));
    const clock_count resumed = current_tick() / period;
    lt.cpu.run_until(resumed + 1);
    sc_core::sc_start();
    BOOST_TEST(lt.cpu.state().clock > resumed);
    BOOST_TEST(lt.cpu.state().clock <= resumed + 15);
}

BOOST_AUTO_TEST_CASE(a_double_bus_fault_asserts_halt) {
    m68000 cpu{"cpu", clock_domain{8e6}, {.bus = bus_kind::foreign}};
    memory blank{"blank", memory_kind::rom, 256};
    sc_core::sc_signal<bool> halt_n{"halt", true};
    cpu.socket.bind(checked(blank.socket));
    cpu.halt_n.bind(halt_n);
    sc_core::sc_start();
    BOOST_TEST(!halt_n.read());
}

BOOST_AUTO_TEST_SUITE_END()
