#pragma once

#include <vp68k/interconnect/clock_domain.hpp>
#include <vp68k/interconnect/cpu_model.hpp>
#include <vp68k/interconnect/state_visitor.hpp>
#include <vp68k/interconnect/wire.hpp>

namespace vp68k {

/// Lines with pull-ups. Each process that writes is one driver, and lets go by writing all ones.
class wire_group : public sc_core::sc_signal<std::uint32_t, sc_core::SC_UNCHECKED_WRITERS> {
public:
    wire_group(const char* name, unsigned width) : sc_signal{name, (1U << width) - 1}, all_ones_{(1U << width) - 1} {}

    void write(const std::uint32_t& levels) override;
    void let_go() { write(all_ones_); }

private:
    std::uint32_t all_ones_;
    std::vector<std::pair<const sc_core::sc_object*, std::uint32_t>> drivers_;
};

/// A clock as a signal, with its edges on exactly the ticks that the TLM models assume.
class clock_signal : public sc_core::sc_module, public stateful {
public:
    local_signal<bool> level{"level"};

    clock_signal(const sc_core::sc_module_name& name, const clock_domain& clock);

    [[nodiscard]] const clock_domain& domain() const { return clock_; }
    /// Half clocks count from power-on: even ones are rising edges.
    [[nodiscard]] tick time_of(std::uint64_t edge) const {
        return clock_.start_of(edge / 2) + edge % 2 * (clock_.period() / 2);
    }
    /// From a thread. Whatever it then drives is not seen by logic that is clocked by the same edge.
    void await(std::uint64_t edge) const;

    void visit_state(state_visitor& state) override;

private:
    SC_HAS_PROCESS(clock_signal);
    void toggle();

    clock_domain clock_;
    std::uint64_t next_edge_ = 0;
};

/// The signals at a processor's pins. Their types are those of the ports that Verilator makes.
class bus_pins : public sc_core::sc_module {
public:
    clock_signal clock;
    sc_core::sc_signal<bool>& clk = clock.level;
    sc_core::sc_signal<bool> e{"e"};

    wire_group a{"a", 23}; ///< A23 to A1
    wire_group d{"d", 16};
    wire_group fc{"fc", 3};
    wire_group ipl_n{"ipl_n", 3};
    wire as_n{"as_n"}, uds_n{"uds_n"}, lds_n{"lds_n"}, rw{"rw"}, vma_n{"vma_n"};
    wire dtack_n{"dtack_n"}, berr_n{"berr_n"}, vpa_n{"vpa_n"};
    wire halt_n{"halt_n"}, reset_n{"reset_n"};
    wire br_n{"br_n"}, bg_n{"bg_n"}, bgack_n{"bgack_n"};

    // A bus of 8 bits has these, and the low half of `d`.
    wire a0{"a0"};
    wire& ds_n = lds_n;
    /// The 68EC000 has it in place of VPA.
    wire& avec_n = vpa_n;

    /// What `ipl_n` stands for.
    sc_core::sc_signal<interrupt_level> ipl{"ipl"};

    bus_pins(const sc_core::sc_module_name& name, const clock_domain& domain, const cpu_model& model = {});

    [[nodiscard]] const cpu_model& model() const { return model_; }
    /// Adds all the pins to a waveform file.
    void trace(sc_core::sc_trace_file* file) const override;

private:
    SC_HAS_PROCESS(bus_pins);
    void divide_clock();
    void decode_ipl() { ipl.write(~ipl_n.read() & highest_interrupt_level); }

    cpu_model model_;
};

} // namespace vp68k
