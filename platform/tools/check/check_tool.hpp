#pragma once

#include "checks.hpp"
#include "session_parts.hpp"

namespace vp68k::detail {

/// The checks of all processors. One that fails makes a run fail that would have passed.
class check_tool : public tool {
public:
    explicit check_tool(session_parts& parts);

    void visit_state(state_visitor& state) override;
    void note_written(const processor_view& view, bus_address address, std::size_t count) override {
        checks_[view.index()].note_written(address, count);
    }
    void finish(verdict& outcome) override;

private:
    session_parts& parts_;
    std::deque<checks> checks_;
    bool knows_what_was_written_ = true;
};

} // namespace vp68k::detail
