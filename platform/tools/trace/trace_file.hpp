#pragma once

// The two traces, as aligned text or as JSON lines.

#include "output_file.hpp"

#include <vp68k/interconnect/bus_monitor.hpp>
#include <vp68k/interconnect/clock_domain.hpp>

#include <map>
#include <optional>
#include <vector>

namespace vp68k::detail {

/// An instruction, or an exception.
struct traced_step {
    struct change {
        std::string name;
        std::uint32_t value;
        std::string number = {}; ///< in its place, for a floating-point register
    };

    clock_count clock = 0;
    std::string_view processor;
    bus_address address = 0;
    std::string symbol;
    std::string text;
    std::optional<unsigned> vector = {};
    std::vector<change> changes = {};
};

struct traced_cycle {
    monitored_cycle cycle;
    std::string_view master;
    std::string device;
    std::string name; ///< the register or the symbol
    bool has_avec = false;
};

class trace_file {
public:
    enum class format : std::uint8_t { text, json_lines };
    static format format_for(std::string_view path);

    /// Several processors run a little ahead of one another, so their lines wait to be put in the order of their ends.
    trace_file(output_file& file, format chosen, bool several_processors)
        : file_{file}, format_{chosen}, several_processors_{several_processors} {}

    void add(const traced_step& step, tick end, std::size_t source);
    void add(const traced_cycle& traced, tick end, std::size_t source);
    void finish() { write_up_to(never); }

private:
    void queue(std::string line, tick end, std::size_t source);
    void write_up_to(tick moment);

    output_file& file_;
    format format_;
    bool several_processors_;
    bool has_heading_ = false;
    std::multimap<std::pair<tick, std::size_t>, std::string> waiting_;
};

} // namespace vp68k::detail
