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
    SC_METHOD(step);
    sensitive << asked_;
}

void button::step() {
    const tick now = current_tick();
    if (now >= is_free_at_ && peer_ != nullptr && peer_->offered()) {
        peer_->take();
        rises_at_ = now + hold_;
        is_free_at_ = rises_at_ + hold_;
    }
    if (now >= is_free_at_)
        return;
    line.drive(now >= rises_at_);
    next_trigger(to_time((now < rises_at_ ? rises_at_ : is_free_at_) - now));
}

} // namespace vp68k
