#include <vp68k/peripherals/latch.hpp>

namespace vp68k {

latch::latch(const sc_core::sc_module_name& name, std::uint8_t initial)
    : chip{name, 1}, initial_{initial}, value_{initial} {
    allow_decoupled_access();
    watch(reset_n);
}

void latch::sense_pins() {
    if (!reset_n.level())
        value_ = initial_;
}

void latch::write(unsigned /*index*/, std::uint8_t value) {
    if (reset_n.level())
        value_ = value;
}

tick latch::update() {
    for (unsigned bit = 0; bit < q.size(); ++bit)
        drive(q[bit], (value_ >> bit & 1U) != 0);
    return never;
}

std::string latch::register_name(unsigned /*offset*/, direction /*dir*/) const {
    return "Q";
}

std::vector<register_view> latch::registers() {
    return {{"Q", value_}};
}

} // namespace vp68k
