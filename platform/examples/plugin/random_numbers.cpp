// A model in a shared library, for board files to name. It knows nothing of the 68000.

#include <vp68k/interconnect/state_visitor.hpp>
#include <vp68k/platform/plugin.hpp>

#include <cstring>
#include <random>
#include <sstream>

namespace {

/// Each read of its one 32-bit register takes a random number. The next is ready, and interrupts, after a delay.
struct random_numbers : sc_core::sc_module, vp68k::stateful {
    tlm_utils::simple_target_socket<random_numbers> socket{"socket"};
    sc_core::sc_out<bool> irq{"irq"};

    random_numbers(const sc_core::sc_module_name& name, std::uint32_t seed, double seconds)
        : sc_module{name}, generator{seed}, delay{seconds, sc_core::SC_SEC} {
        socket.register_b_transport(this, &random_numbers::access);
        socket.register_transport_dbg(this, &random_numbers::inspect);
        SC_METHOD(update);
        sensitive << changed;
    }
    SC_HAS_PROCESS(random_numbers);

    /// For debuggers.
    unsigned inspect(tlm::tlm_generic_payload& payload) { // NOLINT(readability-make-member-function-const)
        std::memcpy(payload.get_data_ptr(), &number, sizeof number);
        return sizeof number;
    }

    void access(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        payload.set_response_status(payload.is_read() ? tlm::TLM_OK_RESPONSE : tlm::TLM_COMMAND_ERROR_RESPONSE);
        if (payload.is_read() && inspect(payload) != 0 && is_ready) {
            is_ready = false;
            ready_at = sc_core::sc_time_stamp().value() + delay.value();
            changed.notify();
        }
    }

    /// It also runs as the simulation starts, and so after a restore.
    void update() {
        const vp68k::tick now = sc_core::sc_time_stamp().value();
        if (!is_ready && now < ready_at) {
            changed.notify(sc_core::sc_time::from_value(ready_at - now));
        } else if (!is_ready) {
            number = static_cast<std::uint32_t>(generator());
            is_ready = true;
        }
        irq.write(is_ready);
    }

    /// For checkpoints: this both saves and restores it.
    void visit_state(vp68k::state_visitor& state) override {
        std::string sequence = (std::ostringstream{} << generator).str();
        state("sequence number is_ready ready_at", sequence, number, is_ready, ready_at);
        state.require(!(std::istringstream{sequence} >> generator).fail());
    }

    std::mt19937 generator;
    sc_core::sc_time delay;
    std::uint32_t number = 0;
    bool is_ready = false;
    vp68k::tick ready_at = delay.value();
    sc_core::sc_event changed;
};

vp68k::made_model make(const vp68k::model_context& context) {
    auto model =
        std::make_unique<random_numbers>(context.name, context.keys.require("seed", "seed = 1").as_number(0, ~0U),
                                         context.keys.require("delay", R"(delay = "1 ms")").as_seconds());
    auto* socket = &model->socket;
    return {std::move(model), socket, sizeof(std::uint32_t)};
}

} // namespace

VP68K_PLUGIN({"random_numbers", make, {"seed", "delay"}})
