// A model of your own on the reference board: an ordinary TLM-2.0 target with 32-bit registers and an interrupt.

#include <vp68k/interconnect/register_adapter.hpp>
#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/session.hpp>

#include <cmath>
#include <cstring>

/// Write a number to offset 0. After 20 us it interrupts, and reading offset 4 gives the root and clears that.
struct square_root_unit : sc_core::sc_module {
    tlm_utils::simple_target_socket<square_root_unit> socket{"socket"};
    sc_core::sc_out<bool> irq{"irq"};

    SC_HAS_PROCESS(square_root_unit);
    explicit square_root_unit(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.register_b_transport(this, &square_root_unit::access);
        SC_THREAD(compute);
    }

    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        if (payload.is_write())
            std::memcpy(&value, payload.get_data_ptr(), sizeof value);
        else
            std::memcpy(payload.get_data_ptr(), &value, sizeof value);
        (payload.is_write() ? started : taken).notify();
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    void compute() {
        for (;; irq.write(false)) {
            wait(started);
            wait(20, sc_core::SC_US);
            value = static_cast<std::uint32_t>(std::sqrt(value));
            irq.write(true);
            wait(taken);
        }
    }

    std::uint32_t value = 0;
    sc_core::sc_event started, taken;
};

int sc_main(int argc, char** argv) {
    using namespace vp68k;
    board target{"board", read_board("reference"), timing_mode::lt};

    square_root_unit unit{"unit"};
    register_adapter adapter{"adapter", target.clock()};
    sc_core::sc_signal<bool> irq;
    adapter.to_model.bind(unit.socket);
    unit.irq.bind(irq);
    target.attach(adapter.socket, {.name = "root", .base = 0x800000, .size = 8});
    target.attach_interrupt(irq, 3, polarity::active_high);

    return run_to_end(target, {argv + 1, argv + argc});
}
