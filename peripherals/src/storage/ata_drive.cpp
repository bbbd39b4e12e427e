#include <vp68k/peripherals/ata_drive.hpp>

#include <vp68k/peripherals/serial_line.hpp>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

using namespace ata;

// Status
constexpr unsigned drdy_and_dsc = 0x50;
constexpr unsigned drq = 0x08;
constexpr unsigned err = 0x01;
// Error
constexpr std::uint8_t unc = 0x40;
constexpr std::uint8_t idnf = 0x10;
constexpr std::uint8_t abrt = 0x04;
// Device and head
constexpr unsigned lba = 0x40;
constexpr unsigned device_1 = 0x10;

enum class command_code : std::uint8_t {
    recalibrate = 0x10,
    read_sectors = 0x20,
    write_sectors = 0x30,
    verify_sectors = 0x40,
    seek = 0x70,
    diagnose = 0x90,
    set_geometry = 0x91,
    read_multiple = 0xC4,
    write_multiple = 0xC5,
    set_multiple = 0xC6,
    check_power_mode = 0xE5,
    identify = 0xEC,
    set_features = 0xEF
};

constexpr unsigned longest_block = 16;
constexpr unsigned most_cylinders = 16383;

/// Of those that have several codes.
command_code usual_code_of(std::uint8_t code) {
    const unsigned group = code & 0xF0U;
    return static_cast<command_code>(group == 0x10 || group == 0x70 ? group : code < 0x42 ? code & ~1U : code);
}

/// Standby, idle, sleep and flush, of which an image needs none.
bool has_nothing_to_do(std::uint8_t code) {
    return (code >= 0xE0 && code <= 0xE3) || code == 0xE6 || code == 0xE7;
}

} // namespace

bool ata_drive::is_selected() const {
    return medium_ != nullptr && ((state_.task_file[device_and_head] & device_1) != 0) == is_device_1_;
}

std::uint8_t ata_drive::status() const {
    if (state_.busy_until != never)
        return bsy;
    return static_cast<std::uint8_t>(drdy_and_dsc | bit_if(state_.requests_data, drq) | bit_if(state_.failed, err));
}

void ata_drive::finish(std::uint8_t error) {
    state_.task_file[error_and_features] = error;
    state_.failed = error != 0;
    state_.doing = job::none;
    state_.requests_data = false;
    state_.interrupts = true;
}

std::optional<std::uint32_t> ata_drive::addressed_sector() const {
    const auto& file = state_.task_file;
    const unsigned head = file[device_and_head] & 15U;
    const unsigned cylinder = file[cylinder_high] * 256U + file[cylinder_low];
    if ((file[device_and_head] & lba) != 0)
        return head << 24U | cylinder << 8U | file[sector_number];
    if (head >= state_.heads || file[sector_number] == 0 || file[sector_number] > state_.sectors_per_track)
        return std::nullopt;
    return (cylinder * state_.heads + head) * state_.sectors_per_track + file[sector_number] - 1;
}

void ata_drive::show_address() {
    auto& file = state_.task_file;
    const bool is_linear = (file[device_and_head] & lba) != 0;
    const std::uint32_t sector = state_.sector;
    const unsigned per_track = std::max(state_.sectors_per_track, 1U);
    const unsigned cylinder = is_linear ? sector >> 8U : sector / per_track / state_.heads;
    file[sector_number] = static_cast<std::uint8_t>(is_linear ? sector : sector % per_track + 1);
    file[cylinder_low] = static_cast<std::uint8_t>(cylinder);
    file[cylinder_high] = static_cast<std::uint8_t>(cylinder >> 8U);
    file[device_and_head] =
        (file[device_and_head] & 0xF0U) | ((is_linear ? sector >> 24U : sector / per_track % state_.heads) & 15U);
    file[count] = static_cast<std::uint8_t>(state_.left);
}

