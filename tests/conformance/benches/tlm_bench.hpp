#pragma once

#include "observation.hpp"
#include "scripted_memory.hpp"

#include <vp68k/cpu/m68000.hpp>
#include <vp68k/interconnect/protocol_checker.hpp>
#include <vp68k/interconnect/system_bus.hpp>

#include <tlm_utils/simple_target_socket.h>

namespace vp68k::conformance {

enum class memory_path : std::uint8_t {
    transactions, ///< each cycle is answered as the case says, and timed by the phases that the target sees
    dmi,          ///< only for a case that has_plain_memory(), and checked by its end state alone
};

bool has_plain_memory(const test_case& test);

/// Runs cases through the real initiator and interconnect.
class tlm_bench : public sc_core::sc_module {
public:
    tlm_bench(const sc_core::sc_module_name& name, timing_mode mode, memory_path path);

    /// Call it from a thread.
    observation run(const test_case& test);

private:
    SC_HAS_PROCESS(tlm_bench);

    void execute(const test_case& test, const test_case& script);
    void drive(stimulus_pin pin, unsigned value);
    void note_output_edges();
    tlm::tlm_sync_enum answer(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay);
    tlm::tlm_sync_enum answer_from_host_memory(tlm::tlm_generic_payload& payload);
    bool grant_dmi(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi);

    clock_domain clock_{8e6};
    m68000 cpu_;
    system_bus bus_{"bus", clock_};
    tlm_utils::simple_target_socket<tlm_bench> target_{"target"};
    protocol_checker cpu_checker_{"cpu_checker"};
    protocol_checker target_checker_{"target_checker"};
    sc_core::sc_signal<interrupt_level> ipl_{"ipl"};
    wire reset_n_{"reset"};
    wire halt_n_{"halt"};
    wire br_n_{"br"};
    wire bg_n_{"bg"};
    wire bgack_n_{"bgack"};
    scripted_memory memory_;
    std::vector<std::uint8_t> host_memory_; ///< empty unless on the DMI path
    clock_count origin_ = 0;
    std::optional<clock_span> reset_out_;
    std::vector<clock_count> grants_;
};

} // namespace vp68k::conformance
