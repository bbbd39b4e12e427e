#include "peripherals/chip_bench.hpp"

#include <vp68k/peripherals/ata_disk.hpp>

#include <map>

using namespace vp68k;
using namespace vp68k::test;

namespace {

// The low bytes of their words.
enum : unsigned {
    error = 3,
    features = 3,
    count = 5,
    lba0 = 7,
    lba1 = 9,
    lba2 = 11,
    drive = 13,
    status = 15,
    orders = 15,
    control = 29
};

/// A sector that has not been written begins with its number.
struct numbered_sectors : disk_medium {
    [[nodiscard]] std::uint32_t sectors() const override { return 3000; }
    bool read(std::uint32_t sector, std::span<std::uint8_t, sector_size> to) override {
        std::ranges::fill(to, 0);
        to[0] = static_cast<std::uint8_t>(sector);
        to[1] = static_cast<std::uint8_t>(sector >> 8U);
        return sector != 13;
    }
    bool write(std::uint32_t sector, std::span<const std::uint8_t, sector_size> from) override {
        written[sector].assign(from.begin(), from.end());
        return true;
    }
    std::map<std::uint32_t, std::string> written;
};

struct fixture : family_bench {
    fixture() {
        mount(disk, disk.irq_n);
        disk.insert(medium);
    }
    void obey(unsigned command, unsigned sector = 0, unsigned sectors = 1) {
        write({{count, sectors}, {lba0, sector}, {lba1, sector >> 8U}, {lba2, 0}, {drive, 0xE0}, {orders, command}});
        wait_us(100);
    }
    std::vector<unsigned> read_sector() {
        std::vector<unsigned> words(256);
        std::ranges::generate(words, [&] { return read_word(0).data; });
        return words;
    }

    ata_disk disk{"disk", 100'000'000};
    numbered_sectors medium;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(ide, fixture)

BOOST_AUTO_TEST_CASE(it_identifies_itself) {
    simulate([&] {
        BOOST_TEST((read(status) == 0x50U && read(error) == 1U && read(count) == 1U && read(lba0) == 1U));
        obey(0xEC);
        const std::vector<unsigned> words = read_sector();
        BOOST_TEST((words[1] == 2U && words[3] == 16U && words[6] == 63U && words[60] == 3000U && words[61] == 0U));
        BOOST_TEST((words[27] == 'v' * 256U + 'p' && (words[49] & 0x200U) != 0U && read(status) == 0x50U));
        write(drive, 0xF0);
        BOOST_TEST(read(status) == 0U); // there is no device 1
    });
}

BOOST_AUTO_TEST_CASE(a_read_is_busy_and_interrupts_before_each_sector) {
    simulate([&] {
        obey(0x20, 0x123, 2);
        BOOST_TEST((read(control) == 0x58U && !irq_n.read() && read(status) == 0x58U && irq_n.read()));
        BOOST_TEST((read_sector()[0] == 0x123U && read(status) == 0x80U));
        wait_us(100);
        BOOST_TEST((!irq_n.read() && read(status) == 0x58U && read_sector()[0] == 0x124U));
        BOOST_TEST((read(status) == 0x50U && read(count) == 0U && read(lba0) == 0x24U && irq_n.read()));
    });
}

BOOST_AUTO_TEST_CASE(a_write_takes_the_earlier_byte_from_the_low_lane) {
    simulate([&] {
        obey(0x30, 7);
        BOOST_TEST((irq_n.read() && read(status) == 0x58U));
        for (unsigned word = 0; word < 256; ++word)
            write_word(0, 'b' * 256 + 'a');
        wait_us(100);
        BOOST_TEST((!irq_n.read() && read(status) == 0x50U && medium.written.at(7).starts_with("abab")));
    });
}

BOOST_AUTO_TEST_CASE(cylinders_heads_and_sectors_follow_the_geometry) {
    simulate([&] {
        write({{count, 17}, {drive, 0xA3}, {orders, 0x91}});
        write({{count, 1}, {lba0, 5}, {lba1, 2}, {lba2, 0}, {drive, 0xA1}, {orders, 0x20}});
        wait_us(100);
        BOOST_TEST(read_sector()[0] == (2 * 4 + 1) * 17U + 4);
        write({{lba0, 0}, {orders, 0x20}});
        BOOST_TEST((read(status) == 0x51U && read(error) == 0x10U));
    });
}

BOOST_AUTO_TEST_CASE(it_moves_blocks_of_sectors_and_single_bytes) {
    simulate([&] {
        obey(0xC6, 0, 2);
        obey(0xC4, 20, 3);
        BOOST_TEST(
            (read_sector()[0] == 20U && read(status) == 0x58U && read_sector()[0] == 21U && read(status) == 0x80U));
        write({{control, 0x04}, {control, 0x02}, {features, 0x01}, {orders, 0xEF}});
        obey(0x20, 0x456);
        BOOST_TEST((irq_n.read() && read(1) == 0x56U && read(1) == 0x04U));
    });
}

BOOST_AUTO_TEST_CASE(each_error_has_its_bit) {
    simulate([&] {
        for (const auto& [command, sector, bit] : {std::tuple{0x20U, 3000U, 0x10U},
                                                   {0x30U, 3000U, 0x10U},
                                                   {0x40U, 12U, 0x40U},
                                                   {0xC4U, 0U, 0x04U},
                                                   {0xA1U, 0U, 0x04U}}) {
            obey(command, sector, 2);
            BOOST_TEST((read(status) == 0x51U && read(error) == bit), "command " << command);
        }
        pulse(reset_n);
        BOOST_TEST(read(status) == 0x50U);
    });
}

BOOST_AUTO_TEST_CASE(device_1_has_its_own_disk_state_and_interrupt) {
    numbered_sectors second;
    disk.insert(second, 1);
    simulate([&] {
        obey(0x20, 7);
        write(drive, 0xF0);
        idle(1);
        BOOST_TEST((irq_n.read() && read(status) == 0x50U));
        write({{lba0, 9}, {orders, 0x30}});
        for (int word = 0; word < 256; ++word)
            write_word(0, 0x6261);
        wait_us(110);
        BOOST_TEST((!irq_n.read() && read(status) == 0x50U));
        BOOST_TEST((second.written.at(9).starts_with("abab") && medium.written.empty()));
        write(drive, 0xE0);
        idle(1);
        BOOST_TEST((!irq_n.read() && read(status) == 0x58U && read_sector().front() == 7U));
    });
}

BOOST_AUTO_TEST_CASE(the_diagnostic_runs_whichever_device_is_selected) {
    simulate([&] {
        write({{count, 9}, {drive, 0xB0}, {orders, 0x90}});
        idle(1);
        BOOST_TEST((!irq_n.read() && read(status) == 0x50U && read(drive) == 0U));
        BOOST_TEST((read(error) == 1U && read(count) == 1U));
    });
}

BOOST_AUTO_TEST_CASE(feature_66_keeps_the_settings_through_a_reset_by_software) { // ATA-1, 9.22
    simulate([&] {
        for (const unsigned feature : {0x66U, 0xCCU}) {
            obey(0xC6, 0, 4);
            write({{features, feature}, {orders, 0xEF}, {features, 0x01}, {orders, 0xEF}, {control, 4}, {control, 0}});
            obey(0xC4, 0x102);
            BOOST_TEST(read(status) == (feature == 0x66 ? 0x58U : 0x51U));
            obey(0x20, 0x102);
            BOOST_TEST((read(1) == 2U && read(1) == (feature == 0x66 ? 1U : 0U)));
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()