void ata_drive::identify() {
    state_.buffer = {};
    const auto set_word = [this](std::size_t index, unsigned value) {
        state_.buffer.at(2 * index) = static_cast<std::uint8_t>(value);
        state_.buffer.at(2 * index + 1) = static_cast<std::uint8_t>(value >> 8U);
    };
    const auto set_text = [this](std::size_t index, std::size_t words, std::string_view text) {
        for (std::size_t place = 0; place < 2 * words; ++place)
            state_.buffer.at(2 * index + (place ^ 1U)) =
                static_cast<std::uint8_t>(place < text.size() ? text[place] : ' ');
    };
    const std::uint32_t total = medium_->sectors();
    const state usual;
    const unsigned per_cylinder = std::max(state_.heads * state_.sectors_per_track, 1U);
    const unsigned cylinders = std::min(total / per_cylinder, 0xFFFFU);
    constexpr unsigned fixed_disk = 0x0040;
    constexpr unsigned has_lba = 0x0200;
    for (const auto& [index, value] : std::initializer_list<std::pair<std::size_t, unsigned>>{
             {0, fixed_disk},
             {1, std::min(total / (usual.heads * usual.sectors_per_track), most_cylinders)},
             {3, usual.heads},
             {6, usual.sectors_per_track},
             {47, 0x8000 | longest_block},
             {49, has_lba},
             {53, 1},
             {54, cylinders},
             {55, state_.heads},
             {56, state_.sectors_per_track},
             {57, cylinders * per_cylinder},
             {58, cylinders * per_cylinder >> 16U},
             {59, 0x100 | state_.multiple},
             {60, total},
             {61, total >> 16U}})
        set_word(index, value);
    set_text(10, 10, is_device_1_ ? "2" : "1");
    set_text(23, 4, "1");
    set_text(27, 20, "vp68k disk");
}

/// Makes the buffer ready for the processor, or ends the command.
void ata_drive::begin_sector() {
    state_.position = 0;
    if (state_.doing == job::identify) {
        identify();
    } else if (state_.left == 0) {
        return finish();
    } else {
        show_address();
        if (state_.sector >= medium_->sectors())
            return finish(idnf);
        if (state_.doing != job::write && !medium_->read(state_.sector, state_.buffer))
            return finish(unc);
        blocks_read += state_.doing != job::write ? 1 : 0;
    }
    state_.requests_data = true;
    if (state_.left_in_block == 0)
        state_.left_in_block = state_.block;
}

void ata_drive::step_buffer() {
    state_.position += state_.moves_bytes ? 1 : 2;
    if (state_.position < state_.buffer.size())
        return;
    state_.requests_data = false;
    if (state_.doing == job::write && !medium_->write(state_.sector, state_.buffer))
        return finish(abrt);
    blocks_written += state_.doing == job::write ? 1 : 0;
    ++state_.sector;
    --state_.left;
    if (state_.doing != job::identify)
        state_.task_file[count] = static_cast<std::uint8_t>(state_.left);
    if (state_.left == 0 && state_.doing != job::write)
        state_.doing = job::none;
    else if (--state_.left_in_block == 0 || state_.left == 0)
        state_.busy_until = now_ + latency_;
    else
        begin_sector();
}

void ata_drive::begin_transfer(job kind, unsigned block) {
    const auto sector = kind == job::identify ? 0 : addressed_sector();
    if (block == 0 || !sector)
        return finish(block == 0 ? abrt : idnf);
    state_.doing = kind;
    state_.sector = *sector;
    state_.left = kind == job::identify ? 1 : (state_.task_file[count] + 255U) % 256 + 1;
    state_.block = block;
    state_.left_in_block = 0;
    if (kind == job::write)
        begin_sector();
    else
        state_.busy_until = now_ + latency_;
}

bool ata_drive::set_feature() {
    constexpr unsigned enable_8_bits = 0x01;
    constexpr unsigned disable_8_bits = 0x81;
    if (state_.features == enable_8_bits || state_.features == disable_8_bits)
        state_.moves_bytes = state_.features == enable_8_bits;
    constexpr unsigned keep_settings = 0x66;
    constexpr unsigned revert_to_defaults = 0xCC;
    if (state_.features == keep_settings || state_.features == revert_to_defaults)
        state_.keeps_settings = state_.features == keep_settings;
    // The others choose the transfer mode and the caches.
    constexpr std::array known{enable_8_bits, disable_8_bits, keep_settings, revert_to_defaults, 0x03U, 0x02U,
                               0x82U,         0x55U,          0xAAU};
    return std::ranges::find(known, state_.features) != known.end();
}

