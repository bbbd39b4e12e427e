#include "support/host_pulses.hpp"
#include "support/line_reader.hpp"

#include <vp68k/peripherals/latch.hpp>
#include <vp68k/platform/plugin.hpp>

#include <tlm_utils/simple_initiator_socket.h>

#include <unistd.h>

#include <fstream>

namespace {

/// Counts the clocks while `gate` is high, and writes the count to $100001 when it falls. `odd` is its lowest bit.
struct counter : sc_core::sc_module {
    tlm_utils::simple_target_socket<counter> socket{"socket"};
    tlm_utils::simple_initiator_socket<counter> master{"master"};
    sc_core::sc_in<bool> clk{"clk"}, gate{"gate"}, reset{"reset"};
    sc_core::sc_out<bool> odd{"odd"};

    SC_HAS_PROCESS(counter);
    explicit counter(const sc_core::sc_module_name& name) : sc_module{name} {
        SC_METHOD(count);
        sensitive << clk.pos();
        SC_THREAD(report);
    }
    void count() {
        value = static_cast<std::uint8_t>(reset.read() ? 0 : value + (gate.read() ? 1 : 0));
        odd.write(value % 2 != 0);
    }
    void report() {
        for (vp68k::bus_payload payload;;) {
            wait(gate.negedge_event());
            payload.prepare(tlm::TLM_WRITE_COMMAND, 0x100001, 1);
            payload.data[0] = value;
            sc_core::sc_time delay;
            master->b_transport(payload, delay);
        }
    }

    std::uint8_t value = 0;
};

vp68k::made_model make_counter(const vp68k::model_context& context) {
    auto model = std::make_unique<counter>(context.name);
    context.add_master(model->master);
    auto* socket = &model->socket;
    return {std::move(model), socket, 1};
}

/// Its code is in the program that loads the plugin.
vp68k::made_model make_latch(const vp68k::model_context& context) {
    auto model = std::make_unique<vp68k::latch>(context.name);
    auto* socket = &model->socket;
    return {std::move(model), socket, 1};
}

/// Does its `deed` at 100 us, and writes its `log` as the simulation ends.
struct meddler : sc_core::sc_module {
    tlm_utils::simple_target_socket<meddler> socket{"socket"};
    tlm_utils::simple_initiator_socket<meddler> master{"master"};

    SC_HAS_PROCESS(meddler);
    meddler(const sc_core::sc_module_name& name, const vp68k::setting& keys)
        : sc_module{name}, deed{keys.require("deed", "").value()}, log{keys.require("log", "").value()} {
        SC_THREAD(act);
    }
    void act() {
        wait(100, sc_core::SC_US);
        if (deed == "stop")
            sc_core::sc_stop();
        if (deed == "pause")
            sc_core::sc_pause();
        if (deed == "error")
            SC_REPORT_ERROR("meddler", "first\nsecond");
        if (deed == "report") {
            SC_REPORT_INFO("meddler", "a note");
            SC_REPORT_INFO_VERB("meddler", "too much", sc_core::SC_DEBUG);
            SC_REPORT_WARNING("meddler", "first\nsecond \x1B");
        }
        if (deed == "stream") {
            vp68k::bus_payload payload;
            payload.prepare(tlm::TLM_READ_COMMAND, 0x100010, 2);
            payload.set_streaming_width(0);
            sc_core::sc_time delay;
            master->b_transport(payload, delay);
        }
    }
    void end_of_simulation() override { std::ofstream{log} << "ended"; }

    std::string deed;
    std::string log;
};

vp68k::made_model make_meddler(const vp68k::model_context& context) {
    auto model = std::make_unique<meddler>(context.name, context.keys);
    context.add_master(model->master);
    auto* socket = &model->socket;
    return {std::move(model), socket, 1};
}

struct pulser : vp68k::test::host_pulses {
    using host_pulses::host_pulses;
    tlm_utils::simple_target_socket<pulser> socket{"socket"};
};

vp68k::made_model make_pulser(const vp68k::model_context& context) {
    auto model = std::make_unique<pulser>(sc_core::sc_module_name{context.name},
                                          context.keys.require("pulses", "").as_number(0, 100), true);
    auto* socket = &model->socket;
    return {std::move(model), socket, 1};
}

/// Reads as something of the host's, which no replay can repeat.
struct process_number : sc_core::sc_module {
    tlm_utils::simple_target_socket<process_number> socket{"socket"};

