#include "peripherals/chip_bench.hpp"

#include <vp68k/peripherals/mc68901.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

enum : unsigned {
    gpdr,
    aer,
    ddr,
    iera,
    ierb,
    ipra,
    iprb,
    isra,
    isrb,
    imra,
    imrb,
    vr,
    tacr,
    tbcr,
    tcdcr,
    tadr,
    tbdr,
    tcdr,
    tddr,
    scr,
    ucr,
    rsr,
    tsr,
    udr
};
constexpr tick crystal_period = 500'000;
constexpr tick bit_time = 128 * crystal_period;

struct fixture : family_bench {
    fixture() {
        mount(mfp, mfp.irq_n);
        mfp.timer_inputs[0].bind(tai);
        mfp.timer_outputs[0].bind(tao);
        mfp.so.bind(so);
        mfp.si.bind(si);
    }
    void enable_all(unsigned vector) { write({{vr, vector}, {iera, 0xFF}, {ierb, 0xFF}, {imra, 0xFF}, {imrb, 0xFF}}); }
    void open(unsigned format) { write({{tddr, 1}, {tcdcr, 1}, {ucr, format}, {rsr, 1}, {tsr, 5}}); }

    mc68901 mfp{"mfp", clock_domain{2e6}};
    port_lines gpio{mfp.gpio};
    wire tai;
    probe tao;
    probe so;
    wire si;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(mfp, fixture)

BOOST_AUTO_TEST_CASE(each_pin_is_an_input_or_an_output) {
    simulate([&] {
        write({{gpdr, 0x05}, {ddr, 0x0F}});
        gpio.drive(0x3F);
        BOOST_TEST((gpio.levels() == 0x35U && read(gpdr) == 0x35U));
        pulse(reset_n);
        BOOST_TEST((gpio.levels() == 0x3FU && read(ddr) == 0U));
    });
}

BOOST_AUTO_TEST_CASE(the_pins_have_their_vectors_in_the_order_of_priority) {
    simulate([&] {
        enable_all(0x40);
        gpio.drive(0);
        for (const unsigned vector : {0x4FU, 0x4EU, 0x47U, 0x46U, 0x43U, 0x42U, 0x41U, 0x40U})
            BOOST_TEST(acknowledge().data == vector);
        gpio.drive(0xFF);
        BOOST_TEST(irq_n.read());
        write(aer, 0x01); // which is an edge itself, while the pin is high
        BOOST_TEST(read(iprb) == 1U);
    });
}

BOOST_AUTO_TEST_CASE(a_masked_channel_stays_pending_and_a_disabled_one_forgets) {
    simulate([&] {
        write({{ierb, 0x03}});
        gpio.drive(0xF8);
        BOOST_TEST((read(iprb) == 0x03U && irq_n.read()));
        write({{iprb, 0xFE}, {imrb, 0x02}});
        BOOST_TEST((read(iprb) == 0x02U && !irq_n.read()));
        write(ierb, 0);
        BOOST_TEST((read(iprb) == 0U && irq_n.read()));
    });
}

BOOST_AUTO_TEST_CASE(a_channel_in_service_holds_back_those_below_it) {
    simulate([&] {
        enable_all(0x48);
        gpio.drive(0xFC);
        BOOST_TEST((acknowledge().data == 0x41U && read(isrb) == 0x02U && irq_n.read()));
        gpio.drive(0xF8);
        BOOST_TEST(acknowledge().data == 0x42U);
        write(isrb, 0xF9);
        BOOST_TEST(acknowledge().data == 0x40U);
    });
}

BOOST_AUTO_TEST_CASE(a_timer_divides_by_its_prescaler_and_its_count) {
    simulate([&] {
        unsigned code = 0;
        for (const tick divisor : {4U, 10U, 16U, 50U, 64U, 100U, 200U}) {
            write({{tacr, 0}, {tadr, 3}, {tacr, ++code}});
            wait_us(1000);
            BOOST_TEST(tao.edges.back() - tao.edges.end()[-2] == 3 * divisor * crystal_period);
        }
        write({{tacr, 0x10}, {tadr, 0}, {tacr, 1}});
        BOOST_TEST(!tao.read());
        wait_us(2000);
        BOOST_TEST(tao.edges.back() - tao.edges.end()[-2] == crystal_period * 256 * 4);

        write({{tacr, 0}, {tbdr, 1}, {tcdr, 1}, {tddr, 1}});
        enable_all(0x40);
        write({{tacr, 7}, {tbcr, 7}, {tcdcr, 0x77}});
        wait_us(30'000);
        write({{tacr, 0}, {tbcr, 0}, {tcdcr, 0}});
        for (const unsigned vector : {0x4DU, 0x48U, 0x45U, 0x44U})
            BOOST_TEST(acknowledge().data == vector);
    });
}

BOOST_AUTO_TEST_CASE(timer_a_counts_events_and_measures_pulses) {
    simulate([&] {
        enable_all(0x40);
        write({{tadr, 2}, {tacr, 8}});
        pulse(tai);
        BOOST_TEST((read(tadr) == 1U && acknowledge().data == 0x46U)); // 5.1.3: TAI has the channel of I4
        gpio.drive(0xEF);
        BOOST_TEST(irq_n.read());
        gpio.drive(0xFF);
        pulse(tai);
        BOOST_TEST((read(tadr) == 2U && acknowledge().data == 0x4DU));

        write({{tacr, 0}, {tadr, 100}, {tacr, 10}});
        write(iprb, 0);
        wait_us(100);
        tai.write(false);
        wait_us(202);
        set(tai, true);
        wait_us(100);
        BOOST_TEST((read(tadr) == 60U && acknowledge().data == 0x46U));
        write(tadr, 200); // 5.1.2: between pulses, that loads the counter
        BOOST_TEST(read(tadr) == 200U);
    });
}

BOOST_AUTO_TEST_CASE(the_usart_sends_on_timer_d) {
    simulate([&] {
        for (const auto& [format, levels] :
             {std::pair{0x88U, "0100000101"}, {0xAEU, "0100000101"}, {0xACU, "0100000111"}, {0xE8U, "0100001111"}}) {
            open(format);
            write(udr, 'A');
            BOOST_TEST(watch_serially(so, 10, bit_time) == levels);
            wait_us(200);
        }
        BOOST_TEST((read(tsr) == 0xC5U && read(tsr) == 0x85U)); // an underrun
        write({{iera, 0x04}, {imra, 0x04}, {vr, 0x40}, {udr, 'B'}});
        wait_us(70);
        BOOST_TEST(acknowledge().data == 0x4AU);
        write(tsr, 0x24);
        write(rsr, 0);
        wait_us(700);
        BOOST_TEST((read(tsr) == 0x94U && read(rsr) == 1U)); // it has ended, and turned round
    });
}

BOOST_AUTO_TEST_CASE(the_usart_receives_and_reports_errors_on_their_own_channel) {
    simulate([&] {
        open(0xAE);
        write({{iera, 0x18}, {imra, 0x18}, {vr, 0x40}});
        drive_serially(si, "0100000011", bit_time);
        BOOST_TEST((acknowledge().data == 0x4CU && read(rsr) == 0x81U));
        drive_serially(si, "0010000011", bit_time);
        BOOST_TEST((read(rsr) == 0x81U && read(udr) == 1U && acknowledge().data == 0x4BU));
        BOOST_TEST((read(rsr) == 0x41U && read(rsr) == 0x01U));
        drive_serially(si, "0100000001", bit_time);
        BOOST_TEST((acknowledge().data == 0x4BU && read(rsr) == 0xA1U && read(udr) == 1U));
        drive_serially(si, "01000000101", bit_time);
        BOOST_TEST((read(rsr) == 0x91U && read(udr) == 1U));
        write({{tsr, 0x07}, {udr, 'L'}});
        wait_us(800);
        BOOST_TEST((read(udr) == unsigned{'L'} && so.edges.empty()));
    });
}

BOOST_AUTO_TEST_CASE(reset_clears_the_vector_register) {
    simulate([&] {
        BOOST_TEST(read(vr) == 0U);
        write(vr, 0x48);
        pulse(reset_n);
        BOOST_TEST(read(vr) == 0U);
    });
}

BOOST_AUTO_TEST_CASE(a_break_stays_until_it_is_read_and_on_a_full_buffer_is_no_overrun) {
    simulate([&] {
        open(0x88);
        drive_serially(si, "000000000000", bit_time);
        BOOST_TEST((read(rsr) == 0x89U && read(rsr) == 0x81U && read(udr) == 0U));
        drive_serially(si, "0100000101000000000000", bit_time);
        BOOST_TEST((read(rsr) == 0x81U && read(udr) == unsigned{'A'} && read(rsr) == 0x09U && read(rsr) == 0x01U));
        drive_serially(si, "01000001010010000101000000000000", bit_time);
        BOOST_TEST((read(udr) == unsigned{'A'} && read(rsr) == 0x49U));
    });
}

BOOST_AUTO_TEST_CASE(a_break_follows_the_character_and_interrupts_at_each_character_time) {
    simulate([&] {
        open(0x88);
        write({{iera, 0x02}, {imra, 0x02}, {vr, 0x40}, {udr, 0xFF}});
        sc_core::wait(so.negedge_event());
        idle(1);
        write(tsr, 0x0D);
        BOOST_TEST(watch_serially(so, 12, bit_time) == "011111111100");
        BOOST_TEST(irq_n.read());
        for (unsigned character = 2; character <= 3; ++character) {
            sc_core::wait(irq_n.negedge_event());
            BOOST_TEST(current_tick() - so.edges.end()[-3] == character * 10 * bit_time);
            idle(1);
            BOOST_TEST((acknowledge().data == 0x49U && read(tsr) == 0x8DU));
        }
        write(tsr, 0x05);
        BOOST_TEST((read(tsr) == 0xC5U && so.read()));
    });
}

BOOST_AUTO_TEST_CASE(a_disabled_transmitter_ends_at_once_or_after_its_character_and_keeps_the_next) {
    simulate([&] {
        open(0x88);
        write({{iera, 0x02}, {imra, 0x02}, {vr, 0x40}, {rsr, 0}, {tsr, 0x24}});
        BOOST_TEST((read(tsr) == 0x94U && read(rsr) == 1U && acknowledge().data == 0x49U));
        write({{tsr, 0x05}, {udr, 'A'}});
        wait_us(140);
        write({{udr, 'B'}, {tsr, 0x04}});
        BOOST_TEST(read(tsr) == 0x04U);
        wait_us(700);
        BOOST_TEST((read(tsr) == 0x14U && acknowledge().data == 0x49U));
    });
}

BOOST_AUTO_TEST_CASE(a_transmitter_that_is_enabled_sends_a_one_bit_first) { // 6.3
    simulate([&] {
        write({{tddr, 1}, {tcdcr, 1}, {ucr, 0x88}, {udr, 'A'}, {tsr, 5}});
        const tick enabled = current_tick();
        BOOST_TEST(watch_serially(so, 10, bit_time) == "0100000101");
        BOOST_TEST((so.edges.at(0) > enabled + bit_time && so.edges.at(0) <= enabled + 2 * bit_time));
    });
}

BOOST_AUTO_TEST_CASE(after_an_overrun_nothing_is_received_until_rsr_is_read) { // figure 6-3
    simulate([&] {
        open(0x88);
        drive_serially(si, "01000000010010000001", bit_time);
        BOOST_TEST(read(udr) == 1U);
        drive_serially(si, "0110000001", bit_time);
        BOOST_TEST(read(rsr) == 0x41U);
        drive_serially(si, "0001000001", bit_time);
        BOOST_TEST((read(rsr) == 0x81U && read(udr) == 4U));
    });
}

BOOST_AUTO_TEST_SUITE_END()
