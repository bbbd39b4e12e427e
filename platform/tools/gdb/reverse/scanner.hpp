#pragma once

#include "messages.hpp"

namespace vp68k::detail {

/// In a replay: notes the last event of one processor before a moment, or has it break at one of its instructions.
class scanner : private cpu_observer {
public:
    /// It replaces `last` by any later event.
    scanner(const processor_view& view, std::optional<past_event>& last);

    /// For a scan or a seek, which must last until stop().
    void start(const replay_request& task);
    void stop();

private:
    void instruction_begins() override;
    void exception_taken(unsigned vector, std::uint32_t handler) override;
    void note_instruction();
    void note_cycle(const watchpoint& hit, const monitored_cycle& cycle);
    void note(past_event event);
    [[nodiscard]] tick start_of_step() const;
    [[nodiscard]] moment moment_of_instruction() const;
    [[nodiscard]] bool steps() const { return task_->actions.at(view_.index()) == thread_action::step; }

    const processor_view& view_;
    std::optional<past_event>& last_;
    cycle_watch cycles_;
    const replay_request* task_ = nullptr;
};

} // namespace vp68k::detail
