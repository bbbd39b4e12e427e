#include "peripherals/chip_bench.hpp"

#include <vp68k/peripherals/mc6845.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr tick character_time = 500'000;

struct fixture : chip_bench {
    fixture() {
        mount(crtc);
        crtc.hsync.bind(hsync);
        crtc.vsync.bind(vsync);
        crtc.light_pen.bind(pen);
    }
    void set_register(unsigned number, unsigned value) {
        write(0, number);
        write(1, value);
    }
    unsigned get_register(unsigned number) {
        write(0, number);
        return read(1);
    }
    /// The data sheet's example of 80 by 24: 102 characters in a line, and 310 lines.
    void start() {
        unsigned number = 0;
        for (const unsigned value : {101U, 80U, 86U, 9U, 24U, 10U, 24U, 24U, 0U, 11U, 0U, 11U, 0U, 128U, 0U, 128U})
            set_register(number++, value);
        sc_core::wait(vsync.posedge_event());
        bench.idle(1);
    }

    mc6845 crtc{"crtc", clock_domain{2e6}};
    probe hsync;
    probe vsync;
    sc_core::sc_signal<bool> pen;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(crtc, fixture)

BOOST_AUTO_TEST_CASE(the_syncs_have_their_periods_places_and_widths) {
    bench.simulate([&] {
        start();
        const tick field_began = vsync.edges.back();
        sc_core::wait(vsync.posedge_event());
        BOOST_TEST(vsync.intervals(field_began, 102 * character_time) == (lengths{0, 16, 294}),
                   boost::test_tools::per_element());
        lengths line = hsync.intervals(field_began, character_time);
        line.resize(3);
        BOOST_TEST(line == (lengths{86, 9, 93}), boost::test_tools::per_element());
    });
}

BOOST_AUTO_TEST_CASE(only_the_cursor_and_the_light_pen_can_be_read) {
    bench.simulate([&] {
        start();
        set_register(14, 0xFF);
        BOOST_TEST(
            (get_register(0) == 0U && get_register(13) == 0U && get_register(14) == 0x3FU && get_register(15) == 128U));
        // To the middle of character 5 in the first line of row 2.
        sc_core::wait(vsync.posedge_event());
        wait_until(current_tick() + ((310 - 288 + 24) * 102 + 5) * character_time + character_time / 2);
        pen.write(true);
        bench.idle(1);
        BOOST_TEST(get_register(16) * 256 + get_register(17) == 128U + 2 * 80 + 5);
    });
}

BOOST_AUTO_TEST_CASE(the_cursor_blinks_in_16_or_32_fields) {
    bench.simulate([&] {
        start();
        for (const auto& [mode, changes] : {std::pair{0x00U, 0U}, {0x20U, 0U}, {0x40U, 4U}, {0x60U, 2U}}) {
            set_register(10, mode);
            unsigned seen = 0;
            for (unsigned field = 0; field < 32; ++field) {
                const auto before = crtc.picture_now().cursor_address;
                sc_core::wait(vsync.posedge_event());
                seen += before != crtc.picture_now().cursor_address ? 1 : 0;
            }
            BOOST_TEST(seen == changes);
            if (changes == 0)
                BOOST_TEST(crtc.picture_now().cursor_address.value_or(0) == (mode == 0 ? 128U : 0U));
            bench.idle(1);
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()
