#include "glue_logic.hpp"

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

/// Ten clocks would do, but for a RESET instruction under way, which hides 124 of them.
constexpr clock_count shortest_reset = 132;

} // namespace

bank_switch::bank_switch(const sc_core::sc_module_name& name, system_bus& bus, std::size_t region_index,
                         std::uint32_t banks)
    : sc_module{name}, bus_{bus}, region_index_{region_index}, banks_{banks} {
    SC_METHOD(follow_pins);
    for (unsigned bit = 0; 1U << bit < most_banks; ++bit)
        sensitive << lines_.emplace_back(("bank" + std::to_string(bit)).c_str(), unconnected_level::low);
}

void bank_switch::follow_pins() {
    std::uint32_t bank = 0;
    for (unsigned bit = 0; bit < lines_.size(); ++bit)
        bank |= (lines_[bit].level() ? 1U : 0U) << bit;
    bus_.select_bank(region_index_, bank % banks_);
}

overlay_switch::overlay_switch(const sc_core::sc_module_name& name, system_bus& bus, std::size_t region_index,
                               bool active_level)
    : sc_module{name}, bus_{bus}, region_index_{region_index}, active_level_{active_level} {
    SC_METHOD(follow_pin);
    sensitive << line_;
}

boot_copier::boot_copier(const sc_core::sc_module_name& name, std::span<std::uint8_t> ram)
    : sc_module{name}, ram_{ram} {
    SC_METHOD(follow_pin);
    sensitive << in_reset_n;
    dont_initialize();
}

void boot_copier::follow_pin() {
    if (in_reset_n.level() && current_tick() != 0)
        std::ranges::copy(image_, ram_.begin());
}

reset_circuit::reset_circuit(const sc_core::sc_module_name& name, const clock_domain& clock)
    : sc_module{name}, shortest_pulse_{clock.start_of(shortest_reset)} {
    SC_METHOD(follow_pin);
    sensitive << restart_n_ << pulse_ended_;
}

void reset_circuit::follow_pin() {
    if (!std::exchange(pressed_, !restart_n_.level()) && pressed_)
        pulse_ends_ = current_tick() + shortest_pulse_;
    const bool in_pulse = current_tick() < pulse_ends_;
    if (in_pulse)
        pulse_ended_.notify(to_time(pulse_ends_ - current_tick()));
    drivers.reset_n.drive(!pressed_ && !in_pulse);
    drivers.halt_n.drive(!pressed_ && !in_pulse);
}

} // namespace vp68k::detail
