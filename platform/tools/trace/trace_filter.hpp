#pragma once

#include "trigger.hpp"

namespace vp68k::detail {

/// As the user wrote them.
struct trace_limits {
    std::optional<std::string> from;
    std::optional<std::string> to;
    std::vector<std::string> only;
};

/// What is to go into a trace.
class trace_filter {
public:
    /// Throws input_error.
    trace_filter(const trace_limits& limits, const processor_views& views);

    void note_instruction(std::size_t processor, bus_address address, tick now);
    [[nodiscard]] const trigger& awaited() const { return from_.time == never ? from_ : to_; }
    [[nodiscard]] bool awaits_symbol() const { return !awaited().addresses.empty(); }
    [[nodiscard]] tick from() const { return from_.time; }
    [[nodiscard]] tick to() const { return to_.time; }
    [[nodiscard]] bool covers(tick moment) const { return from_.time <= moment && moment < to_.time; }

    [[nodiscard]] bool takes_instruction(const processor_view& view, bus_address address) const;
    /// A function takes the cycles that the processor makes while in it.
    [[nodiscard]] bool takes_cycle(const processor_view& view, const monitored_cycle& cycle,
                                   const board::fitted_device* target) const;

private:
    struct address_range {
        std::size_t processor;
        bus_address first;
        bus_address last;
        bool is_code;
    };

    void add(const std::string& item, const processor_views& views);
    [[nodiscard]] bool takes_all() const { return ranges_.empty() && devices_.empty(); }
    [[nodiscard]] bool takes(const board::fitted_device* target) const;

    trigger from_{0};
    trigger to_;
    std::vector<address_range> ranges_;
    std::vector<const board::fitted_device*> devices_;
};

} // namespace vp68k::detail
