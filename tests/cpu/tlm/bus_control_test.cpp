#include "support/bus_bench.hpp"
#include "support/scripted_target.hpp"

#include <vp68k/cpu/m68000.hpp>

#include <deque>

using namespace vp68k;
using namespace vp68k::test;
using boost::test_tools::per_element;

namespace {

constexpr tick period = bus_bench::clock_period;
using clocks = std::vector<clock_count>;

/// The program begins at clock 40, and NOPs follow it. A bus error ends in STOP at $80. Address $1000 is a device.
struct machine : sc_core::sc_module {
    machine(const sc_core::sc_module_name& name, timing_mode mode, const std::string& image)
        : sc_module{name}, cpu{"cpu", clock_domain{8e6}, {.mode = mode}} {
        std::copy(image.begin(), image.end(), ram.bytes.begin());
        cpu.run_until(far_off);
        cpu.socket.bind(checked(bus.socket));
        cpu.halt_n.bind(halt_n);
        cpu.br_n.bind(br_n);
        cpu.bg_n.bind(bg_n);
        cpu.bgack_n.bind(bgack_n);
        bus.map(ram.socket, {.name = "ram", .size = 256});
        bus.map(device.socket, {.name = "device", .base = 0x1000, .size = 256});
        SC_METHOD(note_bg);
        sensitive << bg_n;
        dont_initialize();
    }
    SC_HAS_PROCESS(machine);
    void note_bg() { bg_edges.push_back(current_tick() / period); }

    /// When the cycles that a target saw began, from the program's first on.
    static clocks starts_at(const scripted_target& target) {
        clocks starts;
        for (const scripted_target::sighting& request : target.requests)
            if (request.time > 40 * period)
                starts.push_back(request.time / period - 1);
        return starts;
    }

    m68000 cpu;
    system_bus bus{"bus", clock_domain{8e6}};
    scripted_target ram{"ram", answer_style::completed};
    scripted_target device{"device", answer_style::completed};
    wire halt_n;
    wire br_n;
    wire bg_n;
    wire bgack_n;
    clocks bg_edges;
};

struct step {
    clock_count clock;
    std::function<void(machine&)> action;
};

step low(clock_count clock, wire machine::*line) {
    return {clock, [line](machine& each) { (each.*line).write(false); }};
}
step high(clock_count clock, wire machine::*line) {
    return {clock, [line](machine& each) { (each.*line).write(true); }};
}
step device_answers(clock_count clock, tlm::tlm_response_status status, bool rerun = false) {
    return {clock, [=](machine& each) {
                each.device.status = status;
                each.device.rerun = rerun;
            }};
}

/// Runs the program in both modes up to the middle of clock `end`, and checks each.
void run_both(const std::string& source, const std::vector<step>& steps, clock_count end,
              const std::function<void(machine&)>& check) {
    const std::string image =
        assemble(".long 0x100, start, fault; start: " + source + "; .balignw 0x80,0x4E71; fault: stop #0x2700");
    script_runner script;
    std::deque<machine> machines;
    machines.emplace_back("at", timing_mode::at, image);
    machines.emplace_back("lt", timing_mode::lt, image);
    script.simulate([&] {
        for (const step& next : steps) {
            wait_until(next.clock * period);
            std::for_each(machines.begin(), machines.end(), next.action);
        }
        wait_until(end * period + period / 2);
    });
    for (machine& each : machines)
        BOOST_TEST_CONTEXT(each.name()) {
            check(each);
        }
}

} // namespace

BOOST_AUTO_TEST_SUITE(bus_control)

BOOST_AUTO_TEST_CASE(halt_lets_a_cycle_start_one_clock_after_it_and_the_next_two_clocks_after_its_end) {
    run_both("nop", {low(43, &machine::halt_n), high(60, &machine::halt_n)}, 67, [](machine& each) {
        BOOST_TEST(machine::starts_at(each.ram) == (clocks{40, 44, 62, 66}), per_element());
    });
}

