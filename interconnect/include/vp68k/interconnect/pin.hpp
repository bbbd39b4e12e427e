#pragma once

// A chip's pins: SystemC ports that may be left unconnected. Levels are electrical, so IRQ is false when asserted.

#include <vp68k/interconnect/state_visitor.hpp>
#include <vp68k/interconnect/wire.hpp>

#include <deque>

namespace vp68k {

/// What lets a board file connect a pin of either kind by its name.
class pin {
public:
    virtual ~pin() = default;
    virtual void connect(wire& line) = 0;
    [[nodiscard]] virtual bool level_if_unconnected() const { return true; }
};

enum class unconnected_level : bool { low = false, high = true };

template <class Interface>
class basic_pin : public sc_core::sc_port<Interface, 1, sc_core::SC_ZERO_OR_MORE_BOUND>, public pin {
public:
    explicit basic_pin(const char* name, unconnected_level level = unconnected_level::high)
        : sc_core::sc_port<Interface, 1, sc_core::SC_ZERO_OR_MORE_BOUND>{name},
          unconnected_{level == unconnected_level::high} {}

    void connect(wire& line) override { this->bind(line); }
    [[nodiscard]] bool level_if_unconnected() const override { return unconnected_; }
    /// Valid once elaboration has ended.
    [[nodiscard]] bool connected() const { return sc_core::sc_port_b<Interface>::get_interface() != nullptr; }
    [[nodiscard]] bool level() const {
        if (level_ != nullptr) [[likely]]
            return *level_;
        return connected() ? (*this)->read() : unconnected_;
    }
    /// Once elaboration has ended: null unless it is bound to a wire.
    [[nodiscard]] wire* bound_wire() const { return wire_; }

protected:
    void end_of_elaboration() override {
        wire_ = dynamic_cast<wire*>(this->get_interface());
        level_ = wire_ != nullptr ? &wire_->value() : connected() ? nullptr : &unconnected_;
    }

private:
    const bool* level_ = nullptr; ///< null for a plain signal, which has to be read
    wire* wire_ = nullptr;
    bool unconnected_;
};

using input_pin = basic_pin<sc_core::sc_signal_in_if<bool>>;

/// An output, or a pin that is sometimes one. On a wire, high means that it lets go.
class output_pin : public basic_pin<sc_core::sc_signal_inout_if<bool>>, public stateful {
public:
    using basic_pin::basic_pin;

    /// Always call it from the same process, as a plain sc_signal demands.
    void drive(bool level);

    /// Not for users: changes its wire at once, and with no event. True if the wire's level has changed.
    bool drive_locally(bool level);

    [[nodiscard]] bool has_been_driven() const { return driven_ != state::never_driven; }
    /// Whether drive() would do anything.
    [[nodiscard]] bool would_change(bool level) const { return connected() && driven_ != state_of(level); }

    void visit_state(state_visitor& visitor) override;

private:
    enum class state : std::uint8_t { never_driven, low, high };
    static constexpr state state_of(bool level) { return level ? state::high : state::low; }

    state driven_ = state::never_driven;
};

/// For a port. Their names are the prefix and a number, from 0.
template <class Pin>
std::deque<Pin> numbered_pins(const std::string& prefix, unsigned count) {
    std::deque<Pin> pins;
    for (unsigned number = 0; number < count; ++number)
        pins.emplace_back((prefix + std::to_string(number)).c_str());
    return pins;
}

template <class Pin>
std::uint8_t levels_of(const std::deque<Pin>& port) {
    unsigned levels = 0;
    unsigned bit = 0;
    for (const Pin& each : port)
        levels |= (each.level() ? 1U : 0U) << bit++;
    return static_cast<std::uint8_t>(levels);
}

} // namespace vp68k
