// In LT, processors run ahead of one another, and nothing can tell.

#include "support/bus_bench.hpp"
#include "support/own_kernel.hpp"

#include <vp68k/cpu/m68000.hpp>
#include <vp68k/peripherals/latch.hpp>
#include <vp68k/peripherals/memory.hpp>

#include <boost/endian/conversion.hpp>
#include <tlm_utils/multi_passthrough_target_socket.h>

#include <deque>

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr clock_count length_of_run = 1'000'000;
constexpr bus_address counter = 0x800;
/// A pass takes 24 + 10 clocks.
const std::string counting = "1: addq.l #1,0x800:w; bra.s 1b";

/// A word that every processor reaches at $2000, and that grants DMI to them all.
struct multiport_ram : sc_core::sc_module {
    explicit multiport_ram(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.register_b_transport(this, &multiport_ram::access);
        socket.register_nb_transport_fw(this, &multiport_ram::complete);
        socket.register_get_direct_mem_ptr(this, &multiport_ram::grant);
    }
    void access(int /*port*/, tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        std::copy_n(payload.is_read() ? bytes.data() : payload.get_data_ptr(), bytes.size(),
                    payload.is_read() ? payload.get_data_ptr() : bytes.data());
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
        payload.set_dmi_allowed(true);
    }
    tlm::tlm_sync_enum complete(int port, tlm::tlm_generic_payload& payload, tlm::tlm_phase& /*phase*/,
                                sc_core::sc_time& delay) {
        access(port, payload, delay);
        return tlm::TLM_COMPLETED;
    }
    bool grant(int /*port*/, tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& dmi) {
        dmi.set_dmi_ptr(bytes.data());
        dmi.set_end_address(bytes.size() - 1);
        dmi.allow_read_write();
        return true;
    }

    tlm_utils::multi_passthrough_target_socket<multiport_ram> socket{"socket"};
    std::array<std::uint8_t, 2> bytes{};
};

/// A processor with RAM of its own. Its latch at $1000 drives `bell`, and an interrupt stops it for good.
struct node : sc_core::sc_module {
    node(const sc_core::sc_module_name& name, timing_mode mode, double hertz, const std::string& source)
        : sc_module{name}, cpu{"cpu", clock_domain{hertz}, {.mode = mode}}, bus{"bus", clock_domain{hertz}} {
        const std::string image =
            assemble(".long 0x800, 8f; .org 0x64; .long 9f; 9: stop #0x2700; 8: andi #0xF8FF,sr; " + source);
        std::ranges::copy(image, ram.bytes().begin());
        cpu.socket.bind(bus.socket);
        cpu.ipl.bind(bus.interrupts.ipl);
        bus.map(ram.socket, {.name = "ram", .size = 0x1000, .timing = target_timing::immediate});
        bus.map(output.socket, {.name = "latch", .base = 0x1000, .size = 1});
        output.q[0].bind(bell);
        cpu.assume_single_start(length_of_run);
        cpu.run_until(length_of_run);
    }
    std::uint32_t count() { return boost::endian::load_big_u32(&ram.bytes()[counter]); }

    m68000 cpu;
    system_bus bus;
    memory ram{"ram", memory_kind::ram, 0x1000};
    latch output{"latch", 1};
    wire bell{"bell"};
};

struct outcome {
    std::vector<std::uint64_t> results; ///< of each processor: its count, its clock and D0
    std::vector<std::uint32_t> samples;
    std::uint64_t delta_cycles = 0;
};

struct scenario {
    std::vector<std::string> sources;
    bool has_multiport_ram = false;
    /// Another process reads the last processor's count at these clocks.
    std::vector<clock_count> sample_at = {};

    /// Each processor but the first has the bell of the one before it on level 1.
    [[nodiscard]] outcome run(timing_mode mode) const {
        const own_kernel kernel;
        std::deque<node> nodes;
        std::optional<multiport_ram> common;
        if (has_multiport_ram)
            common.emplace("common");
        for (const std::string& source : sources) {
            const double hertz = nodes.empty() || !common ? 8e6 : 7'159'090;
            node& added = nodes.emplace_back(sc_core::sc_gen_unique_name("node"), mode, hertz, source);
            if (common)
                added.bus.map(common->socket, {.name = "common", .base = 0x2000, .size = 2});
            if (nodes.size() == 1)
                continue;
            added.cpu.join_peers(nodes.front().cpu);
            added.bus.interrupts.add(nodes[nodes.size() - 2].bell, {1, std::nullopt});
        }
        outcome seen;
        script_runner{"script"}.simulate([&] {
            for (const clock_count each : sample_at) {
                wait_until(each * bus_bench::clock_period + 1);
                seen.samples.push_back(nodes.back().count());
            }
            wait_until(2 * length_of_run * bus_bench::clock_period);
        });
        for (node& each : nodes)
            seen.results.insert(seen.results.end(),
                                {each.count(), each.cpu.core().state().clock, each.cpu.registers().d[0]});
        seen.delta_cycles = sc_core::sc_delta_count();
        return seen;
    }

