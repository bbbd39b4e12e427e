#pragma once

#include <vp68k/cpu/m68000.hpp>
#include <vp68k/interconnect/bus_arbiter.hpp>
#include <vp68k/interconnect/cycle_tap.hpp>
#include <vp68k/interconnect/protocol_checker.hpp>
#include <vp68k/interconnect/socket_probe.hpp>
#include <vp68k/interconnect/system_bus.hpp>
#include <vp68k/peripherals/address_translator.hpp>
#include <vp68k/peripherals/mc6850.hpp>
#include <vp68k/peripherals/memory.hpp>
#include <vp68k/peripherals/panel.hpp>
#include <vp68k/platform/setting.hpp>

namespace vp68k {

namespace detail {
class board_builder;
class board_logic;
class bus_segment;
class netlist;
} // namespace detail

/// Whether a protocol_checker sits on every socket. It changes no result, but is slow.
enum class protocol_checks : bool { off, on };

/// A memory on somebody else's bus, as far as the tools need to know it.
struct memory_range {
    std::string name;
    bus_address base = 0;
    std::uint32_t size = 0;
    memory_kind kind = memory_kind::ram;
};

/// One pin, or a port with its lowest bit first.
using pin_group = std::vector<wire*>;

/// Processors, buses and devices, put together as a board file says.
class board : public sc_core::sc_module {
public:
    static constexpr std::size_t device_limit = 256;
    static constexpr std::size_t processor_limit = 16;

    struct fitted_device {
        std::string type;
        region where;
        interrupt_level irq = 0;
        std::unique_ptr<sc_core::sc_module> model; ///< null if it was attached
        memory* storage = nullptr;                 ///< the model, if it is ROM or RAM

        std::string bus_name = {}; ///< its processor's, or "shared"
        system_bus* bus = nullptr;
        std::size_t region_index = 0; ///< in that bus's map
        std::optional<std::size_t> overlay_index = {};
        std::size_t irq_processor = 0;
        std::uint16_t master_number = 0; ///< on its bus, if it is a master
        interrupt_level second_irq = 0;  ///< of a chip with two requests
        device* chip = nullptr;          ///< the model, if it derives from that
        /// By key, such as what a CRT controller shows.
        std::map<std::string, memory*> named_memories = {};
        std::string end_of_overlay = {}; ///< in words
        std::string select = {};         ///< its equation, if it has one
        /// Unless the bus is foreign.
        system_bus::target_socket* socket = nullptr;
        counted* counters = nullptr; ///< the model, if it derives from that
        // Of a model in line, one of these: the master that it stands behind, or the target that it stands before.
        std::string behind = {};
        std::string before = {};

        [[nodiscard]] bool is_memory() const { return storage != nullptr || bus == nullptr; }
        [[nodiscard]] bool is_ram() const {
            return storage != nullptr ? storage->writable() : bus == nullptr && type == "ram";
        }
    };

    /// A model that is not ours: a plugin's, or one that has been attached.
    struct guest {
        std::string name;
        sc_core::sc_object* model;
        std::string library = {}; ///< the path of a plugin
        /// What it has taken of the host's as it was made, such as "a thread", or nothing.
        std::string host_resource = {};
    };

    /// Where bytes from the host can go: a channel of a serial chip, a button, or switches.
    struct host_line {
        enum class kind : std::uint8_t { serial, button, switches };

        std::string name; ///< such as `console`, `duart.b` or `abort`
        serial_port* port;
        const fitted_device* chip = nullptr; ///< null unless it is serial
        std::optional<char> key = {};        ///< presses the button, on a terminal
        kind what = kind::serial;
    };

    struct named_led {
        std::string name;
        std::unique_ptr<led> model;
    };

