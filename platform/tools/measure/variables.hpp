#pragma once

#include "json_text.hpp"
#include "session_parts.hpp"

namespace vp68k::detail {

/// Variables of the firmware, which are set as it starts and read for the statistics. Each processor has those that
/// its own firmware names.
class variables : public tool {
public:
    /// Each is `NAME` or `NAME=VALUE`. Throws input_error.
    variables(session_parts& parts, const std::vector<std::string>& arguments);

    void start() override;
    void visit_state(state_visitor& state) override;
    void add_to(json& statistics) const;

private:
    struct variable {
        std::string name;
        const processor_view* view;
        bus_address address;
        unsigned bytes;
        bool is_signed;
        std::optional<std::uint32_t> wanted = {};
    };

    /// Start-up code copies and clears the variables before that.
    struct main_lookout : cpu_observer {
        main_lookout(variables& owner, const processor_view& view, bus_address address)
            : owner{owner}, view{view}, address{address} {}
        void instruction_begins() override;

        variables& owner;
        const processor_view& view;
        bus_address address;
        bool is_waiting = true;
    };

    static std::optional<variable> find(const processor_view& view, const std::string& name, const std::string& place);
    void set(const variable& which);

    session_parts& parts_;
    std::vector<variable> variables_;
    std::deque<main_lookout> lookouts_;
};

} // namespace vp68k::detail
