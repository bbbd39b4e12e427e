#include "peripherals/chip_bench.hpp"

#include <vp68k/peripherals/mc6850.hpp>

using namespace vp68k;
using namespace vp68k::test;
using boost::test_tools::per_element;

namespace {

constexpr unsigned control = 0;
constexpr unsigned status = 0;
constexpr unsigned data = 1;
constexpr unsigned plain_8n1 = 0x15;
constexpr tick bit_time = 100'000'000; // 160 kHz divided by 16

struct fixture : chip_bench {
    fixture() {
        mount(acia);
        acia.attach(peer);
        acia.txd.bind(txd);
        acia.rxd.bind(rxd);
        acia.rts_n.bind(rts_n);
        acia.cts_n.bind(cts_n);
        acia.dcd_n.bind(dcd_n);
        acia.irq_n.bind(irq_n);
    }

    void start(unsigned mode) {
        write(control, 0x03);
        write(control, mode);
    }
    static void wait_bits(tick count) { wait_until(current_tick() + count * bit_time); }
    void drive_rxd(std::string_view levels) {
        drive_serially(rxd, levels, bit_time);
        wait_e(1);
    }
    void send_when_ready(unsigned byte) {
        while ((read(status) & 0x02U) == 0) {
        }
        write(data, byte);
    }
    std::string watch_txd(unsigned bits) { return watch_serially(txd, bits, bit_time); }

