// The glue logic of a board, in Verilog, between a processor and memories that stay in TLM.
// Usage: glue_in_verilog FIRMWARE.elf [WAVEFORM], which writes WAVEFORM.vcd.

#include "Vglue.h"

#include <vp68k/cpu/pin_level_68000.hpp>
#include <vp68k/interconnect/pins_to_tlm.hpp>
#include <vp68k/peripherals/control_device.hpp>
#include <vp68k/peripherals/memory.hpp>
#include <vp68k/platform/image.hpp>

using namespace vp68k;

/// A TLM target behind a chip select. The glue ends its cycles.
struct chip_socket {
    chip_socket(bus_pins& pins, sc_core::sc_out<bool>& select, tlm::tlm_target_socket<>& target, bus_address lines)
        : transactor{sc_core::sc_gen_unique_name("socket"), pins, {.lines = lines, .terminates = false}} {
        select.bind(select_n);
        transactor.select_n.bind(select_n);
        transactor.socket.bind(target);
    }
    wire select_n;
    pins_to_tlm transactor;
};

int sc_main(int argc, char** argv) {
    const clock_domain clock{8e6};
    bus_pins pins{"pins", clock};
    pin_level_68000 processor{"processor", pins};

    Vglue glue{"glue"};
    glue.clk(pins.clk), glue.reset_n(pins.reset_n), glue.a(pins.a), glue.fc(pins.fc);
    glue.as_n(pins.as_n), glue.lds_n(pins.lds_n), glue.rw(pins.rw), glue.d_in(pins.d), glue.d_out(pins.d);
    glue.ipl_n(pins.ipl_n), glue.dtack_n(pins.dtack_n), glue.berr_n(pins.berr_n), glue.vpa_n(pins.vpa_n);

    int status = 124;
    memory rom{"rom", memory_kind::rom, 0x80000};
    memory ram{"ram", memory_kind::ram, 0x100000};
    control_device control{"control", clock, [&](std::uint16_t written) {
                               status = written;
                               sc_core::sc_pause();
                           }};
    const chip_socket rom_socket{pins, glue.rom_n, rom.socket, 0x7FFFF};
    const chip_socket ram_socket{pins, glue.ram_n, ram.socket, 0xFFFFF};
    const chip_socket control_socket{pins, glue.control_n, control.socket, 7};

    copy_image(read_image({argc > 1 ? argv[1] : "firmware.elf"}), rom.bytes());
    sc_core::sc_trace_file* waveform = argc > 2 ? sc_core::sc_create_vcd_trace_file(argv[2]) : nullptr;
    pins.trace(waveform);
    sc_core::sc_start(1, sc_core::SC_SEC);
    if (waveform != nullptr)
        sc_core::sc_close_vcd_trace_file(waveform);
    std::cout << "status " << status << " at clock " << processor.cpu.state().clock << '\n';
    return status;
}
