#include "peripherals/chip_bench.hpp"

#include <vp68k/peripherals/mc68661.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

enum : unsigned { data, status, mode, orders };
constexpr tick bit_time = 104'166'667;

template <mc68661::version Version>
struct epci_bench : family_bench {
    epci_bench() {
        mount(epci, epci.rxrdy_n);
        epci.txd.bind(txd);
        epci.rxd.bind(rxd);
        epci.cts_n.bind(cts_n);
        epci.dcd_n.bind(dcd_n);
        epci.rts_n.bind(rts_n);
        epci.txemt_n.bind(txemt_n);
    }
    void open(unsigned mr1, unsigned rate = 14, unsigned command = 0x27) {
        read(orders);
        write({{mode, mr1}, {mode, 0x30 | rate}, {orders, command}});
    }
    void check_rates(const lengths& rates) {
        for (unsigned code = 0; code < 16; ++code) {
            open(0x4E, code);
            write(data, 0xFF);
            sc_core::wait(txd.posedge_event());
            const tick length = txd.edges.back() - txd.edges.end()[-2];
            idle(10 * length / clock_period);
            BOOST_TEST(1e12 / static_cast<double>(length) == rates.at(code), boost::test_tools::tolerance(0.004));
        }
    }

    mc68661 epci{"epci", Version};
    probe txd;
    wire rxd;
    sc_core::sc_signal<bool> cts_n;
    sc_core::sc_signal<bool> dcd_n;
    wire rts_n;
    wire txemt_n;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(epci, epci_bench<mc68661::version::a>)

BOOST_AUTO_TEST_CASE(version_a_has_its_rates) {
    simulate([&] {
        check_rates({50, 75, 110, 134.5, 150, 200, 300, 600, 1050, 1200, 1800, 2000, 2400, 4800, 9600, 19200});
    });
}

BOOST_FIXTURE_TEST_CASE(version_b_has_its_rates, epci_bench<mc68661::version::b>) {
    simulate([&] {
        check_rates({45.5, 50, 75, 110, 134.5, 150, 300, 600, 1200, 1800, 2000, 2400, 4800, 9600, 19200, 38400});
    });
}

BOOST_FIXTURE_TEST_CASE(version_c_has_its_rates, epci_bench<mc68661::version::c>) {
    simulate([&] {
        check_rates({50, 75, 110, 134.5, 150, 300, 600, 1200, 1800, 2005, 2400, 3600, 4800, 7200, 9600, 19800});
    });
}

BOOST_AUTO_TEST_CASE(the_mode_registers_take_turns_until_the_command_register_is_read) {
    simulate([&] {
        write({{mode, 0x4E}, {mode, 0x3E}});
        BOOST_TEST((read(mode) == 0x4EU && read(mode) == 0x3EU && read(mode) == 0x4EU && read(orders) == 0U &&
                    read(mode) == 0x4EU));
        pulse(reset_n);
        BOOST_TEST((read(mode) == 0U && read(mode) == 0U && read(status) == 0xC0U));
    });
}

BOOST_AUTO_TEST_CASE(it_sends_while_cts_is_low_and_keeps_rts_to_the_end) {
    simulate([&] {
        cts_n.write(true);
        open(0x5A);
        write(data, 'A');
        wait_us(2000);
        BOOST_TEST((txd.edges.empty() && read(status) == 0xC0U));
        cts_n.write(false);
        BOOST_TEST(watch_serially(txd, 9, bit_time) == "010000011");
        write(orders, 0x07);
        BOOST_TEST((!rts_n.read() && read(status) == 0xC1U && txemt_n.read()));
        wait_us(200);
        BOOST_TEST((rts_n.read() && read(status) == 0xC5U && !txemt_n.read()));
        write(orders, 0x0F);
        BOOST_TEST(!txd.read());
    });
}

BOOST_AUTO_TEST_CASE(errors_stay_until_they_are_reset) {
    simulate([&] {
        open(0x7A);
        drive_serially(rxd, "0100000001", bit_time);
        BOOST_TEST((read(status) == 0xCBU && !irq_n.read()));
        drive_serially(rxd, "00100000101", bit_time);
        BOOST_TEST((read(data) == 2U && read(status) == 0xF9U && irq_n.read()));
        write(orders, 0x37);
        BOOST_TEST((read(status) == 0xC1U && read(orders) == 0x27U));
    });
}

BOOST_AUTO_TEST_CASE(it_needs_a_carrier_but_not_in_its_own_loop) {
    simulate([&] {
        open(0x4E);
        dcd_n.write(true);
        drive_serially(rxd, "0100000001", bit_time);
        BOOST_TEST((read(status) == 0x85U && read(status) == 0x81U));
        open(0x4E, 14, 0xA3);
        write(data, 'L');
        wait_us(1200);
        BOOST_TEST((read(data) == unsigned{'L'} && txd.edges.empty() && rts_n.read()));
    });
}

BOOST_AUTO_TEST_CASE(a_space_that_lasts_past_a_framing_error_is_a_start_bit) {
    simulate([&] {
        open(0x4E);
        drive_serially(rxd,
                       "0100000000"
                       "0010000001",
                       bit_time);
        BOOST_TEST(((read(status) & 0x32U) == 0x32U && read(data) == 2U));
    });
}

BOOST_AUTO_TEST_CASE(a_break_holds_the_next_character_back_and_a_mark_follows_it) {
    simulate([&] {
        open(0x4E, 14, 0x2F);
        write(data, 0xFF);
        wait_us(3000);
        BOOST_TEST((txd.edges.size() == 1U && (read(status) & 1U) == 0U));
        write(orders, 0x27);
        wait_us(400);
        BOOST_TEST(txd.edges.at(2) - txd.edges.at(1) >= bit_time);
    });
}

BOOST_AUTO_TEST_SUITE_END()
