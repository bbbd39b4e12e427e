// The jobs of Scanlon's "The 68000: Principles and Programming", and the clock counts that it states.

#include "cpu/core_fixture.hpp"

#include <vp68k/platform/image.hpp>

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>
#include <set>

using namespace vp68k;
using namespace vp68k::test;

namespace {

using words = std::vector<std::uint16_t>;

struct book : core_fixture {
    static constexpr bus_address data = 0x9000;
    static constexpr bus_address way_out = 0x3000;

    book() {
        for (const image::chunk& part : program.chunks)
            std::ranges::copy(program.bytes_of(part), memory.begin() + static_cast<std::ptrdiff_t>(part.address));
    }

    [[nodiscard]] bus_address address_of(std::string_view name) const {
        const auto found = std::ranges::find(program.symbols, name, &image::symbol::name);
        BOOST_TEST_REQUIRE((found != program.symbols.end()), name);
        return found->address;
    }
    /// Returns its clocks, with its RTS.
    clock_count call(std::string_view name, std::array<std::uint32_t, 8> d = {}, bus_address a1 = 0) {
        const bus_address entry = address_of(name);
        set_long(stack - 4, way_out);
        cpu.restart({.d = d,
                     .a = {data, a1},
                     .ssp = stack - 4,
                     .pc = entry,
                     .sr = 0x2700,
                     .prefetch = {word_at(entry), word_at(entry + 2)}},
                    0);
        for (; pc() < way_out; cycles.clear())
            step();
        return cpu.state().clock;
    }
    [[nodiscard]] std::uint32_t d(std::size_t number) const { return cpu.registers().d.at(number); }
    [[nodiscard]] bool zero_flag() const { return (cpu.registers().sr & 4U) != 0; }

    void put_list(const words& list) {
        set_word(data, static_cast<unsigned>(list.size()));
        for (bus_address index = 0; index < list.size(); ++index)
            set_word(data + 2 + 2 * index, list[index]);
    }
    [[nodiscard]] words list() const {
        words found(word_at(data));
        for (bus_address index = 0; index < found.size(); ++index)
            found[index] = word_at(data + 2 + 2 * index);
        return found;
    }
    words random_list(std::size_t count, unsigned limit = 0x10000) {
        words made(count);
        std::ranges::generate(made, [&] { return static_cast<std::uint16_t>(random() % limit); });
        return made;
    }
    /// Often at an edge of its range.
    std::uint32_t operand() {
        constexpr std::array<std::uint32_t, 6> edges{0, 1, 0xFFFF, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF};
        return random() % 3 == 0 ? edges.at(random() % edges.size()) : static_cast<std::uint32_t>(random());
    }
    clock_count clocks_of(std::string_view source) {
        initial.a[0] = data;
        start(source);
        return step();
    }

