#include "peripherals/chip_bench.hpp"

#include <vp68k/peripherals/mc6840.hpp>

#include <random>

using namespace vp68k;
using namespace vp68k::test;
using boost::test_tools::per_element;

namespace {

constexpr unsigned status = 1;
constexpr unsigned on_e = 0xC2; // counts E, with its output and its interrupt enabled
constexpr unsigned on_pin = 0xC0;
constexpr unsigned dual = 0x04;
constexpr unsigned no_restart = 0x10;
constexpr unsigned one_shot = 0x20;
constexpr unsigned period_shorter = 0x08;
constexpr unsigned pulse_shorter = 0x18;
constexpr unsigned period_longer = 0x28;
constexpr unsigned pulse_longer = 0x38;

struct fixture : chip_bench {
    fixture() {
        mount(ptm);
        for (unsigned index = 0; index < 3; ++index) {
            ptm.timers.at(index).output.bind(output.at(index));
            ptm.timers.at(index).gate_n.bind(gate.at(index));
            ptm.timers.at(index).clock_n.bind(clock.at(index));
        }
        ptm.irq_n.bind(irq_n);
        ptm.reset_n.bind(reset_n);
    }

    void write_latch(unsigned timer, unsigned value) {
        write(2 * timer, value >> 8U);
        write(2 * timer + 1, value & 0xFFU);
    }
    unsigned read_counter(unsigned timer) {
        const unsigned high = read(2 * timer);
        return high << 8U | read(2 * timer + 1);
    }

    /// Sets up all three timers and releases them. Returns when they were initialised.
    tick start(std::array<unsigned, 3> controls, std::array<unsigned, 3> latches, bool gates_high = false) {
        for (wire& each : gate)
            each.write(gates_high);
        write(1, 0x01);
        write(0, 0x01);
        write(1, 0x00);
        write(0, controls[2]);
        write(1, controls[1] | 0x01);
        for (unsigned timer = 1; timer <= 3; ++timer)
            write_latch(timer, latches.at(timer - 1));
        write(0, controls[0]);
        return last_e_fall();
    }
    tick start(unsigned control, unsigned latch, bool gates_high = false) {
        return start({control, 0, 0}, {latch, 0, 0}, gates_high);
    }

    /// Gate 1 is low and then high for so many E cycles.
    void gate_pulse(clock_count low, clock_count high) {
        gate[0].write(false);
        wait_e(low);
        gate[0].write(true);
        wait_e(high);
    }
    bool flags_after_period(unsigned mode, clock_count period) {
        start(on_e | mode, 19, true);
        gate_pulse(2, period - 2);
        gate_pulse(2, 3);
        return (read(status) & 1U) != 0;
    }
    bool flags_after_pulse(unsigned mode, clock_count width) {
        start(on_e | mode, 19, true);
        gate_pulse(width, 100);
        return (read(status) & 1U) != 0;
    }

