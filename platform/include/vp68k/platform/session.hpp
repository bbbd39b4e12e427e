#pragma once

#include <vp68k/platform/board.hpp>
#include <vp68k/platform/checkpoint.hpp>
#include <vp68k/platform/image.hpp>
#include <vp68k/platform/stop.hpp>

#include <iostream>
#include <variant>

namespace vp68k {

namespace detail {
class run_control;
struct run_goal;
class serial_link;
class session_parts;
} // namespace detail

struct session_options {
    /// In clocks of the first processor, from power-on.
    clock_count until = never;
    std::string console_input = {};
    // Either may be null.
    std::ostream* console_output = &std::cout;
    std::ostream* crash_reports = &std::cerr; ///< and all else that the tools have to say
    /// For session::save() and session::statistics(). It costs a little speed.
    bool can_be_saved = false;
    /// Simulated time then passes no faster than the wall clock's.
    bool realtime = false;
    /// The run ends soon after this gives true.
    std::function<bool()> interrupted = {};
};

// NOLINTBEGIN(google-explicit-constructor)
/// Clocks of the first processor, an sc_time, or such as "1ms".
struct time_spec {
    time_spec(std::integral auto clocks) : value{static_cast<clock_count>(clocks)} {}
    time_spec(const sc_core::sc_time& time) : value{time} {}
    time_spec(std::string text) : value{std::move(text)} {}
    time_spec(const char* text) : value{std::string{text}} {}

    std::variant<clock_count, sc_core::sc_time, std::string> value;
};

/// An address, or such as "main" or "table+4".
struct address_spec {
    address_spec(std::integral auto address) : text{std::to_string(address)} {}
    address_spec(std::string name) : text{std::move(name)} {}
    address_spec(const char* name) : text{name} {}

    std::string text;
};
// NOLINTEND(google-explicit-constructor)

/// A run that can be paused, looked into, changed and resumed. Pausing and looking change no result. A process can have
/// one. Its functions throw input_error for a name, a place or a file that is wrong. docs/sessions.md has more.
class session {
public:
    /// Loads the firmware. The files are named as for `vp68k run`.
    session(board& target, const std::vector<std::string>& firmware, const session_options& options = {});
    session(board& target, std::vector<image> firmware, const session_options& options = {});
    session(board& target, std::initializer_list<std::string> firmware, const session_options& options = {})
        : session{target, std::vector<std::string>{firmware}, options} {}
    /// The board goes on from where it was saved.
    session(board& target, const checkpoint& saved, const session_options& options = {});
    /// For a processor on a foreign bus. The firmware is read for its symbols, and is yours to load.
    session(m68000& cpu, const std::vector<memory_range>& memories, const std::vector<std::string>& firmware,
            const session_options& options = {});
    /// Calls finish(), if the simulation has begun and no exception is on its way.
    ~session();
    session(const session&) = delete;
    session& operator=(const session&) = delete;

    // Each of these also returns at a breakpoint, at a watchpoint, or when the board can do no more.
    stop_info run();
    /// To the first processor's first boundary between instructions from then on.
    stop_info run_for(const time_spec& time);
    stop_info run_until(const time_spec& since_power_on);
    /// The instruction there has not begun.
    stop_info run_to(const address_spec& instruction, const time_spec& within = never);
    /// Such as "timer.o1", or the port "pia.pa". If they have those levels now, no time passes.
    stop_info run_to_pin(std::string_view pins, unsigned levels, const time_spec& within = never);
    /// It looks at what has come since the last text that it found.
    stop_info run_to_output(std::string_view text, const time_spec& within = never);
    stop_info step(std::uint64_t instructions = 1);
    /// From a hook or a model: the run returns.
    void pause();

    /// Ends the simulation, completes the tools' files, and gives the exit status that `vp68k run` would.
    int finish();
    /// Runs until the board can do no more, and then finishes.
    int run_to_end();

    // What follows is of the first processor and of the console, until another is selected.
    void select_processor(std::string_view name);
    void select_line(std::string_view name);

