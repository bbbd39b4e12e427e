#pragma once

// The small circuits of a board that have pins, but no address.

#include <vp68k/interconnect/system_bus.hpp>

#include <span>

namespace vp68k::detail {

/// The upper address lines of a memory that is larger than its window.
class bank_switch : public sc_core::sc_module {
public:
    static constexpr unsigned most_banks = 256;

    bank_switch(const sc_core::sc_module_name& name, system_bus& bus, std::size_t region_index, std::uint32_t banks);

private:
    SC_HAS_PROCESS(bank_switch);
    void follow_pins();

    system_bus& bus_;
    std::size_t region_index_;
    std::uint32_t banks_;
    std::deque<input_pin> lines_;
};

/// Keeps an overlay in force while a pin has one level.
class overlay_switch : public sc_core::sc_module {
public:
    overlay_switch(const sc_core::sc_module_name& name, system_bus& bus, std::size_t region_index, bool active_level);

private:
    SC_HAS_PROCESS(overlay_switch);
    void follow_pin() { bus_.enable(region_index_, line_.level() == active_level_); }

    system_bus& bus_;
    std::size_t region_index_;
    bool active_level_;
    input_pin line_{"overlay"};
};

/// Copies a boot image into RAM at each reset from outside. The image is what the RAM has at power-on.
class boot_copier : public sc_core::sc_module, public stateful {
public:
    boot_copier(const sc_core::sc_module_name& name, std::span<std::uint8_t> ram);

    input_pin in_reset_n{"in_reset"};

    void visit_state(state_visitor& state) override { state("image", std::span{image_}); }

private:
    SC_HAS_PROCESS(boot_copier);
    void start_of_simulation() override { image_.assign(ram_.begin(), ram_.end()); }
    void follow_pin();

    std::span<std::uint8_t> ram_;
    std::vector<std::uint8_t> image_;
};

/// What lies behind a reset button: it pulls RESET and HALT low while `restart` is, and for long enough in any case.
class reset_circuit : public sc_core::sc_module, public stateful {
public:
    struct outputs : sc_core::sc_module {
        explicit outputs(const sc_core::sc_module_name& name) : sc_module{name} {}
        output_pin reset_n{"reset"};
        output_pin halt_n{"halt"};
    };
    /// In a module of their own, so that a board file cannot name them.
    outputs drivers{"drivers"};

    reset_circuit(const sc_core::sc_module_name& name, const clock_domain& clock);

    void visit_state(state_visitor& state) override { state("pulse_ends pressed", pulse_ends_, pressed_); }

private:
    SC_HAS_PROCESS(reset_circuit);
    void follow_pin();

    input_pin restart_n_{"restart"};
    tick shortest_pulse_;
    tick pulse_ends_ = 0;
    bool pressed_ = false;
    sc_core::sc_event pulse_ended_;
};

} // namespace vp68k::detail
