#pragma once

// Load for a board that keeps to its own pace, whatever the firmware does.

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/traffic_pattern.hpp>

#include <tlm_utils/simple_initiator_socket.h>

namespace vp68k {

/// Sends characters on its pin. Their bytes count up from 0, so that firmware can tell what it has missed.
class serial_source : public chip {
public:
    output_pin txd{"txd"};

    serial_source(const sc_core::sc_module_name& name, const frame_format& format, const traffic_pattern::shape& when);

    static device_type type();
    void visit_state(state_visitor& visitor) override { visitor("pattern frame", pattern_, frame_); }

private:
    void catch_up(tick moment) override;
    tick update() override;

    frame_format format_;
    traffic_pattern pattern_;
    std::optional<serial_frame> frame_;
    std::uint64_t sent_ = 0;
};

/// A flip-flop that each event sets, and the acknowledge clears. An event that finds it set is lost.
class interrupt_source : public chip {
public:
    output_pin irq_n{"irq"};

    /// `gap` is from one event of a burst to the next. Without a vector, it asks for the autovector.
    interrupt_source(const sc_core::sc_module_name& name, const traffic_pattern::shape& when, tick gap,
                     std::optional<std::uint8_t> vector);

    static device_type type();
    void visit_state(state_visitor& visitor) override { visitor("pattern is_requesting", pattern_, is_requesting_); }

private:
    void catch_up(tick moment) override;
    tick update() override;
    std::optional<std::uint8_t> acknowledge() override;

    traffic_pattern pattern_;
    tick gap_;
    std::optional<std::uint8_t> vector_;
    bool is_requesting_ = false;
    std::uint64_t requests_ = 0;
    std::uint64_t overruns_ = 0;
};

/// A master that takes the bus for each burst, and reads or writes a word in each cycle, round and round a range.
class bus_source : public device {
public:
    struct range {
        bus_address first = 0;
        std::uint32_t size = 2;
        direction dir = direction::read;
    };

    tlm_utils::simple_initiator_socket<bus_source> master{"master"};
    sc_core::sc_port<bus_tenure> tenure{"tenure"};

    bus_source(const sc_core::sc_module_name& name, const clock_domain& clock, const traffic_pattern::shape& when,
               const range& words);

    static device_type type();
    void visit_state(state_visitor& visitor) override {
        visitor("pattern has_bus strobe", pattern_, has_bus_, strobe_);
    }

private:
    SC_HAS_PROCESS(bus_source);

    void access(tlm::tlm_generic_payload& /*payload*/) override {}
    std::uint8_t inspect(unsigned /*offset*/) override { return 0xFF; }
    void run();
    void transfer();

    clock_domain clock_;
    traffic_pattern pattern_;
    range words_;
    payload_pool pool_;
    bool has_bus_ = false;
    tick strobe_ = 0; ///< of its next cycle, while it has the bus
    std::uint64_t transfers_ = 0;
    std::uint64_t errors_ = 0;
    std::uint64_t overruns_ = 0;
};

/// Passes an interrupt request on, each time late by a seeded time.
class request_jitter : public sc_core::sc_module, public stateful {
public:
    input_pin request_n{"request"};
    output_pin late_n;

    /// With `follows_rate`, it is also late by no more than a quarter of the time since the request before.
    request_jitter(const sc_core::sc_module_name& name, const std::string& output_name, std::uint64_t seed,
                   tick longest, bool follows_rate);

    void visit_state(state_visitor& state) override {
        state("requests requested_at passes_at", requests_, requested_at_, passes_at_);
    }

private:
    SC_HAS_PROCESS(request_jitter);

    void follow();

    std::uint64_t seed_;
    tick longest_;
    bool follows_rate_;
    std::uint64_t requests_ = 0;
    tick requested_at_ = 0;
    tick passes_at_ = never;
    sc_core::sc_event due_;
};

} // namespace vp68k
