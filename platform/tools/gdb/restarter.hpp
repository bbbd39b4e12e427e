#pragma once

#include "control/debugged_cpu.hpp"
#include "session_parts.hpp"

namespace vp68k::detail {

/// Starts the firmware again, for GDB's `run`: with the memories as they began, and with what GDB has loaded since.
class restarter {
public:
    explicit restarter(session_parts& parts) : parts_{parts} {}

    /// As the simulation starts.
    void keep_memories();
    void note_written(std::size_t processor, bus_address address, std::span<const std::uint8_t> bytes);
    /// GDB does not say that it loads a program. What it has written in one stop is one if the PC is left in it.
    void end_stop(const std::deque<debugged_cpu>& processors);
    /// Also for all that has been written in this stop.
    void restart(std::deque<debugged_cpu>& processors);

private:
    struct written_bytes {
        std::size_t processor;
        bus_address address;
        std::vector<std::uint8_t> bytes;
    };

    [[nodiscard]] bool has_written(std::size_t processor, bus_address address) const;
    void keep_as_loaded();

    session_parts& parts_;
    std::map<const board::fitted_device*, std::vector<std::uint8_t>> memories_;
    std::vector<written_bytes> written_; ///< in this stop
    /// By processor, of a program that was loaded without its reset vector.
    std::map<std::size_t, bus_address> entries_;
};

} // namespace vp68k::detail
