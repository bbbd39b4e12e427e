#pragma once

#include <vp68k/interconnect/inline_model.hpp>
#include <vp68k/interconnect/pin.hpp>
#include <vp68k/peripherals/device_type.hpp>

namespace vp68k {

/// Latches that answer a write at once, and finish it while the master goes on. All else waits until they are empty,
/// so no cycle overtakes another.
class write_buffer : public inline_model {
public:
    static constexpr std::uint32_t greatest_depth = 256;
    using write_filter = std::function<bool(const tlm::tlm_generic_payload&)>;

    /// Low for four clocks when a bus error has lost a write.
    output_pin lost_write_n{"lost_write"};

    /// It posts the single writes that `may_post` lets it, but for that of a TAS.
    write_buffer(const sc_core::sc_module_name& name, const clock_domain& clock, std::uint32_t depth,
                 write_filter may_post);

    static device_type type();

    void visit_state(state_visitor& state) override;

private:
    SC_HAS_PROCESS(write_buffer);

    struct posted_write {
        tick at = 0;
        bus_address address = 0;
        std::uint8_t bytes = 0;
        std::array<std::uint8_t, 4> data{};
        function_code fc = function_code::supervisor_data;

        void visit_state(state_visitor& state) {
            state("at address bytes data fc", at, address, bytes, data, fc);
            state.require(bytes >= 1 && bytes <= 4 && fc < function_code::cpu_space);
        }
    };

    std::optional<tick> answer_at_once(tlm::tlm_generic_payload& payload, tick request) override;
    tick answer(tlm::tlm_generic_payload& payload, tick request) override;
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;

    [[nodiscard]] bool can_post(tlm::tlm_generic_payload& payload) const;
    tick post(tlm::tlm_generic_payload& payload, tick request);
    void drain();
    void lose(bus_address address);
    void show_loss();

    std::uint32_t depth_;
    write_filter may_post_;
    std::deque<posted_write> queue_;
    /// When AS can be asserted after the last write that has left the queue. That holds its latch until then.
    tick free_at_ = 0;
    bool is_passing_ = false;
    tick loss_shown_until_ = 0;
    payload_pool pool_;
    sc_core::sc_event posted_;
    sc_core::sc_event drained_;
    sc_core::sc_event loss_changed_;

    std::uint64_t writes_ = 0;
    std::uint64_t stalls_ = 0;
    std::uint64_t greatest_depth_ = 0;
    std::uint64_t lost_ = 0;
};

} // namespace vp68k
