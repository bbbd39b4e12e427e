#include "peripherals/chip_bench.hpp"
#include "support/scripted_target.hpp"

#include <vp68k/peripherals/mc68450.hpp>

#include <fmt/format.h>

#include <numeric>

using namespace vp68k;
using namespace vp68k::test;

namespace {

// Offsets, bits and error codes as NetBSD's driver has them.
enum : unsigned { csr, cer, dcr = 4, ocr, scr, ccr, mtcr = 0x0A, mar = 0x0C, dar = 0x14, btcr = 0x1A, bar = 0x1C };
enum : unsigned { nivr = 0x25, eivr = 0x27, mfcr = 0x29, cpr = 0x2D, dfcr = 0x31, bfcr = 0x39, gcr = 0xFF };
enum : unsigned { coc = 0x80, btc = 0x40, ndt = 0x20, err = 0x10, act = 0x08, pct = 0x02, pcs = 0x01 };
enum : unsigned { str = 0x80, cnt = 0x40, hlt = 0x20, sab = 0x10, interrupts = 0x08 };

/// By default: two words from $10 to $80, at the maximum rate.
struct transfer {
    unsigned device_control = 0x08;
    unsigned operation = 0x11;
    unsigned sequence = 0x05;
    unsigned count = 2;
    std::uint32_t memory = 0x10;
    std::uint32_t device = 0x80;
};

/// The controller has a bus to itself, with 256 bytes that each hold their address.
template <mc68450::variant Variant>
struct basic_fixture : bus_bench {
    basic_fixture() : bus_bench{{}, "bench"} {
        bus.interrupts.add(irq_n, {3, bus.map(checked(dma.socket), {.name = "dma", .size = dma.size()})});
        dma.master.bind(ram.socket);
        dma.channels[0].device.bind(implicit.socket);
        dma.channels[0].req_n.bind(req_n);
        dma.channels[0].ack_n.bind(ack_n);
        dma.channels[0].pcl_n.bind(pcl_n);
        dma.done_n.bind(done_n);
        dma.dtc_n.bind(dtc_n);
        dma.irq_n.bind(irq_n);
        dma.reset_n.bind(reset_n);
        std::iota(ram.bytes.begin(), ram.bytes.end(), 0);
    }

    void write_long(unsigned offset, std::uint32_t value) {
        write_word(offset, value >> 16U);
        write_word(offset + 2, value & 0xFFFFU);
    }
    std::uint32_t read_long(unsigned offset) {
        const unsigned high = read_word(offset).data;
        return high << 16U | read_word(offset + 2).data;
    }
    void set_up(const transfer& what, unsigned base = 0) {
        ram.requests.clear();
        write_byte(base + csr, 0xFF);
        write_word(base + dcr, what.device_control << 8U | what.operation);
        write_byte(base + scr, what.sequence);
        write_word(base + mtcr, what.count);
        write_long(base + mar, what.memory);
        write_long(base + dar, what.device);
    }
    void start(unsigned control = str) {
        write_byte(ccr, control);
        idle(200);
    }
    /// Its cycles since set_up(): capitals for words.
    std::string cycles() {
        std::vector<std::string> each;
        each.reserve(ram.requests.size());
        for (const auto& seen : ram.requests)
            each.push_back(
                fmt::format("{}{:02x}", "rwRW"[(seen.bytes - 1) * 2 + (seen.dir == direction::write)], seen.address));
        return fmt::format("{}", fmt::join(each, " "));
    }
    std::string run(const transfer& what) {
        set_up(what);
        start();
        return cycles();
    }
    unsigned status() { return read_byte(csr).data & ~pcs; }
    /// CER, if the channel has ended in an error.
    unsigned error() { return (status() & (coc | err | act)) == (coc | err) ? read_byte(cer).data : 0; }
    void put(unsigned address, const std::vector<std::uint8_t>& bytes) {
        std::copy(bytes.begin(), bytes.end(), ram.bytes.begin() + address);
    }
    static void pulse(wire& line, clock_count clocks) {
        line.write(false);
        idle(clocks);
        line.write(true);
        idle(50);
    }

