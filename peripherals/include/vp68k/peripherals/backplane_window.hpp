#pragma once

#include <vp68k/interconnect/address_modifier.hpp>
#include <vp68k/interconnect/inline_model.hpp>

namespace vp68k {

/// The buffers between a board and its backplane, in one direction. They turn a function code into an address modifier,
/// or back.
class backplane_window : public inline_model {
public:
    enum class heading : bool { outward, inward };

    // Above the backplane's own address lines, an outward one is told which kind of window was selected.
    static constexpr bus_address short_addressing = address_space_of_68000;
    static constexpr bus_address unposted = 2 * address_space_of_68000;

    backplane_window(const sc_core::sc_module_name& name, const clock_domain& clock, heading way)
        : inline_model{name, clock}, way_{way} {}

private:
    template <class Send>
    auto translated(tlm::tlm_generic_payload& payload, Send send) {
        const bool is_short = (payload.get_address() & short_addressing) != 0;
        const space_change change = way_ == heading::inward ? space_change::from_short
                                    : is_short              ? space_change::to_short
                                                            : space_change::none;
        bus_extension own;
        bus_extension* given = signals_of(payload);
        bus_extension& signals = given != nullptr ? *given : own;
        const function_code fc = signals.space;
        payload.set_address(payload.get_address() % address_space_of_68000);
        signals.space = changed(fc, change);
        const auto result = send();
        signals.space = fc;
        return result;
    }

    tick answer(tlm::tlm_generic_payload& payload, tick request) override {
        return translated(payload, [&] { return forward(payload, request); });
    }
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override {
        return translated(payload, [&] { return onward->transport_dbg(payload); });
    }

    heading way_;
};

} // namespace vp68k
