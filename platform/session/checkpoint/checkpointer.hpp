#pragma once

#include <vp68k/interconnect/clock_domain.hpp>
#include <vp68k/platform/checkpoint.hpp>

#include <exception>

namespace vp68k::detail {

class session_parts;

/// Saves a session, and restores one.
class checkpointer {
public:
    /// For so long a save waits for a model that is busy.
    static constexpr clock_count longest_wait = 10'000;

    checkpointer(session_parts& parts, const checkpoint* restored);

    // Until the simulation starts. These throw input_error, for that option.
    /// The processors then log their steps, and the statistics are kept.
    void allow_saving(std::string_view option);
    void save_at_end(const std::string& path, std::string_view option);

    [[nodiscard]] bool can_save() const { return can_save_; }
    [[nodiscard]] bool is_restored() const { return is_restored_; }

    /// Once the board has settled. Throws busy_state if it is to be tried later, and input_error.
    void save(const std::string& path, std::string_view option);
    /// Throws busy_state if save() would.
    void check_not_busy();
    /// True once save_at_end() has what it needs, or never will.
    bool capture_end(bool is_last_chance);

    // For session_parts.
    void prepare() const;
    void begin();
    void finish();

private:
    void visit_state(state_visitor& state);
    saved_state capture(const std::string& path);

    session_parts& parts_;
    std::optional<checkpoint> restored_; ///< until it has been
    bool is_restored_;
    bool can_save_ = false;
    std::optional<std::string> end_path_;
    std::optional<saved_state> end_fields_;
    std::exception_ptr end_failure_;
    tick busy_since_ = never;
};

/// Throws input_error, for that path, about a model that has not come to a state that can be saved.
[[noreturn]] void refuse_busy_save(const std::string& path, const busy_state& cause);

} // namespace vp68k::detail
