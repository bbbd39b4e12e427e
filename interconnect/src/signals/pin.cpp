#include <vp68k/interconnect/pin.hpp>

namespace vp68k {

void output_pin::drive(bool level) {
    if (!would_change(level))
        return;
    if (bound_wire() == nullptr)
        (*this)->write(level);
    else if (!level)
        bound_wire()->pull_low();
    else if (driven_ == state::low)
        bound_wire()->let_go();
    driven_ = state_of(level);
}

bool output_pin::drive_locally(bool level) {
    const bool before = this->level();
    if (level == (driven_ == state::low))
        bound_wire()->change_driver_locally(!level);
    driven_ = state_of(level);
    return this->level() != before;
}

// Tools give pins wires, so a pin may be connected in only one of two runs.
void output_pin::visit_state(state_visitor& visitor) {
    state saved = driven_;
    visitor.bookkeeping("driven", saved);
    if (!visitor.is_restoring() || saved == state::never_driven || !connected())
        return;
    if (bound_wire() != nullptr)
        drive_locally(saved != state::low);
    else
        driven_ = state::never_driven; // a plain signal takes its level from its one writer, when that starts
}

} // namespace vp68k
