#include "peripherals/chip_bench.hpp"

#include <vp68k/peripherals/mc68681.hpp>

using namespace vp68k;
using namespace vp68k::test;
using boost::test_tools::per_element;

namespace {

enum : unsigned {
    mra,
    sra,
    csra = 1,
    cra,
    data_a,
    acr,
    ipcr = 4,
    isr,
    imr = 5,
    ctur,
    ctlr,
    channel_b,
    ivr = 12,
    opcr,
    inputs = 13,
    start,
    stop
};
enum : unsigned { set_outputs = start, clear_outputs };
constexpr double second = 1e12;
constexpr tick bit_time = 104'166'667;

template <mc68681::variant Variant>
struct duart_bench : family_bench {
    duart_bench() {
        mount(duart, duart.irq_n);
        duart.txd[0].bind(txd);
        duart.rxd[0].bind(rxd);
        duart.serial_ports().at(1).port->attach(peer);
    }
    void open(unsigned mr1 = 0x13, unsigned mr2 = 0x07, unsigned channel = 0) {
        write({{channel + cra, 0x10},
               {channel + mra, mr1},
               {channel + mra, mr2},
               {channel + csra, 0xBB},
               {channel + cra, 0x05}});
    }
    double baud_rate(unsigned code) {
        write({{csra, code}, {data_a, 0xFF}});
        sc_core::wait(txd.posedge_event());
        const tick length = txd.edges.back() - txd.edges.end()[-2];
        idle(12 * length / clock_period);
        return second / static_cast<double>(length);
    }
    void receive(std::string_view levels) { drive_serially(rxd, levels, bit_time); }

