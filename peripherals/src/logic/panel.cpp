#include <vp68k/peripherals/panel.hpp>

#include <utility>

namespace vp68k {

led::led(const sc_core::sc_module_name& name, polarity lit_by) : sc_module{name}, lit_by_{lit_by} {
    SC_METHOD(follow_pin);
    sensitive << line;
}

void led::follow_pin() {
    const bool lit = line.level() == (lit_by_ == polarity::active_high);
    if (std::exchange(is_lit_, lit) != lit && on_change)
        on_change(lit);
}

button::button(const sc_core::sc_module_name& name, tick hold) : sc_module{name}, hold_{hold} {
    SC_THREAD(run);
}

void button::run() {
    for (;;) {
        while (peer_ == nullptr || !peer_->offered())
            sc_core::wait(asked_);
        peer_->take();
        for (const bool level : {false, true}) {
            line.drive(level);
            sc_core::wait(to_time(hold_));
        }
    }
}

} // namespace vp68k
