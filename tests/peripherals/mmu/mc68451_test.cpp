#include "peripherals/chip_bench.hpp"

#include <vp68k/peripherals/mc68451.hpp>
#include <vp68k/peripherals/memory.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

// Offsets and bits as UniSoft's kernel and Digital Research's Concurrent DOS have them.
enum : unsigned {
    ast_user_data = 2,
    lba = 0x20,
    lam = 0x22,
    pba = 0x24,
    asn = 0x26,
    asm_mask = 0x28,
    dp = 0x29,
    ivr = 0x2B
};
enum : unsigned {
    gsr = 0x2D,
    lsr = 0x2F,
    segment_status = 0x31,
    idp = 0x39,
    rdp = 0x3B,
    translate = 0x3D,
    load = 0x3F
};
enum : unsigned { u = 0x80, i = 0x10, ip = 0x08, m = 0x04, wp = 0x02, e = 0x01 };

/// The bench reaches the registers at $FF0000, and all else through the MMU, which leads to 64 KiB of RAM.
struct fixture : bus_bench {
    static constexpr bus_address registers = 0xFF0000;

    fixture() : bus_bench{{}, "bench"} {
        bus.interrupts.add(irq_n,
                           {3, bus.map(checked(mmu.socket), {.name = "mmu", .base = registers, .size = mmu.size()})});
        bus.map(checked(mmu.translator.from_processor), {.name = "logical", .size = registers});
        mmu.translator.to_bus.bind(checked(ram.socket));
        mmu.irq_n.bind(irq_n);
        mmu.reset_n.bind(reset_n);
    }
    unsigned get(unsigned offset) { return read_byte(registers + offset).data; }
    void set(unsigned offset, unsigned value) { write_byte(registers + offset, value); }
    unsigned load_segment(unsigned number, unsigned base, unsigned mask, unsigned physical, unsigned fc,
                          unsigned status = e, unsigned space_mask = 0xFF) {
        set(dp, number);
        write_word(registers + lba, base);
        write_word(registers + lam, mask);
        write_word(registers + pba, physical);
        write_word(registers + asn, fc << 8U | status);
        set(asm_mask, space_mask);
        return get(load);
    }
    outcome as_user(bus_address address, std::optional<unsigned> written = {}) {
        return cycle(written ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND, address, 1, written.value_or(0),
                     function_code::user_data);
    }
    unsigned status_of(unsigned number) {
        set(dp, number);
        return get(segment_status);
    }

