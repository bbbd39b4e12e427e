#include <vp68k/interconnect/pin.hpp>

namespace vp68k {

void output_pin::end_of_elaboration() {
    basic_pin::end_of_elaboration();
    wire_ = connected() ? dynamic_cast<wire*>(get_interface()) : nullptr;
}

void output_pin::drive(bool level) {
    if (!would_change(level))
        return;
    if (wire_ == nullptr)
        (*this)->write(level);
    else if (!level)
        wire_->pull_low();
    else if (driven_ == state::low)
        wire_->let_go();
    driven_ = state_of(level);
}

bool output_pin::drive_unseen(bool level) {
    const bool before = this->level();
    if (level == (driven_ == state::low))
        wire_->change_unseen(!level);
    driven_ = state_of(level);
    return this->level() != before;
}

} // namespace vp68k