void ata_drive::obey(std::uint8_t command) {
    auto& file = state_.task_file;
    finish();
    state_.interrupts = false;
    switch (usual_code_of(command)) {
    case command_code::read_sectors: return begin_transfer(job::read, 1);
    case command_code::write_sectors: return begin_transfer(job::write, 1);
    case command_code::verify_sectors: return begin_transfer(job::verify, 1);
    case command_code::read_multiple: return begin_transfer(job::read, state_.multiple);
    case command_code::write_multiple: return begin_transfer(job::write, state_.multiple);
    case command_code::identify: return begin_transfer(job::identify, 1);
    case command_code::recalibrate: return finish();
    case command_code::seek:
        return finish(addressed_sector().value_or(medium_->sectors()) < medium_->sectors() ? 0 : idnf);
    case command_code::set_features: return finish(set_feature() ? 0 : abrt);
    case command_code::set_multiple:
        state_.multiple = file[count] <= longest_block ? file[count] : 0;
        return finish(file[count] <= longest_block ? 0 : abrt);
    case command_code::set_geometry:
        state_.heads = (file[device_and_head] & 15U) + 1;
        state_.sectors_per_track = file[count];
        return finish();
    case command_code::check_power_mode: file[count] = 0xFF; return finish();
    case command_code::diagnose:
        finish();
        file = state{}.task_file;
        state_.interrupts = !is_device_1_;
        return;
    }
    finish(has_nothing_to_do(command) ? 0 : abrt);
}

void ata_drive::catch_up(tick moment) {
    now_ = moment;
    if (state_.busy_until > moment)
        return;
    state_.busy_until = never;
    state_.interrupts = true;
    for (begin_sector(); state_.doing == job::verify; begin_sector()) {
        ++state_.sector;
        state_.task_file[count] = static_cast<std::uint8_t>(--state_.left);
    }
}

void ata_drive::reset_by_software() {
    const state before = std::exchange(state_, {});
    if (!before.keeps_settings)
        return;
    state_.keeps_settings = true;
    state_.moves_bytes = before.moves_bytes;
    state_.multiple = before.multiple;
    state_.heads = before.heads;
    state_.sectors_per_track = before.sectors_per_track;
}

std::optional<std::uint8_t> ata_drive::data_to_read(bool high_lane) const {
    if (!state_.requests_data || state_.doing == job::write)
        return std::nullopt;
    return state_.buffer.at(state_.position + (high_lane && !state_.moves_bytes ? 1 : 0));
}

void ata_drive::note_data_read() {
    if (data_to_read(false))
        step_buffer();
}

void ata_drive::write_data(std::uint8_t low, std::uint8_t high) {
    if (!state_.requests_data || state_.doing != job::write)
        return;
    state_.buffer.at(state_.position) = low;
    if (!state_.moves_bytes)
        state_.buffer.at(state_.position + 1) = high;
    step_buffer();
}

void ata_drive::write_register(unsigned number, std::uint8_t value) {
    if (number != status_and_command)
        (number == error_and_features ? state_.features : state_.task_file.at(number)) = value;
    else if (is_selected() || (medium_ != nullptr && usual_code_of(value) == command_code::diagnose))
        obey(value);
    else if (usual_code_of(value) == command_code::diagnose)
        state_.task_file = state{}.task_file;
}

void ata_drive::visit_state(state_visitor& visitor) {
    visitor("task_file features failed requests_data interrupts moves_bytes busy_until doing keeps_settings",
            state_.task_file, state_.features, state_.failed, state_.requests_data, state_.interrupts,
            state_.moves_bytes, state_.busy_until, state_.doing, state_.keeps_settings);
    visitor("sector left left_in_block block multiple heads sectors_per_track buffer position", state_.sector,
            state_.left, state_.left_in_block, state_.block, state_.multiple, state_.heads, state_.sectors_per_track,
            state_.buffer, state_.position);
    visitor.require(state_.doing <= job::verify && (is_present() || state_.doing == job::none) && state_.left <= 256 &&
                    state_.heads - 1 < 16 && state_.sectors_per_track < 256 &&
                    (!state_.requests_data || state_.position + (state_.moves_bytes ? 0 : 1) < state_.buffer.size()));
}

} // namespace vp68k::detail
