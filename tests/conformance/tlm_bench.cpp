#include "tlm_bench.hpp"

namespace vp68k::conformance {

tlm_bench::tlm_bench(const sc_core::sc_module_name& name, timing_mode mode)
    : sc_module{name}, cpu_{"cpu", clock_, {.mode = mode}} {
    target_.register_nb_transport_fw(this, &tlm_bench::answer);
    cpu_.socket.bind(bus_.socket);
    cpu_.ipl.bind(ipl_);
    cpu_.reset_n.bind(reset_n_);
    cpu_.run_until(0);
    bus_.route_unclaimed_acknowledges(bus_.map(target_, {.name = "memory", .size = address_space_size}));
    SC_METHOD(note_reset_edge);
    sensitive << reset_n_;
    dont_initialize();
}

observation tlm_bench::run(const test_case& test) {
    ipl_.write(0);
    origin_ = (clock_.clock_at(current_tick()) / clocks_per_e_cycle + 2) * clocks_per_e_cycle + test.e_phase;
    wait_until(clock_.start_of(origin_));
    memory_.load(test);
    reset_out_.reset();
    cpu_.restart(test.initial, origin_);
    cpu_.run_until(origin_ + test.run_until);
    for (const ipl_change& change : test.ipl) {
        wait_until(clock_.start_of(origin_ + change.clock));
        ipl_.write(change.level);
    }
    wait_until(clock_.start_of(origin_ + test.run_until));
    while (!cpu_.at_rest())
        sc_core::wait(cpu_.came_to_rest());
    cpu_.run_until(0);
    return {cpu_.state(),
            cpu_.registers(),
            cpu_.state().clock - origin_,
            [this](bus_address address) { return memory_.word_at(address); },
            visibility::strobed_cycles,
            memory_.record(),
            reset_out_};
}

tlm::tlm_sync_enum tlm_bench::answer(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) {
    const clock_count clock = clock_.clock_at(current_tick() + delay.value()) - origin_;
    if (phase == tlm::END_RESP) { // in S7, the cycle's last half clock
        memory_.record().back().clocks = clock + 1 - memory_.record().back().start;
        return tlm::TLM_COMPLETED;
    }

    auto* signals = payload.get_extension<bus_extension>();
    std::uint8_t* data = payload.get_data_ptr();
    const unsigned bytes = payload.get_data_length();
    const recorded_cycle& cycle = memory_.answer({
        .start = clock - 1,
        .way = payload.is_read() ? direction::read : direction::write,
        .space = signals->space,
        .address = static_cast<bus_address>(payload.get_address()),
        .bytes = bytes,
        .data = static_cast<std::uint16_t>(bytes == 2 ? data[0] << 8U | data[1] : data[0]),
        .read_modify_write = signals->read_modify_write,
    });
    data[0] = static_cast<std::uint8_t>(cycle.data >> 8U);
    data[bytes - 1] = static_cast<std::uint8_t>(cycle.data);
    signals->vpa = cycle.ending == cycle_ending::vpa;
    payload.set_response_status(cycle.ending == cycle_ending::berr ? tlm::TLM_GENERIC_ERROR_RESPONSE
                                                                   : tlm::TLM_OK_RESPONSE);
    delay += to_time((cycle.wait + 1) * clock_.period()); // the first clock is free
    phase = tlm::BEGIN_RESP;
    return tlm::TLM_UPDATED;
}

void tlm_bench::note_reset_edge() {
    const clock_count clock = clock_.clock_at(current_tick()) - origin_;
    reset_out_ = {reset_out_ ? reset_out_->from : clock, clock};
}

} // namespace vp68k::conformance
