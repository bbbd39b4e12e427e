#pragma once

#include <functional>
#include <string>
#include <vector>

namespace vp68k::detail {

/// Something that has gone wrong in the firmware: a sentence, and labelled details.
struct report {
    struct detail {
        std::string_view label;
        std::vector<std::string> lines;
    };

    std::size_t processor = 0;
    std::string headline;
    unsigned vector = 0; ///< of the exception that it tells of, if any
    std::vector<detail> details = {};
    bool is_crash = false; ///< and not a warning, nor what follows from an earlier crash

    /// Leaves out empty lines, and the label if that is all of them.
    void add(std::string_view label, std::vector<std::string> lines);
    /// Each line ends in a newline, and has no other control character.
    [[nodiscard]] std::string text() const;
};

using report_sink = std::function<void(const report&)>;

} // namespace vp68k::detail
