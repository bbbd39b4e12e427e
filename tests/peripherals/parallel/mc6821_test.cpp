#include "peripherals/chip_bench.hpp"

#include <vp68k/peripherals/mc6821.hpp>

using namespace vp68k;
using namespace vp68k::test;
using boost::test_tools::per_element;

namespace {

constexpr unsigned port_a = 0;
constexpr unsigned cra = 1;
constexpr unsigned port_b = 2;
constexpr unsigned crb = 3;

struct side_wires {
    side_wires(mc6821::side_pins& pins, unsigned data_index) : data{data_index}, control{data_index + 1} {
        for (unsigned bit = 0; bit < 8; ++bit)
            pins.port.at(bit).bind(port.at(bit));
        pins.c1.bind(c1);
        pins.c2.bind(c2);
        pins.irq_n.bind(irq_n);
    }
    [[nodiscard]] unsigned levels() const {
        unsigned value = 0;
        for (unsigned bit = 0; bit < 8; ++bit)
            value |= port.at(bit).read() ? 1U << bit : 0;
        return value;
    }

    unsigned data;
    unsigned control;
    std::array<probe, 8> port;
    probe c1;
    probe c2;
    probe irq_n;
};

struct fixture : chip_bench {
    fixture() {
        mount(pia);
        pia.reset_n.bind(reset_n);
    }
    void on_both_sides(const std::function<void(side_wires&)>& check) {
        bench.simulate([&] {
            check(a);
            check(b);
        });
    }
    void configure(const side_wires& side, unsigned direction, unsigned control) {
        write(side.control, 0);
        write(side.data, direction);
        write(side.control, control);
    }

