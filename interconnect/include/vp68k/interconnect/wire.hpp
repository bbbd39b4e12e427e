#pragma once

#include <systemc>

#include <vector>

namespace vp68k {

/// A line with a pull-up that takes any number of drivers: it is high unless one of them pulls it low.
class wire : public sc_core::sc_signal<bool, sc_core::SC_UNCHECKED_WRITERS> {
public:
    explicit wire(const char* name = sc_core::sc_gen_unique_name("wire")) : sc_signal{name, true} {}

    /// Each process that writes is one driver.
    void write(const bool& level) override;

    /// For drivers that keep their own state. Each pull_low() is undone by one let_go().
    void pull_low() { sc_signal::write(++low_drivers_ == 0); }
    void let_go() { sc_signal::write(--low_drivers_ == 0); }

private:
    friend class output_pin;
    /// At once, and with no event.
    void change_unseen(bool pulls_low) {
        low_drivers_ += pulls_low ? 1U : ~0U;
        m_cur_val = m_new_val = low_drivers_ == 0;
    }

    unsigned low_drivers_ = 0;
    std::vector<const sc_core::sc_object*> low_processes_;
};

} // namespace vp68k
