#pragma once

#include <vp68k/peripherals/device.hpp>

#include <algorithm>

namespace vp68k {

/// Addresses that the board answers, though no chip is there. Reads give all ones.
class empty_socket : public device {
public:
    empty_socket(const sc_core::sc_module_name& name, unsigned size) : device{name, size} {}

    static device_type type() {
        return {
            .name = "empty",
            .make = [](const device_context& board) { return make_model<empty_socket>(board, board.number("size")); },
            .keys = {key_spec::required("size", key_spec::kind::size, "64 KiB")},
            .interrupts = {}};
    }

    void visit_state(state_visitor& /*visitor*/) override {}

private:
    void access(tlm::tlm_generic_payload& payload) override {
        if (payload.is_read())
            std::fill_n(payload.get_data_ptr(), payload.get_data_length(), inspect(0));
    }
    std::uint8_t inspect(unsigned /*offset*/) override { return 0xFF; }
};

} // namespace vp68k
