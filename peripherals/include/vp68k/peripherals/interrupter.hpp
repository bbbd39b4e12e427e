#pragma once

#include <vp68k/peripherals/chip.hpp>

#include <utility>

namespace vp68k {

/// A backplane's interrupter, by which one board interrupts another: a write of the status/ID byte requests, and the
/// acknowledge reads it and releases the request.
class interrupter : public chip {
public:
    output_pin irq_n{"irq"};

    explicit interrupter(const sc_core::sc_module_name& name) : chip{name, 2} {
        declare({.name = "VECTOR",
                 .offset = 0,
                 .value = [this] { return vector_; },
                 .on_write =
                     [this](std::uint8_t value) {
                         vector_ = value;
                         ++(std::exchange(is_requesting_, true) ? overruns_ : requests_);
                     }});
        declare({.name = "STATUS", .offset = 1, .value = [this] { return is_requesting_ ? 0x80U : 0U; }});
        declare_counter("requests", requests_);
        declare_counter("overruns", overruns_);
    }

    static device_type type() {
        return {.name = "interrupter",
                .make = [](const device_context& board) { return make_model<interrupter>(board); },
                .supplies_vector = true,
                .releases_on_acknowledge = true};
    }

    void visit_state(state_visitor& visitor) override { visitor("vector is_requesting", vector_, is_requesting_); }

private:
    std::optional<std::uint8_t> acknowledge() override {
        is_requesting_ = false;
        publish();
        return vector_;
    }
    tick update() override {
        drive(irq_n, !is_requesting_);
        return never;
    }

    std::uint8_t vector_ = 0x0F; ///< that of an uninitialised interrupt
    bool is_requesting_ = false;
    std::uint64_t requests_ = 0;
    std::uint64_t overruns_ = 0;
};

} // namespace vp68k
