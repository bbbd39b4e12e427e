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

} // namespace vp68k
