#pragma once

#include <vp68k/interconnect/bus_extension.hpp>
#include <vp68k/interconnect/response_details.hpp>
#include <vp68k/interconnect/target_answers.hpp>

#include <array>
#include <memory>
#include <typeinfo>
#include <vector>

namespace vp68k {

/// A payload for one bus cycle, with its own data and extensions.
class bus_payload : public tlm::tlm_generic_payload {
public:
    explicit bus_payload(tlm::tlm_mm_interface* pool = nullptr) : tlm_generic_payload{pool} {
        set_data_ptr(data.data());
        set_extension(&signals);
        set_extension(&details);
    }
    ~bus_payload() override {
        clear_extension(&signals);
        clear_extension(&details);
    }
    bus_payload(const bus_payload&) = delete;
    bus_payload& operator=(const bus_payload&) = delete;

    void prepare(tlm::tlm_command command, bus_address address, unsigned bytes) {
        set_command(command);
        set_address(address);
        set_data_length(bytes);
        set_streaming_width(bytes);
        set_dmi_allowed(false);
        set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
        signals.vpa = signals.rerun = signals.late_error = false;
        signals.port_bytes = 4;
        details.clear();
    }

    std::array<std::uint8_t, 4> data{};
    bus_extension signals;
    response_details details;
};

/// As get_extension(), which is a call into the shared library.
inline bus_extension* signals_of(tlm::tlm_generic_payload& payload) {
    if (&typeid(payload) == &typeid(bus_payload)) [[likely]]
        return &static_cast<bus_payload&>(payload).signals;
    return payload.get_extension<bus_extension>();
}

/// Lends one payload after another. While nobody else keeps a reference, it is the same one each time.
class payload_pool : private tlm::tlm_mm_interface {
public:
    /// Gives up the payload lent before, and frees the automatic extensions that others have put on it.
    bus_payload& next() {
        if (lent_ == nullptr || lent_->get_ref_count() > 1)
            replace();
        lent_->reset();
        return *lent_;
    }

    [[nodiscard]] std::size_t allocated() const { return all_.size(); }

private:
    void replace();
    void free(tlm::tlm_generic_payload* payload) override;

    std::vector<std::unique_ptr<bus_payload>> all_;
    std::vector<bus_payload*> unused_;
    bus_payload* lent_ = nullptr;
};

} // namespace vp68k