    mc68450 dma{"dma", clock, Variant};
    scripted_target ram{"ram", answer_style::blocking_annotated};
    scripted_target implicit{"implicit", answer_style::blocking_annotated};
    wire req_n, irq_n, reset_n;
    probe ack_n, pcl_n, done_n, dtc_n;
};

using fixture = basic_fixture<mc68450::variant::mc68450>;

} // namespace

BOOST_AUTO_TEST_SUITE(dmac)

BOOST_FIXTURE_TEST_CASE(a_block_moves_in_four_clock_cycles_with_its_function_codes, fixture) {
    simulate([&] {
        write_byte(mfcr, 1);
        write_byte(dfcr, 6);
        BOOST_TEST(run({}) == "R10 W80 R12 W82");
        BOOST_TEST(ram.bytes[0x83] == 0x13);
        BOOST_TEST(ram.requests.back().time - ram.requests.front().time == 12 * clock_period);
        BOOST_TEST((ram.requests[0].fc == function_code::user_data));
        BOOST_TEST((ram.requests[1].fc == function_code::supervisor_program));
        BOOST_TEST(dtc_n.intervals(ram.requests[0].time, clock_period) == (lengths{2, 1, 3, 1, 3, 1, 3, 1}));
        BOOST_TEST(status() == coc);
        BOOST_TEST(read_word(mtcr).data == 0U);
        BOOST_TEST(read_long(mar) == 0x14U);
        BOOST_TEST(read_long(dar) == 0x84U);
        BOOST_TEST(read_byte(ccr).data == 0U);
    });
}

BOOST_FIXTURE_TEST_CASE(sizes_ports_and_directions_give_their_cycles, fixture) {
    simulate([&] {
        BOOST_TEST(run({.operation = 0x91, .sequence = 0x08}) == "R80 W10 R80 W0e");
        BOOST_TEST(run({.operation = 0x21, .sequence = 0x06}) == "R10 R12 W80 W82 R14 R16 W7c W7e");
        BOOST_TEST(run({.device_control = 0, .device = 0x81}) == "R10 w81 w83 R12 w85 w87");
        BOOST_TEST(run({.device_control = 0, .operation = 0x31, .sequence = 0x04}) == "r10 w80 r11 w80");
        // Bytes are packed into words where they can be.
        BOOST_TEST(run({.device_control = 0, .operation = 0x01, .sequence = 0x04, .count = 3}) ==
                   "R10 w80 w80 r12 w80");
        BOOST_TEST(run({.operation = 0x01, .count = 4, .memory = 0x21}) == "r21 R22 W80 r24 W82");
        BOOST_TEST(fmt::format("{:x}", fmt::join(&ram.bytes[0x80], &ram.bytes[0x84], " ")) == "21 22 23 24");
    });
}

BOOST_FIXTURE_TEST_CASE(cycle_steal_moves_one_operand_for_each_edge_and_burst_while_req_is_low, fixture) {
    simulate([&] {
        BOOST_TEST(run({.device_control = 0x88, .operation = 0x12}) == "");
        pulse(req_n, 40);
        BOOST_TEST(cycles() == "R10 W80");
        BOOST_TEST((ack_n.edges == std::vector{ram.requests[1].time, ram.requests[1].time + 3 * clock_period}));
        BOOST_TEST(done_n.edges.empty());
        pulse(req_n, 2);
        BOOST_TEST(done_n.edges.at(0) == ram.requests.at(3).time);
        BOOST_TEST(status() == coc);

        BOOST_TEST(run({.operation = 0x12, .count = 9}) == "");
        pulse(req_n, 20);
        BOOST_TEST(cycles() == "R10 W80 R12 W82 R14 W84");
        BOOST_TEST(status() == act);
        start(sab);
        BOOST_TEST(run({.device_control = 0x88, .operation = 0x13}) == "R10 W80");
    });
}

