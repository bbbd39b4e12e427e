#pragma once

#include <vp68k/cpu/m68000.hpp>
#include <vp68k/interconnect/system_bus.hpp>
#include <vp68k/peripherals/mc6850.hpp>
#include <vp68k/peripherals/memory.hpp>
#include <vp68k/platform/setting.hpp>

namespace vp68k {

namespace detail {
class netlist;
} // namespace detail

/// A processor, a bus and devices, put together as a board file says.
class board : public sc_core::sc_module {
public:
    static constexpr std::size_t device_limit = 256;

    struct fitted_device {
        std::string_view type;
        region where;
        interrupt_level irq = 0;
        std::unique_ptr<sc_core::sc_module> model;
        memory* storage = nullptr; ///< the model, if it is ROM or RAM
    };

    /// Throws input_error if the description is wrong.
    board(const sc_core::sc_module_name& name, const setting& description, timing_mode mode);
    ~board() override;

    [[nodiscard]] const clock_domain& clock() const { return clock_; }
    m68000& cpu() { return cpu_; }
    system_bus& bus() { return bus_; }
    /// In the order of the file, which is also that of the bus's regions.
    [[nodiscard]] const std::vector<fitted_device>& devices() const { return devices_; }
    /// The serial chip that is to talk to the host, or null.
    mc6850* console() { return console_; }

    /// What the firmware wrote to the control device, which pauses the processor.
    [[nodiscard]] std::optional<std::uint16_t> exit_status() const { return exit_status_; }
    /// A checksum of the processor's registers and all RAM.
    [[nodiscard]] std::uint64_t state_digest() const;

private:
    void fit(const setting& entry);

    clock_domain clock_;
    m68000 cpu_;
    system_bus bus_;
    std::vector<fitted_device> devices_;
    std::unique_ptr<detail::netlist> nets_;
    mc6850* console_ = nullptr;
    std::optional<std::uint16_t> exit_status_;
};

} // namespace vp68k
