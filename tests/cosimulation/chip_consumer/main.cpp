// Somebody else's platform, which takes one chip of ours and nothing more.

#include <vp68k/peripherals/mc6840.hpp>

#include <tlm_utils/simple_initiator_socket.h>

struct own_processor : sc_core::sc_module {
    tlm_utils::simple_initiator_socket<own_processor> socket{"socket"};
    sc_core::sc_in<bool> irq_n{"irq_n"};

    SC_HAS_PROCESS(own_processor);
    explicit own_processor(const sc_core::sc_module_name& name) : sc_module{name} { SC_THREAD(run); }

    void write(unsigned address, unsigned char value) {
        tlm::tlm_generic_payload payload;
        payload.set_write();
        payload.set_address(address);
        payload.set_data_ptr(&value);
        payload.set_data_length(1);
        payload.set_streaming_width(1);
        sc_core::sc_time delay;
        socket->b_transport(payload, delay);
    }

    void run() {
        write(1, 0x01);
        write(2, 0);
        write(3, 99);
        write(0, 0x42);
        wait(irq_n.negedge_event());
        std::cout << "interrupt after " << std::round(sc_core::sc_time_stamp().to_seconds() * 1e5) * 10 << " us\n";
    }
};

int sc_main(int /*argc*/, char** /*argv*/) {
    own_processor processor{"processor"};
    vp68k::mc6840 timer{"timer", vp68k::e_clock{vp68k::clock_domain{10e6}}};
    sc_core::sc_signal<bool> irq_n{"irq_n", true};
    processor.socket.bind(timer.socket);
    processor.irq_n.bind(irq_n);
    timer.irq_n.bind(irq_n);
    sc_core::sc_start();
    return 0;
}
