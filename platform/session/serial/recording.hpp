#pragma once

// What came from the host in a run, and when. docs/running.md has the format.

#include "output_file.hpp"
#include "serial_link.hpp"

namespace vp68k::detail {

struct recording {
    static constexpr std::size_t size_limit = std::size_t{256} << 20U;

    struct input {
        tick time = 0;
        std::string chip;
        std::string bytes;
        unsigned line = 0;
    };

    std::vector<input> inputs;
    tick quit_time = never;
    std::vector<clock_count> last_clocks; ///< of each processor after that, if it says
    clock_count until = never;
    tick reached = never; ///< only in a side file: how far the run had come
    tick changed = never; ///< when the board was first changed in a way that is not recorded
    clock_count outcome_clocks = 0;
    std::string outcome; ///< empty if the recorded run never ended
};

/// Throws input_error.
recording parse_recording(std::string_view content, const std::string& path);

/// The clocks and the digest, in the form that a recording keeps.
std::string outcome_of(const board& target, const run_result& result);

class recorder : public attendant {
public:
    recorder(output_file& file, serial_links& links);

    bool poll_host() override;
    void note_change();
    void finish(const board& target, const run_result& result, tick end_requested_at, clock_count until);

private:
    output_file& file_;
    bool is_changed_ = false;
};

class player : public attendant {
public:
    /// Throws input_error if the recording names a chip that has no link.
    player(const recording& played, const std::string& path, serial_links& links);

    void begin() override { attend(); }
    void attend() override;
    [[nodiscard]] tick due() const override;
    [[nodiscard]] bool wants_end() const override { return current_tick() >= played_.quit_time; }

private:
    const recording& played_;
    std::vector<serial_link*> links_; ///< for each input
    std::size_t next_ = 0;
};

} // namespace vp68k::detail