    mc6850 acia{"acia", clock_domain{160e3}};
    text_peer peer;
    probe txd;
    wire rxd;
    wire rts_n;
    sc_core::sc_signal<bool> cts_n;
    sc_core::sc_signal<bool> dcd_n;
    probe irq_n;
};

struct with_two_clocks : chip_bench {
    with_two_clocks() {
        mount(acia);
        acia.txd.bind(txd);
        acia.rxd.bind(rxd);
    }
    mc6850 acia{"acia", clock_domain{160e3}, clock_domain{40e3}};
    probe txd;
    wire rxd;
};

struct with_clocks_on_pins : with_two_clocks {
    with_clocks_on_pins() {
        acia.transmit_clock.bind(txc);
        acia.receive_clock.bind(rxc);
    }
    wire txc;
    wire rxc;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(acia, fixture)

BOOST_AUTO_TEST_CASE(nothing_works_until_the_first_master_reset) {
    bench.simulate([&] {
        write(control, plain_8n1);
        write(data, 'x');
        wait_bits(20);
        BOOST_TEST(read(status) == 0U);
        BOOST_TEST(peer.received.empty());
        write(control, 0x03);
        BOOST_TEST(rts_n.read());
        write(control, plain_8n1);
        BOOST_TEST(read(status) == 0x02U);
        BOOST_TEST(!rts_n.read());
    });
}

BOOST_AUTO_TEST_CASE(each_word_format_has_its_bits_and_the_next_character_follows_at_once) {
    // $C1: two ones in its low seven bits, three in all eight.
    const std::array<std::string, 8> frames{"01000001011", "01000001111", "0100000101",  "0100000111",
                                            "01000001111", "0100000111",  "01000001111", "01000001101"};
    bench.simulate([&] {
        for (unsigned word = 0; word < frames.size(); ++word) {
            start(word << 2U | 0x01);
            send_when_ready(0xC1);
            send_when_ready(0xC1);
            BOOST_TEST(watch_txd(static_cast<unsigned>(2 * frames.at(word).size() + 1)) ==
                       frames.at(word) + frames.at(word) + "1");
            BOOST_TEST(peer.received.back() == (word < 4 ? '\x41' : '\xC1'));
        }
    });
}

BOOST_AUTO_TEST_CASE(the_clock_is_divided_by_1_16_or_64) {
    bench.simulate([&] {
        for (const auto& [select, ratio] : std::map<unsigned, tick>{{0, 1}, {1, 16}, {2, 64}}) {
            start(0x14 | select);
            send_when_ready('a');
            send_when_ready('b');
            wait_bits(100);
            BOOST_TEST(peer.times.back() - peer.times.at(peer.times.size() - 2) == 10 * ratio * bit_time / 16);
        }
    });
}

BOOST_AUTO_TEST_CASE(tdre_interrupts_when_the_data_register_has_moved_to_the_shift_register) {
    bench.simulate([&] {
        start(plain_8n1 | 0x20);
        BOOST_TEST(read(status) == 0x82U);
        write(data, 'a');
        wait_bits(1);
        BOOST_TEST(!irq_n.read());
        write(data, 'b');
        BOOST_TEST(read(status) == 0U);
        wait_bits(11);
        BOOST_TEST(irq_n.edges.back() == peer.times.at(0));
    });
}

BOOST_AUTO_TEST_CASE(a_high_cts_shows_in_the_status_and_hides_tdre) {
    bench.simulate([&] {
        start(plain_8n1 | 0x20);
        cts_n.write(true);
        BOOST_TEST(read(status) == 0x08U);
        BOOST_TEST(irq_n.read());
    });
}

BOOST_AUTO_TEST_CASE(the_transmit_control_bits_set_rts_and_send_a_break) {
    bench.simulate([&] {
        start(plain_8n1 | 0x40);
        BOOST_TEST((rts_n.read() && txd.read()));
        write(control, plain_8n1 | 0x60);
        BOOST_TEST((!rts_n.read() && !txd.read()));
    });
}

BOOST_AUTO_TEST_CASE(a_character_is_received_in_the_middle_of_its_stop_bit) {
    bench.simulate([&] {
        start(plain_8n1 | 0x80);
        const tick origin = current_tick();
        drive_rxd("0101001101");
        BOOST_TEST(irq_n.intervals(origin, bit_time) == lengths{9.5}, per_element());
        BOOST_TEST(read(status) == 0x83U);
        BOOST_TEST(read(data) == 0x65U);
        BOOST_TEST(read(status) == 0x02U);
    });
}

BOOST_AUTO_TEST_CASE(a_low_shorter_than_half_a_bit_is_no_start_bit) {
    bench.simulate([&] {
        start(plain_8n1);
        set(rxd, false);
        set(rxd, true);
        wait_bits(12);
        BOOST_TEST(read(status) == 0x02U);
    });
}

BOOST_AUTO_TEST_CASE(framing_and_parity_errors_belong_to_the_character_in_the_data_register) {
    bench.simulate([&] {
        start(0x09); // seven bits, even parity
        for (const auto& [levels, flags] : std::vector<std::pair<std::string, unsigned>>{
                 {"0100000111", 0x43}, {"0100000100", 0x13}, {"0100000101", 0x03}}) {
            drive_rxd(levels);
            BOOST_TEST(read(status) == flags);
            BOOST_TEST(read(data) == 0x41U);
        }
    });
}

BOOST_AUTO_TEST_CASE(an_overrun_shows_once_the_good_character_is_read_and_clears_with_the_next_read) {
    bench.simulate([&] {
        start(plain_8n1 | 0x80);
        drive_rxd("0100000001");
        drive_rxd("0010000001");
        BOOST_TEST(read(status) == 0x83U);
        BOOST_TEST(read(data) == 0x01U);
        BOOST_TEST(read(status) == 0xA3U);
        read(data);
        BOOST_TEST(read(status) == 0x02U);
    });
}

BOOST_AUTO_TEST_CASE(a_lost_carrier_interrupts_until_data_is_read_and_holds_the_receiver) {
    bench.simulate([&] {
        start(plain_8n1 | 0x80);
        dcd_n.write(true);
        drive_rxd("0100000001");
        BOOST_TEST(!irq_n.read());
        read(data);                        // as on a real chip, with no read of the status before it
        BOOST_TEST(read(status) == 0x06U); // now it follows the pin
        dcd_n.write(false);
        BOOST_TEST(read(status) == 0x02U);
        dcd_n.write(true);
        wait_e(1);
        dcd_n.write(false);
        BOOST_TEST(read(status) == 0x86U);
    });
}

BOOST_AUTO_TEST_CASE(the_peers_bytes_take_a_character_time_and_wait_for_the_firmware) {
    peer.to_send = "ab";
    bench.simulate([&] {
        start(plain_8n1);
        wait_bits(9);
        BOOST_TEST(read(status) == 0x02U);
        wait_bits(100);
        start(plain_8n1); // which empties the data register, but loses nothing
        for (const unsigned expected : {0x61U, 0x62U}) {
            wait_bits(100);
            BOOST_TEST(read(status) == 0x03U);
            BOOST_TEST(read(data) == expected);
            BOOST_TEST(read(status) == 0x02U);
        }
    });
}

BOOST_AUTO_TEST_CASE(flush_delivers_what_is_still_in_the_transmitter) {
    bench.simulate([&] {
        start(plain_8n1);
        send_when_ready('a');
        send_when_ready('b');
    });
    BOOST_TEST(peer.received.empty());
    acia.flush();
    BOOST_TEST(peer.received == "ab");
}

BOOST_AUTO_TEST_CASE(a_new_format_acts_on_the_characters_under_way) { // page 8
    bench.simulate([&] {
        start(plain_8n1);
        write(data, 0x81);
        sc_core::wait(txd.negedge_event());
        const tick begun = current_tick();
        wait_e(2);
        write(control, 0x05); // 7O2
        wait_bits(12);
        BOOST_TEST(txd.intervals(begun, bit_time) == (lengths{0, 1, 1, 7}), per_element());
        BOOST_TEST((peer.received == "\x01" && peer.times.at(0) == begun + 11 * bit_time));

        drive_serially(rxd, "0100", bit_time);
        write(control, plain_8n1);
        wait_bits(7);
        BOOST_TEST((read(status) == 0x03U && read(data) == 0xF9U));
    });
}

BOOST_FIXTURE_TEST_CASE(the_transmitter_and_the_receiver_have_a_clock_each, with_two_clocks) {
    bench.simulate([&] {
        write(control, 0x03);
        write(control, plain_8n1);
        write(data, 'A');
        BOOST_TEST(watch_serially(txd, 10, bit_time) == "0100000101");
        drive_serially(rxd, "0010000101", 4 * bit_time);
        BOOST_TEST((read(status) == 0x03U && read(data) == 'B'));
    });
}

BOOST_FIXTURE_TEST_CASE(bits_go_out_as_txc_falls_and_come_in_as_rxc_rises, with_clocks_on_pins) { // page 6
    bench.simulate([&] {
        write(control, 0x03);
        write(control, 0x14);
        write(data, 'A');
        wait_e(1000);
        BOOST_TEST(txd.edges.empty());
        BOOST_TEST(clock_by_hand(txc, 12, txd) == "010000010111");
        drive_by_hand(rxc, 1, rxd, "0010000101");
        BOOST_TEST((read(status) == 0x03U && read(data) == 'B'));
        write(control, plain_8n1);
        drive_by_hand(rxc, 16, rxd, "0110000101");
        BOOST_TEST((read(status) == 0x03U && read(data) == 'C'));
    });
}

BOOST_AUTO_TEST_SUITE_END()
