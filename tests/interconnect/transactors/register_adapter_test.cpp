#include "support/bus_bench.hpp"
#include "support/scripted_target.hpp"

#include <vp68k/interconnect/register_adapter.hpp>
#include <vp68k/peripherals/memory.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

using bytes = std::vector<std::uint8_t>;

struct fixture : bus_bench {
    explicit fixture(const register_format& format = {}) : bus_bench{{}, "bench"}, adapter{"adapter", clock, format} {
        bus.map(checked(adapter.socket), {.name = "adapted", .size = 256});
    }
    register_adapter adapter;
};

/// Records the byte enables that it gets.
struct enabled_target : sc_core::sc_module {
    explicit enabled_target(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.register_b_transport(this, &enabled_target::access);
    }
    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        enables.emplace_back(payload.get_byte_enable_ptr(),
                             payload.get_byte_enable_ptr() + payload.get_byte_enable_length());
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }
    tlm_utils::simple_target_socket<enabled_target> socket{"socket"};
    std::vector<bytes> enables;
};

} // namespace

BOOST_AUTO_TEST_SUITE(adapter)

BOOST_FIXTURE_TEST_CASE(a_long_word_in_either_order_is_one_little_endian_access, fixture) {
    scripted_target model{"model", answer_style::four_phases};
    adapter.to_model.bind(model.socket);
    simulate_both_ways([&] {
        model.requests.clear();
        write_word(4, 0x1122);
        write_word(6, 0x3344);
        write_word(10, 0x7788);
        write_word(8, 0x5566);
        BOOST_TEST(bytes(&model.bytes[4], &model.bytes[12]) == (bytes{0x44, 0x33, 0x22, 0x11, 0x88, 0x77, 0x66, 0x55}));
        BOOST_TEST(read_word(4).data == 0x1122U);
        model.bytes[4] = 0;
        BOOST_TEST(read_word(6).data == 0x3344U);
        BOOST_TEST(model.requests.size() == 3U);
        BOOST_TEST(model.requests.back().bytes == 4U);
    });
}

BOOST_FIXTURE_TEST_CASE(polling_a_part_reads_anew_each_time_and_a_copy_goes_stale, fixture) {
    scripted_target model{"model", answer_style::blocking_with_wait};
    model.latency = 3 * clock_period;
    adapter.to_model.bind(model.socket);
    simulate([&] {
        for (const unsigned value : {1U, 2U}) {
            model.bytes[0] = static_cast<std::uint8_t>(value);
            const outcome polled = read_byte(3);
            BOOST_TEST(polled.data == value);
            BOOST_TEST(polled.clocks == 6U);
        }
        model.bytes[3] = 9;
        idle(register_adapter::merge_timeout);
        BOOST_TEST(read_byte(0).data == 9U);
        model.status = tlm::TLM_ADDRESS_ERROR_RESPONSE;
        BOOST_TEST(!read_word(8).ok);
    });
}

BOOST_FIXTURE_TEST_CASE(a_lone_part_goes_out_with_byte_enables_before_the_next_access_or_in_time, fixture) {
    enabled_target model{"model"};
    adapter.to_model.bind(checked(model.socket));
    simulate([&] {
        write_byte(3, 1);
        write_word(4, 1);
        BOOST_TEST(model.enables.size() == 1U);
        idle(register_adapter::merge_timeout);
        BOOST_TEST((model.enables == std::vector<bytes>{{0xFF, 0, 0, 0}, {0, 0, 0xFF, 0xFF}}));
    });
}

BOOST_FIXTURE_TEST_CASE(a_part_that_the_model_refuses_makes_the_next_access_a_bus_error, fixture) {
    scripted_target model{"model", answer_style::completed};
    adapter.to_model.bind(model.socket);
    simulate([&] {
        model.status = tlm::TLM_COMMAND_ERROR_RESPONSE;
        BOOST_TEST(write_word(0, 1).ok);
        BOOST_TEST(!write_word(4, 1).ok);
        BOOST_TEST(write_word(0, 1).ok);
        idle(2 * register_adapter::merge_timeout);
        model.status = tlm::TLM_OK_RESPONSE;
        BOOST_TEST(!read_word(8).ok);
        BOOST_TEST(read_word(8).ok);
        BOOST_TEST(sc_core::sc_report_handler::get_count("/vp68k/register_adapter") == 2);
    });
}

BOOST_AUTO_TEST_CASE(a_model_without_byte_enables_is_read_and_written_and_a_debugger_sees_it_as_firmware_does) {
    fixture with{{.bytes = 8, .order = byte_order::big}};
    memory model{"model", memory_kind::ram, 16};
    std::ranges::fill(model.bytes(), 7);
    with.adapter.to_model.bind(checked(model.socket));
    with.simulate([&] {
        with.write_word(10, 0x0102);
        with.idle(100);
        BOOST_TEST(bytes(model.bytes().begin() + 8, model.bytes().end()) == (bytes{7, 7, 1, 2, 7, 7, 7, 7}));
        BOOST_TEST(with.inspect(9, 3) == (bytes{7, 1, 2}));
    });
}

BOOST_AUTO_TEST_SUITE_END()
