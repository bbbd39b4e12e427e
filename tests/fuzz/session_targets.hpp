#pragma once

// The fuzzer's targets that make a session of their input.

#include <cstdint>
#include <set>
#include <string>
#include <vector>

namespace vp68k::test {

/// Each of these is tried: the input as a file, as the fields in a sound file, and as changes to a sound checkpoint.
void feed_checkpoint(std::string_view input);
std::vector<std::string> checkpoint_seeds();
/// Gives one field of each kind that value, restores the board and runs it. The result has the kinds that were refused:
/// the last two names in their paths.
std::set<std::string> kinds_of_field_refused_with(std::uint64_t value);

/// The input is what the client sends.
void feed_protocol(std::string_view input);
std::vector<std::string> protocol_seeds();

} // namespace vp68k::test
