#pragma once

#include "observation.hpp"
#include "scripted_memory.hpp"

#include <vp68k/cpu/m68000.hpp>
#include <vp68k/interconnect/system_bus.hpp>

#include <tlm_utils/simple_target_socket.h>

namespace vp68k::conformance {

/// Runs cases through the real initiator and interconnect, and times each cycle by the phases that its target sees.
class tlm_bench : public sc_core::sc_module {
public:
    tlm_bench(const sc_core::sc_module_name& name, timing_mode mode);

    /// Call it from a thread.
    observation run(const test_case& test);

private:
    SC_HAS_PROCESS(tlm_bench);
    tlm::tlm_sync_enum answer(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay);
    void note_reset_edge();

    clock_domain clock_{8e6};
    m68000 cpu_;
    system_bus bus_{"bus", clock_};
    tlm_utils::simple_target_socket<tlm_bench> target_{"target"};
    sc_core::sc_signal<interrupt_level> ipl_{"ipl"};
    wire reset_n_{"reset"};
    scripted_memory memory_;
    clock_count origin_ = 0;
    std::optional<clock_span> reset_out_;
};

} // namespace vp68k::conformance
