#pragma once

#include "source/line_reader.hpp"

namespace vp68k::assembly {

/// The errors and warnings of one pass.
class diagnostics {
public:
    enum class severity : bool { warning, error };
    /// A line that is remembered, to be blamed later.
    struct place {
        std::uint32_t file = 0;
        std::uint32_t line = 0;
    };
    static constexpr std::size_t most_shown = 50;

    explicit diagnostics(const source_files& files) : files_{files} {}

    /// In the reader's current line. A second error there would only follow from the first, and is dropped.
    void add(severity kind, const line_reader& lines, const char* at, std::string_view problem);
    void add(severity kind, place where, std::string_view problem);
    void begin_line() { line_has_error_ = false; }

    [[nodiscard]] std::size_t errors() const { return errors_; }
    [[nodiscard]] bool line_has_error() const { return line_has_error_; }
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
    bool wants_warnings = true;
    /// Throws assembly_error if there is any error.
    void conclude() const;

private:
    bool record(severity kind, const std::string& where, std::string_view problem);

    const source_files& files_;
    std::string report_;
    std::vector<std::string> warnings_;
    std::size_t errors_ = 0;
    bool line_has_error_ = false;
    std::string first_place_;
    std::string first_problem_;
};

} // namespace vp68k::assembly
