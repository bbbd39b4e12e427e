#pragma once

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/peripherals/mc68230_timer.hpp>

namespace vp68k {

/// The MC68230 parallel interface/timer. Port C's pins are also TIN (2), TOUT (3), DMAREQ (4) and PIRQ (5).
/// Left out: the clocks that it takes to synchronise an input.
class mc68230 : public chip {
public:
    std::deque<output_pin> pa = numbered_pins<output_pin>("pa", 8);
    std::deque<output_pin> pb = numbered_pins<output_pin>("pb", 8);
    std::deque<output_pin> pc = numbered_pins<output_pin>("pc", 8);
    std::array<input_pin, 2> h1_and_h3{input_pin{"h1"}, input_pin{"h3"}};
    std::array<output_pin, 2> h2_and_h4{output_pin{"h2"}, output_pin{"h4"}};
    input_pin reset_n{"reset"};

    /// The board leads the acknowledge of `timer_level` to TIACK, and any other to PIACK.
    mc68230(const sc_core::sc_module_name& name, const clock_domain& clock, interrupt_level timer_level = 0);

    static device_type type();

    void visit_state(state_visitor& visitor) override;

private:
    enum class role : std::uint8_t { edges_only, input, output };

    /// H1 and H2, or H3 and H4, with the two latches that they guard. Port A is the high byte of a word.
    struct handshake {
        std::array<std::uint16_t, 2> latches{};
        unsigned held = 0;
        bool strobe_level = true, reply_level = true;
        bool strobe_edge = false, reply_edge = false;
        clock_count reply_from = never;

        void visit_state(state_visitor& visitor);
    };
    struct state {
        std::array<std::uint8_t, 8> control{}; ///< PGCR to PBCR
        std::uint8_t tivr = 0x0F;
        std::array<std::uint8_t, 3> outputs{};
        std::uint8_t high_byte = 0; ///< waits for port B's
        std::array<handshake, 2> pairs{};
        // The output buffers follow H1 a clock late, so a port that is wired to H1 cannot oscillate in no time.
        bool delayed_h1 = true;
        clock_count h1_arrives = never;
        clock_count dma_request_ends = 0;
        bool has_requested_dma = false;
        mc68230_timer timer;
    };

    void declare_control();
    void declare_ports();
    void declare_timer();
    void catch_up(tick moment) override;
    void sense_pins() override;
    void write(unsigned index, std::uint8_t value) override;
    tick update() override;
    [[nodiscard]] bool keeps_to_itself() const override { return true; }
    std::optional<std::uint8_t> acknowledge() override;

    [[nodiscard]] clock_count clock_now() const { return clock_.clock_at(now()); }
    [[nodiscard]] unsigned mode() const;
    [[nodiscard]] role role_of(unsigned pair) const;
    [[nodiscard]] std::optional<unsigned> pair_for(unsigned port, role wanted) const;
    [[nodiscard]] bool is_enabled(unsigned pair) const;
    [[nodiscard]] bool is_asserted(unsigned number, bool level) const;
    [[nodiscard]] bool reply_is_output(unsigned pair) const;
    [[nodiscard]] bool reply_level(unsigned pair) const;
    [[nodiscard]] unsigned status_bits() const;
    [[nodiscard]] std::optional<unsigned> interrupting_source() const;
    [[nodiscard]] std::uint8_t directions(unsigned port) const;
    [[nodiscard]] std::uint8_t pin_levels(unsigned port) const;
    [[nodiscard]] std::uint8_t read_port(unsigned port) const;
    void note_read_of(unsigned port);
    void write_port(unsigned port, std::uint8_t value);
    void present(unsigned pair);
    void take_strobe(unsigned pair);
    void settle(unsigned pair);
    [[nodiscard]] unsigned alternate_levels() const;
    tick update_port_c();

    clock_domain clock_;
    interrupt_level timer_level_;
    state state_;
};

} // namespace vp68k
