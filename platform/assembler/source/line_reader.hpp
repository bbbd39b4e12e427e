#pragma once

#include "source_files.hpp"

#include <optional>

namespace vp68k::assembly {

/// Ends the assembly at once.
struct limit_exceeded {
    std::string problem;
};

/// Gives the lines of the source, with those of the files, macros and repetitions that it calls for in their places.
class line_reader {
public:
    /// Lines that are kept for later.
    struct body {
        std::string_view text;
        std::uint32_t file = 0;
        std::uint32_t line_before = 0;
    };
    struct frame {
        enum class kind : std::uint8_t { file, macro, repetition, generated };

        kind what = kind::file;
        body lines = {};
        std::string name = {};                   ///< of a macro
        std::vector<std::string> arguments = {}; ///< of a macro, the size code first
        std::uint32_t rounds = 1;                ///< that are left
        std::string_view rest = {};
        std::uint32_t line = 0;
        std::uint32_t serial = 0;
        std::string generated = {};
    };
    static constexpr std::size_t deepest_nesting = 64;
    static constexpr std::size_t most_lines = 2'000'000;

    explicit line_reader(const source_files& files);

    /// It lasts until the next call. Nothing at the end of the source.
    std::optional<std::string_view> next();
    /// The next line of the innermost frame, with no arguments put in. Nothing at the end of that.
    std::optional<std::string_view> next_as_written();
    /// From the next line to the end of the innermost frame.
    [[nodiscard]] body remainder() const;
    [[nodiscard]] std::string_view current() const { return current_; }

    void enter(frame entered);
    /// They count as the current line.
    void generate(std::string lines);
    void leave_macro();

    [[nodiscard]] const std::deque<frame>& frames() const { return frames_; }
    /// Null outside any, and in a file that one includes.
    [[nodiscard]] const frame* macro() const;
    /// The line that a debugger shows: the outermost call of a macro, or else the line itself.
    [[nodiscard]] const frame& visible_frame() const;
    [[nodiscard]] bool is_expanding() const { return macro() != nullptr; }
    [[nodiscard]] bool is_generating() const { return frames_.back().what == frame::kind::generated; }
    /// Of the expansion of a macro that is under way, or 0.
    [[nodiscard]] std::uint32_t expansion() const { return is_expanding() ? macro()->serial : 0; }

private:
    void count(std::size_t bytes);
    std::string_view with_arguments(std::string_view line, const frame& call);

    std::deque<frame> frames_;
    std::string expanded_;
    std::string_view current_;
    std::size_t lines_read_ = 0;
    std::size_t bytes_read_ = 0;
    std::uint32_t serial_ = 0;
};

} // namespace vp68k::assembly