    image program = read_image({built("sw/book.elf")});
    std::mt19937 random{1981};
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(scanlon, book)

BOOST_AUTO_TEST_CASE(a_block_move_takes_30_clocks_for_each_long_word_and_4_more) {
    constexpr clock_count subq_and_rts = 4 + 16;
    const words block = random_list(199);
    put_list(block);
    BOOST_TEST(call("COPY", {100}, 0xA000) - subq_and_rts == 3004U);
    BOOST_TEST(std::equal(&memory[data], &memory[data + 400], &memory[0xA000]));
    BOOST_TEST(word_at(0xA000 + 400) == 0x4E71);
}

BOOST_AUTO_TEST_CASE(a_string_is_found_where_the_host_finds_it) {
    const std::string text = "abababcabd";
    std::copy_n(text.c_str(), text.size() + 1, &memory[data]);
    for (const std::string wanted : {"a", "abc", "abd", "abe", "dd", ""}) {
        std::copy_n(wanted.c_str(), wanted.size() + 1, &memory[0xA000]);
        call("STRING", {}, 0xA000);
        BOOST_TEST(d(0) == (text.find(wanted) == std::string::npos ? 0 : data + text.find(wanted)));
    }
}

BOOST_AUTO_TEST_CASE(single_instructions_take_what_chapter_3_says) {
    BOOST_TEST(clocks_of("lea 0x12345678,a0") == 12U);
    BOOST_TEST(clocks_of("movea.l #0x12345678,a0") == 12U);
    BOOST_TEST(clocks_of("movep.w d0,0(a0)") == 16U);
    BOOST_TEST(clocks_of("movep.l d0,0(a0)") == 24U);
    BOOST_TEST(clocks_of("moveq #0,d0") == 4U);
    BOOST_TEST(clocks_of("clr.l d0") == 4 + 2U);
    BOOST_TEST(clocks_of("clr.w -(a0)") == clocks_of("move.w #0,-(a0)") + 2);
    for (const unsigned places : {1U, 2U, 3U})
        BOOST_TEST(clocks_of(fmt::format("lsl.w #{},d0", places)) == 6 + 2 * places);
    BOOST_TEST(clocks_of("dbt d0,.") == 12U);
    BOOST_TEST(clocks_of("dbf d0,.") == 14U);
    initial.d[0] = 1;
    BOOST_TEST(clocks_of("dbf d0,.") == 10U);
}

// The right figures are the TS68000 data sheet's.
BOOST_AUTO_TEST_CASE(where_the_book_is_wrong_the_data_sheet_holds) {
    BOOST_TEST(clocks_of("move.l #0x12345678,d0") == 12U);      // not 20
    BOOST_TEST(clocks_of("movem.l d3-d5,-(sp)") == 8 + 8 * 3U); // not 8 + 10n
    BOOST_TEST(clocks_of("lsl.w (a0)") == 8 + 4U);              // not 9
}

BOOST_AUTO_TEST_CASE(products_are_the_hosts_and_take_no_longer_than_the_books) {
    for (int round = 0; round < 1000; ++round) {
        const std::uint32_t left = operand();
        const std::uint32_t right = operand();
        const auto product = [&] { return std::uint64_t{d(2)} << 32U | d(1); };
        BOOST_TEST_REQUIRE(call("MULU64", {0, left, right}) <= 460U);
        BOOST_TEST_REQUIRE(product() == std::uint64_t{left} * right);
        BOOST_TEST_REQUIRE(call("MULS64", {0, left, right}) <= 532U);
        BOOST_TEST_REQUIRE(static_cast<std::int64_t>(product()) ==
                           std::int64_t{static_cast<std::int32_t>(left)} * static_cast<std::int32_t>(right));
    }
    // Four MULU of 70, 13 instructions of 4, three long additions of 8, and RTS.
    BOOST_TEST(call("MULU64", {0, ~0U, ~0U}) == 4 * 70 + 13 * 4 + 3 * 8 + 16U);
}

BOOST_AUTO_TEST_CASE(quotients_means_and_roots_are_the_hosts) {
    for (int round = 0; round < 1000; ++round) {
        const std::uint32_t number = operand();
        const std::uint32_t divisor = std::max(operand() & 0xFFFFU, 1U);
        call("DIVU32", {divisor, number});
        BOOST_TEST_REQUIRE((d(1) == number / divisor && d(0) == number % divisor));
        call("ROOT", {number});
        BOOST_TEST_REQUIRE(d(1) == static_cast<std::uint32_t>(std::sqrt(static_cast<double>(number))));
    }
    put_list({65535, 65535, 7});
    call("MEAN", {4});
    BOOST_TEST((d(1) == 32770 && d(0) == 0));
}

BOOST_AUTO_TEST_CASE(a_search_takes_26_clocks_for_each_element_30_for_the_last_and_18_for_a_match) {
    words hundred(100);
    std::iota(hundred.begin(), hundred.end(), 1);
    put_list(hundred);
    constexpr clock_count before_the_loop = 4 + 8 + 10 + 10;
    BOOST_TEST(call("FIND", {0}) == before_the_loop + 26 * 99 + 30 + 4 + 16);
    BOOST_TEST(call("FIND", {50}) == before_the_loop + 26 * 49 + 18 + 16);
}

BOOST_AUTO_TEST_CASE(unordered_lists_behave_as_the_hosts) {
    words model;
    put_list(model);
    for (const std::uint16_t value : random_list(500, 20)) {
        const bool adding = random() % 2 == 0;
        call(adding ? "APPEND" : "REMOVE", {value});
        if (!adding)
            std::erase(model, value);
        else if (std::ranges::count(model, value) == 0)
            model.push_back(value);
        BOOST_TEST_REQUIRE(list() == model);
    }
}

BOOST_AUTO_TEST_CASE(bounds_sorting_and_ordered_lists_are_the_hosts) {
    for (std::size_t count = 1; count < 40; ++count) {
        words model = random_list(count);
        put_list(model);
        call("BOUNDS");
        BOOST_TEST(((d(1) & 0xFFFFU) == std::ranges::min(model) && d(2) == std::ranges::max(model)));
        call("SORT");
        std::ranges::sort(model);
        BOOST_TEST_REQUIRE(list() == model);
    }
    std::set<std::uint16_t> model;
    put_list({});
    for (const std::uint16_t value : random_list(200, 150)) {
        call("BISECT", {value});
        BOOST_TEST_REQUIRE(zero_flag() == model.contains(value));
        call("INSERT", {value});
        model.insert(value);
        BOOST_TEST_REQUIRE(list() == words(model.begin(), model.end()));
    }
}

BOOST_AUTO_TEST_CASE(tables_give_sines_digits_and_routines) {
    for (unsigned degrees = 0; degrees <= 360; ++degrees) {
        call("SINE", {degrees});
        BOOST_TEST(std::abs(static_cast<std::int8_t>(d(1)) - 127 * std::sin(degrees * std::numbers::pi / 180)) < 0.501);
    }
    for (const auto& [digit, segments] : {std::pair{1U, 0b0000110U}, {4U, 0b1100110U}, {8U, 0b1111111U}}) {
        call("DIGIT", {digit});
        BOOST_TEST(d(1) == segments);
    }
    for (const auto& [operation, result] : {std::pair{0U, 22U}, {1U, 2U}, {2U, 8U}, {3U, 14U}}) {
        call("OPERATE", {operation, 12, 10});
        BOOST_TEST(d(1) == result);
    }
    call("OPERATE", {4});
    BOOST_TEST(pc() == handler(6));
}

BOOST_AUTO_TEST_CASE(words_go_in_and_out_through_the_pias_with_handshakes) {
    std::string script = "timeout 1ms\ndrive pia_high.ca1 low\ndrive pia_high.cb1 low\nat RECEIVE\n";
    const words sent = random_list(35);
    for (const std::uint16_t word : sent)
        script +=
            fmt::format("drive pia_high.pa {}\ndrive pia_low.pa {}\nwait 30us\n"
                        "drive pia_high.ca1 high\nexpect pin pia_high.ca2 high within 0s\nexpect pin pia_high.ca2 low\n"
                        "drive pia_high.ca1 low\n",
                        word >> 8U, word & 0xFFU);
    for (const std::uint16_t word : sent)
        script += fmt::format(
            "wait 30us\ndrive pia_high.cb1 high\nexpect pin pia_high.cb2 high within 0s\nexpect pin pia_high.cb2 low\n"
            "expect pin pia_high.pb {} within 0s\nexpect pin pia_low.pb {} within 0s\ndrive pia_high.cb1 low\n",
            word >> 8U, word & 0xFFU);
    const std::string rom =
        make_rom(fmt::format("jsr {}; lea RAM,a0; moveq #35,d0; jsr {}; lea RAM,a0; moveq #35,d0; jsr {}; bra.s .",
                             address_of("PIAINIT"), address_of("RECEIVE"), address_of("SEND")));
    const finished_run result =
        run_in_both_modes({rom, built("sw/book.elf"), "--script", make_file("pia.script", script)});
    BOOST_TEST(result.status == 0, result.errors);
}

BOOST_AUTO_TEST_SUITE_END()
