#pragma once

#include <vp68k/interconnect/byte_registers.hpp>
#include <vp68k/interconnect/detail/local_event_queue.hpp>
#include <vp68k/interconnect/pin.hpp>
#include <vp68k/peripherals/device.hpp>

#include <vector>

namespace vp68k {

/// The plumbing of a chip with byte-wide registers and pins.
///
/// A chip never ticks. Whatever reaches it (an access, a pin, its own alarm) goes through the same steps: catch_up(),
/// sense_pins(), the access if there is one, and update(). So things that coincide have one order, whichever process
/// the kernel runs first.
class chip : public device, public detail::byte_registers {
public:
    /// Not for users. Its outputs must all be on wires that only that agenda's encoder sees.
    void join(detail::local_event_queue& alarms);

protected:
    chip(const sc_core::sc_module_name& name, unsigned registers);

    /// Brings the state up to `moment`, with the pins as they were last sensed.
    virtual void catch_up(tick /*moment*/) {}
    virtual void sense_pins() = 0;
    [[nodiscard]] virtual std::uint8_t peek(unsigned index) const = 0;
    /// The side effects of a read, which gave what peek() did.
    virtual void after_read(unsigned index) = 0;
    virtual void write(unsigned index, std::uint8_t value) = 0;
    /// Derives the outputs from the state, with drive(). Returns when they next change by themselves, or `never`.
    virtual tick update() = 0;

    /// Has `until`, and `reads`. If that is not null, it gets the count of those that are left out.
    using steadiness = detail::steadiness;
    /// Asked before a read: until when more of the same would give what this one does, and change nothing that it has
    /// not. The chip's alarm and its pins need no thought. A loop that polls the register is then skipped.
    virtual steadiness steadiness_of(unsigned /*index*/) { return {}; }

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
    [[nodiscard]] bool has_register(std::uint32_t index) const final { return index < size(); }
    std::uint8_t read_early(unsigned index, tick moment, steadiness* asked) final;
    void write_early(unsigned index, std::uint8_t value, tick moment) final;
    void before_end_of_elaboration() override;
    void react();
    void change(output_pin& pin, bool level);
    void set_alarm(tick moment) { alarm_.set(moment, keeps_to_itself()); }

    std::vector<sc_core::sc_port_base*> watched_;
    bool may_drive_ = false;
    bool outputs_stale_ = false;
    detail::device_timer alarm_;
    sc_core::sc_event woken_;
};

} // namespace vp68k
