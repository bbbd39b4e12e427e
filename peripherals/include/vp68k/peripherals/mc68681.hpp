#pragma once

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/mc68681_channel.hpp>

namespace vp68k {

/// The MC68681 dual asynchronous receiver/transmitter, and Exar's XR68C681, which has more baud rates.
class mc68681 : public chip {
public:
    enum class variant : std::uint8_t { mc68681, xr68c681 };
    /// By the number of the input, from 2 on. Such an oscillator costs no events, unlike a clock on the pin.
    using input_clocks = std::array<std::optional<clock_domain>, 6>;

    std::array<output_pin, 2> txd{output_pin{"txda"}, output_pin{"txdb"}};
    std::array<input_pin, 2> rxd{input_pin{"rxda"}, input_pin{"rxdb"}};
    std::deque<input_pin> ip = numbered_pins<input_pin>("ip", 6);
    std::deque<output_pin> op = numbered_pins<output_pin>("op", 8);
    output_pin irq_n{"irq"};
    input_pin reset_n{"reset"};

    mc68681(const sc_core::sc_module_name& name, const clock_domain& crystal, variant kind = variant::mc68681,
            const input_clocks& oscillators = {});

    std::vector<named_port> serial_ports() override { return {{"a", &channels_[0].line}, {"b", &channels_[1].line}}; }
    static device_type type(variant which);

    void visit_state(state_visitor& visitor) override;

private:
    struct state {
        std::uint8_t acr = 0x40, imr = 0, ivr = 0x0F, opcr = 0, opr = 0;
        bool tests_baud_rates = false;

        std::uint8_t inputs = 0x3F;
        std::uint8_t settled_inputs = 0x3F; ///< as the detectors of change have them
        std::uint8_t changes = 0;
        std::array<tick, 4> settles_at{never, never, never, never};

        std::uint16_t preload = 0;
        std::uint32_t count = 0x10000;
        tick counted_to = 0;
        unsigned ip2_edges = 0;
        bool counting = false; ///< in counter mode
        bool ready = false;
        bool output = true;
        bool is_in_second_half = false; ///< of the timer's period
    };

    void declare_registers();
    void declare_channel(unsigned number);
    void catch_up(tick moment) override;
    void sense_pins() override;
    void write(unsigned index, std::uint8_t value) override;
    tick update() override;
    [[nodiscard]] bool keeps_to_itself() const override {
        return channels_[0].line.is_idle() && channels_[1].line.is_idle();
    }
    std::optional<std::uint8_t> acknowledge() override { return state_.ivr; }

    [[nodiscard]] bool is_timer() const;
    [[nodiscard]] std::uint32_t reload() const;
    [[nodiscard]] tick counter_period() const;
    [[nodiscard]] tick next_zero() const;
    void start_counter();
    void stop_counter();
    void count(std::uint64_t steps);
    void count_edges_of_inputs(unsigned before);
    [[nodiscard]] tick timer_input_period() const;
    [[nodiscard]] mc68681_channel::bit_clock clock_of(unsigned code, bool extended, unsigned input) const;
    [[nodiscard]] mc68681_channel::clocks clocks_of(unsigned number) const;
    void sense_clocks(unsigned number);
    /// Nothing unless OPCR puts a channel's clock on OP2 or OP3.
    [[nodiscard]] std::optional<serial_channel::clock_level> clock_on_output(unsigned pin) const;
    [[nodiscard]] std::uint8_t interrupt_status() const;
    [[nodiscard]] std::uint8_t output_levels() const;
    void reset();

    clock_domain crystal_;
    variant variant_;
    input_clocks oscillators_;
    std::array<mc68681_channel, 2> channels_;
    state state_;
};

} // namespace vp68k
