#pragma once

#include <vp68k/interconnect/detail/local_event_queue.hpp>
#include <vp68k/interconnect/pin.hpp>
#include <vp68k/peripherals/device.hpp>

#include <vector>

namespace vp68k {

/// The plumbing of a chip with registers and pins.
///
/// A chip never ticks. Whatever reaches it (an access, a pin, its own timer) goes through the same steps: catch_up(),
/// sense_pins(), the access if there is one, and update(). So things that coincide have one order, whichever process
/// the kernel runs first.
class chip : public device, private target_port {
public:
    std::vector<register_view> registers() override;
    const std::vector<counter>& counters() final;
    /// It calls catch_up() before a save. After a restore, the chip goes through its steps.
    void visit_common_state(state_visitor& visitor) final;

protected:
    chip(const sc_core::sc_module_name& name, unsigned registers);

    /// From the constructor, for speed in LT. It promises that the chip takes the time from now() alone, has no process
    /// or event of its own, and reaches the rest of the simulation only by drive() and wake(). See target_port.
    void allow_decoupled_access() { offer_port(*this); }

    /// Brings the state up to `moment`, with the pins as they were last sensed.
    virtual void catch_up(tick /*moment*/) {}
    virtual void sense_pins() {}
    // A byte of an access. Unless they are overridden, the declared registers answer.
    [[nodiscard]] virtual std::uint8_t peek(unsigned index) const { return table().peek(index); }
    /// The side effects of a read, which gave what peek() did.
    virtual void after_read(unsigned index) { table().after_read(index); }
    virtual void write(unsigned index, std::uint8_t value) { table().write(index, value); }
    /// Derives the outputs from the state, with drive(). Returns when they next change by themselves, or `never`.
    virtual tick update() = 0;

    // These two count only after allow_decoupled_access().
    using steadiness = vp68k::steadiness;
    /// Asked before a read: until when more of the same would give what this one does, and change nothing that it has
    /// not. The chip's timer and its pins need no thought. A loop that polls the register is then skipped.
    virtual steadiness steadiness_of(unsigned index) { return table().steadiness_of(index); }
    /// Whether it will change nothing but itself and its pins when the time comes that update() has returned.
    [[nodiscard]] virtual bool keeps_to_itself() const { return false; }

    /// From the constructor: a change on this pin wakes the chip.
    void watch(sc_core::sc_port_base& pin);

    void drive(output_pin& pin, bool level) {
        if (pin.would_change(level))
            change(pin, level);
    }

    /// For a pin that is an input just now. If it never was an output, a plain signal keeps its one writer.
    void release(output_pin& pin) {
        if (pin.has_been_driven())
            drive(pin, true);
    }

    /// Each pin of a port gets its bit, or is released.
    void drive(std::deque<output_pin>& port, unsigned levels, unsigned outputs = ~0U);

    /// The last of the steps, for a chip that has changed its state from a process of its own.
    void publish();
    /// Has the chip go through its steps, because something that it depends on has changed.
    void wake() { woken_.notify(to_time(now() - kernel_time())); }

private:
    SC_HAS_PROCESS(chip);

    void access(tlm::tlm_generic_payload& payload) final;
    std::uint8_t inspect(unsigned offset) final;
    std::uint16_t read_at(tick moment, std::uint32_t offset, unsigned bytes, steadiness* asked) final;
    void write_at(tick moment, std::uint32_t offset, unsigned bytes, std::uint16_t data) final;
    std::uint8_t read_register(unsigned index);
    void join_local_events();
    void wake_up();
    void before_end_of_elaboration() override;
    void react();
    void change(output_pin& pin, bool level);
    void set_timer(tick moment) { timer_.set(moment, keeps_to_itself()); }

    std::deque<detail::unwatching_finder> watched_;
    bool has_started_ = false;
    bool may_drive_ = false;
    bool outputs_stale_ = false;
    detail::device_timer timer_;
    sc_core::sc_event woken_;
};

} // namespace vp68k
