#pragma once

// What the fuzzer feeds. Each target takes any bytes, and either accepts them or throws input_error.

#include <span>
#include <string>
#include <vector>

namespace vp68k::test {

struct fuzz_target {
    std::string_view name;
    void (*feed)(std::string_view input);
    /// Inputs that it accepts.
    std::vector<std::string> (*seeds)();

    [[nodiscard]] bool accepts(std::string_view input) const;
};

std::span<const fuzz_target> fuzz_targets();
/// Board files that have each kind of chip.
std::vector<std::string> board_seeds();

} // namespace vp68k::test
