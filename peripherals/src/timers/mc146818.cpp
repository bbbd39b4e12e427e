#include <vp68k/peripherals/mc146818.hpp>

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace vp68k {
namespace {

enum location : std::uint8_t {
    seconds,
    seconds_alarm,
    minutes,
    minutes_alarm,
    hours,
    hours_alarm,
    day_of_week,
    date,
    month,
    year,
    register_a,
    register_b,
    register_c,
    register_d,
};
constexpr auto location_names =
    std::to_array<std::string_view>({"SECONDS", "SECONDS_ALARM", "MINUTES", "MINUTES_ALARM", "HOURS", "HOURS_ALARM",
                                     "DAY", "DATE", "MONTH", "YEAR", "A", "B", "C", "D"});

// Register A
constexpr unsigned uip = 0x80;
// Register B
constexpr unsigned set = 0x80;
constexpr unsigned pie = 0x40;
constexpr unsigned aie = 0x20;
constexpr unsigned uie = 0x10;
constexpr unsigned sqwe = 0x08;
constexpr unsigned dm = 0x04;
constexpr unsigned has_24_hours = 0x02;
constexpr unsigned dse = 0x01;
// Register C
constexpr unsigned irqf = 0x80;
constexpr unsigned pf = pie;
constexpr unsigned af = aie;
constexpr unsigned uf = uie;
// Register D
constexpr unsigned vrt = 0x80;

constexpr unsigned pm = 0x80;
constexpr unsigned dont_care = 0xC0;

constexpr std::uint64_t phases_in_a_second = 65'536;
constexpr std::uint64_t uip_rises = phases_in_a_second / 2;
constexpr std::uint64_t time_before_update = 16; ///< 244 µs
constexpr auto time_base_bits = std::to_array({22, 20, 15});

std::uint8_t without(std::uint8_t value, unsigned bits) {
    return static_cast<std::uint8_t>(value & ~bits);
}

/// How many of the phases up to that one are `within` more than a multiple of `every`.
std::uint64_t occurrences(std::uint64_t phase, std::uint64_t within, std::uint64_t every) {
    return (phase + every - within) / every;
}

} // namespace

mc146818::mc146818(const sc_core::sc_module_name& name, std::chrono::sys_seconds start, addressing kind,
                   time_base crystal)
    : chip{name, kind == addressing::latched ? 2U : 64U}, addressing_{kind}, crystal_{crystal} {
    allow_decoupled_access();
    watch(reset_n);
    declare_registers();
    bytes_[register_a] = static_cast<std::uint8_t>(static_cast<unsigned>(crystal) << 4U);
    bytes_[register_b] = has_24_hours;
    bytes_[register_d] = vrt;
    phase_ = origin_phase_ = uip_rises + update_length();

    const auto day = std::chrono::floor<std::chrono::days>(start);
    const std::chrono::year_month_day calendar{day};
    const auto since_midnight = static_cast<unsigned>((start - day).count());
    set_number(seconds, since_midnight % 60);
    set_number(minutes, since_midnight / 60 % 60);
    set_number(hours, since_midnight / 3600);
    set_number(day_of_week, std::chrono::weekday{day}.c_encoding() + 1);
    set_number(date, unsigned{calendar.day()});
    set_number(month, unsigned{calendar.month()});
    set_number(year, static_cast<unsigned>(int{calendar.year()}) % 100);
}

device_type mc146818::type() {
    const auto make = [](const device_context& board) {
        const std::chrono::sys_seconds start{std::chrono::seconds{static_cast<std::int64_t>(board.values.at("time"))}};
        const double hertz = board.frequency("clock").hertz();
        const auto* base =
            std::ranges::find_if(time_base_bits, [&](int bits) { return std::abs(hertz - (1 << bits)) < 1; });
        if (base == time_base_bits.end())
            board.refuse("clock", R"(give "32.768 kHz", "1.048576 MHz" or "4.194304 MHz")");
        return make_model<mc146818>(board, start, static_cast<addressing>(board.number("addressing")),
                                    static_cast<time_base>(base - time_base_bits.begin()));
    };
    return {.name = "mc146818",
            .make = make,
            .keys = {{"time", key_spec::kind::date, "2000-01-01 00:00:00"},
                     key_spec::choice("addressing", "latched", {"latched", "direct"}),
                     key_spec::frequency("clock", "32.768 kHz")},
            .interrupts = {{"irq", "irq", true}}};
}

void mc146818::declare_registers() {
    for (unsigned each = 0; each < location_names.size(); ++each) {
        register_spec shown{.name = std::string{location_names.at(each)},
                            .value = [this, each] { return value_at(each); }};
        if (each == register_b)
            shown.bits = {"SET", "PIE", "AIE", "UIE", "SQWE", "DM", "24", "DSE"};
        else if (each == register_c)
            shown.bits = {"IRQF", "PF", "AF", "UF"};
        declare(std::move(shown));
    }
}

std::optional<unsigned> mc146818::location_at(unsigned index) const {
    if (addressing_ == addressing::direct)
        return index;
    return index == 1 ? std::optional<unsigned>{latched_address_ % bytes_.size()} : std::nullopt;
}

std::string mc146818::register_name(unsigned offset, direction /*dir*/) const {
    const auto reached = location_at(offset);
    return !reached                  ? "ADDRESS"
           : *reached < first_of_ram ? std::string{location_names.at(*reached)}
                                     : fmt::format("RAM{}", *reached);
}

unsigned mc146818::divider() const {
    return bytes_[register_a] >> 4U & 7U;
}

bool mc146818::is_running() const {
    return divider() < time_base_bits.size();
}

bool mc146818::updates() const {
    return is_running() && (bytes_[register_b] & set) == 0;
}

/// With a divider that is meant for another crystal, that is not a real second.
tick mc146818::second() const {
    const int ratio = time_base_bits.at(divider()) - time_base_bits.at(static_cast<std::size_t>(crystal_));
    return sc_core::sc_time{std::ldexp(1.0, ratio), sc_core::SC_SEC}.value();
}

/// From the rise of UIP.
mc146818::phase mc146818::update_length() const {
    return time_before_update + (divider() == static_cast<unsigned>(time_base::hz_32768) ? 130 : 16);
}

/// Of the square wave and the periodic flag, or 0.
mc146818::phase mc146818::period() const {
    const unsigned rate = bytes_[register_a] & 0xFU;
    const bool lacks_tap = rate <= 2 && divider() == static_cast<unsigned>(time_base::hz_32768);
    return rate == 0 || !is_running() ? 0 : phase{1} << (lacks_tap ? rate + 7 : rate);
}

tick mc146818::next_time_of(phase within, phase every) const {
    const phase ahead = occurrences(phase_, within, every) * every + within - origin_phase_;
    return origin_ + ahead / phases_in_a_second * second() +
           (ahead % phases_in_a_second * second() + phases_in_a_second - 1) / phases_in_a_second;
}

tick mc146818::next_update_end() const {
    return updates() ? next_time_of(uip_rises + update_length(), phases_in_a_second) : never;
}

/// UIP rises midway between two of them.
tick mc146818::next_periodic_flag() const {
    return period() != 0 ? next_time_of(period() / 2, period()) : never;
}

void mc146818::catch_up(tick moment) {
    if (!is_running() || moment < origin_)
        return;
    const tick passed = moment - origin_;
    const phase reached =
        origin_phase_ + passed / second() * phases_in_a_second + passed % second() * phases_in_a_second / second();
    const auto times_passed = [&](phase within, phase every) {
        return reached > phase_ ? occurrences(reached, within, every) - occurrences(phase_, within, every) : 0;
    };
    if (period() != 0 && times_passed(period() / 2, period()) != 0)
        bytes_[register_c] |= pf;
    for (auto left = updates() ? times_passed(uip_rises + update_length(), phases_in_a_second) : 0; left != 0; --left)
        add_second();
    phase_ = std::max(phase_, reached);
    if (is_in_reset_)
        bytes_[register_c] = 0;
}

unsigned mc146818::number_at(unsigned location) const {
    const unsigned value = bytes_.at(location);
    return (bytes_[register_b] & dm) != 0 ? value : value / 16 * 10 + value % 16;
}

void mc146818::set_number(unsigned location, unsigned number) {
    bytes_.at(location) =
        static_cast<std::uint8_t>((bytes_[register_b] & dm) != 0 ? number : number / 10 * 16 + number % 10);
}

/// True if it carries.
bool mc146818::count(unsigned location, unsigned lowest, unsigned highest) {
    const bool carries = number_at(location) >= highest;
    set_number(location, carries ? lowest : number_at(location) + 1);
    return carries;
}

bool mc146818::count_hour() {
    const bool is_in_last_week = number_at(date) + 7 > (number_at(month) == 4 ? 30 : 31);
    if ((bytes_[register_b] & dse) != 0 && bytes_[hours] == 1 && bytes_[day_of_week] == 1 && is_in_last_week) {
        if (number_at(month) == 4)
            bytes_[hours] = 2;
        else if (number_at(month) == 10 && !std::exchange(has_gone_back_, true))
            return false;
    }
    has_gone_back_ = false;
    if ((bytes_[register_b] & has_24_hours) != 0)
        return count(hours, 0, 23);
    unsigned half = bytes_[hours] & pm;
    bytes_[hours] = without(bytes_[hours], pm);
    count(hours, 1, 12);
    const bool changes_half = number_at(hours) == 12;
    half ^= changes_half ? pm : 0;
    bytes_[hours] |= static_cast<std::uint8_t>(half);
    return changes_half && half == 0;
}

void mc146818::add_second() {
    if (count(seconds, 0, 59) && count(minutes, 0, 59) && count_hour()) {
        const std::chrono::year_month_day_last last{std::chrono::year{2000 + static_cast<int>(number_at(year) % 4)} /
                                                    std::chrono::month{std::clamp(number_at(month), 1U, 12U)} /
                                                    std::chrono::last};
        count(day_of_week, 1, 7);
        if (count(date, 1, unsigned{last.day()}) && count(month, 1, 12))
            count(year, 0, 99);
    }
    const auto matches = [this](unsigned location) {
        return bytes_.at(location + 1) >= dont_care || bytes_.at(location + 1) == bytes_.at(location);
    };
    bytes_[register_c] |=
        static_cast<std::uint8_t>(uf | bit_if(matches(seconds) && matches(minutes) && matches(hours), af));
}

void mc146818::sense_pins() {
    is_in_reset_ = !reset_n.level();
    if (!is_in_reset_)
        return;
    bytes_[register_b] = without(bytes_[register_b], pie | aie | uie | sqwe);
    bytes_[register_c] = 0;
}

std::uint8_t mc146818::value_at(unsigned location) const {
    unsigned value = bytes_.at(location);
    if (location == register_a && updates() && phase_ % phases_in_a_second - uip_rises < update_length())
        value |= uip;
    if (location == register_c && (value & bytes_[register_b]) != 0)
        value |= irqf;
    return static_cast<std::uint8_t>(value);
}

/// During an update, the time is off the bus.
std::uint8_t mc146818::peek(unsigned index) const {
    const auto reached = location_at(index);
    const bool is_updating = updates() && phase_ % phases_in_a_second - uip_rises - time_before_update <
                                              update_length() - time_before_update;
    return !reached || (*reached < register_a && is_updating) ? 0xFF : value_at(*reached);
}

void mc146818::after_read(unsigned index) {
    if (location_at(index) == register_c)
        bytes_[register_c] = 0;
}

chip::steadiness mc146818::steadiness_of(unsigned index) {
    if (location_at(index) == register_c)
        return {bytes_[register_c] != 0 ? 0 : std::min(next_update_end(), next_periodic_flag())};
    if (!updates())
        return {never};
    return {std::min({next_time_of(uip_rises, phases_in_a_second),
                      next_time_of(uip_rises + time_before_update, phases_in_a_second), next_update_end()})};
}

void mc146818::write_divider(std::uint8_t value) {
    const unsigned before = divider();
    bytes_[register_a] = without(value, uip);
    if (divider() == before)
        return;
    origin_ = now();
    phase_ = origin_phase_ = is_running() ? phase_ % phases_in_a_second : 0;
}

void mc146818::write(unsigned index, std::uint8_t value) {
    const auto reached = location_at(index);
    if (!reached) {
        latched_address_ = value;
    } else if (*reached == register_a) {
        write_divider(value);
    } else if (*reached == register_b) {
        const bool stops = (value & ~bytes_[register_b] & set) != 0;
        bytes_[register_b] = stops ? without(value, uie) : value;
        sense_pins();
    } else if (*reached < register_a) {
        bytes_.at(*reached) = *reached == seconds ? value & 0x7FU : value;
    } else if (*reached >= first_of_ram && std::exchange(bytes_.at(*reached), value) != value) {
        on_stored(*reached - first_of_ram, 1);
    }
}

tick mc146818::update() {
    const bool has_wave = (bytes_[register_b] & sqwe) != 0 && period() != 0;
    drive(irq_n, (value_at(register_c) & irqf) == 0);
    drive(sqw, has_wave && phase_ % period() >= period() / 2);
    const unsigned awaited = bytes_[register_b] & ~bytes_[register_c];
    return std::min({(awaited & pf) != 0 ? next_periodic_flag() : never,
                     (awaited & (af | uf)) != 0 ? next_update_end() : never,
                     has_wave && sqw.connected() ? next_time_of(0, period() / 2) : never});
}

void mc146818::visit_state(state_visitor& visitor) {
    visitor("bytes latched_address origin origin_phase phase has_gone_back is_in_reset", bytes_, latched_address_,
            origin_, origin_phase_, phase_, has_gone_back_, is_in_reset_);
    visitor.require(origin_ <= now() && origin_phase_ < phases_in_a_second && phase_ >= origin_phase_);
    // Or it would have a great many seconds to add, or its next one in the past.
    if (is_running())
        visitor.require((phase_ - origin_phase_) / phases_in_a_second == (now() - origin_) / second());
}

} // namespace vp68k
