#include "tlm_bench.hpp"

#include <boost/endian/conversion.hpp>

#include <algorithm>

namespace vp68k::conformance {

bool has_plain_memory(const test_case& test) {
    return std::all_of(test.cycles.begin(), test.cycles.end(), [](const recorded_cycle& cycle) {
        return cycle.fc == function_code::cpu_space || (cycle.ending == cycle_ending::dtack && cycle.wait == 0);
    });
}

tlm_bench::tlm_bench(const sc_core::sc_module_name& name, timing_mode mode, memory_path path)
    : sc_module{name}, cpu_{"cpu", clock_, {.mode = mode}},
      host_memory_(path == memory_path::dmi ? address_space_of_68000 : 0) {
    target_.register_nb_transport_fw(this, &tlm_bench::answer);
    target_.register_get_direct_mem_ptr(this, &tlm_bench::grant_dmi);
    cpu_.socket.bind(cpu_checker_.from_initiator);
    cpu_checker_.to_target.bind(bus_.socket);
    target_checker_.to_target.bind(target_);
    cpu_.ipl.bind(ipl_);
    cpu_.reset_n.bind(reset_n_);
    cpu_.halt_n.bind(halt_n_);
    cpu_.br_n.bind(br_n_);
    cpu_.bg_n.bind(bg_n_);
    cpu_.bgack_n.bind(bgack_n_);
    cpu_.run_until(0);
    bus_.route_unclaimed_acknowledges(
        bus_.map(target_checker_.from_initiator, {.name = "memory", .size = address_space_of_68000}));
    SC_METHOD(note_output_edges);
    sensitive << reset_n_ << bg_n_;
    dont_initialize();
}

observation tlm_bench::run(const test_case& test) {
    if (host_memory_.empty()) {
        execute(test, test);
        return {cpu_.state(),
                cpu_.registers(),
                cpu_.state().clock - origin_,
                [this](bus_address address) { return memory_.word_at(address); },
                visibility::strobed_cycles,
                memory_.record(),
                reset_out_,
                grants_};
    }

    test_case acknowledges = test;
    std::erase_if(acknowledges.cycles,
                  [](const recorded_cycle& cycle) { return cycle.fc != function_code::cpu_space; });
    const auto store = [this](bus_address address, std::uint16_t value) {
        boost::endian::store_big_u16(&host_memory_[address & models::mc68000.address_lines() & ~1U], value);
    };
    // The first run gets the grants, so that the second takes the direct handlers.
    for (int pass = 0; pass < 2; ++pass) {
        for (const recorded_cycle& cycle : test.cycles)
            store(cycle.address, test.other_memory);
        for (const memory_word& word : test.memory)
            store(word.address, word.value);
        execute(test, acknowledges);
    }
    return {cpu_.state(),
            cpu_.registers(),
            cpu_.state().clock - origin_,
            [this](bus_address address) { return boost::endian::load_big_u16(&host_memory_[address]); },
            visibility::no_cycles,
            {},
            reset_out_,
            grants_};
}

void tlm_bench::execute(const test_case& test, const test_case& script) {
    ipl_.write(0);
    origin_ = (clock_.clock_at(current_tick()) / clocks_per_e_cycle + 2) * clocks_per_e_cycle + test.e_phase;
    memory_.load(script);
    // Restarting early lets a processor that a double fault has halted let go of HALT in time.
    cpu_.restart(test.initial, origin_);
    cpu_.run_until(origin_ + test.run_until);
    reset_out_.reset();
    grants_.clear();
    for (const pin_change& change : test.stimulus) {
        wait_until(clock_.start_of(origin_ + change.clock));
        drive(change.pin, change.value);
    }
    if (!test.stimulus.empty()) // the last change may yet wake it
        wait_until(clock_.start_of(origin_ + test.run_until));
    while (!cpu_.at_rest())
        sc_core::wait(cpu_.came_to_rest());
    cpu_.run_until(0);
}

void tlm_bench::drive(stimulus_pin pin, unsigned value) {
    switch (pin) {
    case stimulus_pin::ipl: ipl_.write(value); break;
    case stimulus_pin::halt: halt_n_.write(value == 0); break;
    case stimulus_pin::br: br_n_.write(value == 0); break;
    case stimulus_pin::bgack: bgack_n_.write(value == 0); break;
    }
}

bool tlm_bench::grant_dmi(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& dmi) {
    dmi.set_dmi_ptr(host_memory_.data());
    dmi.allow_read_write();
    return !host_memory_.empty();
}

/// For TAS, and for the cycles that come before a grant or too close to a change on a pin.
tlm::tlm_sync_enum tlm_bench::answer_from_host_memory(tlm::tlm_generic_payload& payload) {
    std::uint8_t* stored = &host_memory_.at(payload.get_address());
    if (payload.is_read())
        std::copy_n(stored, payload.get_data_length(), payload.get_data_ptr());
    else
        std::copy_n(payload.get_data_ptr(), payload.get_data_length(), stored);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
    payload.set_dmi_allowed(true);
    return tlm::TLM_COMPLETED;
}

tlm::tlm_sync_enum tlm_bench::answer(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) {
    if (!host_memory_.empty() && function_code_of(payload) != function_code::cpu_space)
        return answer_from_host_memory(payload);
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
        .dir = payload.is_read() ? direction::read : direction::write,
        .fc = signals->space,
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

void tlm_bench::note_output_edges() {
    const clock_count clock = clock_.clock_at(current_tick()) - origin_;
    if (reset_n_.event())
        reset_out_ = {reset_out_ ? reset_out_->from : clock, clock};
    if (bg_n_.negedge())
        grants_.push_back(clock);
}

} // namespace vp68k::conformance
