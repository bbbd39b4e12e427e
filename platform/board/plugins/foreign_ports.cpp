#include "foreign_ports.hpp"

#include "text.hpp"

namespace vp68k::detail {
namespace {

constexpr unsigned delta_cycles_to_settle = 4;

} // namespace

foreign_ports::foreign_ports(const sc_core::sc_module_name& name, sc_core::sc_module& model, const clock_domain& clock)
    : sc_module{name} {
    SC_METHOD(follow);
    for (sc_core::sc_object* child : model.get_child_objects()) {
        auto* input = dynamic_cast<sc_core::sc_in<bool>*>(child);
        auto* output = dynamic_cast<sc_core::sc_inout<bool>*>(child);
        const std::string port = lower_case(child->basename());
        const bool is_active_low = port.ends_with("_n");
        const std::string pin = port.substr(0, port.size() - (is_active_low ? 2 : 0));
        const bool inverted = !is_active_low && (port.starts_with("irq") || port == "reset");
        if (input != nullptr && (port == "clk" || port == "clock")) {
            input->bind((clock_ ? *clock_ : clock_.emplace("bus_clock", clock)).level);
        } else if (input != nullptr) {
            input->bind(inputs_.emplace_back(pin, inverted, is_active_low).port_side);
            sensitive << inputs_.back().pin;
        } else if (output != nullptr) {
            output->bind(outputs_.emplace_back(pin, inverted, is_active_low).port_side);
            sensitive << outputs_.back().port_side;
        }
    }
}

void foreign_ports::follow() {
    // Every wire begins high, and must not make an edge as its drivers start.
    const bool is_settling = current_tick() == 0 && ++rounds_at_power_on_ <= delta_cycles_to_settle;
    if (is_settling)
        next_trigger(sc_core::SC_ZERO_TIME);
    for (link& each : inputs_)
        each.port_side.write(is_settling ? each.port_side.read() : each.pin.level() != each.inverted);
    for (link& each : outputs_)
        each.pin.drive(each.port_side.read() != each.inverted);
}

void foreign_ports::visit_state(state_visitor& state) {
    for (std::deque<link>* links : {&inputs_, &outputs_}) {
        for (link& each : *links) {
            bool level = each.port_side.value();
            state(each.pin.basename(), level);
            if (state.is_restoring())
                each.port_side.change_locally(level);
        }
    }
}

} // namespace vp68k::detail
