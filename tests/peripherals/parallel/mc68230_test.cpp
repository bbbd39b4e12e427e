#include "peripherals/chip_bench.hpp"

#include <vp68k/peripherals/mc68230.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

enum : unsigned {
    pgcr,
    psrr,
    paddr,
    pbddr,
    pcddr,
    pivr,
    pacr,
    pbcr,
    padr,
    pbdr,
    paar,
    pbar,
    pcdr,
    psr,
    tcr = 0x10,
    tivr,
    cprh = 0x13,
    cprm,
    cprl,
    cntrh = 0x17,
    cntrm,
    cntrl,
    tsr
};

struct fixture : family_bench {
    fixture() {
        mount(pit, pit.pc[5]);
        bus.interrupts.add(pc[3], {5, 0});
        pit.h1_and_h3[0].bind(h1);
        pit.h1_and_h3[1].bind(h3);
        pit.h2_and_h4[0].bind(h2);
        pit.h2_and_h4[1].bind(h4);
    }
    void start_timer(unsigned preload, unsigned control) {
        write({{tcr, 0}, {cprh, 0}, {cprm, preload >> 8U}, {cprl, preload}, {tcr, control}});
    }

    mc68230 pit{"pit", clock, 5};
    port_lines pa{pit.pa};
    port_lines pb{pit.pb};
    port_lines pc{pit.pc, 0x20};
    wire h1;
    probe h2;
    wire h3;
    probe h4;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(pit, fixture)

BOOST_AUTO_TEST_CASE(reset_leaves_inputs_and_uninitialised_vectors) {
    simulate([&] {
        write({{pacr, 0x80}, {paddr, 0xF0}, {padr, 0x5A}, {pcddr, 0x03}, {pcdr, 0x01}, {pivr, 0x43}, {tivr, 0x50}});
        pa.drive(0xFC);
        BOOST_TEST((pa.levels() == 0x5CU && read(padr) == 0x5CU && read(paar) == 0x5CU && read(pcdr) == 0xFDU &&
                    read(pivr) == 0x40U));
        pulse(reset_n);
        BOOST_TEST((pa.levels() == 0xFCU && read(pivr) == 0x0FU && read(tivr) == 0x0FU && read(0x0E) == 0U));
    });
}

BOOST_AUTO_TEST_CASE(input_is_double_buffered_with_an_interlocked_handshake) {
    simulate([&] {
        write({{pacr, 0x32}, {psrr, 0x18}, {pivr, 0x40}, {pgcr, 0x10}});
        idle(4);
        BOOST_TEST((!h2.read() && irq_n.read()));
        for (const unsigned byte : {0x11U, 0x22U, 0x33U}) {
            pa.drive(byte);
            pulse(h1);
            idle(4);
            BOOST_TEST(h2.read() == (byte != 0x11));
        }
        BOOST_TEST((acknowledge().data == 0x40U && read(paar) == 0x33U && read(padr) == 0x11U && read(padr) == 0x22U));
        BOOST_TEST((irq_n.read() && !h2.read() && (read(psr) & 1U) == 0U));
    });
}

BOOST_AUTO_TEST_CASE(output_is_double_buffered_with_pulses_of_four_clocks) {
    simulate([&] {
        write({{pbcr, 0x78}, {pbddr, 0xFF}, {pgcr, 0x20}, {pbdr, 0x11}});
        BOOST_TEST((read(psr) & 4U) == 4U);
        write(pbdr, 0x22);
        BOOST_TEST(((read(psr) & 4U) == 0U && pb.levels() == 0x11U));
        BOOST_TEST(h4.edges.at(1) - h4.edges.at(0) == 4 * clock_period);
        pulse(h3);
        BOOST_TEST(((read(psr) & 4U) == 4U && pb.levels() == 0x22U));
    });
}

BOOST_AUTO_TEST_CASE(in_mode_1_port_b_moves_the_whole_word) {
    simulate([&] {
        write({{pbcr, 0x30}, {pgcr, 0x60}});
        pa.drive(0x12);
        pb.drive(0x34);
        pulse(h3);
        pa.drive(0xFF);
        pb.drive(0xFF);
        BOOST_TEST((read(padr) == 0x12U && (read(psr) & 4U) == 4U && read(pbdr) == 0x34U && (read(psr) & 4U) == 0U));
        write({{pgcr, 0x40}, {pbcr, 0x70}, {paddr, 0xFF}, {pbddr, 0xFF}, {pgcr, 0x60}, {padr, 0x56}});
        BOOST_TEST(pa.levels() != 0x56U);
        write(pbdr, 0x78);
        BOOST_TEST((pa.levels() == 0x56U && pb.levels() == 0x78U));
    });
}

BOOST_AUTO_TEST_CASE(in_mode_2_h1_turns_port_b_round) {
    simulate([&] {
        write({{pgcr, 0xB0}, {pbdr, 0x5A}});
        BOOST_TEST(pb.levels() == 0x5AU);
        set(h1, false);
        BOOST_TEST(pb.levels() == 0xFFU);
        pb.drive(0xC3);
        pulse(h3);
        pb.drive(0xFF);
        BOOST_TEST(read(pbdr) == 0xC3U);
    });
}

BOOST_AUTO_TEST_CASE(psrr_orders_the_four_sources) {
    simulate([&] {
        write({{pacr, 0x86}, {pbcr, 0x86}, {pivr, 0x40}, {pgcr, 0x30}});
        unsigned priority = 0;
        for (const std::string_view wanted : {"1234", "2134", "1243", "2143", "3412", "3421", "4312", "4321"}) {
            write(psrr, 0x18 | priority++);
            for (wire* line : std::initializer_list<wire*>{&h1, &h2, &h3, &h4})
                pulse(*line);
            std::string order;
            while (!irq_n.read()) {
                const unsigned source = acknowledge().data - 0x40;
                order += static_cast<char>('1' + source);
                write(psr, 1U << source);
            }
            BOOST_TEST(order == wanted);
        }
        write(psrr, 0x08);
        pulse(h1);
        BOOST_TEST(acknowledge().vpa);
    });
}

BOOST_AUTO_TEST_CASE(a_request_can_go_to_dma_as_a_pulse_of_three_clocks) {
    simulate([&] {
        write({{pacr, 0x02}, {psrr, 0x58}, {pgcr, 0x10}});
        pulse(h1);
        idle(8);
        BOOST_TEST((irq_n.read() && pc[4].edges.size() == 2U));
        BOOST_TEST(pc[4].edges.at(1) - pc[4].edges.at(0) == 3 * clock_period);
    });
}

BOOST_AUTO_TEST_CASE(the_timer_interrupts_and_makes_a_square_wave) {
    simulate([&] {
        write(tivr, 0x50);
        start_timer(9, 0xA1);
        for (unsigned count = 0; count < 2; ++count) {
            sc_core::wait(pc[3].negedge_event());
            idle(1);
            BOOST_TEST((read(tsr) == 1U && acknowledge(5).data == 0x50U));
            write(tsr, 1);
        }
        BOOST_TEST(pc[3].edges.at(2) - pc[3].edges.at(0) == clock_period * 10 * 32);
        start_timer(9, 0xE1);
        idle(400);
        BOOST_TEST(acknowledge(5).vpa);
        start_timer(4, 0x41);
        idle(1000);
        BOOST_TEST(pc[3].edges.back() - pc[3].edges.end()[-2] == clock_period * 5 * 32);
    });
}

BOOST_AUTO_TEST_CASE(the_timer_rolls_over_and_follows_tin) {
    simulate([&] {
        start_timer(2, 0x17);
        for (unsigned count = 0; count < 5; ++count) // the first loads it
            pulse(pc[2]);
        BOOST_TEST((read(cntrh) == 0xFFU && read(cntrm) == 0xFFU && read(cntrl) == 0xFEU && read(tsr) == 1U));
        start_timer(100, 0x03);
        idle(32 * 11 + 8);
        set(pc[2], false);
        idle(1000);
        BOOST_TEST((read(cntrl) == 90U && read(tsr) == 0U));
    });
}

BOOST_AUTO_TEST_SUITE_END()