    struct processor {
        std::string name;
        clock_domain clock;
        m68000* cpu;
        system_bus* bus;                          ///< null on a foreign bus
        const master_port* shared_port = nullptr; ///< null if the board has no shared bus
        bool resettable = false;                  ///< whether anything else on the board drives its RESET
        address_translator* mmu = nullptr;
        std::string original = {}; ///< the processor that it is a copy of, if it is one
        // Both are null unless models stand in line behind it: its own cycles, and the port that they have on its bus.
        cycle_tap* tap = nullptr;
        master_port* own_port = nullptr;

        [[nodiscard]] bool waits_for_bus() const {
            return (shared_port != nullptr && shared_port->waiting()) || (own_port != nullptr && own_port->waiting());
        }
    };

    /// A bus, with the masters that ask for it. On the shared bus, the processors are the first of those.
    struct segment {
        struct master {
            std::string name;
            master_port* port;
            bool is_window = false; ///< it brings the cycles of a backplane's masters
        };

        std::string name;
        system_bus* bus;
        std::vector<master> masters;    ///< in the order of their numbers, from 1
        std::string_view standard = {}; ///< of a backplane
    };

    struct named_wire {
        std::string device; ///< or processor
        std::string pin;
        const wire* line;
    };

    /// Throws input_error if the description is wrong.
    board(const sc_core::sc_module_name& name, const setting& description, timing_mode mode,
          protocol_checks checks = protocol_checks::off);
    /// What the tools are to know of a processor on a foreign bus. It has no buses, chips or pins.
    board(const sc_core::sc_module_name& name, m68000& cpu, const std::vector<memory_range>& memories);
    ~board() override;

    [[nodiscard]] const setting& description() const { return description_; }
    /// Null unless the bus is foreign.
    [[nodiscard]] const address_map* foreign_map() const { return foreign_map_.get(); }
    [[nodiscard]] const std::vector<guest>& guests() const { return guests_; }

    [[nodiscard]] const std::vector<processor>& processors() const { return processors_; }
    // The first processor's.
    [[nodiscard]] const clock_domain& clock() const { return processors_.front().clock; }
    m68000& cpu() { return *processors_.front().cpu; }
    system_bus& bus() { return *processors_.front().bus; }

    /// Null if there is none.
    system_bus* shared_bus() { return shared_bus_; }
    /// One for each processor, and then the shared one.
    [[nodiscard]] std::vector<segment> segments() const;
    /// In the order of the file, which is also that of each bus's regions.
    [[nodiscard]] const std::deque<fitted_device>& devices() const { return devices_; }
    [[nodiscard]] const std::vector<host_line>& host_lines() const { return host_lines_; }
    /// The one that is to be on standard input and output, or null.
    [[nodiscard]] const host_line* console_line() const { return console_; }
    /// Its chip, if that is an MC6850.
    mc6850* console() { return console_ != nullptr ? dynamic_cast<mc6850*>(console_->chip->model.get()) : nullptr; }
    [[nodiscard]] const std::vector<named_led>& leds() const { return leds_; }

    // For models of your own, until the simulation starts. `bus` is a processor's name, or "shared". These throw
    // std::invalid_argument.
    void attach(system_bus::target_socket& target, const region& where, std::string_view bus = "cpu");
    master_port& attach_master(tlm::tlm_base_initiator_socket_b<>& master, const std::string& name,
                               std::string_view bus = "cpu");
    /// Puts a model with these two sockets in line: behind a processor or a master, or else before a target. It may
    /// send bursts. Several stand in the order of their attaching, from the master on.
    void attach_behind(const std::string& master, system_bus::target_socket& socket,
                       tlm::tlm_base_initiator_socket_b<>& onward, const std::string& name);
    void attach_before(const std::string& target, system_bus::target_socket& socket,
                       tlm::tlm_base_initiator_socket_b<>& onward, const std::string& name);
    /// It is autovectored, unless `vector_from` names the target on that bus that answers the acknowledge.
    void attach_interrupt(sc_core::sc_signal_in_if<bool>& line, interrupt_level level, polarity sense,
                          std::string_view vector_from = {}, std::string_view bus = "cpu");
    /// The attached model of that name has such as "a socket" of the host's, so GDB is not to go backwards.
    void note_host_resource(const std::string& name, const std::string& resource);
    /// The protocol checks then let the attached target or master of that name break the rule.
    void waive(const std::string& name, protocol_rule rule);

