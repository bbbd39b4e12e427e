#pragma once

#include "glue_logic.hpp"
#include "keys/bus_keys.hpp"
#include "netlist.hpp"

#include <vp68k/platform/board.hpp>

#include <map>

namespace vp68k::detail {

/// A model in line.
struct line_stage {
    std::string name;
    tlm::tlm_base_target_socket_b<>* socket;
    tlm::tlm_base_initiator_socket_b<>* onward;
};

/// One bus of a board, with all that makes cycles on it: a processor unless it is the shared one, and an arbiter if
/// anything else does. Whatever it binds, it binds through a protocol checker if the board wants them.
class bus_segment {
public:
    using initiator_socket = tlm::tlm_base_initiator_socket_b<>;

    static constexpr std::string_view first_name = "cpu";
    static constexpr std::string_view shared_name = "shared";

    /// `bus_tables` are those that describe it; a later one overrides an earlier.
    bus_segment(std::string name, const clock_domain& clock, const std::vector<const setting*>& bus_tables,
                protocol_checks checks, const cpu_model& model = {});

    void add_processor(timing_mode mode, netlist& nets);

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] const clock_domain& clock() const { return clock_; }
    [[nodiscard]] const cpu_model& model() const { return model_; }
    system_bus& bus() { return bus_; }
    [[nodiscard]] const bus_description& description() const { return description_; }
    /// Null on the shared bus.
    m68000* cpu() { return cpu_.get(); }
    [[nodiscard]] const std::vector<board::segment::master>& masters() const { return masters_; }
    /// Whether the cycle under way is the processor's own.
    [[nodiscard]] bool processor_has_bus() const { return cpu_ && !(arbiter_ && arbiter_->granted()); }

    /// What to bind to in place of that device's socket.
    system_bus::target_socket& checked(system_bus::target_socket& target, const std::string& device);
    /// On the sockets that the device or master of that name has so far.
    void waive(const std::string& owner, protocol_rule rule);
    /// Throws map_error.
    std::size_t map(system_bus::target_socket& target, const region& where);
    /// `keys` are the master's own, which may give its priority.
    master_port& add_master(const setting& keys, initiator_socket& master);
    /// Puts it between the processor and the bus.
    void add_mmu(const setting& keys, address_translator& mmu);
    [[nodiscard]] address_translator* mmu() const { return mmu_; }
    void select_by_ack(initiator_socket& channel, bus_address address);
    /// With `takes_the_rest`, what nothing on this bus answers goes to the other. Returns the port that it has there.
    master_port& fall_back_on(bus_segment& shared, const setting& processor_keys, bool takes_the_rest, netlist& nets);
    /// For a region that leads to the shared bus.
    system_bus::target_socket& way_out() { return *way_out_; }
    /// Null unless writes to that are posted.
    [[nodiscard]] counted* posted_writes() const { return posted_writes_; }
    /// What a region of the backplane is to lead to. `slowest` is the clock of a master that may make a TAS through it.
    system_bus::target_socket& add_way_in(const setting& keys, const bus_segment& backplane,
                                          const clock_domain& slowest);
    /// The region through which it does so.
    [[nodiscard]] std::optional<std::size_t> fallback_region() const { return fallback_region_; }

    // Models stand in the order of these calls, from the master to the target. They throw std::invalid_argument.
    void put_behind(const std::string& master, const line_stage& added);
    void put_before(const board::fitted_device& target, const line_stage& added);
    /// Both are null unless models stand behind the processor.
    [[nodiscard]] cycle_tap* tap() const { return tap_; }
    [[nodiscard]] master_port* default_port() const { return default_port_; }
    /// Null unless it is DRAM.
    counted* dram_counters(const board::fitted_device& target);

    /// The names of the processor's socket, the masters' and those of models in line.
    [[nodiscard]] std::vector<std::string> initiator_and_line_sockets() const;
    /// Of one of those, or else of the target in that region.
    socket_probe& probe(const std::string& socket, std::optional<std::size_t> region_index);
    /// What it has made, since a program may have had that made outside the board's hierarchy.
    [[nodiscard]] std::vector<sc_core::sc_module*> parts() const;

    /// Makes a module that lives as long as the bus.
    template <class Module, class... Arguments>
    Module& add_glue(const char* kind, Arguments&&... arguments) {
        glue_.push_back(
            std::make_unique<Module>(sc_core::sc_gen_unique_name(kind), std::forward<Arguments>(arguments)...));
        return static_cast<Module&>(*glue_.back());
    }

    /// Joins the processor to its arbiter and its reset circuit, as far as it has them yet.
    void wire_processor(netlist& nets);
    /// Once all masters and wires have been added.
    void connect(netlist& nets);

private:
    struct master_line {
        initiator_socket* master; ///< null once it is bound
        system_bus::target_socket* port;
        std::vector<line_stage> stages = {};
    };
    struct target_line {
        const board::fitted_device* target;
        std::vector<line_stage> stages = {};
        system_bus* own_bus = nullptr; ///< a memory's, which times what comes out of the line
    };

    [[nodiscard]] std::string module_name(std::string_view kind) const;
    bus_arbiter& arbiter();
    master_port& add_port(const setting& keys, master_options options, const m68000* processor = nullptr);
    static void bind(initiator_socket& initiator, system_bus::target_socket& target);
    system_bus::target_socket& probed(system_bus::target_socket& target, const std::string& socket);
    system_bus::target_socket& synchronised(system_bus::target_socket& target);
    /// Returns what leads through them to `end`.
    system_bus::target_socket& chain(const std::vector<line_stage>& stages, system_bus::target_socket& end,
                                     bool is_foreign_end);
    void connect_target_line(std::size_t region_index, target_line& line);
    void connect_lines();
    using describer = std::function<std::string(const protocol_checker::request&)>;
    system_bus::target_socket& checked(system_bus::target_socket& target, const std::string& owner, describer describe);
    /// For a hop on the way to the bus, where addresses are still the master's.
    system_bus::target_socket& checked_on_way(system_bus::target_socket& target);
    [[nodiscard]] std::string describe(const protocol_checker::request& faulty) const;

    std::string name_;
    clock_domain clock_;
    cpu_model model_;
    protocol_checks checks_;
    bus_description description_;
    system_bus bus_;
    std::unique_ptr<m68000> cpu_;
    std::unique_ptr<bus_arbiter> arbiter_;
    std::vector<board::segment::master> masters_;
    address_translator* mmu_ = nullptr;
    cycle_tap* tap_ = nullptr;
    master_port* default_port_ = nullptr;
    std::vector<line_stage> own_line_;
    std::map<std::string, master_line> master_lines_;
    std::map<std::size_t, target_line> target_lines_; ///< by region
    std::map<std::string, socket_probe*> probes_;
    system_bus::target_socket* way_out_ = nullptr;
    counted* posted_writes_ = nullptr;
    reset_circuit* reset_ = nullptr;
    bool arbiter_is_wired_ = false;
    bool reset_is_wired_ = false;
    std::optional<std::size_t> fallback_region_;
    std::vector<const m68000*> processors_of_masters_; ///< null for a master that is none
    std::map<const system_bus::target_socket*, protocol_checker*> checkers_;
    std::multimap<std::string, protocol_checker*> checkers_by_owner_;
    std::vector<std::unique_ptr<sc_core::sc_module>> glue_;
};

} // namespace vp68k::detail
