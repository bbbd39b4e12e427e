#pragma once

#include <vp68k/interconnect/inline_model.hpp>
#include <vp68k/interconnect/memory_view.hpp>
#include <vp68k/peripherals/cache_lines.hpp>
#include <vp68k/peripherals/device_type.hpp>

namespace vp68k {

struct cache_options {
    enum class content : std::uint8_t { both, instructions, data, nothing };

    cache_geometry shape;
    content holds = content::both;
    bool writes_back = false;
    bool snoops = true;
    clock_count hit_wait = 0;
    clock_count miss_wait = 0;
};

/// A look-through cache: a hit leaves the bus to other masters, and a miss waits for its whole line.
///
/// What it sees of other masters counts from after that instant, so the order of processes decides nothing.
class cache : public inline_model {
public:
    static constexpr std::uint32_t largest_size = 1U << 20U;
    static constexpr std::uint32_t longest_line = 256;
    static constexpr std::uint32_t most_ways = 16;

    /// As it falls, and at a reset from outside, each line is dropped that memory has too.
    input_pin clear_n{"clear"};

    /// `memories` must outlive it.
    cache(const sc_core::sc_module_name& name, const clock_domain& clock, const memory_view& memories,
          const cache_options& options);

    static device_type type();

    [[nodiscard]] std::uint32_t line_size() const { return lines_.line_size(); }
    const std::vector<counter>& counters() override;
    void visit_state(state_visitor& state) override;

private:
    SC_HAS_PROCESS(cache);
    using tag = cache_lines::tag;
    using place = memory_view::place;

    class snooper : public bus_monitor {
    public:
        snooper(cache& owner, const memory_view::shared_way& way) : owner_{owner}, way_{way} {}

        void cycle_begins(const monitored_cycle& cycle) override;
        void cycle_ended(const monitored_cycle& cycle) override;
        void debug_written(bus_address address, function_code fc, std::span<const std::uint8_t> bytes) override;
        void reset_began() override { owner_.note({current_tick()}); }

    private:
        [[nodiscard]] std::optional<place> find(const monitored_cycle& cycle) const;

        cache& owner_;
        const memory_view::shared_way& way_;
    };

    /// Another master's write, or with no bytes the order to clear.
    struct sighting {
        tick at = 0;
        std::uint64_t location = 0;
        std::uint8_t bytes = 0;
        std::uint32_t data = 0;
    };

    /// The transaction that has had to wait.
    struct job {
        enum class step : std::uint8_t { none, choosing, evicting, writing_back, filling, passing };

        step next = step::none;
        tick at = 0;
        std::size_t victim = 0;
        /// Of a payload that lies within one line, as it was when that came.
        std::optional<std::uint64_t> location = {};
        bool is_ram = false;
        tick waited_for_bus = 0;
    };

    std::optional<tick> answer_at_once(tlm::tlm_generic_payload& payload, tick request) override;
    tick answer(tlm::tlm_generic_payload& payload, tick request) override;
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;
    void end_of_elaboration() override;

    [[nodiscard]] std::optional<place> place_of(const tlm::tlm_generic_payload& payload) const;
    [[nodiscard]] bool may_serve(tlm::tlm_generic_payload& payload, const place& found) const;
    [[nodiscard]] bool covers_line(const tlm::tlm_generic_payload& payload, std::uint64_t location) const;
    [[nodiscard]] bool is_modified(const tag& line) const;
    tick serve_from(tag& line, tlm::tlm_generic_payload& payload, tick request);
    void begin_job(tlm::tlm_generic_payload& payload, tick request);
    tick move_line(tlm::tlm_command command, bus_address address, function_code fc, std::span<std::uint8_t> bytes);
    void make_room();
    std::optional<tick> fill(tlm::tlm_generic_payload& payload);
    tick pass(tlm::tlm_generic_payload& payload);
    void merge(const tlm::tlm_generic_payload& payload, unsigned byte, std::uint64_t location, bool from_any_line);

    void note(const sighting& seen);
    void catch_up(tick moment);
    void supply(const monitored_cycle& cycle, std::uint64_t location);
    void sense_clear();

    const memory_view& memories_;
    cache_options options_;
    cache_lines lines_;
    std::deque<snooper> snoopers_;
    std::deque<sighting> sightings_;
    bool clear_level_ = true;
    job job_;
    std::vector<std::uint8_t> evicted_;
    payload_pool pool_;
    bus_payload* last_moved_ = nullptr;
    /// The line that was written at the kernel's own time, as another master is to see it at that instant.
    struct {
        tick at = never;
        const tag* line = nullptr;
        bool was_modified = false;
        std::vector<std::uint8_t> bytes;
    } overwritten_;

    std::uint64_t hits_ = 0;
    std::uint64_t misses_ = 0;
    std::uint64_t passed_ = 0;
    std::uint64_t write_backs_ = 0;
    std::uint64_t invalidations_ = 0;
};

} // namespace vp68k
