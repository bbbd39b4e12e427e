#pragma once

#include "bus_segment.hpp"
#include "keys/device_keys.hpp"
#include "logic/board_logic.hpp"

#include <vp68k/interconnect/memory_view.hpp>
#include <vp68k/peripherals/ethernet.hpp>

namespace vp68k::detail {

using names = std::vector<std::string_view>;

inline names operator+(names first, const names& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

/// Refuses a name that is not plain, or is taken.
void check_name(const setting& entry, std::string_view kind, const std::vector<std::string_view>& taken);

/// Fills an empty board from its description, and refuses what is wrong in that.
class board_builder {
public:
    board_builder(board& target, const setting& description, timing_mode mode, protocol_checks checks);
    void build();

private:
    void add_processors();
    void add_shared_bus();
    bus_segment& add_segment(const std::string& name, const clock_domain& clock, const cpu_model& model = {});
    void check_bus_tables() const;
    [[nodiscard]] std::vector<std::string_view> processor_names() const;
    /// Those that no device can have.
    [[nodiscard]] std::vector<std::string_view> reserved_names() const;
    bus_segment& segment_of(const setting& device);

    [[nodiscard]] model_type read_type(const setting& entry) const;
    void fit(const setting& entry);
    made_model make(const setting& entry, const model_type& type, bus_segment& segment, std::uint16_t& master_number);
    void adapt_foreign_model(const setting& entry, const model_type& type, bus_segment& segment, made_model& made);
    [[nodiscard]] std::uint64_t seed_of(const std::string& name) const;
    void find_named_memories();
    void wire_up();
    void fit_boot_copier(const setting& size, const board::fitted_device& device);

    ethernet& network_of(const setting& entry);
    /// Makes it when it is first needed.
    board_logic& logic();

    // Where its requests go.
    void fit_interrupt(const setting& entry, const model_type& type, board::fitted_device& device);
    void connect_request(const setting& irq, std::string_view pins, bool is_vectored, const setting& entry,
                         const board::fitted_device& device);
    /// Returns the pins that the request then comes from.
    std::string add_jitter(const setting& entry, const interrupt_output& output, const board::fitted_device& device);

    // Models in line.
    struct pending_line {
        std::size_t device_index;
        line_stage stage;
    };
    const memory_view& memories_of(const setting& entry, bus_segment& segment);
    void put_in_line(const pending_line& line);
    void put_before(const setting& target, const pending_line& line);
    void cover_memories(const setting& entry, const board::fitted_device& model, memory_view& view);

    // The backplane.
    [[nodiscard]] bool has_backplane() const { return shared_ != nullptr && shared_->description().is_backplane(); }
    [[nodiscard]] bool has_master_window(const bus_segment& segment);
    void fit_window(const setting& entry, const model_type& type);
    void check_slave_windows() const;

    // Where a device answers.
    void place(const setting& entry, const model_type& type, const made_model& made, bus_segment& segment,
               region& where);
    void select_by(const setting& equation, const setting& entry, bus_segment& segment, region& where);
    static std::size_t map(const setting& entry, system_bus::target_socket& target, bus_segment& segment,
                           const region& where);
    void fit_overlay(const setting& overlay, std::size_t device_index);
    void end_overlay(const setting& overlay, board::fitted_device& device, std::size_t region_index);
    void check_shared_addresses() const;

    // What a person sees and touches.
    void fit_panel();
    void fit_serial_lines();

    board& board_;
    netlist& nets_;
    const setting& description_;
    timing_mode mode_;
    protocol_checks checks_;
    std::vector<const setting*> processor_keys_;
    const std::vector<setting>* entries_ = nullptr;
    std::vector<model_type> types_; ///< of the devices
    std::map<std::string, ethernet*> networks_;
    std::vector<pending_line> lines_;
    std::map<std::string, memory_view*> views_; ///< by the name of the model
    std::uint32_t phase_ = 0;
    bus_segment* shared_ = nullptr;
    /// For each level, the processor that gets the vectors from the shared bus.
    std::map<interrupt_level, std::size_t> shared_vectors_;
};

} // namespace vp68k::detail
