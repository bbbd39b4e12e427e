#pragma once

#include <vp68k/interconnect/local_signal.hpp>

#include <vector>

namespace vp68k {

class interrupt_encoder;

/// A line with a pull-up that takes any number of drivers: it is high unless one of them pulls it low.
class wire : public local_signal<bool, sc_core::SC_UNCHECKED_WRITERS> {
public:
    explicit wire(const char* name = sc_core::sc_gen_unique_name("wire")) : local_signal{name, true} {}

    /// Each process that writes is one driver.
    void write(const bool& level) override;

    /// For drivers that keep their own state. Each pull_low() is undone by one let_go().
    void pull_low() { sc_signal::write(++low_drivers_ == 0); }
    void let_go() { sc_signal::write(--low_drivers_ == 0); }

    const sc_core::sc_event& posedge_event() const override { return watched(sc_signal::posedge_event()); }
    const sc_core::sc_event& negedge_event() const override { return watched(sc_signal::negedge_event()); }

    /// Not for users: what has been written before the simulation takes effect, with no event.
    void settle() { change_locally(low_drivers_ == 0); }
    /// Not for users: null unless it is one request line of one encoder.
    [[nodiscard]] interrupt_encoder* only_encoder() const { return requests_ == 1 ? encoder_ : nullptr; }

private:
    friend class output_pin;
    friend interrupt_encoder;

    void change_driver_locally(bool pulls_low) {
        low_drivers_ += pulls_low ? 1U : ~0U;
        change_locally(low_drivers_ == 0);
    }

    interrupt_encoder* encoder_ = nullptr;
    unsigned requests_ = 0;
    unsigned low_drivers_ = 0;
    std::vector<const sc_core::sc_object*> low_processes_;
};

} // namespace vp68k