    [[nodiscard]] board& target() const;
    /// Of the first processor, since power-on.
    [[nodiscard]] clock_count clocks() const;
    [[nodiscard]] bus_address address_of(const address_spec& where) const;
    /// With no side effects.
    std::vector<std::uint8_t> read(const address_spec& first, std::size_t count);
    /// Into RAM or ROM, or into a chip with all the side effects.
    void write(const address_spec& first, std::span<const std::uint8_t> bytes);
    void write(const address_spec& first, std::initializer_list<std::uint8_t> bytes) {
        write(first, {bytes.begin(), bytes.size()});
    }
    /// d0 to d7, a0 to a7, sr, pc, usp and ssp, a 68010's vbr, sfc and dfc, a 68020's msp, cacr and caar, and a 68881's
    /// fpcr, fpsr and fpiar.
    std::vector<std::pair<std::string_view, std::uint32_t>> registers();
    std::uint32_t get_register(std::string_view name);
    /// In mid-instruction, it takes effect before the next.
    void set_register(std::string_view name, std::uint32_t value);
    /// FP0 to FP7, by their numbers.
    fp_register get_fp_register(unsigned number);
    void set_fp_register(unsigned number, const fp_register& value);
    std::vector<register_view> chip_registers(std::string_view chip);

    /// A pin that the board has not wired can be used only if it has been named before the simulation, here or
    /// elsewhere.
    void tap(std::string_view pins);
    unsigned levels(std::string_view pins);
    /// Pulls those low whose bits are 0, and lets go of the others.
    void drive(std::string_view pins, unsigned levels);
    void type(std::string_view text);
    void press(std::string_view button);
    /// What the line has sent since the last call.
    std::string take_output();
    /// Holds the pin `PROCESSOR.irqLEVEL` low until the processor takes that autovector.
    void interrupt(interrupt_level level);
    /// The next bus cycle to any of those bytes ends in a bus error.
    void inject_bus_error(const address_spec& first, std::uint32_t size = 1);
    /// As by its button, when the board next runs.
    void reset();

    // With a hook, the run goes on.
    stop_point add_breakpoint(const address_spec& instruction, stop_hook action = {});
    /// It stops after the instruction that has made the cycle, or that was under way when another master did.
    stop_point add_watchpoint(const address_spec& first, std::uint32_t size, watch_kind kind = watch_kind::writes,
                              stop_hook action = {});
    /// For each change of the pins.
    stop_point add_pin_hook(std::string_view pins, stop_hook action);
    void remove(stop_point point);

    /// If a model is busy, the board first runs until it is not.
    void save(const std::string& path);
    /// So far, as `--stats` writes them. It needs `can_be_saved`, or attach_statistics().
    std::string statistics();

    /// For a change to a model of your own: the action runs in a process, and the board then settles.
    void change(const std::function<void()>& action);

    // Not for users.
    [[nodiscard]] tick ticks_in(const time_spec& time) const;
    [[nodiscard]] std::size_t selected_processor() const { return processor_; }
    detail::session_parts& parts() { return *parts_; }
    /// Begins the simulation, with no time passing.
    void start();

private:
    void configure(const session_options& options);
    stop_info run(detail::run_goal goal, const time_spec& within);
    [[nodiscard]] detail::serial_link& line() const;

    std::unique_ptr<board> own_board_;
    std::unique_ptr<detail::session_parts> parts_;
    detail::run_control* control_ = nullptr;
    std::size_t processor_ = 0;
    detail::serial_link* line_ = nullptr;
    std::optional<int> status_;
    int exceptions_at_start_ = std::uncaught_exceptions();
};

/// Loads the firmware, starts the simulation, and returns once the board can do no more, with the exit status that
/// `vp68k run` would give. The files are named as for that command. It leaves the terminal and signals alone.
/// The simulation cannot be continued afterwards. Throws input_error.
int run_to_end(board& target, const std::vector<std::string>& firmware, const session_options& options = {});

/// Nothing if the host has ended the run.
std::optional<int> exit_status_of(const board& target, const run_result& result);

namespace exit_status {
inline constexpr int success = 0;
inline constexpr int test_failed = 123;
inline constexpr int limit_reached = 124;
inline constexpr int refused = 125;
inline constexpr int cannot_continue = 126;
inline constexpr int largest = 255;
} // namespace exit_status

} // namespace vp68k