BOOST_AUTO_TEST_CASE(short_releases_of_halt_step_by_one_bus_cycle) {
    run_both("nop",
             {low(42, &machine::halt_n), high(60, &machine::halt_n), low(62, &machine::halt_n),
              high(80, &machine::halt_n), low(81, &machine::halt_n)},
             120, [](machine& each) {
                 BOOST_TEST(machine::starts_at(each.ram) == (clocks{40, 62, 82}), per_element());
                 BOOST_TEST(each.cpu.held());
             });
}

BOOST_AUTO_TEST_CASE(the_processor_goes_on_computing_while_another_master_has_the_bus) {
    run_both(
        "mulu.w d0,d0",
        {low(45, &machine::br_n), low(48, &machine::bgack_n), high(49, &machine::br_n), high(70, &machine::bgack_n)},
        83, [](machine& each) {
            BOOST_TEST(each.bg_edges == (clocks{47, 50}), per_element());
            BOOST_TEST(machine::starts_at(each.ram) == (clocks{40, 78, 82}), per_element());
        });
}

BOOST_AUTO_TEST_CASE(with_two_wires_bg_waits_for_as_and_follows_br) {
    run_both("nop", {low(43, &machine::br_n), high(60, &machine::br_n)}, 63, [](machine& each) {
        BOOST_TEST(each.bg_edges == (clocks{46, 62}), per_element());
        BOOST_TEST(machine::starts_at(each.ram) == (clocks{40, 44, 62}), per_element());
    });
}

BOOST_AUTO_TEST_CASE(a_request_that_outlasts_bgack_is_granted_again_with_no_cycle_between) {
    run_both(
        "nop",
        {low(41, &machine::br_n), low(46, &machine::bgack_n), high(60, &machine::bgack_n), high(70, &machine::br_n)},
        73, [](machine& each) {
            BOOST_TEST(each.bg_edges == (clocks{43, 48, 50, 72}), per_element());
            BOOST_TEST(machine::starts_at(each.ram) == (clocks{40, 72}), per_element());
        });
}

BOOST_AUTO_TEST_CASE(tas_keeps_the_bus_from_its_read_to_its_write) {
    run_both("tas 0x1000:w", {low(45, &machine::br_n)}, 100, [](machine& each) {
        BOOST_TEST(machine::starts_at(each.device) == (clocks{44, 50}), per_element());
        BOOST_TEST(machine::starts_at(each.ram) == clocks{40}, per_element());
    });
}

BOOST_AUTO_TEST_CASE(berr_with_halt_runs_the_same_write_again_when_halt_ends) {
    run_both("move.w sp,0x1000:w; stop #0x2700",
             {device_answers(1, tlm::TLM_GENERIC_ERROR_RESPONSE),
              low(46, &machine::halt_n),
              {50, [](machine& each) { each.device.bytes = {}; }},
              device_answers(50, tlm::TLM_OK_RESPONSE),
              high(70, &machine::halt_n)},
             200, [](machine& each) {
                 BOOST_TEST(machine::starts_at(each.device) == (clocks{44, 72}), per_element());
                 BOOST_TEST(each.device.bytes[0] == 0x01);
                 BOOST_TEST(each.cpu.registers().ssp == 0x100U);
             });
}

BOOST_AUTO_TEST_CASE(a_target_gets_re_runs_for_as_long_as_it_asks_but_never_of_tas) {
    run_both("tst.w 0x1000:w; tas 0x1000:w",
             {device_answers(1, tlm::TLM_GENERIC_ERROR_RESPONSE, true), device_answers(55, tlm::TLM_OK_RESPONSE),
              device_answers(65, tlm::TLM_GENERIC_ERROR_RESPONSE, true)},
             200, [](machine& each) {
                 BOOST_TEST(machine::starts_at(each.device) == (clocks{44, 51, 58, 70}), per_element());
                 BOOST_TEST(each.cpu.registers().pc == 0x84U);
             });
}

BOOST_AUTO_TEST_SUITE_END()
