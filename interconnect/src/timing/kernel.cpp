#include <vp68k/interconnect/detail/kernel.hpp>

#include <vp68k/interconnect/bus_pins.hpp>
#include <vp68k/interconnect/local_signal.hpp>

#include <sys/single_threaded.h>

#include <algorithm>
#include <condition_variable>
#include <thread>

namespace vp68k::detail {
namespace {

using sc_core::sc_simcontext;

using flag_member = bool sc_simcontext::*;
using step_member = void (sc_simcontext::*)(const sc_core::sc_time&);
flag_member paused_flag();
step_member time_step();

/// An explicit instantiation may name private members. These two are the same in SystemC 2.3.4 and 3.0.
template <flag_member Paused, step_member Step>
struct private_members {
    friend flag_member paused_flag() { return Paused; }
    friend step_member time_step() { return Step; }
};
template struct private_members<&sc_simcontext::m_paused, &sc_simcontext::do_timestep>;

bool is_custom_channel(const sc_core::sc_object& object) {
    const std::type_info& type = typeid(object);
    const std::string_view mangled_name = type.name();
    const bool is_standard = mangled_name.starts_with("N7sc_core") || mangled_name.starts_with("N3tlm");
    const bool is_ours = type == typeid(wire) || type == typeid(wire_group) || type == typeid(async_waiter) ||
                         type == typeid(local_signal<interrupt_level>) || type == typeid(local_signal<bool>);
    return dynamic_cast<const sc_core::sc_prim_channel*>(&object) != nullptr && !is_standard && !is_ours;
}

} // namespace

bool is_stopping(const sc_simcontext& kernel) {
    return kernel.*paused_flag() || kernel.sim_status() != sc_core::SC_SIM_OK;
}

bool has_custom_channel(const sc_core::sc_object& model) {
    return is_custom_channel(model) ||
           std::ranges::any_of(model.get_child_objects(), [](const auto* each) { return has_custom_channel(*each); });
}

bool has_custom_channel() {
    return std::ranges::any_of(sc_core::sc_get_top_level_objects(),
                               [](const auto* each) { return has_custom_channel(*each); });
}

bool has_host_threads() {
    return __libc_single_threaded == 0;
}

void advance_time_towards(sc_simcontext& kernel, tick moment) {
    if (sc_core::sc_time next; kernel.next_time(next))
        moment = std::min<tick>(moment, next.value());
    if (moment > kernel.time_stamp().value() + 1)
        (kernel.*time_step())(to_time(moment - 1));
}

bool begin_at(tick moment) {
    sc_simcontext& kernel = *sc_core::sc_get_curr_simcontext();
    if (sc_core::sc_time next; kernel.next_time(next) || moment < kernel.time_stamp().value())
        return false;
    if (moment != kernel.time_stamp().value())
        (kernel.*time_step())(to_time(moment));
    return true;
}

bool async_waiter::wait_for_update(std::chrono::milliseconds longest) {
    // Only an update ends the kernel's wait, so this channel requests one of its own.
    const std::jthread time_out{[&](const std::stop_token& cancelled) {
        std::mutex unshared;
        std::unique_lock lock{unshared};
        std::condition_variable_any{}.wait_for(lock, cancelled, longest, [] { return false; });
        if (!cancelled.stop_requested())
            async_request_update();
    }};
    return !simcontext()->get_prim_channel_registry()->async_suspend();
}

} // namespace vp68k::detail