    mc6821 pia{"pia", e};
    side_wires a{pia.a, port_a};
    side_wires b{pia.b, port_b};
    wire reset_n;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(pia, fixture)

BOOST_AUTO_TEST_CASE(bit_2_of_the_control_register_chooses_between_direction_and_data) {
    on_both_sides([&](side_wires& side) {
        write(side.data, 0x0F);
        BOOST_TEST(side.levels() == 0xF0U); // the outputs show the empty output register
        write(side.control, 0x04);
        write(side.data, 0x55);
        BOOST_TEST(side.levels() == 0xF5U);
        write(side.control, 0x00);
        BOOST_TEST(read(side.data) == 0x0FU);
    });
}

BOOST_AUTO_TEST_CASE(inputs_read_their_pins_and_a_loaded_output_reads_low_only_on_side_a) {
    on_both_sides([&](side_wires& side) {
        configure(side, 0x0F, 0x04);
        write(side.data, 0x0F);
        set(side.port[7], false);
        set(side.port[0], false);
        BOOST_TEST(read(side.data) == (&side == &a ? 0x7EU : 0x7FU));
    });
}

BOOST_AUTO_TEST_CASE(c1_sets_its_flag_on_the_chosen_edge_and_bit_0_lets_it_interrupt) {
    on_both_sides([&](side_wires& side) {
        for (const unsigned mode : {0U, 1U, 2U, 3U}) {
            const bool rising = mode >= 2;
            write(side.control, 0x04 | mode);
            set(side.c1, rising);
            read(side.data);
            set(side.c1, !rising);
            BOOST_TEST(read(side.control) == (0x04 | mode));
            set(side.c1, rising);
            BOOST_TEST(read(side.control) == (0x84 | mode));
            BOOST_TEST(side.irq_n.read() == (mode % 2 == 0));
        }
    });
}

BOOST_AUTO_TEST_CASE(c2_as_an_input_sets_its_flag_on_the_chosen_edge_and_bit_3_lets_it_interrupt) {
    on_both_sides([&](side_wires& side) {
        for (const unsigned mode : {0x00U, 0x08U, 0x10U, 0x18U}) {
            const bool rising = mode >= 0x10;
            write(side.control, 0x04 | mode);
            set(side.c2, rising);
            read(side.data);
            set(side.c2, !rising);
            BOOST_TEST(read(side.control) == (0x04 | mode));
            set(side.c2, rising);
            BOOST_TEST(read(side.control) == (0x44 | mode));
            BOOST_TEST(side.irq_n.read() == ((mode & 0x08U) == 0));
        }
    });
}

BOOST_AUTO_TEST_CASE(enabling_a_flag_that_is_already_set_interrupts_at_once) {
    on_both_sides([&](side_wires& side) {
        write(side.control, 0x04);
        set(side.c1, false);
        BOOST_TEST(side.irq_n.read());
        write(side.control, 0x05);
        BOOST_TEST(!side.irq_n.read());
    });
}

BOOST_AUTO_TEST_CASE(only_reading_the_data_register_clears_both_flags) {
    on_both_sides([&](side_wires& side) {
        write(side.control, 0xC0);
        BOOST_TEST(read(side.control) == 0U); // the flags cannot be written
        set(side.c1, false);
        set(side.c2, false);
        read(side.data); // the direction register
        write(side.control, 0x04);
        write(side.data, 0);
        peek(side.data);
        BOOST_TEST(read(side.control) == 0xC4U);
        read(side.data);
        BOOST_TEST(read(side.control) == 0x04U);
    });
}

BOOST_AUTO_TEST_CASE(c2_as_an_output_follows_bit_3_and_sets_no_flag) {
    on_both_sides([&](side_wires& side) {
        set(side.c2, false);
        set(side.c2, true);
        write(side.control, 0x34);
        BOOST_TEST(!side.c2.read());
        write(side.control, 0x3C);
        BOOST_TEST(side.c2.read());
        BOOST_TEST(read(side.control) == 0x3CU);
    });
}

BOOST_AUTO_TEST_CASE(ca2_pulses_for_one_e_cycle_after_a_read_of_port_a) {
    bench.simulate([&] {
        write(cra, 0x2C);
        write(port_a, 0);
        read(port_a);
        const tick fall = last_e_fall();
        wait_e(3);
        BOOST_TEST(a.c2.intervals(fall, e_period) == (lengths{0, 1}), per_element());
        BOOST_TEST(a.c2.edges.size() == 2U);
    });
}

BOOST_AUTO_TEST_CASE(cb2_pulses_from_the_next_rise_of_e_after_a_write_to_port_b_and_after_its_data) {
    bench.simulate([&] {
        configure(b, 0xFF, 0x2C);
        read(port_b);
        write(port_b, 0x01);
        const tick fall = last_e_fall();
        wait_e(3);
        BOOST_TEST(b.c2.intervals(fall, bus_bench::clock_period) == (lengths{6, 10}), per_element());
        BOOST_TEST(b.port[0].edges.back() < b.c2.edges.front());
    });
}

BOOST_AUTO_TEST_CASE(in_handshake_mode_c2_stays_low_until_the_active_edge_of_c1) {
    on_both_sides([&](side_wires& side) {
        write(side.control, 0x26);
        BOOST_TEST(side.c2.read());
        if (&side == &a)
            read(port_a);
        else
            write(port_b, 0);
        wait_e(50);
        set(side.c1, false);
        BOOST_TEST(!side.c2.read());
        set(side.c1, true);
        BOOST_TEST(side.c2.read());
        BOOST_TEST(read(side.control) == 0xA6U);
    });
}

BOOST_AUTO_TEST_CASE(reset_clears_every_register_and_lets_go_of_every_pin) {
    bench.simulate([&] {
        configure(a, 0xFF, 0x35);
        configure(b, 0xFF, 0x35);
        set(a.c1, false);
        set(reset_n, false);
        set(reset_n, true);
        for (const unsigned index : {port_a, cra, port_b, crb})
            BOOST_TEST(read(index) == 0U);
        BOOST_TEST((a.levels() & b.levels()) == 0xFFU);
        BOOST_TEST((a.irq_n.read() && a.c2.read() && b.c2.read()));
    });
}

BOOST_AUTO_TEST_CASE(pins_take_plain_signals_too) {
    mc6821 other{"other", e};
    sc_core::sc_signal<bool> output;
    sc_core::sc_signal<bool> input;
    other.b.port[0].bind(output);
    other.b.c1.bind(input);
    other.b.port[1].bind(input);
    bench.bus.map(checked(other.socket), {.name = "other", .base = 4, .size = 4, .ending = termination::vpa});
    bench.simulate([&] {
        write(4 + port_b, 0x01);
        BOOST_TEST(!output.read());
        write(4 + crb, 0x06);
        write(4 + port_b, 0x01);
        BOOST_TEST(output.read());
        input.write(true);
        BOOST_TEST(read(4 + crb) == 0x86U);
        input.write(false);
        BOOST_TEST(read(4 + port_b) == 0xFDU);
    });
}

BOOST_AUTO_TEST_CASE(cb1_ends_a_handshake_only_once_a_read_has_cleared_its_flag) { // figure 18
    bench.simulate([&] {
        const auto answers = [&] {
            write(port_b, 1);
            wait_e(2);
            set(b.c1, false);
            set(b.c1, true);
            return b.c2.read();
        };
        configure(b, 0xFF, 0x24);
        BOOST_TEST(answers());
        BOOST_TEST(!answers());
        read(port_b);
        BOOST_TEST(answers());
    });
}

BOOST_AUTO_TEST_CASE(c2_rises_when_it_is_let_go_whether_or_not_it_is_wired) {
    mc6821 bare{"bare", e_clock{bench.clock}};
    bench.bus.map(bare.socket, {.name = "bare", .base = 4, .size = 4, .ending = termination::vpa});
    bench.simulate([&] {
        for (const unsigned control : {cra, crb, 4 + cra, 4 + crb}) {
            const auto flags_after = [&](unsigned output, unsigned input) {
                write(control, output);
                read(control - 1);     // in the handshake mode, this takes CA2 low
                write(control - 1, 0); // and this CB2
                wait_e(2);
                write(control, input);
                return read(control) & 0xC0U;
            };
            BOOST_TEST_CONTEXT("register " << control) {
                BOOST_TEST(flags_after(0x34, 0x14) == 0x40U);
                BOOST_TEST(flags_after(0x24, 0x14) == 0x40U);
                BOOST_TEST(flags_after(0x3C, 0x14) == 0U);
                BOOST_TEST(flags_after(0x34, 0x04) == 0U);
            }
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()
