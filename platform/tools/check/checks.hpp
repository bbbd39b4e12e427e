#pragma once

#include "crashes/crash_watch.hpp"
#include "stack_tracker.hpp"

#include <vp68k/platform/loader.hpp>

#include <set>

namespace vp68k::detail {

/// The checks that hardware cannot make, on one processor and the masters of its bus.
class checks : private cpu_observer, private bus_monitor {
public:
    /// `written` begins as what was loaded, and is shared by all processors.
    checks(const processor_view& view, const crash_watch& crashes, filled_bytes& written, report_sink sink);

    [[nodiscard]] std::size_t findings() const { return reported_.size(); }
    /// Each stack's high-water mark.
    [[nodiscard]] std::vector<std::string> summary() const;
    /// A debugger or a script has written these bytes.
    void note_written(bus_address address, std::size_t count);

private:
    enum class finding : std::uint8_t { unwritten_read, wrong_lane, overflow, data_executed };

    /// Sees the shared bus, for the masters that are on no processor's.
    struct shared_monitor : bus_monitor {
        explicit shared_monitor(checks& owner) : owner{owner} {}
        void cycle_ended(const monitored_cycle& cycle) override;
        checks& owner;
    };

    void instruction_begins() override;
    void exception_taken(unsigned vector, std::uint32_t handler) override;
    void cycle_ended(const monitored_cycle& cycle) override;
    /// `bus` is null for its own.
    void check_cycle(const monitored_cycle& cycle, const system_bus* bus);
    void direct_cycle_ended(const bus_cycle& cycle, const std::uint8_t* host) override;

    /// Nothing unless RAM is there.
    std::optional<std::vector<bool>::reference> written_flag(const processor_view::place& found);
    [[nodiscard]] bool is_dummy_read() const;
    [[nodiscard]] bool is_half_of_word(const monitored_cycle& cycle) const;
    void check_read(const monitored_cycle& cycle, bus_address logical_address, const system_bus* bus = nullptr);
    [[nodiscard]] std::string data_at(bus_address pc);
    void publish(finding kind, const std::string& problem, bus_address blamed);

    const processor_view& view_;
    const crash_watch& crashes_;
    filled_bytes& written_;
    report_sink sink_;
    shared_monitor shared_monitor_{*this};
    stack_tracker stacks_;
    /// The board's RAMs, so that a direct cycle needs no decoding.
    std::vector<std::pair<std::span<const std::uint8_t>, std::vector<bool>*>> rams_;
    code_range known_code_; ///< the function that the last instruction was in
    std::set<std::pair<finding, bus_address>> reported_;
    bus_address last_pc_ = 0;
    std::uint16_t opcode_ = 0;
    unsigned data_reads_ = 0; ///< in this instruction
    bool in_data_ = false;
    std::set<std::uint16_t> windows_; ///< the masters of its bus that bring cycles which have been seen at their source
};

} // namespace vp68k::detail