    mc68451 mmu{"mmu", clock};
    memory ram{"ram", memory_kind::ram, 0x10000};
    probe irq_n;
    wire reset_n;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(mmu, fixture)

BOOST_AUTO_TEST_CASE(after_reset_addresses_pass_unchanged_and_take_two_wait_states) {
    simulate_both_ways([&] {
        BOOST_TEST(write_word(0x1234, 0xBEEF).clocks == 6U);
        BOOST_TEST(ram.bytes()[0x1235] == 0xEF);
        BOOST_TEST(get(ivr) == 0x0FU);
        BOOST_TEST(get(rdp) == 0x80U);
        set(ast_user_data, 7);
        set(ivr, 0x40);
        BOOST_TEST(!as_user(0).ok);
        reset_n.write(false);
        idle(2);
        reset_n.write(true);
        idle(2);
        BOOST_TEST(as_user(0).ok);
        BOOST_TEST(get(gsr) == 0U);
    });
}

BOOST_AUTO_TEST_CASE(the_masks_choose_the_bits_that_must_match_and_the_others_pass_through) {
    simulate([&] {
        set(ast_user_data, 0x13);
        BOOST_TEST(load_segment(31, 0x4000, 0xFF70, 0x0020, 0x10, e, 0xF0) == 0U);
        as_user(0x400312, 1);
        as_user(0x408312, 2);
        BOOST_TEST(ram.bytes()[0x2312] == 1);
        BOOST_TEST(ram.bytes()[0xA312] == 2);
        BOOST_TEST(!as_user(0x401000).ok);
        set(ast_user_data, 0x23);
        BOOST_TEST(!as_user(0x400312).ok);
    });
}

BOOST_AUTO_TEST_CASE(a_fault_is_described_in_the_status_registers_and_the_accumulator) {
    simulate_both_ways([&] {
        set(ast_user_data, 1);
        load_segment(5, 0x0100, 0xFFFF, 0x0020, 1, e | wp);
        BOOST_TEST(as_user(0x010000).ok);
        BOOST_TEST(!as_user(0x010000, 9).ok);
        BOOST_TEST(ram.bytes()[0x2000] == 0);
        BOOST_TEST(get(gsr) == 0x80U);
        BOOST_TEST(get(lsr) == 0xC0U);
        BOOST_TEST(get(rdp) == 5U);
        BOOST_TEST(!as_user(0x123456).ok);
        BOOST_TEST(get(gsr) == 0xC0U);
        BOOST_TEST(get(lsr) == 0xA8U);
        BOOST_TEST(get(rdp) == 0x80U);
        BOOST_TEST(read_word(registers + lba).data == 0x1234U);
        BOOST_TEST(get(asn) == 1U);
        set(gsr, 0);
        BOOST_TEST((get(lsr) & 0xF0U) == 0U);
    });
}

BOOST_AUTO_TEST_CASE(use_and_modification_are_noted_and_ssr_can_disable_but_not_enable) {
    simulate([&] {
        set(ast_user_data, 1);
        load_segment(1, 0x0100, 0xFFFF, 0x0020, 1);
        BOOST_TEST(status_of(1) == e);
        BOOST_TEST(!as_user(0x010000).dmi_hint);
        BOOST_TEST(status_of(1) == (u | e));
        BOOST_TEST(read_word(registers + pba).data == 0x0020U);
        as_user(0x010000, 1);
        BOOST_TEST(status_of(1) == (u | m | e));
        set(segment_status, 0);
        set(segment_status, e | wp);
        BOOST_TEST(status_of(1) == wp);
        BOOST_TEST(!as_user(0x010000).ok);
    });
}

BOOST_AUTO_TEST_CASE(a_load_fails_if_two_descriptors_could_match_one_address) {
    simulate([&] {
        BOOST_TEST(load_segment(1, 0x0100, 0xFF00, 0, 1) == 0U);
        BOOST_TEST((get(lsr) & 0x06U) == 0x06U);
        BOOST_TEST(load_segment(2, 0x0140, 0xFFFF, 0, 2) == 0U);
        BOOST_TEST(load_segment(1, 0x0100, 0xFF80, 0, 1) == 0U);
        BOOST_TEST(load_segment(2, 0x0140, 0xFFFF, 0, 3, e, 0xFD) == 0xFFU);
        BOOST_TEST((get(lsr) & 0xF0U) == 0x90U);
        BOOST_TEST(get(rdp) == 1U);
        BOOST_TEST((status_of(2) & e) == 0U);
    });
}

BOOST_AUTO_TEST_CASE(direct_translation_gives_the_physical_address_and_the_descriptor) {
    simulate([&] {
        load_segment(9, 0x0100, 0xFFF0, 0x0020, 4);
        set(dp, 0);
        write_word(registers + lba, 0x0103);
        BOOST_TEST(get(translate) == 0U);
        BOOST_TEST(read_word(registers + pba).data == 0x0023U);
        BOOST_TEST((get(dp) == 9U && get(rdp) == 9U && (get(lsr) & 0xF0U) == 0x80U));
        write_word(registers + lba, 0x0113);
        BOOST_TEST(get(translate) == 0xFFU);
    });
}

BOOST_AUTO_TEST_CASE(an_access_to_a_segment_with_i_interrupts_until_ip_is_cleared) {
    simulate([&] {
        set(ast_user_data, 1);
        set(ivr, 0x50);
        load_segment(7, 0x0100, 0xFFFF, 0x0020, 1, e | i);
        BOOST_TEST(get(idp) == 0x80U);
        as_user(0x010000);
        BOOST_TEST((irq_n.read() && get(idp) == 7U && (get(lsr) & 1U) == 1U));
        set(gsr, 1);
        BOOST_TEST(cycle(tlm::TLM_READ_COMMAND, acknowledge_address(3), 1, 0, function_code::cpu_space).data == 0x50U);
        BOOST_TEST(status_of(7) == (u | i | ip | e));
        set(segment_status, e | i);
        BOOST_TEST(irq_n.read());
        const clock_count start = now();
        as_user(0x010000);
        BOOST_TEST(irq_n.edges.back() == (start + 3) * clock_period);
    });
}

BOOST_AUTO_TEST_SUITE_END()
