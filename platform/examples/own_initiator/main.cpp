// An initiator of your own as a bus master, on a board that is described in code.

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/session.hpp>

#include <tlm_utils/simple_initiator_socket.h>

/// Every 20 ms, it writes a line of text to RAM in one burst, and pulses its interrupt.
struct messenger : sc_core::sc_module {
    tlm_utils::simple_initiator_socket<messenger> socket{"socket"};
    sc_core::sc_out<bool> irq{"irq"};

    SC_HAS_PROCESS(messenger);
    explicit messenger(const sc_core::sc_module_name& name) : sc_module{name} { SC_THREAD(send); }

    void send() {
        for (std::string text : {"from another\n", "bus master\n", ""}) {
            wait(20, sc_core::SC_MS);
            tlm::tlm_generic_payload payload;
            payload.set_write();
            payload.set_address(0x180000);
            payload.set_data_ptr(reinterpret_cast<unsigned char*>(text.data()));
            payload.set_data_length(static_cast<unsigned>(text.size()) + 1);
            payload.set_streaming_width(payload.get_data_length());
            sc_core::sc_time delay;
            socket->b_transport(payload, delay);
            wait(delay);

            irq.write(true);
            wait(4, sc_core::SC_US);
            irq.write(false);
        }
    }
};

int sc_main(int argc, char** argv) {
    using namespace vp68k;
    board target{
        "board",
        describe_board({"cpu.clock=10MHz", "device.rom.type=rom", "device.rom.base=0", "device.rom.size=64K",
                        "device.ram.type=ram", "device.ram.base=0x100000", "device.ram.size=1M",
                        "device.console.type=mc6850", "device.console.base=0xFEFF41", "device.console.stride=2",
                        "device.control.type=control", "device.control.base=0xFEFFF0"}),
        timing_mode::at};

    messenger own{"messenger"};
    sc_core::sc_signal<bool> irq;
    own.irq.bind(irq);
    target.attach_master(own.socket, "messenger");
    target.attach_interrupt(irq, 7, polarity::active_high); // level 7 is taken on its edge

    return run_to_end(target, {argv + 1, argv + argc});
}
