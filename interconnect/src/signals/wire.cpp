#include <vp68k/interconnect/wire.hpp>

#include <algorithm>

namespace vp68k {

void wire::write(const bool& level) {
    const sc_core::sc_object* writer =
        sc_core::sc_is_running() ? sc_core::sc_get_current_process_handle().get_process_object() : nullptr;
    const auto found = std::find(low_processes_.begin(), low_processes_.end(), writer);
    if (!level && found == low_processes_.end()) {
        low_processes_.push_back(writer);
        pull_low();
    } else if (level && found != low_processes_.end()) {
        low_processes_.erase(found);
        let_go();
    }
}

} // namespace vp68k