    explicit process_number(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.register_b_transport(this, &process_number::access);
    }
    // NOLINTNEXTLINE(readability-make-member-function-const)
    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        *payload.get_data_ptr() = ::getpid() == first ? 1 : 2;
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    pid_t first = ::getpid();
};

vp68k::made_model make_process_number(const vp68k::model_context& context) {
    auto model = std::make_unique<process_number>(context.name);
    auto* socket = &model->socket;
    return {std::move(model), socket, 1};
}

/// A memory of 64 KiB that never sets a response status, and whose transport_dbg takes 100 bytes at a time.
struct careless_memory : sc_core::sc_module {
    tlm_utils::simple_target_socket<careless_memory> socket{"socket"};

    explicit careless_memory(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.register_b_transport(this, &careless_memory::access);
        socket.register_transport_dbg(this, &careless_memory::copy);
    }
    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) { copy(payload); }
    unsigned copy(tlm::tlm_generic_payload& payload) {
        const unsigned count = std::min(payload.get_data_length(), 100U);
        std::uint8_t* own = &bytes.at(payload.get_address());
        payload.is_read() ? std::copy_n(own, count, payload.get_data_ptr())
                          : std::copy_n(payload.get_data_ptr(), count, own);
        return count;
    }

    std::array<std::uint8_t, 0x10000> bytes{};
};

vp68k::made_model make_careless_memory(const vp68k::model_context& context) {
    auto model = std::make_unique<careless_memory>(context.name);
    auto* socket = &model->socket;
    return {std::move(model), socket, 0x10000};
}

/// It can be saved. A read adds 1 to what it has read, so one that is repeated or left out shows.
struct restless_memory : sc_core::sc_module, vp68k::stateful {
    tlm_utils::simple_target_socket<restless_memory> socket{"socket"};

    explicit restless_memory(const sc_core::sc_module_name& name) : sc_module{name} {
        socket.register_b_transport(this, &restless_memory::access);
    }
    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        for (unsigned index = 0; index < payload.get_data_length(); ++index) {
            std::uint8_t& own = bytes.at(payload.get_address() + index);
            std::uint8_t& carried = payload.get_data_ptr()[index];
            payload.is_read() ? carried = own++ : own = carried;
        }
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }
    void visit_state(vp68k::state_visitor& state) override { state("bytes", bytes); }

    std::array<std::uint8_t, 1024> bytes{};
};

vp68k::made_model make_restless_memory(const vp68k::model_context& context) {
    auto model = std::make_unique<restless_memory>(context.name);
    auto* socket = &model->socket;
    return {std::move(model), socket, 1024};
}

/// It has no socket.
struct squarer : sc_core::sc_module {
    sc_core::sc_in<sc_dt::sc_uint<4>> factor{"factor"};
    sc_core::sc_out<sc_dt::sc_bv<12>> square{"square"};

    SC_HAS_PROCESS(squarer);
    explicit squarer(const sc_core::sc_module_name& name) : sc_module{name} {
        SC_METHOD(follow);
        sensitive << factor;
    }
    void follow() { square.write(factor.read().to_uint() * factor.read().to_uint()); }
};

vp68k::made_model make_squarer(const vp68k::model_context& context) {
    return {std::make_unique<squarer>(context.name), nullptr, 0};
}

vp68k::made_model make_line_reader(const vp68k::model_context& context) {
    return vp68k::make_inline_model<vp68k::test::line_reader>(context);
}

} // namespace

VP68K_PLUGIN({"counter", make_counter}, {"own_latch", make_latch}, {"meddler", make_meddler, {"deed", "log"}},
             {"pulser", make_pulser, {"pulses"}}, {"process_number", make_process_number},
             {"careless_memory", make_careless_memory}, {"restless_memory", make_restless_memory},
             {.name = "squarer", .make = make_squarer, .has_address = false},
             {.name = "line_reader", .make = make_line_reader, .has_address = false, .stands_in_line = true})
