#pragma once

#include <vp68k/interconnect/bus_tenure.hpp>
#include <vp68k/interconnect/payload_pool.hpp>
#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/mc68450_channel.hpp>

#include <tlm_utils/simple_initiator_socket.h>

#include <deque>
#include <span>

namespace vp68k {

/// The Motorola MC68450 Direct Memory Access Controller, and the MC68440, which has two channels and no chaining.
/// Left out: of the bus exceptions, halt and "relinquish and retry".
class mc68450 : public chip {
public:
    enum class variant : std::uint8_t { mc68450, mc68440 };

    struct channel_pins {
        explicit channel_pins(const std::string& number);

        input_pin req_n;
        output_pin ack_n;
        output_pin pcl_n;
        /// The device that ACK selects, for single-address transfers. It sees address 0. Unbound, it reads as ones.
        tlm_utils::simple_initiator_socket_optional<mc68450> device;
    };

    /// One transaction for each of its bus cycles.
    tlm_utils::simple_initiator_socket<mc68450> master{"master"};
    /// Stands for BR, BG and BGACK. On a bus that arbitrates each transaction by itself, leave it unbound.
    sc_core::sc_port<bus_tenure, 1, sc_core::SC_ZERO_OR_MORE_BOUND> tenure{"tenure"};
    std::deque<channel_pins> channels;
    output_pin done_n{"done"};
    output_pin dtc_n{"dtc"};
    output_pin irq_n{"irq"};
    input_pin reset_n{"reset"};

    mc68450(const sc_core::sc_module_name& name, const clock_domain& clock, variant which = variant::mc68450);

    static device_type type(variant which);

    void visit_state(state_visitor& visitor) override;

private:
    SC_HAS_PROCESS(mc68450);
    using channel = mc68450_channel;

    /// Limited-rate requests come only in the burst time that begins a sample interval, and only if the bus was taken
    /// for no longer than that in the interval before.
    struct rate_limiter {
        std::uint8_t gcr = 0;
        clock_count counted_to = 0;
        clock_count taken = 0;
        clock_count taken_before = 0;

        [[nodiscard]] clock_count burst_time() const { return 16U << (gcr >> 2U); }
        [[nodiscard]] clock_count interval() const { return burst_time() << ((gcr & 3U) + 1); }
        [[nodiscard]] clock_count next_interval() const { return (counted_to / interval() + 1) * interval(); }
        [[nodiscard]] bool allows() const {
            return counted_to % interval() < burst_time() && taken_before <= burst_time();
        }
        void count_to(clock_count clock, bool has_bus);
    };

    /// What the sequencer does next, once it has waited.
    enum class step : std::uint8_t {
        await_falling_edge,
        sample_requests,
        acquire_bus,
        choose_channel,
        end_hold,
        read_descriptor,
        acknowledge_part,
        acknowledge_operand,
        await_ready,
        sample_ready,
        begin_single_cycle,
        assert_strobe,
        assert_dtc,
        end_cycle,
        end_single_operand,
        end_service,
    };
    /// What the cycles under way are for. A pair is two byte operands that make up one word.
    enum class job : std::uint8_t { descriptor, single_operand, read, read_pair, write, write_pair };

    /// One end of a transfer, as the registers had it when the operand began.
    struct side {
        channel::counter name = channel::counter::memory;
        std::uint8_t function = 0;
        channel::counting counts = channel::counting::none;
        bool word_port = true;

        void visit_state(state_visitor& visitor);
    };

    /// The operand or the descriptor under way.
    struct service {
        job doing = job::descriptor;
        side memory;
        side peripheral;
        side end; ///< of the parts under way
        direction dir = direction::read;
        bool with_ack = false;
        std::uint32_t address = 0; ///< of the cycle under way
        /// A descriptor; or an operand, and from `pair_place` on a pair.
        std::array<std::uint8_t, 10> data{};
        std::size_t size = 0; ///< of the operand or the descriptor
        std::size_t moved = 0;
        std::size_t width = 0; ///< of the cycle
        bool has_succeeded = false;
        bool is_rerun = false;
        bool device_done = false;

        static constexpr std::size_t pair_place = 4;
        [[nodiscard]] bool is_pair() const { return doing == job::read_pair || doing == job::write_pair; }
        [[nodiscard]] std::size_t bytes_to_move() const { return is_pair() ? 2 : size; }
        std::span<std::uint8_t> bytes_of_cycle() {
            return std::span{data}.subspan((is_pair() ? pair_place : 0) + moved, width);
        }
        void visit_state(state_visitor& visitor);
    };

    struct chip_state {
        std::array<channel, 4> channels;
        std::array<tick, 4> start_pulse_ends{};
        rate_limiter rate;
        unsigned last_served = 3;
        unsigned last_acknowledged = 3;

        step next = step::await_falling_edge;
        tick due = 0;
        bool wakes_on_change = false; ///< before it is due

        // The tenure under way.
        bool has_bus = false;
        clock_count next_start = 0;
        clock_count hold_until = 0;
        std::optional<unsigned> acknowledging; ///< the channel whose ACK is asserted
        bool asserting_done = false;
        bool asserting_dtc = false;
        service serving;
    };

    // mc68450.cpp: registers, pins, and who gets the bus when.
    void declare_registers();
    void sense_pins() override;
    [[nodiscard]] std::uint8_t peek(unsigned index) const override;
    void after_read(unsigned /*index*/) override {}
    void write(unsigned index, std::uint8_t value) override;
    tick update() override;
    std::optional<std::uint8_t> acknowledge() override;

    template <class Wants>
    [[nodiscard]] std::optional<unsigned> most_urgent(unsigned after, Wants wants) const;
    std::optional<unsigned> next_request();
    void go_to(step next, tick due = 0);
    void go_to_on_change(step next, tick latest);
    void sample_requests();
    void choose_channel();
    void end_service();
    void take_step();
    void run();

    // mc68450_transfer.cpp: the bus cycles. Each function ends by saying which step is next.
    channel& served() { return state_.channels[state_.last_served]; }
    std::uint32_t& address_of(const side& end);
    [[nodiscard]] tick next_strobe() const;
    void serve();
    void end_operand(bool has_moved);
    void read_descriptor();
    void load_descriptor();
    void acknowledge_operand();
    void sample_ready();
    void begin_single_cycle();
    void end_single_operand();
    void read_operand();
    void write_operand();
    void move_parts(job doing, const side& end, std::uint32_t address);
    void begin_part();
    void end_part();
    void end_parts();
    void begin_cycle();
    void assert_strobe();
    void end_cycle();
    void follow_cycle();
    /// Returns when the device has answered.
    tick access_implicit_device(direction dir);
    void assert_ack(bool last);
    void sample_done();
    void negate_ack();

    clock_domain clock_;
    variant variant_;
    chip_state state_;
    bool calls_implicit_device_ = false;
    std::uint64_t transfers_ = 0;
    payload_pool pool_;
    sc_core::sc_event changed_;
};

} // namespace vp68k
