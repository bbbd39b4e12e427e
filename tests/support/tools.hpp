#pragma once

#include "process.hpp"

#include <boost/test/unit_test.hpp>

#include <cstdint>

namespace vp68k::test {

/// The bytes of a program in the GNU assembler's syntax, where registers need no `%`.
std::string assemble(std::string_view source, std::uint32_t origin = 0, const std::string& processor = "68010");

/// A raw image for the reference board: reset vectors, then the source from the label `start` at $400.
/// The source can name the devices, and take over a vector with `vector NUMBER, LABEL`. Returns the file's path.
std::string make_rom(std::string_view source, const std::string& processor = "68010");

/// An ELF file from this C, which is kept as `NAME.c`, and the reference board's runtime. Returns its path.
std::string compile_c(std::string_view source, const command& options = {}, std::string_view name = "main");

/// The board file of one of platform/examples.
std::string example_board(std::string_view name);

inline command operator+(command words, const command& more) {
    words.insert(words.end(), more.begin(), more.end());
    return words;
}

/// The arguments, and a `--set` for each assignment.
command with(command arguments, const std::vector<std::string>& assignments);
/// `vp68k run` with these arguments, under the protocol checker.
command run_command(const command& arguments);
std::vector<std::string> lines_of(const std::string& text);

/// Runs it in both modes, with the protocol checker and without. Checks that all agree, and returns what they did.
finished_run run_in_both_modes(const command& arguments, std::string_view input = {});

/// The file that the option writes, which both modes must agree on. It is left in the scratch folder.
std::string written_by(const command& arguments, const std::string& option, const std::string& name);

/// Does what the page's shell blocks say, in the scratch folder, after the shell commands of `setting`. The lines of a
/// text block must come, in order, from the block before it. A block with a name after its language is that file.
void follow_manual(const std::string& page, const std::string& setting, std::size_t fewest_checks = 20);

/// The seeds of a test on random input: VP68K_SEEDS of them from VP68K_FIRST_SEED, or else `usual` from 1.
struct seed_range {
    explicit seed_range(unsigned usual);

    unsigned first;
    unsigned count;
    /// Only then must the test have met every kind of case.
    bool is_usual;

    [[nodiscard]] unsigned end() const { return first + count; }
};

/// Ends the process so that ctest shows the case as skipped.
[[noreturn]] void skip(std::string_view reason);

void skip_if_sanitised(std::string_view reason);
void skip_without_translator();

boost::test_tools::predicate_result contains(std::string_view text, std::string_view part);
boost::test_tools::predicate_result contains_in_order(std::string_view text, const std::vector<std::string>& parts);

/// What the action throws, or "nothing thrown".
template <class Action>
std::string error_of(Action action) {
    try {
        action();
    } catch (const std::exception& error) {
        return error.what();
    }
    return "nothing thrown";
}

} // namespace vp68k::test