BOOST_FIXTURE_TEST_CASE(a_single_address_transfer_takes_one_cycle_and_can_wait_for_ready, fixture) {
    simulate([&] {
        BOOST_TEST(run({.device_control = 0x28}) == "R10 R12");
        BOOST_TEST(implicit.bytes[1] == 0x13);
        BOOST_TEST(run({.device_control = 0x30, .operation = 0x81, .memory = 0x40}) == "");
        pulse(pcl_n, 30);
        BOOST_TEST(cycles() == "w40 w41");
        BOOST_TEST(ram.bytes[0x41] == 0x12);
        BOOST_TEST(ram.requests[1].time - ram.requests[0].time == 5 * clock_period);
    });
}

BOOST_FIXTURE_TEST_CASE(a_device_ends_the_transfer_with_done, fixture) {
    simulate([&] {
        run({.operation = 0x12, .count = 9});
        done_n.write(false);
        pulse(req_n, 40);
        BOOST_TEST(cycles() == "R10 W80");
        BOOST_TEST(status() == (coc | ndt));
        BOOST_TEST(read_word(mtcr).data == 8U);
    });
}

BOOST_FIXTURE_TEST_CASE(the_limited_rate_takes_the_share_of_the_bus_that_gcr_gives, fixture) {
    simulate([&] {
        for (const unsigned ratio : {0U, 1U, 2U, 3U}) {
            write_byte(gcr, 0x08 | ratio); // bursts of 64 clocks
            set_up({.operation = 0x10, .sequence = 0, .count = 0xFFFF});
            start();
            idle(100'000);
            start(sab);
            const double share = 4.0 * static_cast<double>(ram.requests.size()) / 100'200;
            const double most = 0.5 / (1U << ratio);
            BOOST_TEST(share <= most * 1.01);
            BOOST_TEST(share >= most * 0.49); // a burst that overruns forfeits the next
        }
    });
}

BOOST_FIXTURE_TEST_CASE(continue_loads_the_next_block_from_the_base_registers, fixture) {
    simulate([&] {
        set_up({.count = 1});
        write_long(bar, 0x40);
        write_word(btcr, 2);
        write_byte(bfcr, 2);
        start(str | cnt);
        BOOST_TEST(cycles() == "R10 W80 R40 W82 R42 W84");
        BOOST_TEST((ram.requests[2].fc == function_code::user_program));
        BOOST_TEST(status() == (coc | btc));
    });
}

BOOST_FIXTURE_TEST_CASE(chains_read_their_descriptors_from_an_array_or_a_linked_list, fixture) {
    simulate([&] {
        put(0xC0, {0, 0, 0, 0x20, 0, 2, 0, 0, 0, 0x30, 0, 1});
        write_long(bar, 0xC0);
        write_word(btcr, 2);
        write_byte(bfcr, 6);
        BOOST_TEST(run({.operation = 0x19}) == "Rc0 Rc2 Rc4 R20 W80 R22 W82 Rc6 Rc8 Rca R30 W84");
        BOOST_TEST((ram.requests[0].fc == function_code::supervisor_program));
        BOOST_TEST(read_long(bar) == 0xCCU);
        BOOST_TEST(status() == coc);

        put(0xC0, {0, 0, 0, 0x20, 0, 1, 0, 0, 0, 0xE0});
        put(0xE0, {0, 0, 0, 0x30, 0, 1, 0, 0, 0, 0});
        write_long(bar, 0xC0);
        BOOST_TEST(run({.operation = 0x1D}) == "Rc0 Rc2 Rc4 Rc6 Rc8 R20 W80 Re0 Re2 Re4 Re6 Re8 R30 W82");
        BOOST_TEST(status() == coc);
    });
}

BOOST_FIXTURE_TEST_CASE(each_error_has_its_code, fixture) {
    simulate([&] {
        const auto error_of_run = [&](const transfer& what) {
            run(what);
            return error();
        };
        BOOST_TEST(error_of_run({.sequence = 0x0C}) == 0x01U);
        BOOST_TEST(error_of_run({.device_control = 0x48}) == 0x01U);
        BOOST_TEST(error_of_run({.device_control = 0x20}) == 0x01U);
        BOOST_TEST(error_of_run({.memory = 0x11}) == 0x05U);
        BOOST_TEST(error_of_run({.device = 0x81}) == 0x06U);
        BOOST_TEST(error_of_run({.count = 0}) == 0x0DU);
        BOOST_TEST(error_of_run({.operation = 0x19}) == 0x0FU);
        write_long(bar, 1);
        BOOST_TEST(error_of_run({.operation = 0x1D}) == 0x07U);

        ram.status = tlm::TLM_ADDRESS_ERROR_RESPONSE;
        write_long(bar, 2);
        BOOST_TEST(error_of_run({}) == 0x09U);
        BOOST_TEST(read_long(mar) == 0x10U);
        BOOST_TEST(error_of_run({.operation = 0x91}) == 0x0AU);
        BOOST_TEST(error_of_run({.operation = 0x1D}) == 0x0BU);

        const transfer waiting{.device_control = 0x0B, .operation = 0x12};
        BOOST_TEST(error_of_run(waiting) == 0U);
        write_word(mtcr, 1);
        BOOST_TEST(error() == 0x02U);
        run(waiting);
        pulse(pcl_n, 4);
        BOOST_TEST(error() == 0x10U);
        run(waiting);
        start(sab);
        BOOST_TEST(error() == 0x11U);
        write_byte(csr, 0xFF);
        BOOST_TEST(read_word(csr).data == pcs << 8U);
    });
}

BOOST_FIXTURE_TEST_CASE(a_start_with_the_last_status_still_set_is_an_error, fixture) {
    simulate([&] {
        run({});
        write_word(mtcr, 1);
        start();
        BOOST_TEST(error() == 0x02U);
    });
}

BOOST_FIXTURE_TEST_CASE(a_cycle_that_ends_in_retry_is_run_again, fixture) {
    simulate([&] {
        set_up({.count = 1});
        ram.status = tlm::TLM_GENERIC_ERROR_RESPONSE;
        ram.rerun = true;
        write_byte(ccr, str);
        while (ram.requests.size() < 2)
            idle(1);
        ram.status = tlm::TLM_OK_RESPONSE;
        idle(50);
        BOOST_TEST(cycles() == "R10 R10 R10 W80");
        BOOST_TEST(status() == coc);
    });
}

BOOST_FIXTURE_TEST_CASE(an_interrupt_gives_the_normal_or_the_error_vector_until_the_status_is_cleared, fixture) {
    simulate_both_ways([&] {
        const auto acknowledge = [&] {
            return cycle(tlm::TLM_READ_COMMAND, acknowledge_address(3), 1, 0, function_code::cpu_space).data;
        };
        run({});
        BOOST_TEST(irq_n.read());
        start(interrupts);
        BOOST_TEST(acknowledge() == 0x0FU);
        write_byte(nivr, 0x40);
        write_byte(eivr, 0x41);
        BOOST_TEST(acknowledge() == 0x40U);
        set_up({.count = 0});
        BOOST_TEST(irq_n.read());
        start(str | interrupts);
        BOOST_TEST(acknowledge() == 0x41U);
        pulse(reset_n, 10);
        BOOST_TEST(irq_n.read());
    });
}

BOOST_FIXTURE_TEST_CASE(pcl_is_a_status_input_that_can_interrupt_or_a_start_pulse, fixture) {
    simulate([&] {
        write_byte(dcr, 0x01);
        write_byte(ccr, interrupts);
        pulse(pcl_n, 4);
        BOOST_TEST(read_byte(csr).data == (pct | pcs));
        BOOST_TEST(!irq_n.read());
        run({.device_control = 0x0A});
        BOOST_TEST(pcl_n.edges.at(3) - pcl_n.edges.at(2) == 8 * clock_period);

        constexpr unsigned unwired = 0x40;
        set_up({.device_control = 0x0A}, unwired);
        write_byte(unwired + ccr, str);
        BOOST_TEST((read_byte(unwired + csr).data & pct) == pct);
    });
}

BOOST_FIXTURE_TEST_CASE(the_lowest_cpr_goes_first_equals_take_turns_and_hlt_holds_a_channel, fixture) {
    simulate([&] {
        for (unsigned channel = 0; channel < 4; ++channel) {
            set_up({.device_control = 0x28, .sequence = 0, .count = channel == 3 ? 4U : 2U, .memory = 2 * channel},
                   0x40 * channel);
            write_byte(0x40 * channel + cpr, channel == 3 ? 0 : 2);
        }
        write_byte(0xC0 + ccr, str);
        write_byte(0x80 + ccr, str | hlt);
        write_byte(0x40 + ccr, str);
        start();
        BOOST_TEST(cycles() == "R06 R06 R06 R06 R00 R02 R00 R02");
        write_byte(0x80 + ccr, 0);
        idle(50);
        BOOST_TEST(cycles().ends_with("R02 R04 R04"));
    });
}

BOOST_FIXTURE_TEST_CASE(the_mc68440_has_two_channels_and_no_chaining, basic_fixture<mc68450::variant::mc68440>) {
    simulate([&] {
        for (const unsigned base : {0x40U, 0x80U}) {
            set_up({}, base);
            write_byte(base + ccr, str);
            idle(50);
            BOOST_TEST(cycles() == (base == 0x40 ? "R10 W80 R12 W82" : ""));
        }
        run({.operation = 0x1D});
        BOOST_TEST(error() == 0x01U);
    });
}

BOOST_FIXTURE_TEST_CASE(done_counts_in_a_cycle_to_memory_too, fixture) {
    simulate([&] {
        set_up({.count = 9});
        write_byte(ccr, str);
        while (ram.requests.size() < 3)
            idle(1);
        pulse(done_n, 4);
        BOOST_TEST(cycles() == "R10 W80 R12 W82");
        BOOST_TEST(status() == (coc | ndt));
    });
}

BOOST_FIXTURE_TEST_CASE(on_an_mc68440_done_cuts_a_word_short, basic_fixture<mc68450::variant::mc68440>) {
    simulate([&] {
        done_n.write(false);
        BOOST_TEST(run({.device_control = 0, .operation = 0x91, .device = 0x81}) == "r81 w10");
        BOOST_TEST((ram.bytes[0x10] == 0x81 && ram.bytes[0x11] == 0x11));
        BOOST_TEST((status() == (coc | ndt) && read_long(mar) == 0x11U));
    });
}

BOOST_FIXTURE_TEST_CASE(a_new_block_takes_24_38_or_50_clocks, fixture) {
    simulate([&] {
        const auto clocks_between_blocks = [&](std::ptrdiff_t words_of_descriptor) {
            const auto first_read = ram.requests.end() - 2;
            return (first_read->time - (first_read - 1 - words_of_descriptor)->time) / clock_period - 4;
        };
        set_up({.count = 1});
        write_long(bar, 0x40);
        write_word(btcr, 1);
        start(str | cnt);
        BOOST_TEST(clocks_between_blocks(0) == 24U);
        put(0xC0, {0, 0, 0, 0x20, 0, 1, 0, 0, 0, 0xE0, 0, 1});
        put(0xE0, {0, 0, 0, 0x30, 0, 1, 0, 0, 0, 0});
        for (const auto& [operation, words, clocks] : {std::array{0x19U, 3U, 38U}, {0x1DU, 5U, 50U}}) {
            write_long(bar, 0xC0);
            write_word(btcr, 2);
            run({.operation = operation});
            BOOST_TEST(clocks_between_blocks(words) == clocks);
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()
