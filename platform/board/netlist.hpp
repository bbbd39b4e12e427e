#pragma once

#include <vp68k/interconnect/interrupt_encoder.hpp>
#include <vp68k/interconnect/pin.hpp>
#include <vp68k/platform/board.hpp>

#include <deque>
#include <map>
#include <memory>

namespace vp68k::detail {

/// Joins a board's pins into wires. Nothing is bound until connect(), because a later line can join two nets.
class netlist {
public:
    /// Makes the module's pins known as `name.pin`. Several modules may share a name.
    void add_module(const std::string& name, sc_core::sc_module& module);
    void add_pin(const std::string& name, const std::string& pin_name, pin& terminal) {
        modules_[name].emplace(pin_name, &nodes_.emplace_back(node{&terminal}));
    }
    void remove_pin(const std::string& name, const std::string& pin) { modules_.at(name).erase(pin); }
    /// Makes `name.irq1` to `name.irq7` known: lines that request an autovectored interrupt.
    void add_request_lines(const std::string& name, interrupt_encoder& interrupts);

    /// Does what a `[device.NAME.pins]` table says.
    void add_wires(const std::string& device, const setting& pins);
    /// Wires the device's pin to what the entry's value names.
    void add_wire(const std::string& device, std::string_view name, const setting& entry);
    /// Wires a pin of the board's own logic, which has no name, to the device's.
    void attach(const std::string& device, std::string_view name, pin& terminal);
    /// The same, to a `DEVICE.PIN` that a board file has named.
    void attach(const std::string& named, pin& terminal, const setting& asked_by);
    /// The same, to all the device's pins whose names begin so.
    void attach_to_all(const std::string& device, std::string_view pins, pin& terminal);
    /// Ties together the device's pins whose names begin so, as one request.
    void add_interrupt(const std::string& device, std::string_view pins, interrupt_encoder& interrupts,
                       const interrupt_encoder::source& source);
    /// Joins the device's RESET pin, if it has one and that has no wire yet, to the processor's.
    void add_reset_line(const std::string& device, const std::string& processor);

    [[nodiscard]] bool has_pins(const std::string& device, std::string_view prefix) const;
    [[nodiscard]] bool is_wired(const std::string& device, std::string_view name);
    /// Whether any other pin on its wire can pull it low.
    [[nodiscard]] bool is_driven(const std::string& device, std::string_view name);

    /// The same for all pins that are wired together so far.
    [[nodiscard]] const void* net_of(const pin& terminal);

    // See board. Call tap() after all that joins wires.
    pin_group tap(const std::string& pins, const setting& asked_by);
    void drive(const pin_group& pins, unsigned levels);
    [[nodiscard]] std::map<std::string, unsigned> driven_pins() const;

    /// Adds the device's pins that have wires, and if asked its other outputs.
    void tap_all(const std::string& device, bool with_idle_outputs, std::vector<board::named_wire>& to);

    void connect();
    /// Before the simulation: each wire takes its level at once, with no event.
    void settle();

private:
    struct node {
        pin* terminal; ///< null for a bare line
        node* joined_to = nullptr;
        bool wired = false;
        bool tied_low = false;
        std::unique_ptr<wire> line = {};
    };
    struct request {
        node* line;
        interrupt_encoder* interrupts;
        interrupt_encoder::source source;
    };
    using pin_table = std::map<std::string, node*, std::less<>>;

    node& pin_named(const std::string& device, std::string_view name);
    node* tie(const std::string& device, std::string_view pins);
    static node& root_of(node& start);
    static wire& wire_of(node& pin);
    static void join(node& one, node& other);
    /// One pin, or all of a port if `name` is such as `pa`.
    std::vector<node*> pins_named(std::string_view device, std::string_view name, const setting& asked_by);

    std::deque<node> nodes_;
    std::map<std::string, pin_table, std::less<>> modules_;
    std::vector<request> requests_;
    std::map<std::string, pin_group> taps_;
    std::map<wire*, bool> pulled_low_; ///< by the tools
    bool is_connected_ = false;
};

} // namespace vp68k::detail
