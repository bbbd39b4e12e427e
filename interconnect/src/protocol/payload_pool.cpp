#include <vp68k/interconnect/payload_pool.hpp>

namespace vp68k {

void payload_pool::replace() {
    if (lent_ != nullptr)
        lent_->release();
    if (unused_.empty()) {
        tlm::tlm_mm_interface* pool = this;
        unused_.push_back(all_.emplace_back(std::make_unique<bus_payload>(pool)).get());
    }
    lent_ = unused_.back();
    unused_.pop_back();
    lent_->acquire();
}

void payload_pool::free(tlm::tlm_generic_payload* payload) {
    payload->reset();
    unused_.push_back(static_cast<bus_payload*>(payload));
}

} // namespace vp68k
