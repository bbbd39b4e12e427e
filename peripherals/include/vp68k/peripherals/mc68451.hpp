#pragma once

#include <vp68k/peripherals/address_translator.hpp>
#include <vp68k/peripherals/chip.hpp>

namespace vp68k {

/// The MC68451 memory management unit: 32 segments, each of 256 bytes to 16 MiB. It is a system's only one, so the
/// operations that several share are left out.
class mc68451 : public chip, private address_translator::table {
public:
    static constexpr unsigned descriptor_count = 32;

    /// Between the processor and its bus. `socket` is for the registers.
    address_translator translator;
    output_pin irq_n{"irq"};
    input_pin reset_n{"reset"};

    /// Translation delays each cycle by `delay` clocks.
    mc68451(const sc_core::sc_module_name& name, const clock_domain& clock, clock_count delay = 2);

    [[nodiscard]] std::optional<address_translator::segment> look_up(bus_address address,
                                                                     function_code fc) const override;

    static device_type type();
    std::vector<register_view> registers() override;

    void visit_state(state_visitor& visitor) override;

private:
    /// LBA, LAM, PBA, ASN, SSR and ASM, as in the accumulator.
    struct descriptor {
        std::array<std::uint8_t, 9> bytes{};

        [[nodiscard]] unsigned word(unsigned first) const { return bytes.at(first) * 256U + bytes.at(first + 1); }
        void set_word(unsigned first, unsigned value);
        [[nodiscard]] bool has(unsigned status_bits) const;
        [[nodiscard]] bool collides_with(const descriptor& other) const;
        [[nodiscard]] unsigned translate(unsigned page) const;
        void visit_state(state_visitor& visitor) { visitor("bytes", bytes); }
    };
    struct state {
        std::array<descriptor, descriptor_count> descriptors{};
        descriptor accumulator;
        std::uint16_t written = 0; ///< the bytes of the accumulator that the processor was the last to change
        std::array<std::uint8_t, 16> ast{};
        std::uint8_t dp = 0, ivr = 0, gsr = 0, lsr = 0, rdp = 0;
        tick pending_from = 0; ///< the processor may run ahead of the kernel
        bool in_reset = false;
    };

    void declare_address_space_table();
    void declare_registers();
    void declare_operations();
    void sense_pins() override;
    void write(unsigned index, std::uint8_t value) override;
    tick update() override;
    std::optional<std::uint8_t> acknowledge() override;
    std::optional<address_translator::segment> note_cycle(bus_address address, function_code fc, direction dir,
                                                          tick moment) override;

    void reset();
    [[nodiscard]] std::optional<unsigned> match(unsigned page, unsigned space_number) const;
    [[nodiscard]] std::optional<unsigned> collision() const;
    [[nodiscard]] std::optional<unsigned> first_pending() const;
    [[nodiscard]] std::uint8_t local_status() const;
    void note_event(unsigned code, std::optional<unsigned> number);
    void translate_directly();
    void load_descriptor();

    state state_;
};

} // namespace vp68k