    [[nodiscard]] outcome run_in_both_modes() const {
        const outcome exact = run(timing_mode::at);
        outcome quick = run(timing_mode::lt);
        BOOST_TEST(quick.results == exact.results, boost::test_tools::per_element{});
        BOOST_TEST(quick.samples == exact.samples, boost::test_tools::per_element{});
        return quick;
    }
};

/// Rings after so many passes of 18 clocks.
std::string ringing_after(unsigned passes) {
    return "move.l #" + std::to_string(passes) + ",d0; 1: subq.l #1,d0; bne.s 1b; sf 0x1000:w; stop #0x2700";
}

/// How often `counting` has written its low word by then. It begins after reset and ANDI, and asserts AS for that
/// write at the 18th clock of a pass.
constexpr std::uint32_t count_by(clock_count clock) {
    return static_cast<std::uint32_t>((clock - (40 + 20 + 17)) / 34 + 1);
}

} // namespace

BOOST_AUTO_TEST_SUITE(speculation)

BOOST_AUTO_TEST_CASE(processors_that_share_nothing_seldom_go_back_to_the_kernel) {
    const outcome seen = scenario{{counting, counting, counting}}.run_in_both_modes();
    for (const std::size_t index : {0U, 3U, 6U})
        BOOST_TEST(seen.results[index] == count_by(seen.results[index + 1]));
    BOOST_TEST(seen.delta_cycles < length_of_run / 1000);
}

BOOST_AUTO_TEST_CASE(an_interrupt_from_a_peer_undoes_what_the_processor_has_done_beyond_it) {
    for (const unsigned passes : {10U, 1001U, 20'002U, 33'333U}) {
        const outcome seen = scenario{{ringing_after(passes), counting}}.run_in_both_modes();
        const clock_count rung_at = 40 + 20 + 12 + 18 * clock_count{passes} - 2 + 13;
        BOOST_TEST(seen.results[3] >= count_by(rung_at));
        BOOST_TEST(seen.results[3] <= count_by(rung_at) + 1);
        BOOST_TEST(seen.delta_cycles < length_of_run / 1000);
    }
}

BOOST_AUTO_TEST_CASE(a_recall_of_one_processor_leaves_the_others_right) {
    const outcome seen = scenario{
        {ringing_after(9000), ringing_after(30'000), counting, ringing_after(100),
         counting}}.run_in_both_modes();
    BOOST_TEST(seen.results[5] > 0U);                         // the second was stopped before it could ring
    BOOST_TEST(seen.results[6] == count_by(seen.results[7])); // so the third ran to the end
    BOOST_TEST(seen.results[12] < 100U);
}

BOOST_AUTO_TEST_CASE(another_process_never_sees_memory_that_is_ahead_of_its_time) {
    const std::vector<clock_count> clocks{5000, 5017, 123'456, 777'777};
    const outcome seen = scenario{.sources = {counting, counting}, .sample_at = clocks}.run_in_both_modes();
    for (std::size_t index = 0; index < clocks.size(); ++index)
        BOOST_TEST(seen.samples.at(index) == count_by(clocks[index]));
}

BOOST_AUTO_TEST_CASE(processors_with_dmi_to_the_same_memory_see_each_write_of_the_other_in_time) {
    const outcome seen = scenario{.sources = {"1: addq.w #1,0x2000:w; bra.s 1b",
                                              "moveq #0,d1; 1: move.w 0x2000:w,d1; add.l d1,d0; bra.s 1b"},
                                  .has_multiport_ram = true}
                             .run_in_both_modes();
    BOOST_TEST(seen.results[5] > 500'000'000U);
}

BOOST_AUTO_TEST_SUITE_END()
