#include "support/bus_bench.hpp"
#include "support/scripted_target.hpp"

#include <vp68k/cpu/m68000.hpp>
#include <vp68k/peripherals/memory.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr tick period = bus_bench::clock_period;

/// It runs the program, and after the next reset only STOP. RAM is at $1000, a 6800 chip at $2000, and nothing else
/// answers. The line or lines go low at clock `from`, and high at `to`.
struct machine : sc_core::sc_module {
    SC_HAS_PROCESS(machine);
    machine(const sc_core::sc_module_name& name, timing_mode mode, const std::string& image, clock_count from,
            clock_count to, bool with_halt = true, const cpu_model& model = {})
        : sc_module{name}, cpu{"cpu", clock_domain{8e6}, {.mode = mode, .model = model}}, from_{from}, to_{to},
          with_halt_{with_halt} {
        std::copy(image.begin(), image.end(), rom.bytes.begin());
        cpu.run_until(far_off);
        cpu.socket.bind(checked(bus.socket));
        cpu.reset_n.bind(reset_n);
        cpu.halt_n.bind(halt_n);
        cpu.in_reset_n.bind(in_reset_n);
        bus.reset_n.bind(in_reset_n);
        bus.map(rom.socket, {.name = "rom", .size = 256});
        bus.map(checked(ram.socket),
                {.name = "ram", .base = 0x1000, .size = 256, .wait = 3, .timing = target_timing::immediate});
        bus.map(chip.socket, {.name = "chip", .base = 0x2000, .size = 256, .ending = termination::vpa});
        SC_THREAD(press_button);
    }

    /// When the first cycle after that clock began, and its address.
    [[nodiscard]] std::pair<clock_count, sc_dt::uint64> first_cycle_after(clock_count clock) const {
        for (const scripted_target::sighting& request : rom.requests)
            if (request.time / period - 1 > clock)
                return {request.time / period - 1, request.address};
        return {never, 0};
    }

    m68000 cpu;
    system_bus bus{"bus", clock_domain{8e6}, {.unmapped = unmapped_policy::hang}};
    scripted_target rom{"rom", answer_style::completed};
    memory ram{"ram", memory_kind::ram, 256};
    scripted_target chip{"chip", answer_style::backward};
    wire reset_n;
    wire halt_n;
    wire in_reset_n;

private:
    void press_button() {
        for (const bool level : {false, true}) {
            wait_until((level ? to_ : from_) * period);
            reset_n.write(level);
            halt_n.write(level || !with_halt_);
        }
        rom.bytes[7] = 8;
    }

    clock_count from_;
    clock_count to_;
    bool with_halt_;
};

std::string with_vectors(const std::string& source) {
    return assemble(".long 0x1100, start; stop #0x2701; .long 1; start: " + source);
}

/// The pins act two clocks after they change, and the reset sequence begins with 14 idle clocks.
void check_restart(const machine& which, clock_count from, clock_count to) {
    BOOST_TEST(which.first_cycle_after(from + 1).first == to + 2 + 14);
    BOOST_TEST(which.first_cycle_after(from + 1).second == 0U);
    BOOST_TEST(which.cpu.registers().pc == 12U);
    BOOST_TEST(which.cpu.registers().ssp == 0x1100U);
    BOOST_TEST(which.cpu.registers().sr == 0x2701U);
}

} // namespace

BOOST_AUTO_TEST_SUITE(external_reset)

BOOST_AUTO_TEST_CASE(a_reset_at_any_clock_restarts_the_processor_and_leaves_the_same_in_both_modes) {
    const std::string image = with_vectors(R"(
        moveq #-1,d0; mulu.w d0,d0; movem.l d0-d1/a7,-(sp); tas 0x1000:w; move.w d0,0x2000:w; move.l (sp)+,d2
        andi.w #0,sr; bra.s .)");
    constexpr clock_count last = 300;
    std::deque<machine> machines;
    for (clock_count from = 0; from <= last; ++from)
        for (const timing_mode mode : {timing_mode::at, timing_mode::lt})
            machines.emplace_back(sc_core::sc_gen_unique_name("machine"), mode, image, from, from + 10);
    sc_core::sc_start();
    for (clock_count from = 0; from <= last; ++from) {
        BOOST_TEST_CONTEXT("from clock " << from) {
            machine& at = machines[2 * from];
            machine& lt = machines[2 * from + 1];
            check_restart(at, from, from + 10);
            check_restart(lt, from, from + 10);
            BOOST_TEST((lt.cpu.registers() == at.cpu.registers()));
            BOOST_TEST(lt.cpu.state().bus_cycles == at.cpu.state().bus_cycles);
            BOOST_TEST(std::ranges::equal(lt.ram.bytes(), at.ram.bytes()));
        }
    }
    BOOST_TEST(machines.back().cpu.registers().d[2] == 0xFFFE0001U);
}

// In loop mode no prefetch lies between the write of one instruction and the DBcc after it.
BOOST_AUTO_TEST_CASE(a_reset_in_loop_mode_ends_the_same_instruction_whether_or_not_instructions_are_observed) {
    const std::string image = with_vectors("lea 0x1000:w,a0; moveq #50,d7; 1: move.w (a0)+,(a0); dbf d7,1b");
    cpu_observer observer;
    std::deque<machine> machines;
    for (clock_count from = 200; from < 240; ++from) {
        for (const timing_mode mode : {timing_mode::at, timing_mode::at, timing_mode::lt})
            machines.emplace_back(sc_core::sc_gen_unique_name("machine"), mode, image, from, from + 10, true,
                                  models::mc68010);
        machines[machines.size() - 3].cpu.observe(observer, observed::exceptions_and_instructions);
    }
    sc_core::sc_start();
    for (std::size_t index = 0; index < machines.size(); ++index) {
        const m68000& observed_one = machines[index - index % 3].cpu;
        BOOST_TEST(machines[index].cpu.state().instructions == observed_one.state().instructions, index);
        BOOST_TEST(machines[index].cpu.registers().d[7] == observed_one.registers().d[7], index);
    }
}

BOOST_AUTO_TEST_CASE(a_reset_ends_stop_a_hung_cycle_and_a_double_fault) {
    std::deque<machine> machines;
    for (const char* source : {"stop #0x2700", "tst.w 0x4000:w", "tst.w 1:w", "1: reset; bra.s 1b"})
        for (const timing_mode mode : {timing_mode::at, timing_mode::lt})
            machines.emplace_back(sc_core::sc_gen_unique_name("machine"), mode, with_vectors(source), 1000, 1140);
    sc_core::sc_start(to_time(999 * period));
    BOOST_TEST(machines[2].bus.hung_address().has_value());
    BOOST_TEST(!machines[4].halt_n.read());
    sc_core::sc_start();
    for (const machine& each : machines) {
        BOOST_TEST_CONTEXT(each.name()) {
            check_restart(each, 1000, 1140);
            BOOST_TEST((each.halt_n.read() && each.reset_n.read() && !each.bus.hung_address()));
        }
    }
}

BOOST_AUTO_TEST_CASE(reset_without_halt_leaves_the_processor_alone) {
    machine alone{"machine", timing_mode::at, with_vectors("moveq #20,d0; 1: dbf d0,1b; stop #0x2700"), 50, 200, false};
    sc_core::sc_start();
    BOOST_TEST(alone.cpu.registers().sr == 0x2700U);
    BOOST_TEST(alone.cpu.state().instructions == 23U);
}

BOOST_AUTO_TEST_SUITE_END()
