#include <vp68k/peripherals/mc6845.hpp>

#include <algorithm>
#include <utility>

namespace vp68k {
namespace {

constexpr unsigned address_register = 0;

enum number : std::uint8_t {
    horizontal_total,
    horizontal_displayed,
    hsync_position,
    sync_width,
    vertical_total,
    vertical_adjust,
    vertical_displayed,
    vsync_position,
    interlace_mode,
    last_scan_line,
    cursor_start,
    cursor_end,
    start_high,
    start_low,
    cursor_high,
    cursor_low,
    light_pen_high,
    light_pen_low,
    register_count
};
constexpr std::array<std::uint8_t, light_pen_high> written_bits{0xFF, 0xFF, 0xFF, 0x0F, 0x7F, 0x1F, 0x7F, 0x7F,
                                                                0x03, 0x1F, 0x7F, 0x1F, 0x3F, 0xFF, 0x3F, 0xFF};
constexpr std::array<const char*, register_count> meanings{"horizontal total",   "horizontal displayed",
                                                           "HSYNC position",     "sync width",
                                                           "vertical total",     "vertical adjust",
                                                           "vertical displayed", "VSYNC position",
                                                           "interlace",          "last scan line",
                                                           "cursor start",       "cursor end",
                                                           "start address",      "",
                                                           "cursor address",     "",
                                                           "light pen",          ""};

constexpr unsigned vsync_lines = 16;
enum class cursor_mode : std::uint8_t { steady, off, blinks_in_16_fields, blinks_in_32_fields };

struct pulse {
    bool is_on = false;
    clock_count changes_in = never;
};

/// Of one that comes in each period.
pulse pulse_at(clock_count position, clock_count start, clock_count length, clock_count period) {
    if (start >= period || length == 0 || length >= period)
        return {start < period && length != 0};
    const clock_count since = (position + period - start) % period;
    return {since < length, (since < length ? length : period) - since};
}

} // namespace

mc6845::mc6845(const sc_core::sc_module_name& name, const clock_domain& character_clock)
    : chip{name, 2}, clock_{character_clock} {
    allow_decoupled_access();
    watch(light_pen);
    watch(reset_n);
    declare_registers();
}

device_type mc6845::type() {
    using enum key_spec::kind;
    return {.name = "mc6845",
            .make = [](const device_context& board) { return make_model<mc6845>(board, board.frequency("clock")); },
            .keys = {key_spec::required("clock", frequency, "2 MHz"), {"characters", memory}, {"font", memory}},
            .default_ending = termination::vpa,
            .interrupts = {}};
}

void mc6845::declare_registers() {
    declare({.name = "AR", .offset = address_register, .value = [this] { return state_.address; }});
    constexpr unsigned addressable = 32;
    for (unsigned number = 0; number < addressable; ++number) {
        register_spec each{.name = std::string{"R"}.append(std::to_string(number)),
                           .offset = address_register + 1,
                           .when = [this, number] { return state_.address == number; }};
        if (number < register_count) {
            each.value = [this, number] { return state_.r.at(number); };
            each.meaning = [number] { return meanings.at(number); };
        }
        declare(std::move(each));
    }
}

unsigned mc6845::line_length() const {
    return state_.r[horizontal_total] + 1U;
}

unsigned mc6845::lines_per_row() const {
    return state_.r[last_scan_line] + 1U;
}

unsigned mc6845::frame_lines() const {
    return (state_.r[vertical_total] + 1U) * lines_per_row() + state_.r[vertical_adjust];
}

void mc6845::catch_up(tick moment) {
    const clock_count clock = clock_.clock_at(moment);
    const clock_count columns = state_.column + (state_.in_reset ? 0 : clock - state_.counted_to);
    const std::uint64_t lines = state_.line + columns / line_length();
    state_.counted_to = clock;
    state_.column = static_cast<unsigned>(columns % line_length());
    state_.line = static_cast<unsigned>(lines % frame_lines());
    state_.frame += lines / frame_lines();
}

/// Reset clears the counters, and leaves the registers.
void mc6845::sense_pins() {
    state_.in_reset = !reset_n.level();
    if (state_.in_reset)
        state_.line = state_.column = 0;
    if (!std::exchange(state_.light_pen_level, light_pen.level()) && state_.light_pen_level && now() != 0) {
        const unsigned address =
            address_in(start_high) + state_.line / lines_per_row() * state_.r[horizontal_displayed] + state_.column;
        state_.r[light_pen_high] = static_cast<std::uint8_t>(address % address_count >> 8U);
        state_.r[light_pen_low] = static_cast<std::uint8_t>(address);
    }
}

std::uint8_t mc6845::peek(unsigned index) const {
    const bool is_readable = state_.address >= cursor_high && state_.address < register_count;
    return index != address_register && is_readable ? state_.r.at(state_.address) : 0;
}

void mc6845::write(unsigned index, std::uint8_t value) {
    if (index == address_register) {
        state_.address = value & 0x1FU;
    } else if (state_.address < written_bits.size()) {
        state_.r.at(state_.address) = value & written_bits.at(state_.address);
        catch_up(now());
    }
}

tick mc6845::update() {
    const clock_count length = line_length();
    const pulse horizontal = pulse_at(state_.column, state_.r[hsync_position], state_.r[sync_width], length);
    const pulse vertical =
        pulse_at(state_.line * length + state_.column, length * state_.r[vsync_position] * lines_per_row(),
                 vsync_lines * length, frame_lines() * length);
    drive(hsync, horizontal.is_on && !state_.in_reset);
    drive(vsync, vertical.is_on && !state_.in_reset);
    const clock_count next =
        std::min(hsync.connected() ? horizontal.changes_in : never, vsync.connected() ? vertical.changes_in : never);
    return next == never || state_.in_reset ? never : clock_.start_of(state_.counted_to + next);
}

mc6845::picture mc6845::picture_now() {
    catch_up(now());
    const auto mode = static_cast<cursor_mode>(state_.r[cursor_start] >> 5U);
    const unsigned fields_on = mode == cursor_mode::blinks_in_16_fields ? 8 : 16;
    const bool shows = mode == cursor_mode::steady || (mode != cursor_mode::off && state_.frame / fields_on % 2 == 0);
    return {state_.r[horizontal_displayed],
            state_.r[vertical_displayed],
            lines_per_row(),
            address_in(start_high),
            shows ? std::optional{address_in(cursor_high)} : std::nullopt,
            state_.r[cursor_start] & 0x1FU,
            state_.r[cursor_end]};
}

void mc6845::visit_state(state_visitor& visitor) {
    visitor("address r counted_to frame line column light_pen_level in_reset", state_.address, state_.r,
            state_.counted_to, state_.frame, state_.line, state_.column, state_.light_pen_level, state_.in_reset);
}

} // namespace vp68k
