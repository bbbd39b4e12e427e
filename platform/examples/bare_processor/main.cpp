// A processor on a bus of your own, with the tools of `vp68k run`. Your sc_main starts the kernel, as before.

#include <vp68k/platform/tools.hpp>

#include <tlm_utils/simple_target_socket.h>

namespace {

/// Stands for your platform: 64 KiB of RAM, and an error elsewhere.
struct own_bus : sc_core::sc_module {
    tlm_utils::simple_target_socket<own_bus> socket{"socket"};
    std::vector<std::uint8_t> ram = std::vector<std::uint8_t>(0x10000);

    explicit own_bus(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.register_b_transport(this, &own_bus::access);
        socket.register_transport_dbg(this, &own_bus::copy); // the tools look through this
    }
    unsigned copy(tlm::tlm_generic_payload& payload) {
        const std::uint64_t first = std::min<std::uint64_t>(payload.get_address(), ram.size());
        const auto count =
            static_cast<unsigned>(std::min<std::uint64_t>(payload.get_data_length(), ram.size() - first));
        if (payload.is_read())
            std::copy_n(ram.data() + first, count, payload.get_data_ptr());
        else
            std::copy_n(payload.get_data_ptr(), count, ram.data() + first);
        return count;
    }
    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        payload.set_response_status(copy(payload) != 0 ? tlm::TLM_OK_RESPONSE : tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }
};

} // namespace

int sc_main(int argc, char** argv) {
    using namespace vp68k;
    if (argc != 2 && argc != 3) {
        std::cerr << "usage: bare_processor FIRMWARE [GDB-PORT]\n";
        return 2;
    }
    m68000 cpu{"cpu", clock_domain{8e6}, {.mode = timing_mode::lt, .bus = bus_kind::foreign}};
    own_bus bus{"bus"};
    cpu.socket.bind(bus.socket);
    copy_image(read_image({argv[1]}), bus.ram);

    session tools{cpu, {{"ram", 0, 0x10000}}, {argv[1]}};
    attach_checks(tools);
    attach_traces(tools, {.instructions = "instructions.txt", .bus = "cycles.txt"});
    attach_statistics(tools, {.file = "statistics.json", .profile = true});
    attach_coverage(tools, "coverage.info");
    if (argc == 3)
        attach_gdb(tools, argv[2]);

    sc_core::sc_start(60, sc_core::SC_US);
    return tools.finish();
}
