#pragma once

#include <vp68k/interconnect/clock_domain.hpp>
#include <vp68k/interconnect/state_visitor.hpp>
#include <vp68k/peripherals/disk_medium.hpp>

#include <array>
#include <optional>
#include <span>

namespace vp68k::detail {

namespace ata {
enum task_register : std::uint8_t {
    data,
    error_and_features,
    count,
    sector_number,
    cylinder_low,
    cylinder_high,
    device_and_head,
    status_and_command,
};
} // namespace ata

/// One of the two devices on an IDE cable: its task file, its commands and its buffer.
class ata_drive {
public:
    static constexpr std::uint8_t bsy = 0x80;

    ata_drive(tick latency, bool is_device_1) : latency_{latency}, is_device_1_{is_device_1} {}

    void insert(disk_medium& medium) { medium_ = &medium; }
    [[nodiscard]] bool is_present() const { return medium_ != nullptr; }
    [[nodiscard]] bool is_selected() const;

    void catch_up(tick moment);
    [[nodiscard]] tick busy_until() const { return state_.busy_until; }
    [[nodiscard]] bool interrupts() const { return state_.interrupts; }
    void reset() { state_ = {}; }
    void reset_by_software();

    [[nodiscard]] std::uint8_t status() const;
    void note_status_read() { state_.interrupts = false; }
    [[nodiscard]] std::uint8_t read_register(unsigned number) const { return state_.task_file.at(number); }
    /// Both devices get each write, and the selected one obeys a command.
    void write_register(unsigned number, std::uint8_t value);
    [[nodiscard]] std::optional<std::uint8_t> data_to_read(bool high_lane) const;
    void note_data_read();
    void write_data(std::uint8_t low, std::uint8_t high);

    void visit_state(state_visitor& visitor);

    std::uint64_t blocks_read = 0;
    std::uint64_t blocks_written = 0;

private:
    enum class job : std::uint8_t { none, identify, read, write, verify };
    struct state {
        std::array<std::uint8_t, 8> task_file{0, 1, 1, 1};
        std::uint8_t features = 0;
        bool failed = false, requests_data = false, interrupts = false, moves_bytes = false;
        tick busy_until = never;
        job doing = job::none;
        std::uint32_t sector = 0;
        unsigned left = 0, left_in_block = 0, block = 1, multiple = 0;
        unsigned heads = 16, sectors_per_track = 63;
        std::array<std::uint8_t, disk_medium::sector_size> buffer{};
        unsigned position = 0;
        bool keeps_settings = false; ///< through a reset by software
    };

    void obey(std::uint8_t command);
    [[nodiscard]] bool set_feature();
    void begin_transfer(job kind, unsigned block);
    [[nodiscard]] std::optional<std::uint32_t> addressed_sector() const;
    void show_address();
    void begin_sector();
    void step_buffer();
    void finish(std::uint8_t error = 0);
    void identify();

    tick latency_;
    bool is_device_1_;
    tick now_ = 0;
    disk_medium* medium_ = nullptr;
    state state_;
};

} // namespace vp68k::detail
