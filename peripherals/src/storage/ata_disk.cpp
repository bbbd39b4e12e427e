#include <vp68k/peripherals/ata_disk.hpp>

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

} // namespace

ata_disk::ata_disk(const sc_core::sc_module_name& name, tick latency, unsigned data_bits, unsigned gap)
    : chip{name, register_count * (data_bits / 8 + gap)}, is_wide_{data_bits == 16}, stride_{data_bits / 8 + gap},
      drives_{ata_drive{std::max<tick>(latency, 1), false}, ata_drive{std::max<tick>(latency, 1), true}} {
    allow_decoupled_access();
    watch(reset_n);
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

std::string ata_disk::register_name(unsigned offset, direction dir) const {
    const bool reads = dir == direction::read;
    const std::array names{"DATA",   reads ? "ERROR" : "FEATURES", "COUNT", "LBA0", "LBA1", "LBA2",
                           "DEVICE", reads ? "STATUS" : "COMMAND"};
    if (register_at(offset) == alternate_status_and_control)
        return reads ? "ALTSTATUS" : "CONTROL";
    return register_at(offset) < names.size() ? names.at(register_at(offset)) : "";
}

std::vector<register_view> ata_disk::registers() {
    catch_up(now());
    std::vector<register_view> all{
        {"STATUS", status(), 1,
         !is_empty() ? names_of_bits(status(), {"BSY", "DRDY", "", "DSC", "DRQ", "", "", "ERR"}) : "no disk"}};
    for (unsigned number = error_and_features; number < status_and_command; ++number)
        all.push_back(
            {register_name(stride_ * number, direction::read), drives_.at(answering()).read_register(number)});
    all.push_back({"CONTROL", device_control_});
    return all;
}

} // namespace vp68k