    mc68681 duart{"duart", clock_domain{3'686'400}, Variant};
    port_lines ip{duart.ip};
    port_lines op{duart.op};
    probe txd;
    wire rxd;
    text_peer peer;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(duart, duart_bench<mc68681::variant::mc68681>)

BOOST_AUTO_TEST_CASE(reset_clears_the_status_masks_and_outputs_and_keeps_the_modes) {
    simulate([&] {
        open(0x12, 0x0F);
        write({{ivr, 0x40}, {imr, 0x01}, {set_outputs, 0xFF}});
        BOOST_TEST((read(sra) == 0x0CU && !irq_n.read() && op.levels() == 0U && acknowledge().data == 0x40U));
        pulse(reset_n);
        BOOST_TEST((read(sra) == 0U && read(ivr) == 0x0FU && irq_n.read() && op.levels() == 0xFFU));
        BOOST_TEST((read(mra) == 0x12U && read(mra) == 0x0FU && read(mra) == 0x0FU));
    });
}

BOOST_AUTO_TEST_CASE(both_sets_of_baud_rates_are_the_data_sheets, *boost::unit_test::tolerance(0.003)) {
    simulate([&] {
        open();
        const std::array<lengths, 2> sets{
            {{50, 110, 134.5, 200, 300, 600, 1200, 1047.3, 2400, 4800, 7200, 9600, 38400},
             {75, 110, 134.5, 150, 300, 600, 1200, 2003.5, 2400, 4800, 1800, 9600, 19200}}};
        for (unsigned set = 0; set < 2; ++set) {
            write(acr, set << 7U);
            for (unsigned code = 0; code < 13; ++code)
                BOOST_TEST(baud_rate(code) == sets.at(set).at(code));
        }
        write({{acr, 0x60}, {ctur, 0}, {ctlr, 2}});
        BOOST_TEST(baud_rate(13) == 57600.0); // the timer's square wave is 16 times the rate
    });
}

BOOST_AUTO_TEST_CASE(characters_have_their_length_parity_and_stop_bits) {
    simulate([&] {
        for (const auto& [mr1, levels] : {std::pair{0x13U, "0100000101"},
                                          {0x02U, "0100000101"},
                                          {0x06U, "0100000111"},
                                          {0x10U, "0100001111"},
                                          {0x0BU, "01000001001"},
                                          {0x0FU, "01000001011"}}) {
            open(mr1);
            write(data_a, 'A');
            BOOST_TEST(watch_serially(txd, static_cast<unsigned>(std::string_view{levels}.size()), bit_time) == levels);
            wait_us(300);
        }
        for (const auto& [code, stop_bits] : {std::pair{0U, 0.5625}, {7U, 1.0}, {8U, 1.5625}, {15U, 2.0}}) {
            open(0x13, code);
            write(data_a, 0);
            sc_core::wait(txd.negedge_event());
            idle(1);
            write(data_a, 0);
            BOOST_TEST(read(sra) == 0U);
            wait_us(3000);
            BOOST_TEST(static_cast<double>(txd.edges.end()[-2] - txd.edges.end()[-3]) / bit_time == stop_bits,
                       boost::test_tools::tolerance(0.001));
        }
    });
}

BOOST_AUTO_TEST_CASE(the_fifo_holds_three_and_the_shift_register_one_more) {
    simulate([&] {
        open(0x93);
        write(set_outputs, 1);
        for (const char* levels : {"0100000001", "0010000001", "0110000001"})
            receive(levels);
        BOOST_TEST((read(sra) == 0x0FU && !op[0].read()));
        receive("0001000001");
        BOOST_TEST((read(sra) == 0x0FU && op[0].read()));
        receive("0101000001");
        BOOST_TEST(read(sra) == 0x1FU);
        const std::vector got{read(data_a), read(data_a), read(data_a), read(data_a)};
        BOOST_TEST(got == (std::vector{1U, 2U, 3U, 5U}), per_element());
        write(cra, 0x40);
        BOOST_TEST((read(sra) == 0x0CU && !op[0].read()));
    });
}

BOOST_AUTO_TEST_CASE(errors_go_with_their_character_or_gather_for_a_block) {
    simulate([&] {
        for (const unsigned block : {0U, 0x20U}) {
            open(0x02 | block);
            write(cra, 0x40);
            receive("0100000001"); // odd
            receive("0100000011");
            receive("01000000101");
            BOOST_TEST((read(sra) >> 4U) == 0x2U);
            read(data_a);
            BOOST_TEST((read(sra) >> 4U) == (block != 0 ? 0x2U : 0U));
            read(data_a);
            BOOST_TEST((read(sra) >> 4U) == (block != 0 ? 0x6U : 0x4U));
            read(data_a);
        }
    });
}

BOOST_AUTO_TEST_CASE(a_break_is_sent_and_both_of_its_ends_are_received) {
    simulate([&] {
        open();
        write(cra, 0x60);
        BOOST_TEST(!txd.read());
        write(cra, 0x70);
        BOOST_TEST(txd.read());
        rxd.write(false);
        wait_us(2000);
        BOOST_TEST((read(sra) == 0x8DU && read(isr) == 0x07U && read(data_a) == 0U));
        write(cra, 0x50);
        BOOST_TEST(read(isr) == 0x01U);
        set(rxd, true);
        BOOST_TEST(read(isr) == 0x05U);
    });
}

BOOST_AUTO_TEST_CASE(cts_holds_the_transmitter_and_the_loops_turn_characters_round) {
    simulate([&] {
        open(0x13, 0x17, channel_b);
        write(channel_b + data_a, 'x');
        wait_us(3000);
        BOOST_TEST(peer.received.empty());
        set(ip[1], false);
        wait_us(1200);
        open(0x13, 0x87, channel_b);
        write(channel_b + data_a, 'l');
        wait_us(1200);
        BOOST_TEST(read(channel_b + data_a) == unsigned{'l'});
        peer.to_send = "e";
        open(0x13, 0x47, channel_b);
        wait_us(1200);
        BOOST_TEST((peer.received == "xe" && read(channel_b + data_a) == unsigned{'e'}));
    });
}

BOOST_AUTO_TEST_CASE(a_disabled_multidrop_receiver_takes_only_addresses) {
    simulate([&] {
        open(0x1B);
        write(cra, 0x02);
        receive("01000000001");
        receive("00100000011");
        BOOST_TEST((read(sra) == 0x2DU && read(data_a) == 2U && read(sra) == 0x0CU));
    });
}

BOOST_AUTO_TEST_CASE(a_break_in_a_local_loop_is_received_and_both_its_ends_interrupt) {
    simulate([&] {
        open(0x13, 0x87);
        write({{imr, 0x04}, {cra, 0x60}});
        wait_us(1200);
        BOOST_TEST((!irq_n.read() && read(sra) == 0x8DU && read(data_a) == 0U && txd.read()));
        write(cra, 0x50);
        wait_us(2000);
        BOOST_TEST(irq_n.read());
        write(cra, 0x70);
        wait_us(210);
        BOOST_TEST(!irq_n.read());
    });
}

BOOST_AUTO_TEST_CASE(the_start_command_inverts_the_timers_output_and_begins_a_whole_period) {
    simulate([&] {
        write({{ctur, 0x04}, {ctlr, 0x80}, {acr, 0x70}, {opcr, 0x04}});
        for (const bool level : {false, true}) {
            read(start);
            BOOST_TEST(op[3].read() == level);
            read(stop);
            wait_us(9900);
            BOOST_TEST((read(isr) & 0x08U) == 0U);
            wait_us(200);
            BOOST_TEST((read(isr) & 0x08U) != 0U);
        }
    });
}

BOOST_AUTO_TEST_CASE(the_timer_makes_a_square_wave_and_the_counter_runs_past_zero,
                     *boost::unit_test::tolerance(0.001)) {
    simulate([&] {
        write({{acr, 0x70}, {ctur, 0x04}, {ctlr, 0x80}, {opcr, 0x04}, {imr, 0x08}});
        read(start);
        for (unsigned period = 0; period < 3; ++period) {
            read(stop);
            sc_core::wait(irq_n.negedge_event());
            idle(1);
        }
        BOOST_TEST(static_cast<double>(irq_n.edges.back() - irq_n.edges.end()[-3]) == second / 100);
        BOOST_TEST(static_cast<double>(op[3].edges.back() - op[3].edges.end()[-2]) == second / 200);

        write({{acr, 0x00}, {ctur, 0}, {ctlr, 2}});
        read(stop);
        read(start);
        pulse(ip[2]);
        BOOST_TEST((irq_n.read() && op[3].read()));
        pulse(ip[2]);
        pulse(ip[2]);
        BOOST_TEST((!irq_n.read() && !op[3].read() && read(ctur) == 0xFFU && read(ctlr) == 0xFFU));
    });
}

BOOST_AUTO_TEST_CASE(an_input_must_change_for_two_samples_of_26_microseconds) {
    simulate([&] {
        write({{acr, 0x08}, {imr, 0x80}});
        pulse(ip[3]);
        wait_us(60);
        BOOST_TEST((irq_n.read() && read(ipcr) == 0x0FU));
        set(ip[3], false);
        wait_us(25);
        BOOST_TEST((irq_n.read() && read(inputs) == 0xF7U));
        wait_us(28);
        BOOST_TEST((!irq_n.read() && read(ipcr) == 0x87U && read(ipcr) == 0x07U && irq_n.read()));
    });
}

BOOST_AUTO_TEST_CASE(the_outputs_are_the_complement_of_their_register_or_show_the_channels) {
    simulate([&] {
        write({{set_outputs, 0x0F}, {clear_outputs, 0x05}});
        BOOST_TEST(op.levels() == 0xF5U);
        open();
        write(opcr, 0xF0);
        BOOST_TEST(op.levels() == 0xB5U);
    });
}

BOOST_FIXTURE_TEST_CASE(exars_has_115200_baud_and_a_masked_status, duart_bench<mc68681::variant::xr68c681>,
                        *boost::unit_test::tolerance(0.001)) {
    simulate([&] {
        open();
        write({{acr, 0x80}, {cra, 0xA0}});
        BOOST_TEST(baud_rate(8) == 115200.0);
        BOOST_TEST((read(cra) == 0U && read(isr) == 1U));
    });
}

BOOST_AUTO_TEST_CASE(reset_selects_timer_mode) { // page 7-40
    simulate([&] {
        write({{acr, 0x30}, {ctur, 0}, {ctlr, 10}});
        read(start);
        pulse(reset_n);
        wait_us(200);
        BOOST_TEST(read(isr) == 0x08U);
    });
}

BOOST_AUTO_TEST_CASE(a_break_that_begins_within_a_character_follows_its_framing_error) {
    simulate([&] {
        open();
        receive("0110" + std::string(20, '0'));
        BOOST_TEST(((read(sra) & 0xF1U) == 0x41U && read(data_a) == 3U));
        BOOST_TEST(((read(sra) & 0xF1U) == 0x81U && read(data_a) == 0U && (read(isr) & 4U) == 4U));
        receive("0110000000"); // this one is over too soon
        wait_us(2000);
        BOOST_TEST((read(data_a) == 3U && (read(sra) & 1U) == 0U));
    });
}

BOOST_AUTO_TEST_CASE(automatic_rts_ends_a_bit_time_after_the_last_stop_bit) {
    simulate([&] {
        open(0x13, 0x27);
        write({{set_outputs, 1}, {data_a, 0xFF}, {cra, 0x08}});
        wait_us(2000);
        BOOST_TEST(static_cast<double>(op[0].edges.at(1) - txd.edges.at(0)) / bit_time == 11.0,
                   boost::test_tools::tolerance(0.001));
    });
}

BOOST_AUTO_TEST_CASE(an_overrun_comes_with_the_start_bit_of_the_fifth_character) {
    simulate([&] {
        open();
        for (int count = 0; count < 4; ++count)
            receive("0100000001");
        BOOST_TEST((read(sra) & 0x10U) == 0U);
        receive("0");
        BOOST_TEST((read(sra) & 0x10U) == 0x10U);
    });
}

BOOST_AUTO_TEST_CASE(a_character_waits_for_the_end_of_a_break_and_for_a_mark) {
    simulate([&] {
        open();
        write({{cra, 0x60}, {data_a, 0xFF}});
        wait_us(3000);
        BOOST_TEST(txd.edges.size() == 1U);
        write(cra, 0x70);
        wait_us(400);
        BOOST_TEST(txd.edges.at(2) - txd.edges.at(1) >= bit_time);
    });
}

BOOST_AUTO_TEST_CASE(a_local_loop_needs_neither_the_receiver_nor_its_clock) {
    simulate([&] {
        open(0x13, 0x87);
        write({{cra, 0x02}, {csra, 0xDB}, {acr, 0x00}, {data_a, 'L'}});
        wait_us(1300);
        BOOST_TEST(((read(sra) & 1U) == 1U && read(data_a) == 'L'));
    });
}

BOOST_AUTO_TEST_CASE(each_side_of_each_channel_can_take_its_clock_from_an_input) { // table 6
    peer.to_send = "p";
    simulate([&] {
        open(0x13, 0x00);
        write({{csra, 0xEF}, {data_a, 'A'}});
        wait_us(2000);
        BOOST_TEST(contains(clock_by_hand(ip[3], 5, txd), "0100"));
        write(data_a, 'C');
        BOOST_TEST(contains(clock_by_hand(ip[3], 20, txd), "101"
                                                           "0110000101")); // one whole stop bit between them
        drive_by_hand(ip[4], 16, rxd, "0010000101");
        BOOST_TEST(((read(sra) & 0xF1U) == 1U && read(data_a) == 'B'));

        write({{channel_b + csra, 0xFE},
               {channel_b + mra, 0x13},
               {channel_b + mra, 0x07},
               {channel_b + cra, 0x05},
               {channel_b + data_a, 'D'}});
        clock_by_hand(ip[5], 16 * 10, txd);
        BOOST_TEST(peer.received.empty());
        clock_by_hand(ip[5], 17, txd);
        BOOST_TEST(peer.received == "D");
        BOOST_TEST((read(channel_b + sra) & 1U) == 0U);
        clock_by_hand(ip[2], 11, txd);
        BOOST_TEST(((read(channel_b + sra) & 1U) == 1U && read(channel_b + data_a) == 'p'));
    });
}

BOOST_AUTO_TEST_CASE(the_timer_gives_a_baud_rate_from_ip2_and_the_counter_counts_a_transmitters_input) {
    simulate([&] {
        open();
        write({{acr, 0x40}, {ctur, 0}, {ctlr, 2}, {csra, 0xDD}});
        read(start);
        write(data_a, 0xFF);
        BOOST_TEST(std::ranges::count(clock_by_hand(ip[2], 800, txd), '0') == 64); // the start bit

        write({{csra, 0xEE}, {acr, 0x10}, {ctlr, 100}});
        read(start);
        clock_by_hand(ip[3], 5 * 16, txd);
        BOOST_TEST(read(ctlr) == 95U);
    });
}

BOOST_AUTO_TEST_CASE(op2_and_op3_can_show_the_clocks_of_the_channels) { // table 4
    simulate([&] {
        write({{csra, 0x9B}, {channel_b + csra, 0x8C}});
        for (const auto& [choice, pin, hertz] : std::vector<std::tuple<unsigned, unsigned, double>>{
                 {1, 2, 16 * 9600}, {2, 2, 9600}, {3, 2, 4800}, {8, 3, 38400}, {12, 3, 2400}}) {
            write(opcr, choice);
            wait_us(1500);
            const auto& edges = op.at(pin).edges;
            BOOST_TEST(second / static_cast<double>(edges.back() - edges.end()[-3]) == hertz,
                       boost::test_tools::tolerance(0.001));
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()
