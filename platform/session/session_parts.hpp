#pragma once

#include "checkpoint/checkpointer.hpp"
#include "control/fault_injector.hpp"
#include "crashes/crash_watch.hpp"
#include "crashes/report_queue.hpp"
#include "media/disk_drives.hpp"
#include "serial/serial_link.hpp"
#include "tool.hpp"

#include <vp68k/platform/loader.hpp>

namespace vp68k::detail {

/// What every run has, and what its tools share.
class session_parts {
public:
    /// `loaded` is what the images have filled. With a checkpoint, the board goes on from that.
    session_parts(board& target, std::vector<image> firmware, filled_bytes loaded, run_limits limits,
                  const checkpoint* restored = nullptr);

    /// Until the simulation starts.
    template <class Tool, class... Arguments>
    Tool& add(Arguments&&... arguments) {
        require_elaboration();
        auto made = std::make_unique<Tool>(*this, std::forward<Arguments>(arguments)...);
        Tool& added = *made;
        tools_.push_back(std::move(made));
        host.add(added);
        return added;
    }
    /// Null if there is none.
    template <class Tool>
    [[nodiscard]] Tool* find() const {
        for (const auto& each : tools_)
            if (auto* found = dynamic_cast<Tool*>(each.get()))
                return found;
        return nullptr;
    }
    /// Throws std::logic_error if the simulation has started.
    static void require_elaboration();
    /// Throws input_error, for that feature, on a foreign bus.
    void require_own_bus(std::string_view feature) const;
    [[nodiscard]] const std::vector<std::unique_ptr<tool>>& tools() const { return tools_; }

    void say(std::string_view message) const;
    void publish(const report& found);
    [[nodiscard]] report explain(const run_result& result) const;
    void flush_lines();
    /// Also what the firmware has handed to the chips. The firmware is not to go on afterwards.
    void flush_transmitters();
    /// Into memory, or with its side effects into a chip. False if nothing is there. Call it from a process.
    [[nodiscard]] bool write(const processor_view& view, bus_address address, std::span<const std::uint8_t> bytes);
    void note_written(const processor_view& view, bus_address address, std::size_t count);
    void note_change();

    [[nodiscard]] bool has_begun() const { return began_.has_value(); }
    [[nodiscard]] bool has_ended() const { return has_ended_; }
    /// Since the simulation began, and up to its end.
    [[nodiscard]] double host_seconds() const;
    /// Ends the simulation, and delivers the last output.
    run_result end();
    /// After end(): says what went wrong, completes the files, and gives the exit status. Throws input_error.
    int conclude(const run_result& result);

    board& target;
    std::vector<image> images;
    filled_bytes written;
    processor_views views;
    output_files outputs;
    serial_links links;
    supervisor host;
    disk_drives disks;
    std::deque<crash_watch> crashes;
    std::deque<fault_injector> faults;
    checkpointer checkpoints;

    /// The headline of the first crash report, or empty.
    std::string first_crash;
    /// Takes whole lines that are fit for a terminal.
    std::function<void(std::string_view)> say_lines = [](std::string_view) {};
    /// May say how the run has ended, and change its status.
    std::function<void(verdict&)> on_ending;

private:
    void watch_for_misuse();
    void prepare();
    void report_dead_ends(verdict& outcome);
    void deliver(const report& found);

    report_queue reports_{[this](const report& found) { deliver(found); }};
    std::vector<std::unique_ptr<tool>> tools_;
    std::optional<std::chrono::steady_clock::time_point> began_;
    bool has_ended_ = false;
    double host_seconds_ = 0;
};

} // namespace vp68k::detail
