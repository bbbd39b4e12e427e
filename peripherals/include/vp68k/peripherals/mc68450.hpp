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

    struct chip_state {
        std::array<channel, 4> channels;
        std::array<tick, 4> start_pulse_ends{};
        rate_limiter rate;
        unsigned last_served = 3;
        unsigned last_acknowledged = 3;

        // The tenure under way.
        bool has_bus = false;
        clock_count next_start = 0;
        std::optional<unsigned> acknowledging; ///< the channel whose ACK is asserted
        bool asserting_done = false;
        bool asserting_dtc = false;
        bool device_done = false;
        std::size_t bytes_moved = 0; ///< by the last move_parts()
    };

    /// One end of a transfer.
    struct side {
        std::uint32_t& address;
        std::uint8_t function;
        channel::counting step;
        channel::counter name;
        bool word_port;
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
    void await_request();
    void use_bus();
    void run();

    // mc68450_transfer.cpp: the bus cycles. Those that give a bool give false once the channel has stopped.
    void serve(unsigned number);
    void load_descriptor(channel& own);
    bool move_single_address(unsigned number);
    bool move_dual_address(unsigned number);
    bool read_operand(unsigned number, const side& from, std::span<std::uint8_t>& bytes);
    bool write_operand(unsigned number, const side& to, std::span<std::uint8_t> bytes);
    bool move_parts(unsigned number, const side& end, direction dir, std::uint32_t address,
                    std::span<std::uint8_t> bytes);
    bool run_cycle(channel& own, const side& end, direction dir, std::uint32_t address, std::span<std::uint8_t> bytes);
    void access_implicit_device(unsigned number, direction dir, std::span<std::uint8_t> bytes);
    void assert_ack(unsigned number, bool last);
    void sample_done();
    void negate_ack();
    void compute_for(clock_count clocks);

    clock_domain clock_;
    variant variant_;
    chip_state state_;
    payload_pool pool_;
    sc_core::sc_event changed_;
};

} // namespace vp68k
