// In LT, a processor takes the interrupts of our chips without the kernel, but only where nothing else could tell.

#include "support/tools.hpp"

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/session.hpp>

using namespace vp68k;
using namespace vp68k::test;

namespace {

constexpr std::size_t ticks = 1000;
constexpr tick tick_period = 1'000'000'000; ///< 800 cycles of E, by the timer's data sheet

struct edge_watch : sc_core::sc_module {
    SC_HAS_PROCESS(edge_watch);
    edge_watch(const sc_core::sc_module_name& name, const sc_core::sc_event& changed) : sc_module{name} {
        SC_METHOD(note);
        sensitive << changed;
        dont_initialize();
    }
    void note() { times.push_back(current_tick()); }

    /// A request and its end, for each tick.
    void check() const {
        BOOST_TEST_REQUIRE(times.size() == 2 * ticks);
        for (std::size_t index = 2; index < times.size(); index += 2)
            BOOST_TEST_REQUIRE(times[index] - times[index - 2] == tick_period);
    }

    std::vector<tick> times;
};

/// At each exception, the timer must have made every request that was due by the processor's last cycle, and no other.
struct request_counter : cpu_observer {
    explicit request_counter(board& watched) : target{watched} { target.cpu().observe(*this, observed::exceptions); }

    void exception_taken(unsigned /*vector*/, std::uint32_t /*handler*/) override {
        const auto& inputs = target.bus().interrupts.inputs();
        const auto timer = std::ranges::find(inputs, "timer", &interrupt_encoder::input::name);
        if (timer->requests == 0)
            return;
        first_request = std::min(first_request, timer->requested_at);
        const tick last_cycle =
            target.clock().start_of(target.cpu().state().clock - shortest_bus_cycle + clocks_before_request);
        ++(timer->requests == 1 + (last_cycle - first_request) / tick_period ? right : wrong);
    }

    board& target;
    tick first_request = never;
    std::size_t right = 0;
    std::size_t wrong = 0;
};

struct ticking_board {
    void run(const std::string& work = "addq.l #1,d0") {
        BOOST_TEST(run_to_end(target, {make_rom(R"(vector 30, 2f; vector 32, 4f; move.w #1000,d1
            move.b #1,TIMER+2; move.b #3,TIMER+4; move.b #0x1F,TIMER+6; move.b #0x42,TIMER; move.w #0x2000,sr
        1:  )" + work + R"(; bra.s 1b
        2:  tst.b TIMER+2; tst.b TIMER+4; subq.w #1,d1; beq.s 3f
        4:  rte
        3:  move.w #3,EXIT)")}) == 3);
        BOOST_TEST(target.clocks() / 8000 == ticks);
    }

    board target{"board", read_board("reference"), timing_mode::lt};
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(requests, ticking_board)

BOOST_AUTO_TEST_CASE(a_process_can_follow_ipl) {
    const edge_watch watch{"watch", target.bus().interrupts.ipl.value_changed_event()};
    run();
    watch.check();
}

BOOST_AUTO_TEST_CASE(most_ticks_that_nobody_watches_need_no_delta_cycle) {
    run();
    BOOST_TEST(sc_core::sc_delta_count() < ticks / 2);
}

BOOST_AUTO_TEST_CASE(a_tapped_request_keeps_its_events) {
    const edge_watch watch{"watch", target.tap("timer.irq", {}).front()->value_changed_event()};
    run();
    watch.check();
}

BOOST_AUTO_TEST_CASE(a_request_that_is_tapped_but_not_watched_needs_no_events) {
    target.tap("timer.irq", {});
    run();
    BOOST_TEST(sc_core::sc_delta_count() < ticks / 2);
}

BOOST_AUTO_TEST_CASE(a_trace_file_gets_each_change_of_ipl) {
    sc_core::sc_trace_file* file = sc_core::sc_create_vcd_trace_file(scratch("ipl").c_str());
    sc_core::sc_trace(file, target.bus().interrupts.ipl, "ipl");
    run();
    sc_core::sc_close_vcd_trace_file(file);
    const std::vector<std::string> lines = lines_of(content_of(scratch("ipl.vcd")));
    BOOST_TEST(std::ranges::count_if(lines, [](const std::string& each) { return each.starts_with("b110 "); }) ==
               ticks);
}

BOOST_AUTO_TEST_CASE(a_process_that_begins_to_follow_ipl_in_mid_run_misses_nothing) {
    struct late_watch : sc_core::sc_module {
        SC_HAS_PROCESS(late_watch);
        late_watch(const sc_core::sc_module_name& name, board& watched) : sc_module{name}, target{watched} {
            SC_THREAD(count);
        }
        void count() {
            sc_core::wait(to_time(ticks / 2 * tick_period + tick_period / 2));
            deltas_before = sc_core::sc_delta_count();
            for (;; ++changes)
                sc_core::wait(target.bus().interrupts.ipl.value_changed_event());
        }

        board& target;
        std::size_t changes = 0;
        std::uint64_t deltas_before = 0;
    } watch{"watch", target};
    run();
    BOOST_TEST(watch.deltas_before < ticks / 4);
    BOOST_TEST(watch.changes == ticks);
}

BOOST_AUTO_TEST_CASE(an_observer_sees_a_request_that_came_while_the_frame_was_stacked) {
    request_counter counter{target};
    run("trap #0");
    BOOST_TEST(counter.right > 100 * ticks);
    BOOST_TEST(counter.wrong == 0U);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(coinciding_requests)

// The periods differ by one cycle of E, so each tick of one timer falls at another point of the other's exception.
BOOST_AUTO_TEST_CASE(a_tick_in_the_middle_of_an_exception_is_seen_as_in_at) {
    const std::string rom = make_rom(R"(vector 29, 2f; vector 30, 2f; OTHER = 0x800001; move.w #2000,d1
        move.b #1,TIMER+2; move.b #0,TIMER+4; move.b #99,TIMER+6; move.b #0x42,TIMER
        move.b #1,OTHER+2; move.b #0,OTHER+4; move.b #100,OTHER+6; move.b #0x42,OTHER; move.w #0x2000,sr
    1:  addq.l #1,d0; bra.s 1b
    2:  tst.b TIMER+2; tst.b TIMER+4; tst.b OTHER+2; tst.b OTHER+4; subq.w #1,d1; beq.s 3f; rte
    3:  move.w #3,EXIT)");
    for (const char* level : {"device.other.irq=5", "device.other.irq=6"}) {
        const command arguments =
            with({rom}, {"device.other.type=mc6840", "device.other.base=0x800001", "device.other.stride=2", level});
        BOOST_TEST(run_in_both_modes(arguments).status == 3);
        BOOST_TEST(contains(written_by(arguments, "--chrome-trace", "trace.json"), "other"));
    }
}

BOOST_AUTO_TEST_SUITE_END()
