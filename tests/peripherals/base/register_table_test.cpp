// A chip that only declares its registers, as a plugin would.

#include "support/bus_bench.hpp"

#include <vp68k/peripherals/chip.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

struct declared_chip : chip {
    enum offset : unsigned { status_and_command = 0, banked = 1, word = 2, count = 4, hole = 8 };

    explicit declared_chip(const sc_core::sc_module_name& name) : chip{name, 10} {
        declare({.name = "STATUS",
                 .offset = status_and_command,
                 .access = reached_by::reads,
                 .value = [this] { return status; },
                 .bits = {"IRQ", "", "", "", "", "", "", "READY"},
                 .on_read = [this] { status &= 0x7FU; }});
        declare({.name = "COMMAND",
                 .offset = status_and_command,
                 .access = reached_by::writes,
                 .on_write = [this](std::uint32_t value) { bank = value; }});
        declare({.name = "FIRST", .offset = banked, .when = [this] { return bank == 0; }, .value = [] { return 1; }});
        declare({.name = "SECOND", .offset = banked, .value = [] { return 2; }});
        declare({.name = "WORD", .offset = word, .bytes = 2, .on_write = [this](std::uint32_t value) {
                     written.push_back(value);
                 }});
        declare({.name = "COUNT",
                 .offset = count,
                 .bytes = 4,
                 .value = [this] { return counter; },
                 .on_read = [this] { ++reads; },
                 .on_write = [this](std::uint32_t value) { written.push_back(value); }});
        declare({.name = "BANK", .value = [this] { return bank; }, .meaning = [] { return "hidden"; }});
    }
    tick update() override { return never; }

    std::uint32_t status = 0x81;
    std::uint32_t bank = 0;
    std::uint32_t counter = 0x0001'FFFF;
    unsigned reads = 0;
    std::vector<std::uint32_t> written;
};

struct fixture : bus_bench {
    fixture() { bus.map(checked(model.socket), {.name = "chip", .size = model.size()}); }

    declared_chip model{"chip"};
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(register_tables, fixture)

BOOST_AUTO_TEST_CASE(the_direction_and_the_state_of_the_chip_choose_among_registers_at_one_offset) {
    simulate([&] {
        BOOST_TEST(model.register_name(0, direction::read) == "STATUS");
        BOOST_TEST(model.register_name(0, direction::write) == "COMMAND");
        BOOST_TEST(read_byte(declared_chip::banked).data == 1U);
        write_byte(declared_chip::status_and_command, 1);
        BOOST_TEST(read_byte(declared_chip::banked).data == 2U);
        BOOST_TEST(model.register_name(declared_chip::banked, direction::read) == "SECOND");
    });
}

BOOST_AUTO_TEST_CASE(a_read_gives_the_value_before_its_side_effects_and_a_debugger_causes_none) {
    simulate([&] {
        BOOST_TEST(inspect(0, 8) == (std::vector<std::uint8_t>{0x81, 1, 0xFF, 0xFF, 0, 1, 0xFF, 0xFF}));
        BOOST_TEST(read_byte(0).data == 0x81U);
        BOOST_TEST(read_byte(0).data == 0x01U);
        BOOST_TEST(model.reads == 0U);
    });
}

BOOST_AUTO_TEST_CASE(a_long_register_is_latched_by_the_first_cycle_that_reads_it) {
    simulate([&] {
        BOOST_TEST(read_word(declared_chip::count).data == 0x0001U);
        ++model.counter;
        BOOST_TEST(read_word(declared_chip::count + 2).data == 0xFFFFU);
        BOOST_TEST(model.reads == 1U);

        BOOST_TEST(read_word(declared_chip::count).data == 0x0002U);
        model.counter = 0x0003'0004;
        BOOST_TEST(read_word(declared_chip::count).data == 0x0003U);
        BOOST_TEST(read_word(declared_chip::count + 2).data == 0x0004U);
    });
}

BOOST_AUTO_TEST_CASE(a_register_is_written_once_all_its_bytes_have_come_in_any_order) {
    simulate([&] {
        write_word(declared_chip::word, 0x1234);
        write_word(declared_chip::count + 2, 0x7788); // as ADD.L to memory does
        write_byte(declared_chip::count + 1, 0x66);
        BOOST_TEST(model.written.size() == 1U);
        write_byte(declared_chip::count, 0x55);
        BOOST_TEST(model.written == (std::vector<std::uint32_t>{0x1234, 0x5566'7788}));
    });
}

BOOST_AUTO_TEST_CASE(where_nothing_is_declared_the_bus_floats) {
    simulate([&] {
        BOOST_TEST(write_word(declared_chip::hole, 0).ok);
        BOOST_TEST(read_word(declared_chip::hole).data == 0xFFFFU);
        BOOST_TEST(model.register_name(declared_chip::hole, direction::read).empty());
    });
}

BOOST_AUTO_TEST_CASE(a_debugger_lists_each_register_that_has_a_value_with_its_bits) {
    std::string listing;
    for (const register_view& each : model.registers())
        listing += each.name + "/" + std::to_string(each.bytes) + "(" + each.meaning + ") ";
    BOOST_TEST(listing == "STATUS/1(IRQ READY) FIRST/1() SECOND/1() COUNT/4() BANK/1(hidden) ");
}

BOOST_AUTO_TEST_CASE(a_register_that_does_not_fit_is_refused_by_its_name) {
    register_table table{4};
    BOOST_TEST(contains(error_of([&] { table.add({.name = "FAR", .offset = 3, .bytes = 2}); }), "FAR lies beyond"));
    BOOST_TEST(contains(error_of([&] { table.add({.name = "WIDE", .bytes = 8}); }), "WIDE must have 1 to 4 bytes"));
}

BOOST_AUTO_TEST_SUITE_END()
