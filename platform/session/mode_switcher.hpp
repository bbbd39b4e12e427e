#pragma once

#include "session_parts.hpp"
#include "trigger.hpp"

namespace vp68k::detail {

/// Changes the timing mode at each of a list of milestones, in turn.
class mode_switcher : public tool {
public:
    /// Each is `at@WHEN` or `lt@WHEN`. Throws input_error.
    mode_switcher(session_parts& parts, const std::vector<std::string>& switches);

    void start() override { attend(); }
    void attend() override;
    [[nodiscard]] tick due() const override;

private:
    struct lookout : cpu_observer {
        lookout(mode_switcher& owner, const processor_view& view) : owner{owner}, view{view} {}
        void instruction_begins() override;

        mode_switcher& owner;
        const processor_view& view;
    };

    void switch_now();

    board& board_;
    std::deque<std::pair<timing_mode, trigger>> waiting_;
    std::deque<lookout> lookouts_;
};

} // namespace vp68k::detail