    mc6840 ptm{"ptm", e};
    std::array<probe, 3> output;
    std::array<wire, 3> gate;
    std::array<wire, 3> clock;
    probe irq_n;
    wire reset_n;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(ptm, fixture)

BOOST_AUTO_TEST_CASE(reset_presets_the_counters_to_their_maximum_and_holds_them) {
    bench.simulate([&] {
        start({on_e, on_e, on_e}, {3, 3, 3});
        wait_e(5);
        set(reset_n, false);
        set(reset_n, true);
        write(1, on_e);
        wait_e(100);
        BOOST_TEST(read(status) == 0U);
        for (const unsigned timer : {1U, 2U, 3U})
            BOOST_TEST(read_counter(timer) == 0xFFFFU);
        BOOST_TEST((irq_n.read() && !output[0].read()));
    });
}

BOOST_AUTO_TEST_CASE(in_16_bit_mode_each_timer_times_out_and_toggles_every_n_plus_1_clocks) {
    bench.simulate([&] {
        const tick origin = start({on_e, on_e, on_e}, {9, 14, 0});
        wait_e(31);
        BOOST_TEST(output[0].intervals(origin, e_period) == (lengths{10, 10, 10}), per_element());
        BOOST_TEST(output[1].intervals(origin, e_period) == (lengths{15, 15}), per_element());
        BOOST_TEST(output[2].intervals(origin, e_period) == lengths(31, 1), per_element());
        BOOST_TEST(irq_n.intervals(origin, e_period) == lengths{1}, per_element());
    });
}

BOOST_AUTO_TEST_CASE(in_dual_8_bit_mode_the_output_is_high_for_l_of_l_plus_1_times_m_plus_1_clocks) {
    bench.simulate([&] {
        const tick origin = start({on_e | dual, on_e | dual, on_e | dual}, {0x0304, 0x0109, 0x0E00});
        wait_e(41);
        BOOST_TEST(output[0].intervals(origin, e_period) == (lengths{16, 4, 16, 4}), per_element());
        BOOST_TEST(output[1].intervals(origin, e_period) == (lengths{11, 9, 11, 9}), per_element());
        BOOST_TEST(output[2].intervals(origin, e_period) == (lengths{15, 15}), per_element()); // with L = 0, it toggles
    });
}

BOOST_AUTO_TEST_CASE(single_shot_gives_one_pulse_whatever_the_gate_and_goes_on_timing_out) {
    bench.simulate([&] {
        const tick origin = start({on_e | one_shot, on_e | one_shot | dual, on_e | one_shot}, {9, 0x0304, 0}, true);
        wait_e(100);
        BOOST_TEST(output[0].intervals(origin, e_period) == (lengths{1, 9}), per_element());
        BOOST_TEST(output[1].intervals(origin, e_period) == (lengths{16, 4}), per_element());
        BOOST_TEST(output[2].edges.empty());
        read(status);
        read_counter(1);
        wait_e(10);
        BOOST_TEST(read(status) == 0x87U);
        gate_pulse(2, 30);
        BOOST_TEST(output[0].edges.size() == 4U);
    });
}

BOOST_AUTO_TEST_CASE(the_prescaler_divides_timer_3s_clock_by_8) {
    bench.simulate([&] {
        const tick origin = start({0, 0, on_e | 1}, {0, 0, 4});
        wait_e(81);
        BOOST_TEST(output[2].intervals(origin, e_period) == (lengths{40, 40}), per_element());

        start({0, 0, on_pin | 1}, {0, 0, 100});
        for (int edge = 0; edge < 2 * 8 * 5; ++edge) { // faster than E
            clock[2].write(edge % 2 != 0);
            bench.idle(2);
        }
        wait_e(4);
        BOOST_TEST(read_counter(3) == 95U);
    });
}

BOOST_AUTO_TEST_CASE(an_external_clock_counts_on_the_fourth_fall_of_e_after_its_own) {
    bench.simulate([&] {
        start(on_pin, 1);
        set(clock[0], false);
        set(clock[0], true);
        const tick origin = last_e_fall();
        set(clock[0], false);
        wait_e(20);
        BOOST_TEST(irq_n.intervals(origin, e_period) == lengths{4}, per_element());
    });
}

BOOST_AUTO_TEST_CASE(a_high_gate_holds_the_count_and_its_fall_starts_it_anew) {
    bench.simulate([&] {
        start(on_e, 1000);
        wait_e(7);
        set(gate[0], true);
        wait_e(50);
        BOOST_TEST(read_counter(1) == 990U);
        const tick origin = last_e_fall();
        set(gate[0], false);
        wait_e(1100);
        BOOST_TEST(irq_n.intervals(origin, e_period) == lengths{4 + 1001}, per_element());
    });
}

BOOST_AUTO_TEST_CASE(writing_the_latches_starts_the_count_anew_unless_bit_4_is_set) {
    bench.simulate([&] {
        const tick origin = start({on_e, on_e | no_restart, 0}, {19, 19, 0});
        write_latch(1, 9);
        write_latch(2, 4);
        wait_e(22);
        BOOST_TEST(output[0].intervals(origin, e_period) == (lengths{12, 10}), per_element());
        BOOST_TEST(output[1].intervals(origin, e_period) == (lengths{20, 5}), per_element());
    });
}

BOOST_AUTO_TEST_CASE(the_buffers_keep_both_halves_of_a_value_together) {
    bench.simulate([&] {
        start(on_e, 0x0101);
        BOOST_TEST(read(2) == 0x01U);
        wait_e(20);
        BOOST_TEST(read(3) == 0x01U);
        write(6, 0x12); // there is one MSB buffer for all three
        BOOST_TEST(read_counter(2) == 0U);
        write(5, 0x34);
        BOOST_TEST(read_counter(2) == 0x1234U);
    });
}

BOOST_AUTO_TEST_CASE(a_flag_clears_when_the_status_and_then_the_counter_are_read_or_the_latches_written) {
    bench.simulate([&] {
        start({on_e, on_e & ~0x40U, 0}, {99, 99, 0});
        wait_e(100);
        read_counter(1);
        BOOST_TEST(read(status) == 0x83U);
        read_counter(1);
        BOOST_TEST(read(status) == 0x02U); // timer 2 may not interrupt
        BOOST_TEST(irq_n.read());
        write_latch(2, 99);
        BOOST_TEST(read(status) == 0U);
    });
}

BOOST_AUTO_TEST_CASE(a_flag_is_not_lost_when_the_status_is_read_as_the_timer_fires) {
    bench.simulate([&] {
        for (clock_count delay = 16; delay < 24; ++delay) {
            start(on_e, 19);
            wait_e(delay);
            const bool seen = read(status) != 0;
            read_counter(1);
            wait_e(4);
            BOOST_TEST(seen == (delay >= 20));
            BOOST_TEST(seen != (read(status) != 0));
        }
    });
}

BOOST_AUTO_TEST_CASE(frequency_comparison_holds_the_gates_period_against_the_time_out) {
    bench.simulate([&] {
        BOOST_TEST(flags_after_period(period_shorter, 18));
        BOOST_TEST(!flags_after_period(period_shorter, 22));
        BOOST_TEST(!flags_after_period(period_longer, 18));
        BOOST_TEST(flags_after_period(period_longer, 22));
    });
}

BOOST_AUTO_TEST_CASE(pulse_width_comparison_holds_the_gates_low_time_against_the_time_out) {
    bench.simulate([&] {
        BOOST_TEST(flags_after_pulse(pulse_shorter, 18));
        BOOST_TEST(!flags_after_pulse(pulse_shorter, 22));
        BOOST_TEST(!flags_after_pulse(pulse_longer, 18));
        BOOST_TEST(flags_after_pulse(pulse_longer, 22));
    });
}

BOOST_AUTO_TEST_CASE(a_comparison_that_interrupts_leaves_its_measurement_in_the_counter) {
    bench.simulate([&] {
        for (const unsigned mode : {period_shorter, pulse_shorter}) {
            start(on_e | mode, 1000, true);
            wait_e(50);
            for (int pulse = 0; pulse < 4; ++pulse)
                gate_pulse(30, 70);
            // The E cycle of the edge that ends the measurement is not counted.
            BOOST_TEST(1000 - read_counter(1) == (mode == period_shorter ? 99U : 29U));
        }
    });
}

BOOST_AUTO_TEST_CASE(bit_7_masks_the_output_and_the_internal_reset_clears_it_and_the_flags) {
    bench.simulate([&] {
        start(on_e & 0x7FU, 19);
        wait_e(25);
        BOOST_TEST(output[0].edges.empty());
        write(0, on_e);
        BOOST_TEST(output[0].read());
        write(0, on_e | 0x01);
        BOOST_TEST(!output[0].read());
        BOOST_TEST(read(status) == 0U);
        BOOST_TEST(read_counter(1) == 19U);
    });
}

BOOST_AUTO_TEST_CASE(an_external_clock_in_the_cycle_of_an_initialisation_counts) { // page 10
    bench.simulate([&] {
        start(on_pin, 100, true);
        wait_e(5);
        gate[0].write(false);
        clock[0].write(false);
        wait_e(6);
        BOOST_TEST(read_counter(1) == 99U);
    });
}

BOOST_AUTO_TEST_CASE(a_comparison_toggles_its_output_at_each_time_out_in_dual_8_bit_counting_too) { // page 12
    bench.simulate([&] {
        start(on_e | pulse_shorter | dual, 0x0304, true);
        wait_e(5);
        gate[0].write(false);
        wait_e(70);
        BOOST_TEST_REQUIRE(output[0].edges.size() == 3U);
        BOOST_TEST(output[0].intervals(output[0].edges[0], e_period) == (lengths{0, 20, 20}), per_element());
    });
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(ptm_timer)

BOOST_AUTO_TEST_CASE(counting_many_pulses_at_once_equals_counting_each_and_no_change_comes_unannounced) {
    std::mt19937 random{6840};
    for (int round = 0; round < 3000; ++round) {
        mc6840_timer timer;
        for (int step = 0; step < 12; ++step) {
            if (step == 0 || random() % 4 == 0)
                timer.control = static_cast<std::uint8_t>(random());
            if (step == 0 || random() % 4 == 0)
                timer.write_latch(static_cast<std::uint16_t>(random() & (random() % 2 == 0 ? 0x0307U : 0x000FU)));
            if (step == 0)
                timer.initialise();
            if (random() % 2 == 0)
                timer.change_gate(!timer.gate_high);
            if (random() % 3 == 0)
                timer.clear_flag();

            const mc6840_timer before = timer;
            const std::uint64_t pulses = random() % 70;
            mc6840_timer stepped = timer;
            bool announced = true;
            for (std::uint64_t done = 1; done <= pulses; ++done) {
                stepped.count(1);
                announced = announced &&
                            (stepped.output == before.output || done >= before.pulses_to_output_change()) &&
                            (stepped.flag != before.flag) == (done >= before.pulses_to_flag());
            }
            timer.count(pulses);
            BOOST_TEST_REQUIRE(announced, "round " << round << ", step " << step);
            BOOST_TEST_REQUIRE((timer == stepped), "round " << round << ", step " << step);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