    /// Until the simulation starts: shows the calls through that socket. Throws std::invalid_argument.
    socket_probe& probe(const std::string& socket);
    /// Each by the name of its device, master or processor.
    [[nodiscard]] std::vector<std::pair<std::string, counted*>> counters() const;

    /// It then lives as long as the board.
    void adopt(std::unique_ptr<sc_core::sc_module> part) { adopted_.push_back(std::move(part)); }

    /// Of all its processors, at any time. They change no result.
    void set_mode(timing_mode mode);
    void set_translation(translation wanted);

    /// The wires of `DEVICE.PIN`, or the eight of a port. A pin can get a wire only until the simulation starts.
    /// Throws input_error, for that place.
    pin_group tap(std::string_view pins, const std::string& place);
    /// As one driver, which all tools share: it pulls those low whose bits are 0, and lets go of the others.
    void drive(const pin_group& pins, unsigned levels);
    static unsigned levels_of(const pin_group& pins);
    /// By the names that tap() has had: what that driver does.
    [[nodiscard]] std::map<std::string, unsigned> driven_pins() const;

    /// Until the simulation starts: every pin that has a wire, and each output of a device, which gets one.
    std::vector<named_wire> tap_all();
    /// The same, but only those that have a wire already.
    std::vector<named_wire> wired_pins();

    /// What the firmware wrote to the control device, which pauses the processors.
    [[nodiscard]] std::optional<std::uint16_t> exit_status() const { return exit_status_; }
    /// How far the run has come, in clocks of the first processor.
    [[nodiscard]] clock_count clocks() const;
    /// A checksum of the processors' registers and all RAM.
    [[nodiscard]] std::uint64_t state_digest() const;
    /// A checksum of all that the board remembers: its chips, buses and ROM too, and each guest that can be saved.
    [[nodiscard]] std::uint64_t board_digest();
    /// Of all its parts and guests. Throws opaque_state with the name of a guest that is not `stateful`.
    void visit_state(state_visitor& state);
    /// Takes back the firmware's exit. The processors stay paused.
    void forget_exit() { exit_status_.reset(); }

private:
    friend detail::board_builder;
    SC_HAS_PROCESS(board);

    detail::bus_segment& segment_named(std::string_view name);
    fitted_device& add_guest_in_line(system_bus::target_socket& socket, const std::string& name,
                                     detail::bus_segment& segment);
    std::vector<named_wire> list_wires(bool with_idle_outputs);
    void note_lines_of_processors();
    void before_end_of_elaboration() override;
    void exit(std::uint16_t status, detail::bus_segment& from);
    void pause_processors();

    setting description_;
    setting with_copies_; ///< models may refer to their keys
    std::unique_ptr<address_map> foreign_map_;
    std::vector<guest> guests_;
    std::unique_ptr<detail::board_logic> logic_; ///< null if no equation needs it
    std::vector<std::unique_ptr<sc_core::sc_module>> adopted_;
    std::vector<std::unique_ptr<detail::bus_segment>> segments_;
    std::vector<processor> processors_;
    system_bus* shared_bus_ = nullptr;
    std::deque<fitted_device> devices_; ///< host lines and tools point to them
    std::unique_ptr<detail::netlist> nets_;
    std::vector<named_led> leds_;
    std::vector<host_line> host_lines_;
    const host_line* console_ = nullptr;
    std::optional<std::uint16_t> exit_status_;
    tick exit_time_ = 0;
    sc_core::sc_event exited_;
};

} // namespace vp68k
