#pragma once

#include <vp68k/platform/board.hpp>

#include <map>

namespace vp68k::detail {

/// Joins a board's pins into wires. Nothing is bound until connect(), because a later line can join two nets.
class netlist {
public:
    /// Makes the module's pins known as `name.pin`.
    void add_module(const std::string& name, sc_core::sc_module& module);

    /// Does what a `[device.NAME.pins]` table says.
    void add_wires(const std::string& device, const setting& pins);
    /// Ties the device's IRQ pins together, as one request at this level.
    void add_interrupt(const std::string& device, interrupt_level level);
    /// Joins each RESET pin that has no wire yet to the processor's.
    void add_reset_line();

    void connect(interrupt_encoder& interrupts);

private:
    struct node {
        pin* terminal;
        node* joined_to = nullptr;
        bool wired = false;
        bool tied_low = false;
        std::unique_ptr<wire> line = {};
    };
    using pin_table = std::map<std::string, node, std::less<>>;

    static node& root_of(node& start);
    static void join(node& one, node& other);
    /// One pin, or the eight of a port if `name` is such as `pa`.
    std::vector<node*> pins_named(std::string_view device, std::string_view name, const setting& asked_by);

    std::map<std::string, pin_table, std::less<>> modules_;
    std::vector<std::pair<node*, interrupt_level>> requests_;
};

} // namespace vp68k::detail
