// The device, its time, and what ends a run. The tasks for text and for files are beside this.

#include <vp68k/peripherals/sim68k.hpp>

#include <vp68k/interconnect/host_call_port.hpp>

#include <algorithm>

namespace vp68k {
namespace {

namespace port = host_call_port;

constexpr std::uint32_t seconds_in_a_day = 24 * 60 * 60;
constexpr std::uint16_t status_cannot_continue = 126;
constexpr std::uint16_t longest_pause = 0xFFFE;

std::string describe_missing_task(unsigned task) {
    static constexpr std::array sound{"play a file", "load a file",      "play from memory",   "play a file",
                                      "load a file", "play from memory", "control the player", "control the player"};
    static constexpr std::array graphics{"set the pen's colour",
                                         "set the fill colour",
                                         "draw a pixel",
                                         "read a pixel",
                                         "draw a line",
                                         "draw a line to",
                                         "move to",
                                         "draw a rectangle",
                                         "draw an ellipse",
                                         "flood fill",
                                         "draw an open rectangle",
                                         "draw an open ellipse",
                                         "set the drawing mode",
                                         "set the pen's width",
                                         "repaint",
                                         "draw text",
                                         "read the pen's position"};
    if (task - 70 < sound.size())
        return std::string{"sound: "} + sound.at(task - 70);
    if (task - 80 < graphics.size())
        return std::string{"graphics: "} + graphics.at(task - 80);
    return task == 10                   ? "the printer"
           : task == 32                 ? "the hardware window"
           : task >= 40 && task <= 43   ? "a serial port"
           : task == 58                 ? "a file dialog"
           : task == 60 || task == 61   ? "the mouse"
           : task == 62                 ? "the keyboard's interrupt"
           : task >= 100 && task <= 107 ? "the network"
                                        : "";
}

} // namespace

sim68k::sim68k(const sc_core::sc_module_name& name, const clock_domain& clock, exit_handler on_exit,
               std::uint32_t time_of_day)
    : chip{name, port::size}, clock_{clock}, on_exit_{std::move(on_exit)}, time_of_day_{time_of_day} {
    const auto declare_long = [this](std::string own_name, bus_address offset, std::uint32_t& storage) {
        declare({.name = std::move(own_name),
                 .offset = offset,
                 .bytes = 4,
                 .value = [&storage] { return storage; },
                 .on_write = [&storage](std::uint32_t value) { storage = value; }});
    };
    declare({.name = "SSP", .offset = port::ssp, .bytes = 4, .value = [] { return 0x1000000U; }});
    declare({.name = "START", .offset = port::start, .bytes = 4, .value = [this] { return entry_; }});
    declare({.name = "USP", .offset = port::usp, .bytes = 4, .value = [] { return 0xFF0000U; }});
    declare_long("PC", port::pc, pc_);
    declare_long("A1", port::a1, a1_);
    for (unsigned number = 0; number < port::data_registers; ++number)
        declare_long("D" + std::to_string(number), port::d0 + 4 * number, d_.at(number));
    declare({.name = "CALL",
             .offset = port::call,
             .bytes = 2,
             .value = [this] { return answer_; },
             .on_write =
                 [this](std::uint32_t opcode) {
                     answer_ = services_ == nullptr          ? port::refused
                               : opcode == port::halt_opcode ? serve_halt()
                                                             : serve_trap();
                 }});
}

device_type sim68k::type() {
    const auto make = [](const device_context& board) {
        const auto time = static_cast<std::int64_t>(board.values.at("time")) % seconds_in_a_day + seconds_in_a_day;
        return make_model<sim68k>(board, board.clock, board.exit, static_cast<std::uint32_t>(time % seconds_in_a_day));
    };
    return {.name = "sim68k",
            .make = make,
            .keys = {{"time", key_spec::kind::date, "2000-01-01 12:00:00"}, "host"},
            .interrupts = {}};
}

void sim68k::set_program(bus_address entry, address_ranges loaded) {
    entry_ = entry;
    loaded_ = std::move(loaded);
}

/// Empty memory reads as SIMHALT too. A program may run off its end into that, but a jump there is a crash.
sim68k::answer sim68k::serve_halt() {
    const bus_address address = pc_ % address_space_of_68000;
    if (std::ranges::none_of(loaded_,
                             [&](const auto& each) { return each.first <= address && address <= each.second + 1; }))
        return port::refused;
    end_program();
    return longest_pause;
}

sim68k::answer sim68k::end_run(const std::string& problem) {
    if (on_misuse)
        on_misuse(problem);
    on_exit_(status_cannot_continue);
    return longest_pause;
}

sim68k::answer sim68k::serve_trap() {
    const unsigned task = d_[0] & 0xFFU;
    if (const auto served = serve_input(task))
        return *served;
    if (serve_output(task) || serve_window(task) || serve_files(task))
        return port::done;
    if (const auto served = serve_environment(task))
        return *served;
    const std::string subject = describe_missing_task(task);
    const std::string named = "task " + std::to_string(task) + " of TRAP #15";
    return end_run(subject.empty() ? "has no " + named + "; put the task's number into D0 before each trap"
                                   : "does not serve " + named + " (" + subject +
                                         "); it has the tasks for text, numbers, keys, time and files");
}

tick sim68k::hundredth() const {
    return sc_core::sc_time{10, sc_core::SC_MS}.value();
}

std::optional<sim68k::answer> sim68k::serve_environment(unsigned task) {
    constexpr std::uint32_t version_5_16_1 = 0x051001;
    const clock_count clocks = clock_.clock_at(now());
    switch (task) {
    case 8:
        d_[1] = static_cast<std::uint32_t>((time_of_day_ * tick{100} + now() / hundredth()) % (seconds_in_a_day * 100));
        break;
    case 9: end_program(); return longest_pause;
    case 23:
        if (delay_ends_ == never)
            delay_ends_ = now() + std::min<tick>(d_[1], (never - 1 - now()) / hundredth()) * hundredth();
        if (now() < delay_ends_)
            return std::clamp<clock_count>(clock_.clock_at(delay_ends_) - clocks, 2, longest_pause) / 2 * 2;
        delay_ends_ = never;
        break;
    case 30: counted_from_ = clocks; break;
    case 31:
        d_[1] = (clocks - counted_from_) >> 32U == 0 ? static_cast<std::uint32_t>(clocks - counted_from_) : 0;
        break;
    case 32: // 5 turns exceptions on, which they always are
        if ((d_[1] & 0xFFU) != 4 && (d_[1] & 0xFFU) != 5)
            return std::nullopt;
        d_[1] = (d_[1] & 0xFFU) == 4 ? version_5_16_1 : d_[1];
        break;
    default: return std::nullopt;
    }
    return port::done;
}

void sim68k::visit_state(state_visitor& visitor) {
    visitor("entry loaded pc a1 d answer window line", entry_, loaded_, pc_, a1_, d_, answer_, window_, line_);
    visitor("echoes feeds_line follows_return waits_for_key last_key key_is_down_until delay_ends counted_from",
            echoes_, feeds_line_, follows_return_, waits_for_key_, last_key_, key_is_down_until_, delay_ends_,
            counted_from_);
}

} // namespace vp68k
