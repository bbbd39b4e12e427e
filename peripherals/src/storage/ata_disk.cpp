#include <vp68k/peripherals/ata_disk.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k {
namespace {

using detail::ata_drive;
using namespace detail::ata;

constexpr unsigned alternate_status_and_control = 14;
constexpr unsigned register_count = 16;
// Device control
constexpr unsigned srst = 0x04;
constexpr unsigned nien = 0x02;

constexpr std::uint8_t floating = 0xFF;
constexpr unsigned longest_stride = address_space_of_68000 / 32;

} // namespace

ata_disk::ata_disk(const sc_core::sc_module_name& name, tick latency, unsigned data_bits, unsigned gap)
    : chip{name, register_count * (data_bits / 8 + gap)}, is_wide_{data_bits == 16}, stride_{data_bits / 8 + gap},
      drives_{ata_drive{std::max<tick>(latency, 1), false}, ata_drive{std::max<tick>(latency, 1), true}} {
    allow_decoupled_access();
    for (const auto& [drive, prefix] : {std::pair{&drives_.front(), ""}, {&drives_.back(), "second."}}) {
        declare_counter(std::string{prefix} + "blocks_read", drive->blocks_read);
        declare_counter(std::string{prefix} + "blocks_written", drive->blocks_written);
    }
    watch(reset_n);
    declare_registers();
}

device_type ata_disk::type() {
    const auto make = [](const device_context& board) {
        const bool is_narrow = board.has("width") ? board.number("width") == 0 : board.widths.data_bits == 8;
        // Registers of 16 bits cannot be closer than a word.
        const unsigned stride = is_narrow ? 1 : std::max(board.number("stride"), 2U);
        if (!std::has_single_bit(stride) || stride > longest_stride)
            board.refuse("stride", fmt::format("give a power of two, up to {}", longest_stride));
        made_model made =
            make_model<ata_disk>(board, board.duration("latency"), is_narrow ? 8U : 16U, is_narrow ? 0 : stride - 2);
        made.includes_stride = !is_narrow;
        return made;
    };
    return {.name = "ide",
            .make = make,
            .keys = {{"latency", key_spec::kind::seconds, "100 µs", 1},
                     key_spec::choice("width", "", {"8", "16"}),
                     key_spec::number("stride", "1", ~0U)}};
}

std::string ata_disk::register_name(unsigned offset, direction dir) const {
    return chip::register_name(register_at(offset), dir);
}

/// By their numbers, since each fills its stride with mirrors.
void ata_disk::declare_registers() {
    using enum reached_by;
    const auto add = [this](const char* name, unsigned number, reached_by access, register_spec shown = {}) {
        shown.name = name;
        shown.offset = number;
        shown.access = access;
        declare(std::move(shown));
    };
    add("STATUS", status_and_command, reads,
        {.name = {},
         .value = [this] { return status(); },
         .meaning =
             [this] {
                 return is_empty() ? "no disk"
                                   : names_of_bits(status(), {"BSY", "DRDY", "", "DSC", "DRQ", "", "", "ERR"});
             }});
    add("COMMAND", status_and_command, writes);
    add("DATA", 0, both);
    add("FEATURES", error_and_features, writes);
    unsigned number = error_and_features;
    for (const char* name : {"ERROR", "COUNT", "LBA0", "LBA1", "LBA2", "DEVICE"}) {
        add(name, number, both,
            {.name = {}, .value = [this, number] { return drives_.at(answering()).read_register(number); }});
        ++number;
    }
    add("ALTSTATUS", alternate_status_and_control, reads);
    add("CONTROL", alternate_status_and_control, writes, {.name = {}, .value = [this] { return device_control_; }});
}

std::size_t ata_disk::answering() const {
    return drives_[1].is_selected() || !drives_[0].is_present() ? 1 : 0;
}

std::uint8_t ata_disk::status() const {
    const ata_drive& drive = drives_.at(answering());
    if (!drive.is_selected())
        return 0;
    return (device_control_ & srst) != 0 ? ata_drive::bsy : drive.status();
}

void ata_disk::catch_up(tick moment) {
    for (ata_drive& each : drives_)
        each.catch_up(moment);
}

void ata_disk::sense_pins() {
    if (reset_n.level())
        return;
    for (ata_drive& each : drives_)
        each.reset();
    device_control_ = 0;
}

std::uint8_t ata_disk::peek(unsigned index) const {
    const unsigned number = register_at(index);
    const ata_drive& drive = drives_.at(answering());
    if (number == data)
        return drive.is_selected() ? drive.data_to_read(is_high_lane(index)).value_or(floating) : floating;
    if (is_high_lane(index) || is_empty())
        return number == status_and_command && !is_high_lane(index) ? 0 : floating;
    if (number == status_and_command || number == alternate_status_and_control || status() == ata_drive::bsy)
        return status();
    return number < status_and_command ? drive.read_register(number) : floating;
}

chip::steadiness ata_disk::steadiness_of(unsigned index) {
    return {register_at(index) == status_and_command || register_at(index) == alternate_status_and_control ? never : 0};
}

void ata_disk::after_read(unsigned index) {
    ata_drive& drive = drives_.at(answering());
    if (is_high_lane(index) || !drive.is_selected())
        return;
    if (register_at(index) == status_and_command)
        drive.note_status_read();
    else if (register_at(index) == data)
        drive.note_data_read();
}

void ata_disk::write(unsigned index, std::uint8_t value) {
    const unsigned number = register_at(index);
    if (is_high_lane(index)) {
        high_byte_ = value;
    } else if (number == alternate_status_and_control) {
        if ((value & srst) != 0)
            std::ranges::for_each(drives_, &ata_drive::reset_by_software);
        device_control_ = value;
    } else if (status() == ata_drive::bsy || number > status_and_command) {
        return;
    } else if (number == data) {
        if (ata_drive& drive = drives_.at(answering()); drive.is_selected())
            drive.write_data(value, high_byte_);
    } else if (number == status_and_command && is_empty() && on_misuse) {
        on_misuse("gets a command, but has no disk; give it an image with --disk FILE");
    } else {
        for (ata_drive& each : drives_)
            each.write_register(number, value);
    }
}

tick ata_disk::update() {
    const ata_drive& own = drives_.at(answering());
    drive(irq_n, !own.is_selected() || !own.interrupts() || (device_control_ & nien) != 0);
    return std::min(drives_[0].busy_until(), drives_[1].busy_until());
}

void ata_disk::visit_state(state_visitor& visitor) {
    visitor("drives device_control high_byte", drives_, device_control_, high_byte_);
}

} // namespace vp68k
